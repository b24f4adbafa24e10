import assert from "node:assert/strict";
import { test } from "node:test";
import { promisify } from "node:util";
import WHMCS from "whmcs";

/** Gives a function that calls one of the client's methods and awaits its callback. */
function connect(password = process.env.WHMCS_SECRET) {
  const client = new WHMCS({
    serverUrl: `${process.env.WHMCS_URL}/includes/api.php`,
    username: process.env.WHMCS_IDENTIFIER,
    password,
  });
  return (group, method, ...args) => promisify(client[group][method]).apply(client[group], args);
}

const call = connect();

function signUp(email) {
  return call("customers", "createCustomer", {
    firstname: "花子",
    lastname: "見本",
    email,
    address1: "1-1 Chiyoda",
    city: "Chiyoda",
    state: "Tokyo",
    postcode: "100-0001",
    country: "JP",
    phonenumber: "0300000000",
    password2: "not-a-real-password",
    // The Customer Number is a required custom field, and goes as a PHP array.
    customfields: btoa('a:1:{i:198;s:6:"C-1001";}'),
  });
}

test("takes a client from signup to an active service", async () => {
  const { clientid } = await signUp("hanako@example.com");
  const { client } = await call("customers", "getCustomerByEmail", "hanako@example.com");
  assert.equal(client.firstname, "花子");

  const { products } = await call("products", "getProduct", 302);
  assert.equal(products.product[0].pricing.JPY.monthly, "2500.00");

  const { orderid, invoiceid } = await call("billing", "addOrder", clientid, {
    "pid[0]": 302,
    "billingcycle[0]": "monthly",
    paymentmethod: "stripe",
  });
  const invoice = await call("billing", "getInvoice", invoiceid);
  assert.equal(invoice.status, "Unpaid");
  assert.equal(Number(invoice.total), 2500);

  await call("billing", "acceptOrder", orderid);
  const services = await call("customers", "getCustomerProducts", clientid);
  assert.deepEqual(services.products.product.map((service) => service.status), ["Active"]);
  await assert.rejects(call("billing", "cancelOrder", orderid), /Status not Pending/);
});

test("understands the errors", async () => {
  await signUp("taro@example.com");
  await assert.rejects(signUp("taro@example.com"), /\(200\): A user already exists/);
  await assert.rejects(call("billing", "getInvoice", 999999), /\(200\): Invoice ID Not Found/);
  await assert.rejects(connect("wrong")("products", "getProduct", 302), /\(403\): Authentication Failed/);
});
