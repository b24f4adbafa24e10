/** Lets staff ask Kaitsu to fulfil an approved Order, or to try a failed one again. */
public with sharing class OrderProvisioning {
    private static final Set<String> APPROVED = new Set<String>{ 'Approved', 'Reactivate' };

    /** Publishes the prompt. Kaitsu would ignore a useless one; refusing it here tells staff why. */
    @AuraEnabled
    public static void request(Id orderId) {
        List<Order> found = [SELECT Status, Activation_Status__c FROM Order WHERE Id = :orderId WITH SYSTEM_MODE];
        if (found.isEmpty()) {
            throw refusal('This order was not found.');
        }
        if (found[0].Activation_Status__c == 'Activated') {
            throw refusal('This order is already activated.');
        }
        if (!APPROVED.contains(found[0].Status)) {
            throw refusal('Approve the order first.');
        }

        Database.SaveResult published = EventBus.publish(new OrderProvisionRequested__e(OrderId__c = orderId));
        if (!published.isSuccess()) {
            throw refusal(published.getErrors()[0].getMessage());
        }
    }

    private static AuraHandledException refusal(String message) {
        AuraHandledException failure = new AuraHandledException(message);
        // Without this, Apex callers read only "Script-thrown exception".
        failure.setMessage(message);
        return failure;
    }
}
