<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Last_Activation_At__c</fullName>
    <inlineHelpText>Set by Kaitsu.</inlineHelpText>
    <label>Last Activation Attempt</label>
    <type>DateTime</type>
</CustomField>
