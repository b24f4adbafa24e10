<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Requires_Payment_Method__c</fullName>
    <defaultValue>true</defaultValue>
    <inlineHelpText>Clear it only if the product may be ordered with no card on file.</inlineHelpText>
    <label>Requires Payment Method</label>
    <type>Checkbox</type>
</CustomField>
