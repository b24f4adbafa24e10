<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Activation_Error_Code__c</fullName>
    <inlineHelpText>Set by Kaitsu. The runbook explains each code.</inlineHelpText>
    <label>Activation Error Code</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
