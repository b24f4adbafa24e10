<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Porting_DateOfBirth__c</fullName>
    <label>Porting Date of Birth</label>
    <type>Date</type>
</CustomField>
