<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>WHMCS_Service_ID__c</fullName>
    <inlineHelpText>Set by Kaitsu: one id a unit, separated by commas.</inlineHelpText>
    <label>WHMCS Service IDs</label>
    <length>255</length>
    <type>Text</type>
</CustomField>
