<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Sort_Order__c</fullName>
    <inlineHelpText>Lower numbers come first.</inlineHelpText>
    <label>Portal Sort Order</label>
    <precision>18</precision>
    <scale>0</scale>
    <type>Number</type>
</CustomField>
