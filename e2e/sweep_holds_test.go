package e2e

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// These are the sweep's steps for holds, for what a customer does to an order, and for notices.

func sweepBuyFibre(ctx context.Context, c *sweepCase) error { return c.buy(ctx, drive.HeldInternet()) }

func sweepBuyPortIn(ctx context.Context, c *sweepCase) error {
	return c.buy(ctx, drive.HeldPortIn(businessDay(10)))
}

func sweepInstall(ctx context.Context, c *sweepCase) error {
	id := c.orderIDs[0]
	if err := c.driver.Salesforce.SetStatus(ctx, id, drive.Approved); err != nil {
		return err
	}
	if _, err := c.Await(ctx, id, apiclient.OrderStatusScheduled); err != nil {
		return err
	}
	if err := c.driver.Salesforce.ClearHold(ctx, id, drive.InstalledAt); err != nil {
		return err
	}
	_, err := c.Await(ctx, id, apiclient.OrderStatusActivated)
	return err
}

func sweepWithdraw(ctx context.Context, c *sweepCase) error {
	_, err := drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return c.API.WithdrawOrder(ctx, c.orderIDs[0]) })
	if err != nil {
		return err
	}
	return drive.Until(ctx, func() error {
		order, err := c.driver.Salesforce.Order(ctx, c.orderIDs[0])
		if err != nil {
			return err
		}
		if order.Status != drive.Cancelled {
			return fmt.Errorf("the Order is still %s", order.Status)
		}
		return nil
	})
}

func sweepReceiveSIM(ctx context.Context, c *sweepCase) error {
	id := c.orderIDs[0]
	if _, err := drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return c.API.ConfirmSIMReceived(ctx, id) }); err != nil {
		return err
	}
	if err := c.driver.Salesforce.ClearHold(ctx, id, drive.IdentityVerifiedAt); err != nil {
		return err
	}
	return c.ActivateTogether(ctx, id)
}

func sweepReplaceReservation(ctx context.Context, c *sweepCase) error {
	reservation := apiclient.ReservationRequest{ReservationNumber: "2233445566", ExpiryDate: businessDay(14)}
	_, err := drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return c.API.UpdateMNP(ctx, c.orderIDs[0], reservation) })
	return err
}

func sweepAwaitReceipt(ctx context.Context, c *sweepCase) error {
	if err := c.awaitMail(ctx, "Welcome"); err != nil {
		return err
	}
	return c.awaitMail(ctx, receivedSubject)
}

func sweepReject(ctx context.Context, c *sweepCase) error {
	if err := c.driver.Salesforce.SetStatus(ctx, c.orderIDs[0], drive.Rejected); err != nil {
		return err
	}
	return c.awaitMail(ctx, "could not accept")
}

func (c *sweepCase) awaitMail(ctx context.Context, subject string) error {
	return drive.Until(ctx, func() error {
		ids, err := c.messageIDs(ctx, subject)
		if err != nil {
			return err
		}
		if len(ids) == 0 {
			return fmt.Errorf("no subject holds %q", subject)
		}
		return nil
	})
}

func (c *sweepCase) messageIDs(ctx context.Context, subject string) (map[string]bool, error) {
	messages, err := c.driver.Sim.Mail(ctx, c.Email)
	ids := map[string]bool{}
	for _, message := range messages {
		if strings.Contains(message.Subject, subject) {
			ids[message.MessageID] = true
		}
	}
	return ids, err
}

func sweepOneRejection(t *testing.T, c *sweepCase, _ *sweepOperator) {
	ids, err := c.messageIDs(t.Context(), "could not accept")
	require.NoError(t, err)
	assert.Len(t, ids, 1)
}

func sweepNotWaiting(t *testing.T, c *sweepCase, _ *sweepOperator) {
	holds, err := c.driver.Salesforce.Holds(t.Context(), "WHERE Id = "+drive.Quote(c.orderIDs[0]))
	require.NoError(t, err)
	assert.Empty(t, holds[c.orderIDs[0]].WaitingFor)
}

func sweepNewReservation(t *testing.T, c *sweepCase, _ *sweepOperator) {
	rows, err := drive.Query[struct{ ID string }](t.Context(), c.driver.Salesforce,
		"SELECT Id FROM Order WHERE MNP_Reservation_Number__c = '2233445566' AND Id = "+drive.Quote(c.orderIDs[0]))
	require.NoError(t, err)
	assert.Len(t, rows, 1)
}
