<?xml version="1.0" encoding="UTF-8"?>
<CustomObject xmlns="http://soap.sforce.com/2006/04/metadata">
    <deploymentStatus>Deployed</deploymentStatus>
    <description>Prompts Kaitsu to read an Order and, if it is approved, to fulfil it. Published after commit, so that Kaitsu reads what was saved.</description>
    <eventType>HighVolume</eventType>
    <label>Order Provision Requested</label>
    <pluralLabel>Order Provision Requests</pluralLabel>
    <publishBehavior>PublishAfterCommit</publishBehavior>
</CustomObject>
