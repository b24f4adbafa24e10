<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Eligibility_Dwelling__c</fullName>
    <inlineHelpText>For Internet services. Blank means Any.</inlineHelpText>
    <label>Eligible Dwelling</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Any</fullName>
                <default>false</default>
                <label>Any</label>
            </value>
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
