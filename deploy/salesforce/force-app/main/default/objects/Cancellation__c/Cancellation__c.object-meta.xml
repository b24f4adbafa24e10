<?xml version="1.0" encoding="UTF-8"?>
<CustomObject xmlns="http://soap.sforce.com/2006/04/metadata">
    <deploymentStatus>Deployed</deploymentStatus>
    <description>A customer's request to end a service. Staff carry it out in WHMCS.</description>
    <enableReports>true</enableReports>
    <enableSearch>true</enableSearch>
    <label>Cancellation</label>
    <nameField>
        <displayFormat>CXL-{000000}</displayFormat>
        <label>Cancellation Number</label>
        <type>AutoNumber</type>
    </nameField>
    <pluralLabel>Cancellations</pluralLabel>
    <sharingModel>ReadWrite</sharingModel>
</CustomObject>
