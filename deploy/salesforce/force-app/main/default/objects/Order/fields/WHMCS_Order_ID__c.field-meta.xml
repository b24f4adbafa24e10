<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>WHMCS_Order_ID__c</fullName>
    <inlineHelpText>Set by Kaitsu. Fill it in only for a WHMCS order that you made by hand: Kaitsu then leaves this Order alone.</inlineHelpText>
    <label>WHMCS Order ID</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
