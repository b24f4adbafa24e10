<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Feature_Bullets_JA__c</fullName>
    <inlineHelpText>One feature a line.</inlineHelpText>
    <label>Portal Feature Bullets (Japanese)</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
