<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Activation_Holds__c</fullName>
    <inlineHelpText>What must happen before an approved order is billed and activated. Delivery applies to physical SIMs only.</inlineHelpText>
    <label>Activation Holds</label>
    <type>MultiselectPicklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Identity</fullName>
                <default>false</default>
                <label>Identity</label>
            </value>
            <value>
                <fullName>Delivery</fullName>
                <default>false</default>
                <label>Delivery</label>
            </value>
            <value>
                <fullName>Installation</fullName>
                <default>false</default>
                <label>Installation</label>
            </value>
        </valueSetDefinition>
    </valueSet>
    <visibleLines>3</visibleLines>
</CustomField>
