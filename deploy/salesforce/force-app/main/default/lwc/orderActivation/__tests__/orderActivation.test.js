import { createElement } from "lwc";
import OrderActivation from "c/orderActivation";
import { getRecord, notifyRecordUpdateAvailable } from "lightning/uiRecordApi";
import { getRelatedListRecords } from "lightning/uiRelatedListApi";
import requestProvisioning from "@salesforce/apex/OrderProvisioning.request";

jest.mock("@salesforce/apex/OrderProvisioning.request", () => ({ default: jest.fn() }), { virtual: true });

const ORDER_ID = "801000000000001AAA";
const FAILED = {
  Activation_Status__c: "Failed",
  Activation_Error_Code__c: "PRICE_MISMATCH",
  Activation_Error_Message__c: "<b>VPN-USA</b> costs 2500 here and 2600 in WHMCS",
};

const rendered = () => new Promise((resolve) => setTimeout(resolve));
const record = (id, values) => ({
  id,
  fields: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
});

function mount() {
  const card = createElement("c-order-activation", { is: OrderActivation });
  card.recordId = ORDER_ID;
  document.body.replaceChildren(card);
  return card.shadowRoot;
}

async function show(order, serviceIds = []) {
  const card = mount();
  getRecord.emit(record(ORDER_ID, order));
  getRelatedListRecords.emit({ records: serviceIds.map((ids, i) => record(`line${i}`, { WHMCS_Service_ID__c: ids })) });
  await rendered();
  return card;
}

afterEach(() => jest.clearAllMocks());

it("shows the WHMCS ids of an activated Order, and no Retry", async () => {
  const card = await show({ Activation_Status__c: "Activated", WHMCS_Order_ID__c: "41" }, ["7,8", null, "9"]);

  expect(card.querySelector("lightning-badge").label).toBe("Activated");
  expect([...card.querySelectorAll("dd")].map((fact) => fact.textContent)).toEqual(["41", "7, 8, 9"]);
  expect(card.querySelector("lightning-button")).toBeNull();
});

it("takes a blank activation for Not Started", async () => {
  const card = await show({ Activation_Status__c: null });
  expect(card.querySelector("lightning-badge").label).toBe("Not Started");
});

it("shows a failure's code and message as text", async () => {
  const alert = (await show(FAILED)).querySelector("[role=alert]");
  expect(alert.textContent).toContain("PRICE_MISMATCH");
  expect(alert.textContent).toContain(FAILED.Activation_Error_Message__c);
  expect(alert.querySelector("[data-part=remedy]")).toBeNull();
});

it("shows the remedy apart from the detail", async () => {
  const card = await show({ ...FAILED, Activation_Error_Message__c: "WHMCS says Fix: it. Fix: Make the price the same." });
  expect(card.querySelector("[data-part=detail]").textContent).toBe("WHMCS says Fix: it.");
  expect(card.querySelector("[data-part=remedy]").textContent).toBe("Make the price the same.");
});

it("sends one retry for a double click", async () => {
  const card = await show(FAILED);
  card.querySelector("lightning-button").click();
  card.querySelector("lightning-button").click();
  await rendered();

  expect(requestProvisioning.mock.calls).toEqual([[{ orderId: ORDER_ID }]]);
  expect(card.querySelector("[role=status]").textContent).toContain("Retry requested");
});

it("says why a retry was refused, and allows another", async () => {
  requestProvisioning.mockRejectedValueOnce({ body: { message: "Approve the order first." } });
  const card = await show(FAILED);
  card.querySelector("lightning-button").click();
  await rendered();

  expect(card.querySelector("[role=status]").textContent).toBe("Approve the order first.");
  expect(card.querySelector("lightning-button").disabled).toBe(false);
});

it("reads the Order and its lines again on Refresh", async () => {
  const card = await show(FAILED, [null]);
  card.querySelector("lightning-button-icon").click();
  expect(notifyRecordUpdateAvailable).toHaveBeenCalledWith([{ recordId: ORDER_ID }, { recordId: "line0" }]);
});

it("names the permission set when the Order cannot be read", async () => {
  const card = mount();
  getRecord.error();
  await rendered();
  expect(card.querySelector("[role=alert]").textContent).toContain("Kaitsu Staff");
});
