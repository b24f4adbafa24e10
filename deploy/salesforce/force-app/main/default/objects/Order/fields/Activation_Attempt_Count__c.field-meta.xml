<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Activation_Attempt_Count__c</fullName>
    <inlineHelpText>Set by Kaitsu.</inlineHelpText>
    <label>Activation Attempts</label>
    <precision>18</precision>
    <scale>0</scale>
    <type>Number</type>
</CustomField>
