<?xml version="1.0" encoding="UTF-8"?>
<Flow xmlns="http://soap.sforce.com/2006/04/metadata">
    <apiVersion>66.0</apiVersion>
    <description>Tells Kaitsu when an Order becomes Approved or Reactivate. The formula tests for a changed Status, because "only when updated to meet the conditions" would miss Approved to Reactivate.</description>
    <interviewLabel>Order: Request Provisioning {!$Flow.CurrentDateTime}</interviewLabel>
    <label>Order: Request Provisioning</label>
    <processType>AutoLaunchedFlow</processType>
    <recordCreates>
        <name>Publish_Request</name>
        <label>Publish Request</label>
        <locationX>0</locationX>
        <locationY>160</locationY>
        <inputAssignments>
            <field>OrderId__c</field>
            <value>
                <elementReference>$Record.Id</elementReference>
            </value>
        </inputAssignments>
        <object>OrderProvisionRequested__e</object>
    </recordCreates>
    <start>
        <locationX>0</locationX>
        <locationY>0</locationY>
        <connector>
            <targetReference>Publish_Request</targetReference>
        </connector>
        <filterFormula>AND(OR(ISNEW(), ISCHANGED({!$Record.Status})), OR(ISPICKVAL({!$Record.Status}, "Approved"), ISPICKVAL({!$Record.Status}, "Reactivate")))</filterFormula>
        <object>Order</object>
        <recordTriggerType>CreateAndUpdate</recordTriggerType>
        <triggerType>RecordAfterSave</triggerType>
    </start>
    <status>Active</status>
</Flow>
