<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Porting_FirstName_Katakana__c</fullName>
    <label>Porting First Name (Katakana)</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
