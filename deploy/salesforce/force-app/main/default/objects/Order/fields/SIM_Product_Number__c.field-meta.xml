<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>SIM_Product_Number__c</fullName>
    <inlineHelpText>For a physical SIM: enter the number of the card to be sent. Without a Delivery hold, do so before approving.</inlineHelpText>
    <label>SIM Card Number</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
