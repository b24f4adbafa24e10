<?xml version="1.0" encoding="UTF-8"?>
<Flow xmlns="http://soap.sforce.com/2006/04/metadata">
    <apiVersion>66.0</apiVersion>
    <description>Tells Kaitsu when someone else saves a line of an Order. Kaitsu follows it under SF_EVENTS_MODE=platform.</description>
    <interviewLabel>Order Product: Announce Edit {!$Flow.CurrentDateTime}</interviewLabel>
    <label>Order Product: Announce Edit</label>
    <processType>AutoLaunchedFlow</processType>
    <recordCreates>
        <name>Publish_Change</name>
        <label>Publish Change</label>
        <locationX>0</locationX>
        <locationY>160</locationY>
        <inputAssignments>
            <field>OrderId__c</field>
            <value>
                <elementReference>$Record.OrderId</elementReference>
            </value>
        </inputAssignments>
        <object>StaffChange__e</object>
    </recordCreates>
    <start>
        <locationX>0</locationX>
        <locationY>0</locationY>
        <connector>
            <targetReference>Publish_Change</targetReference>
        </connector>
        <filterFormula>NOT({!$Permission.Is_Kaitsu})</filterFormula>
        <object>OrderItem</object>
        <recordTriggerType>CreateAndUpdate</recordTriggerType>
        <triggerType>RecordAfterSave</triggerType>
    </start>
    <status>Active</status>
</Flow>
