<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Identity_Verified_At__c</fullName>
    <inlineHelpText>When the identity check was passed. Clears the Identity hold.</inlineHelpText>
    <label>Identity Verified At</label>
    <type>DateTime</type>
</CustomField>
