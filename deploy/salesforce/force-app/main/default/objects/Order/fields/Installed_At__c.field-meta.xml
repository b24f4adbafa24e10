<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Installed_At__c</fullName>
    <inlineHelpText>When the line was installed. Clears the Installation hold, and billing starts.</inlineHelpText>
    <label>Installed At</label>
    <type>DateTime</type>
</CustomField>
