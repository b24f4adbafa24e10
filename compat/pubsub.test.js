import assert from "node:assert/strict";
import { test } from "node:test";
import PubSubApiClient from "salesforce-pubsub-api-client";
import { clientId, clientSecret, logIn, loginUrl, newOrder } from "./org.js";

const provisionTopic = "/event/OrderProvisionRequested__e";
const quiet = { debug() {}, info() {}, warn() {}, error() {} };

async function connect(t, credentials) {
  const client = new PubSubApiClient(
    {
      loginUrl,
      clientId,
      pubSubEndpoint: process.env.SF_PUBSUB_ADDRESS.replace("127.0.0.1", "localhost"),
      // The client trusts only the authorities that it ships with, and the simulator signs its own certificate.
      rejectUnauthorizedSsl: false,
      ...credentials,
    },
    quiet,
  );
  await client.connect();
  t.after(() => client.close());
  return client;
}

const withSecret = { authType: "oauth-client-credentials", clientSecret };
const withKey = {
  authType: "oauth-jwt-bearer",
  username: process.env.SF_USERNAME,
  privateKey: process.env.SF_PRIVATE_KEY,
};

/** Resolves with the first `count` events that a subscription delivers. */
function collect(count, subscribe) {
  const events = [];
  return new Promise((resolve, reject) => {
    subscribe((_subscription, kind, data) => {
      if (kind === "error") reject(data);
      if (kind === "event" && events.push(data) === count) resolve(events);
    });
  });
}

const connection = await logIn();
const orders = connection.sobject("Order");
const { id } = await orders.create({ ...(await newOrder(connection)), BillingCity: "Chiyoda", Promo_Code__c: "WELCOME10" });
await orders.update({ Id: id, Status: "Approved", BillingCity: "Minato", Promo_Code__c: null });

test("hears the Flow's platform event, publishes one, and resumes from a replay id", async (t) => {
  const client = await connect(t, withKey);
  const [approval] = await collect(1, (heard) => client.subscribeFromEarliestEvent(provisionTopic, heard));
  assert.equal(approval.payload.OrderId__c, id);

  const published = await client.publish(provisionTopic, {
    CreatedDate: Date.now(),
    CreatedById: connection.userInfo.id,
    OrderId__c: { string: id },
    IdemKey__c: { string: "retry" },
  });
  const resumed = await connect(t, withSecret);
  const [retry] = await collect(1, (heard) => resumed.subscribeFromReplayId(provisionTopic, heard, 1, approval.replayId));
  assert.equal(retry.replayId, published.replayId);
  assert.equal(retry.payload.IdemKey__c, "retry");
});

test("decodes change events and their bitmaps", async (t) => {
  const client = await connect(t, withSecret);
  const events = await collect(2, (heard) => client.subscribeFromEarliestEvent("/data/OrderChangeEvent", heard));
  const [created, updated] = events.map((event) => event.payload);

  assert.equal(created.ChangeEventHeader.changeType, "CREATE");
  assert.equal(created.EffectiveDate, Date.UTC(2026, 3, 1));

  assert.deepEqual(updated.ChangeEventHeader.recordIds, [id]);
  assert.deepEqual(updated.ChangeEventHeader.changedFields, ["Status", "LastModifiedDate", "Promo_Code__c", "BillingAddress.City"]);
  assert.deepEqual(updated.ChangeEventHeader.nulledFields, ["Promo_Code__c"]);
  assert.equal(updated.Status, "Approved");
  assert.equal(updated.BillingAddress.City, "Minato");
  assert.equal(updated.AccountId, null);
});
