<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Porting_LastName_Katakana__c</fullName>
    <label>Porting Last Name (Katakana)</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
