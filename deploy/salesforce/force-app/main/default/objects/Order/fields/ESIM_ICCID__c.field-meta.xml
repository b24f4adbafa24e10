<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>ESIM_ICCID__c</fullName>
    <inlineHelpText>Set by Kaitsu.</inlineHelpText>
    <label>ICCID (Masked)</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
