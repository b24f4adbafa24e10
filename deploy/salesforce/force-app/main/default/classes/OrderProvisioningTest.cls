@IsTest
private class OrderProvisioningTest {
    @IsTest
    static void publishesForAFailedOrder() {
        Id orderId = newOrder('Approved', 'Failed');

        Test.startTest();
        OrderProvisioning.request(orderId);
        // An event that is published after commit counts as a DML statement.
        Assert.areEqual(1, Limits.getDmlStatements());
        Test.stopTest();
    }

    @IsTest
    static void refusesAnOrderUnderReview() {
        assertRefused(newOrder('Pending Review', 'Not Started'), 'Approve the order first.');
    }

    @IsTest
    static void refusesAnActivatedOrder() {
        assertRefused(newOrder('Approved', 'Activated'), 'This order is already activated.');
    }

    @IsTest
    static void refusesAMissingOrder() {
        assertRefused(null, 'This order was not found.');
    }

    private static void assertRefused(Id orderId, String message) {
        try {
            OrderProvisioning.request(orderId);
            Assert.fail('The request was accepted.');
        } catch (AuraHandledException refusal) {
            Assert.areEqual(message, refusal.getMessage());
        }
    }

    private static Id newOrder(String status, String activation) {
        Account customer = new Account(Name = 'Example Customer');
        insert customer;
        Order placed = new Order(
            AccountId = customer.Id,
            EffectiveDate = Date.today(),
            Status = status,
            Activation_Status__c = activation
        );
        insert placed;
        return placed.Id;
    }
}
