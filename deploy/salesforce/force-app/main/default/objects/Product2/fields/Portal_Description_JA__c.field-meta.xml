<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Description_JA__c</fullName>
    <inlineHelpText>Plain text.</inlineHelpText>
    <label>Portal Description (Japanese)</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
