import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { test } from "node:test";
import createClient from "openapi-fetch";
import type { components, paths } from "./kaitsu.js";

const { KAITSU_URL, CUSTOMER_EMAIL, CUSTOMER_PASSWORD } = process.env;
assert(KAITSU_URL && CUSTOMER_EMAIL && CUSTOMER_PASSWORD);
const baseUrl = `${KAITSU_URL}/api`;

const login = await createClient<paths>({ baseUrl }).POST("/auth/login", {
  body: { email: CUSTOMER_EMAIL, password: CUSTOMER_PASSWORD },
});
assert(login.data, login.error?.code);
const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${login.data.accessToken}` } });

/** Repeats a checkout under one key for as long as the answer is 202. */
async function place(cart: components["schemas"]["OrderRequest"]) {
  const params = { header: { "Idempotency-Key": randomUUID() } };
  for (;;) {
    const { data, error } = await api.POST("/orders", { params, body: cart });
    assert(data, error?.code);
    if (data.status !== "InProgress" && data.sfOrderId) return data.sfOrderId;
    assert.equal(data.status, "InProgress");
  }
}

test("quotes a cart, places it and reads the order", async () => {
  const cart = { items: [{ sku: "VPN-USA", quantity: 2 }] };
  const quote = await api.POST("/orders/quote", { body: cart });
  assert.equal(quote.data?.canOrder, true);

  const sfOrderId = await place(cart);

  const order = await api.GET("/orders/{sfOrderId}", { params: { path: { sfOrderId } } });
  assert.equal(order.data?.status, "Pending Review");
  assert.equal(order.data.monthlyTotal, quote.data.monthlyTotal);
});

test("reads a refusal as a problem", async () => {
  const { error } = await api.POST("/orders", { body: { items: [{ sku: "VPN-USA", quantity: 0 }] } });
  assert.equal(error?.code, "VALIDATION_FAILED");
  assert.ok(error.fields?.["items[0].quantity"]);
});

test("needs no destination for a link into billing", async () => {
  const { data } = await api.POST("/auth/sso-link", { body: {} });
  assert.ok(data?.url);
});
