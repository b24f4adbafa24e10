<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Next_Steps__c</fullName>
    <inlineHelpText>How to get online after activation, such as APN settings. One step a line; a line like APN: example.jp gets a copy button.</inlineHelpText>
    <label>Portal Next Steps</label>
    <length>4000</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
