<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>IdemKey__c</fullName>
    <label>Idempotency Key</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
