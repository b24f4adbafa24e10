<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>eSIM_Settings_JSON__c</fullName>
    <inlineHelpText>The Freebit plan code and SIM kind, or the size of a top-up.</inlineHelpText>
    <label>SIM Settings (JSON)</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
