<?xml version="1.0" encoding="UTF-8"?>
<CustomField xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Portal_Eligibility_Region__c</fullName>
    <inlineHelpText>For Internet services: compared with the billing state of the Account. Separate several with commas. Blank means any.</inlineHelpText>
    <label>Eligible Region</label>
    <length>255</length>
    <type>Text</type>
</CustomField>
