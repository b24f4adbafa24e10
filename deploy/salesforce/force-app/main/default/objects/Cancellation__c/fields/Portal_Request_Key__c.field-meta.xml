<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Request_Key__c</fullName>
    <caseSensitive>true</caseSensitive>
    <externalId>true</externalId>
    <inlineHelpText>Set by Kaitsu, so that a repeated request makes no second record.</inlineHelpText>
    <label>Portal Request Key</label>
    <length>80</length>
    <type>Text</type>
    <unique>true</unique>
</CustomField>
