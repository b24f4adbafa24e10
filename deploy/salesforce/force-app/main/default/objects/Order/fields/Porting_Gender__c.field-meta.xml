<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Porting_Gender__c</fullName>
    <label>Porting Gender</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Male</fullName>
                <default>false</default>
                <label>Male</label>
            </value>
            <value>
                <fullName>Female</fullName>
                <default>false</default>
                <label>Female</label>
            </value>
            <value>
                <fullName>Corporate/Other</fullName>
                <default>false</default>
                <label>Corporate/Other</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
