<?xml version="1.0" encoding="UTF-8"?>
<ListView xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Kaitsu_Failed</fullName>
    <columns>ORDERS.ORDER_NUMBER</columns>
    <columns>SALES.ACCOUNT.NAME</columns>
    <columns>Order_Type__c</columns>
    <columns>Activation_Error_Code__c</columns>
    <columns>Activation_Error_Message__c</columns>
    <columns>Last_Activation_At__c</columns>
    <filterScope>Everything</filterScope>
    <filters>
        <field>Activation_Status__c</field>
        <operation>equals</operation>
        <value>Failed</value>
    </filters>
    <filters>
        <field>ORDERS.STATUS</field>
        <operation>notEqual</operation>
        <value>Rejected,Cancelled</value>
    </filters>
    <label>Kaitsu: Failed</label>
</ListView>
