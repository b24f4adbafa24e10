<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Shipment_Tracking__c</fullName>
    <inlineHelpText>The tracking number of the SIM card. Entering it mails the customer.</inlineHelpText>
    <label>Shipment Tracking</label>
    <length>80</length>
    <type>Text</type>
</CustomField>
