<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Billing_Cycle__c</fullName>
    <inlineHelpText>Blank follows the product.</inlineHelpText>
    <label>Billing Cycle</label>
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
                <fullName>Monthly</fullName>
                <default>false</default>
                <label>Monthly</label>
            </value>
            <value>
                <fullName>Quarterly</fullName>
                <default>false</default>
                <label>Quarterly</label>
            </value>
            <value>
                <fullName>Semiannually</fullName>
                <default>false</default>
                <label>Semiannually</label>
            </value>
            <value>
                <fullName>Annually</fullName>
                <default>false</default>
                <label>Annually</label>
            </value>
            <value>
                <fullName>Biennially</fullName>
                <default>false</default>
                <label>Biennially</label>
            </value>
            <value>
                <fullName>Triennially</fullName>
                <default>false</default>
                <label>Triennially</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
