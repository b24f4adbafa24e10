<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Customer_Number__c</fullName>
    <externalId>true</externalId>
    <inlineHelpText>What the customer types to sign up. Signup is refused while two Accounts share it.</inlineHelpText>
    <label>Customer Number</label>
    <length>40</length>
    <type>Text</type>
</CustomField>
