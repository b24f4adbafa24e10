<?xml version="1.0" encoding="UTF-8"?>
<CustomObject xmlns="http://soap.sforce.com/2006/04/metadata">
    <deploymentStatus>Deployed</deploymentStatus>
    <description>Prompts Kaitsu to read an Order or the catalog again, because someone else has changed it. Published after commit, so that Kaitsu reads what was saved.</description>
    <eventType>HighVolume</eventType>
    <label>Staff Change</label>
    <pluralLabel>Staff Changes</pluralLabel>
    <publishBehavior>PublishAfterCommit</publishBehavior>
</CustomObject>
