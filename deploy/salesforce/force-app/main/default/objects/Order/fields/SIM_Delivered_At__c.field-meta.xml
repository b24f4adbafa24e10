<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>SIM_Delivered_At__c</fullName>
    <inlineHelpText>When the SIM card reached the customer, who can also say so in the portal. Clears the Delivery hold: a ported number is then switched.</inlineHelpText>
    <label>SIM Delivered At</label>
    <type>DateTime</type>
</CustomField>
