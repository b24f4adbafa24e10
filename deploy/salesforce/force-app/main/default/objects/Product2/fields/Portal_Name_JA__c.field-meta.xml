<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Name_JA__c</fullName>
    <inlineHelpText>Blank shows the Product Name.</inlineHelpText>
    <label>Portal Name (Japanese)</label>
    <length>255</length>
    <type>Text</type>
</CustomField>
