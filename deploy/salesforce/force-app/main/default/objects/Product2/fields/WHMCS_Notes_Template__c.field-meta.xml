<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>WHMCS_Notes_Template__c</fullName>
    <inlineHelpText>Added to the notes of the WHMCS order. May use {{sfOrderId}}, {{orderNumber}}, {{customerNumber}} and {{sku}}.</inlineHelpText>
    <label>WHMCS Notes Template</label>
    <length>32768</length>
    <type>LongTextArea</type>
    <visibleLines>5</visibleLines>
</CustomField>
