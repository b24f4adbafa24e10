<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>CorrelationId__c</fullName>
    <label>Correlation ID</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
