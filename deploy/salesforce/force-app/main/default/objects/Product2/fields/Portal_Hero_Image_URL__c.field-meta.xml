<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Hero_Image_URL__c</fullName>
    <label>Portal Image URL</label>
    <type>Url</type>
</CustomField>
