import { LightningElement, api, wire } from "lwc";
import { getFieldValue, getRecord, notifyRecordUpdateAvailable } from "lightning/uiRecordApi";
import { getRelatedListRecords } from "lightning/uiRelatedListApi";
import requestProvisioning from "@salesforce/apex/OrderProvisioning.request";
import ATTEMPTS from "@salesforce/schema/Order.Activation_Attempt_Count__c";
import ERROR_CODE from "@salesforce/schema/Order.Activation_Error_Code__c";
import ERROR_MESSAGE from "@salesforce/schema/Order.Activation_Error_Message__c";
import ACTIVATION from "@salesforce/schema/Order.Activation_Status__c";
import ICCID from "@salesforce/schema/Order.ESIM_ICCID__c";
import WAITING_FOR from "@salesforce/schema/Order.Waiting_For__c";
import WHMCS_ORDER from "@salesforce/schema/Order.WHMCS_Order_ID__c";

const BADGE_THEMES = {
  Activating: "slds-theme_warning",
  Activated: "slds-theme_success",
  Failed: "slds-theme_error",
};

// Kaitsu writes the error message as the detail, then this, then the remedy.
const REMEDY_LEAD = " Fix: ";

/** Shows how far Kaitsu has taken an Order, and lets staff retry a failed one. */
export default class OrderActivation extends LightningElement {
  @api recordId;

  notice;
  sending = false;

  @wire(getRecord, {
    recordId: "$recordId",
    fields: [ACTIVATION, ERROR_CODE, ERROR_MESSAGE, ATTEMPTS, WHMCS_ORDER],
    optionalFields: [WAITING_FOR, ICCID],
  })
  order;

  @wire(getRelatedListRecords, {
    parentRecordId: "$recordId",
    relatedListId: "OrderItems",
    fields: ["OrderItem.WHMCS_Service_ID__c"],
  })
  items;

  get activation() {
    return this.valueOfField(ACTIVATION) ?? "Not Started";
  }

  get badgeTheme() {
    return BADGE_THEMES[this.activation];
  }

  get failed() {
    return this.activation === "Failed";
  }

  get errorCode() {
    return this.valueOfField(ERROR_CODE);
  }

  // The detail may quote a vendor who uses the same word, so the split is at the last one.
  get failure() {
    const message = this.valueOfField(ERROR_MESSAGE) ?? "";
    const split = message.lastIndexOf(REMEDY_LEAD);
    if (split < 0) {
      return { detail: message };
    }
    return { detail: message.slice(0, split), remedy: message.slice(split + REMEDY_LEAD.length) };
  }

  get lines() {
    return this.items?.data?.records ?? [];
  }

  get facts() {
    const services = this.lines.flatMap((line) => line.fields.WHMCS_Service_ID__c.value?.split(",") ?? []);
    return [
      { label: "Waiting for", value: this.valueOfField(WAITING_FOR) },
      { label: "WHMCS order", value: this.valueOfField(WHMCS_ORDER) },
      { label: "WHMCS services", value: services.join(", ") },
      { label: "ICCID", value: this.valueOfField(ICCID) },
      { label: "Attempts", value: this.valueOfField(ATTEMPTS) },
    ].filter((fact) => fact.value);
  }

  async retry() {
    if (this.sending) {
      return;
    }
    this.sending = true;
    try {
      await requestProvisioning({ orderId: this.recordId });
      this.notice = "Retry requested. Refresh in a moment to see the result.";
    } catch (error) {
      this.notice = error.body?.message ?? "The retry could not be requested.";
    } finally {
      this.sending = false;
    }
  }

  // Kaitsu writes through the API, which an open page does not notice.
  refresh() {
    this.notice = undefined;
    const ids = [this.recordId, ...this.lines.map((line) => line.id)];
    return notifyRecordUpdateAvailable(ids.map((recordId) => ({ recordId })));
  }

  valueOfField(field) {
    return getFieldValue(this.order.data, field);
  }
}
