<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>MNP_Application__c</fullName>
    <defaultValue>false</defaultValue>
    <inlineHelpText>The customer brings a number from another carrier.</inlineHelpText>
    <label>Port-in (MNP)</label>
    <type>Checkbox</type>
</CustomField>
