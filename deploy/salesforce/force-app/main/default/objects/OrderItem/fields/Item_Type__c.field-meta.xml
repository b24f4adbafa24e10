<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Item_Type__c</fullName>
    <inlineHelpText>Blank follows the SKU. An Order has one Service line.</inlineHelpText>
    <label>Item Type</label>
    <type>Picklist</type>
    <valueSet>
        <restricted>true</restricted>
        <valueSetDefinition>
            <sorted>false</sorted>
            <value>
                <fullName>Service</fullName>
                <default>false</default>
                <label>Service</label>
            </value>
            <value>
                <fullName>Installation</fullName>
                <default>false</default>
                <label>Installation</label>
            </value>
            <value>
                <fullName>Add-on</fullName>
                <default>false</default>
                <label>Add-on</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
