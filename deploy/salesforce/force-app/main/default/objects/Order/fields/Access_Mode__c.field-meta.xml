<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Access_Mode__c</fullName>
    <label>Access Mode</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>IPoE-HGW</fullName>
                <default>false</default>
                <label>IPoE-HGW</label>
            </value>
            <value>
                <fullName>IPoE-BYOR</fullName>
                <default>false</default>
                <label>IPoE-BYOR</label>
            </value>
            <value>
                <fullName>PPPoE</fullName>
                <default>false</default>
                <label>PPPoE</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
