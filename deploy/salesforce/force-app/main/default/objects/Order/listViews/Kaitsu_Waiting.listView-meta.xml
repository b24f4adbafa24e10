<?xml version="1.0" encoding="UTF-8"?>
<ListView xmlns="http://soap.sforce.com/2006/04/metadata">
    <fullName>Kaitsu_Waiting</fullName>
    <columns>ORDERS.ORDER_NUMBER</columns>
    <columns>SALES.ACCOUNT.NAME</columns>
    <columns>Order_Type__c</columns>
    <columns>Activation_Status__c</columns>
    <columns>Waiting_For__c</columns>
    <columns>Waiting_For__c</columns>
    <columns>Activation_Scheduled_At__c</columns>
    <columns>ORDERS.CREATED_DATE</columns>
    <filterScope>Everything</filterScope>
    <filters>
        <field>ORDERS.STATUS</field>
        <operation>equals</operation>
        <value>Approved,Reactivate</value>
    </filters>
    <filters>
        <field>Activation_Status__c</field>
        <operation>notEqual</operation>
        <value>Activated,Failed</value>
    </filters>
    <label>Kaitsu: Approved and Waiting</label>
</ListView>
