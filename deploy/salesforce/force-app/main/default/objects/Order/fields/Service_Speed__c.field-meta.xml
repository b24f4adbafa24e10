<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Service_Speed__c</fullName>
    <label>Service Speed</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
