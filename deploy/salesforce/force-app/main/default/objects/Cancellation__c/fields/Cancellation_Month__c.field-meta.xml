<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Cancellation_Month__c</fullName>
    <inlineHelpText>YYYY-MM.</inlineHelpText>
    <label>Cancellation Month</label>
    <length>7</length>
    <type>Text</type>
</CustomField>
