<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Installation_Date__c</fullName>
    <inlineHelpText>The day of the visit. Entering or changing it mails the customer.</inlineHelpText>
    <label>Installation Date</label>
    <type>Date</type>
</CustomField>
