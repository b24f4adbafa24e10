<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>WHMCS_Service_ID__c</fullName>
    <inlineHelpText>The service to end. Kaitsu does not end it.</inlineHelpText>
    <label>WHMCS Service ID</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
