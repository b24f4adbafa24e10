import jsforce from "jsforce";

export const {
  SF_LOGIN_URL: loginUrl,
  SF_CLIENT_ID: clientId,
  SF_CLIENT_SECRET: clientSecret,
} = process.env;

// The clients would otherwise fall back on the real Salesforce.
if (!loginUrl || !process.env.SF_PUBSUB_ADDRESS) {
  throw new Error("Run this through `go test -tags compat ./compat/...`");
}

/** Logs jsforce in with client credentials. */
export async function logIn(secret = clientSecret) {
  const connection = new jsforce.Connection({
    oauth2: { loginUrl, clientId, clientSecret: secret },
  });
  await connection.authorize({ grant_type: "client_credentials" });
  return connection;
}

/** Gives the fields of a sound Order for a sample customer. */
export async function newOrder(connection) {
  const account = await connection
    .sobject("Account")
    .findOne({ Customer_Number__c: "C-1001" }, ["Id"]);
  const book = await connection
    .sobject("Pricebook2")
    .findOne({ Name: "Portal" }, ["Id"]);
  return {
    AccountId: account.Id,
    Pricebook2Id: book.Id,
    EffectiveDate: "2026-04-01",
    Status: "Pending Review",
  };
}
