<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>ConfigOptions_JSON__c</fullName>
    <inlineHelpText>Such as {"accessMode":"PPPoE"}. The defaults of the product fill the rest.</inlineHelpText>
    <label>Options (JSON)</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
