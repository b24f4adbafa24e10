<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Porting_LastName_Kanji__c</fullName>
    <label>Porting Last Name (Kanji)</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
