<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_ConfigOptions_JSON__c</fullName>
    <inlineHelpText>Defaults, allowed values and WHMCS option ids. Broken JSON takes the product off sale.</inlineHelpText>
    <label>Options (JSON)</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
