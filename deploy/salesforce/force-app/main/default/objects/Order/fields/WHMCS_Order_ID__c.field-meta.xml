<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>WHMCS_Order_ID__c</fullName>
    <inlineHelpText>Set by Kaitsu. It leaves alone an Order whose id came from anywhere else.</inlineHelpText>
    <label>WHMCS Order ID</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
