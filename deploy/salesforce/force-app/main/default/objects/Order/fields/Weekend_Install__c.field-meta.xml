<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Weekend_Install__c</fullName>
    <defaultValue>false</defaultValue>
    <label>Weekend Installation</label>
    <type>Checkbox</type>
</CustomField>
