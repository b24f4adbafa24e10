import { LightningElement, api } from "lwc";
import { ShowToastEvent } from "lightning/platformShowToastEvent";
import requestProvisioning from "@salesforce/apex/OrderProvisioning.request";

/** The "Provision in WHMCS" action. It has no screen: Salesforce calls invoke. */
export default class ProvisionOrder extends LightningElement {
  @api recordId;

  @api async invoke() {
    try {
      await requestProvisioning({ orderId: this.recordId });
      this.dispatchEvent(new ShowToastEvent({ title: "Provisioning requested", variant: "success" }));
    } catch (error) {
      this.dispatchEvent(
        new ShowToastEvent({ title: "Provisioning was not requested", message: error.body?.message, variant: "error" }),
      );
    }
  }
}
