<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>EID__c</fullName>
    <inlineHelpText>Masked on portal orders. To change it, type all 32 digits.</inlineHelpText>
    <label>EID</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
