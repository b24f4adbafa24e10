<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Installment_Plan__c</fullName>
    <label>Installation Plan</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>One-time</fullName>
                <default>false</default>
                <label>One-time</label>
            </value>
            <value>
                <fullName>12-Month</fullName>
                <default>false</default>
                <label>12-Month</label>
            </value>
            <value>
                <fullName>24-Month</fullName>
                <default>false</default>
                <label>24-Month</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
