<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Internet_Plan_Tier__c</fullName>
    <label>Internet Plan Tier</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Platinum_Gold</fullName>
                <default>false</default>
                <label>Platinum / Gold</label>
            </value>
            <value>
                <fullName>Silver</fullName>
                <default>false</default>
                <label>Silver</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
