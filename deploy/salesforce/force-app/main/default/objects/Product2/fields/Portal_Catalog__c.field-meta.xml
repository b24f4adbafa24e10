<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Catalog__c</fullName>
    <defaultValue>false</defaultValue>
    <inlineHelpText>The product must also be active, inside its validity dates and priced in the portal price book.</inlineHelpText>
    <label>Show in Portal</label>
    <type>Checkbox</type>
</CustomField>
