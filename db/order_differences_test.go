package db_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestWhichStatusesInSalesforceAreWrittenOver(t *testing.T) {
	t.Parallel()
	at := time.Now()
	activating := func(o *db.Order) { o.BeginAttempt(1, at) }
	failed := func(o *db.Order) { o.Stop(ordering.Failure{Code: ordering.CodeEIDMissing}, 1, at) }
	activated := func(o *db.Order) {
		o.RecordBilling(1, 2, 3, nil)
		o.Activate()
	}
	retried := func(o *db.Order) {
		failed(o)
		o.BeginWork(at)
	}
	cancelled := func(o *db.Order) {
		activating(o)
		o.SetReview(ordering.ReviewCancelled)
		o.CallOff()
	}
	shows := func(status ordering.Activation, code ordering.Code, whmcsOrderID string) ordering.Order {
		return ordering.Order{Activation: status, ErrorCode: code, WHMCSOrderID: whmcsOrderID}
	}

	for name, c := range map[string]struct {
		life  func(*db.Order)
		seen  ordering.Order
		wrong bool
	}{
		"activated, as written":             {activated, shows(ordering.ActivationActivated, "", "2"), false},
		"activated, under a late write":     {activated, shows(ordering.ActivationActivating, "", "2"), true},
		"activated, with its id cleared":    {activated, shows(ordering.ActivationActivated, "", ""), true},
		"failed, as written":                {failed, shows(ordering.ActivationFailed, ordering.CodeEIDMissing, ""), false},
		"failed, in an org with no codes":   {failed, shows(ordering.ActivationFailed, "", ""), false},
		"failed, under an earlier failure":  {failed, shows(ordering.ActivationFailed, ordering.CodeOrderInvalid, ""), true},
		"failed, and finished by staff":     {failed, shows(ordering.ActivationActivated, "", ""), false},
		"being retried":                     {retried, shows(ordering.ActivationActivating, "", ""), false},
		"activating, under a late failure":  {activating, shows(ordering.ActivationFailed, ordering.CodeEIDMissing, ""), true},
		"cancelled, under a late write":     {cancelled, shows(ordering.ActivationActivating, "", ""), true},
		"cancelled, with its last failure":  {cancelled, shows(ordering.ActivationFailed, ordering.CodeEIDMissing, ""), false},
		"untouched, with a status of staff": {func(*db.Order) {}, shows(ordering.ActivationActivating, "", ""), false},
	} {
		order := db.NewOrder("801", at)
		order.SetReview(ordering.ReviewApproved)
		c.life(&order)
		assert.Equal(t, c.wrong, order.IsMisreportedBy(c.seen), name)
	}
}

func TestACloneStaysOneUntilBothFieldsAreCleared(t *testing.T) {
	t.Parallel()
	at := time.Now()
	order := db.NewOrder("801", at)
	for _, step := range []struct {
		seen       ordering.Order
		copiedFrom string
	}{
		{ordering.Order{Activation: ordering.ActivationActivated, WHMCSOrderID: "7", CopiedFrom: "00000100"}, "00000100"},
		{ordering.Order{Activation: ordering.ActivationActivated}, "00000100"},
		{ordering.Order{Activation: ordering.ActivationNotStarted}, ""},
	} {
		order.Mirror(step.seen, at)
		assert.Equal(t, step.copiedFrom, order.CopiedFrom)
		assert.False(t, order.HandledElsewhere)
		assert.True(t, order.IsInReview())
	}
}
