<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Provisioning_Flow__c</fullName>
    <inlineHelpText>SIM also opens a line at Freebit. Blank follows the category.</inlineHelpText>
    <label>Provisioning Flow</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Billing</fullName>
                <default>false</default>
                <label>Billing</label>
            </value>
            <value>
                <fullName>SIM</fullName>
                <default>false</default>
                <label>SIM</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
