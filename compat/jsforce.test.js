import assert from "node:assert/strict";
import { test } from "node:test";
import jsforce from "jsforce";
import { logIn, loginUrl, newOrder } from "./org.js";

const connection = await logIn();
const orders = connection.sobject("Order");

test("logs in, and is refused with a wrong secret", async () => {
  assert.equal(connection.instanceUrl, loginUrl);
  assert.match(connection.userInfo.organizationId, /^00D\w{15}$/);
  await assert.rejects(logIn("wrong"), { name: "invalid_client" });
});

test("follows a query through its pages", async () => {
  const soql = "SELECT StockKeepingUnit FROM Product2 ORDER BY StockKeepingUnit";
  const first = await connection.query(soql);
  assert.equal(first.done, false);
  assert.equal(first.records.length, 5);

  const all = await connection.query(soql, { autoFetch: true });
  const skus = new Set(all.records.map((product) => product.StockKeepingUnit));
  assert.equal(skus.size, first.totalSize);
  assert.ok(connection.limitInfo.apiUsage.used > 1);
});

test("creates, updates and reads an Order with its lines", async () => {
  const { id } = await orders.create(await newOrder(connection));
  const entries = await connection.sobject("PricebookEntry").find(
    { "Pricebook2.Name": "Portal", "Product2.StockKeepingUnit": { $in: ["VPN-UK", "VPN-ACTIVATION"] } },
    ["Id", "UnitPrice"],
  );
  const lines = await connection.sobject("OrderItem").create(
    entries.map((entry) => ({ OrderId: id, PricebookEntryId: entry.Id, UnitPrice: entry.UnitPrice, Quantity: 1 })),
  );
  assert.deepEqual(lines.map((line) => line.success), [true, true]);
  await orders.update({ Id: id, Description: "見本 O'Mihon" });

  // With no field list, jsforce builds the query from describe.
  const order = await orders.findOne({ Id: id });
  assert.equal(order.Description, "見本 O'Mihon");
  assert.equal(order.TotalAmount, 5500);

  const { records } = await connection.query(
    `SELECT Account.Name, (SELECT Product2.StockKeepingUnit FROM OrderItems ORDER BY UnitPrice) FROM Order WHERE Id = '${id}'`,
  );
  assert.equal(records[0].Account.Name, "Hanako Mihon");
  assert.deepEqual(
    records[0].OrderItems.records.map((line) => line.Product2.StockKeepingUnit),
    ["VPN-UK", "VPN-ACTIVATION"],
  );
});

test("upserts by key, then deletes", async () => {
  const cases = connection.sobject("Case");
  const upsert = (Subject) => cases.upsert({ Portal_Request_Key__c: "compat", Subject }, "Portal_Request_Key__c");
  const { id, created } = await upsert("First");
  assert.equal(created, true);
  assert.equal((await upsert("Second")).created, false);
  assert.equal((await cases.retrieve(id)).Subject, "Second");

  await cases.destroy(id);
  await assert.rejects(cases.retrieve(id), { errorCode: "ENTITY_IS_DELETED" });
});

test("understands the errors", async () => {
  const order = await newOrder(connection);
  const refused = (errorCode, call) => assert.rejects(async () => await call, { errorCode });
  await refused("INVALID_FIELD", connection.query("SELECT Email FROM Account"));
  await refused("MALFORMED_QUERY", connection.query("SELECT FROM Account"));
  await refused("REQUIRED_FIELD_MISSING", orders.create({}));
  await refused("INVALID_OR_NULL_FOR_RESTRICTED_PICKLIST", orders.create({ ...order, Status: "Maybe" }));

  const stranger = new jsforce.Connection({ instanceUrl: loginUrl, accessToken: "expired" });
  await refused("INVALID_SESSION_ID", stranger.query("SELECT Id FROM Account"));

  const rows = await orders.create([order, {}], { allOrNone: true });
  assert.deepEqual(
    rows.map((row) => row.errors[0].statusCode),
    ["ALL_OR_NONE_OPERATION_ROLLED_BACK", "REQUIRED_FIELD_MISSING"],
  );
});
