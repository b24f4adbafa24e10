import { createElement } from "lwc";
import ProvisionOrder from "c/provisionOrder";
import requestProvisioning from "@salesforce/apex/OrderProvisioning.request";

jest.mock("@salesforce/apex/OrderProvisioning.request", () => ({ default: jest.fn() }), { virtual: true });
jest.mock("lightning/platformShowToastEvent", () => ({
  ShowToastEvent: function (detail) {
    return new global.CustomEvent("toast", { detail });
  },
}));

const ORDER_ID = "801000000000001AAA";

async function toastAfterInvoking() {
  const action = createElement("c-provision-order", { is: ProvisionOrder });
  action.recordId = ORDER_ID;
  document.body.replaceChildren(action);
  let toast;
  action.addEventListener("toast", (event) => (toast = event.detail));
  await action.invoke();
  return toast;
}

it("requests provisioning of its Order", async () => {
  expect(await toastAfterInvoking()).toMatchObject({ variant: "success" });
  expect(requestProvisioning).toHaveBeenCalledWith({ orderId: ORDER_ID });
});

it("says why a request was refused", async () => {
  requestProvisioning.mockRejectedValueOnce({ body: { message: "Approve the order first." } });
  expect(await toastAfterInvoking()).toMatchObject({ variant: "error", message: "Approve the order first." });
});
