<?xml version="1.0" encoding="UTF-8"?>
<CustomPermission xmlns="http://soap.sforce.com/2006/04/metadata">
    <description>Marks the user that Kaitsu logs in as. The package's Flows announce no edit by a user who has it, so give it to nobody else.</description>
    <isLicensed>false</isLicensed>
    <label>Is Kaitsu</label>
</CustomPermission>
