<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Dwelling_Type__c</fullName>
    <inlineHelpText>With Internet Tier and the billing state, decides which Internet plans are offered.</inlineHelpText>
    <label>Dwelling Type</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Home</fullName>
                <default>false</default>
                <label>Home</label>
            </value>
            <value>
                <fullName>Apartment</fullName>
                <default>false</default>
                <label>Apartment</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
