<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Waiting_For__c</fullName>
    <inlineHelpText>Set by Kaitsu: what this approved order waits for.</inlineHelpText>
    <label>Waiting For</label>
    <length>255</length>
    <type>Text</type>
</CustomField>
