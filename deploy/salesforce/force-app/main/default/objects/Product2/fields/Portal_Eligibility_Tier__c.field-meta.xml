<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Eligibility_Tier__c</fullName>
    <inlineHelpText>For Internet services. Blank means Any.</inlineHelpText>
    <label>Eligible Tier</label>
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
                <fullName>1G</fullName>
                <default>false</default>
                <label>1G</label>
            </value>
            <value>
                <fullName>100Mb</fullName>
                <default>false</default>
                <label>100Mb</label>
            </value>
        </valueSetDefinition>
    </valueSet>
</CustomField>
