package db

// This file compares an order's record with its Order in Salesforce. Nothing here does I/O.

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// ActivationStatus is what the Order's Activation Status should read.
func (o Order) ActivationStatus() ordering.Activation {
	switch {
	case o.IsActivated():
		return ordering.ActivationActivated
	case o.IsActivating():
		return ordering.ActivationActivating
	case o.ErrorCode != "":
		return ordering.ActivationFailed
	}
	return ordering.ActivationNotStarted
}

// IsMisreportedBy reports whether the Order shows staff something other than what happened. A write
// whose reply was lost does that if it commits late: Activating then lands on top of Activated.
func (o Order) IsMisreportedBy(seen ordering.Order) bool {
	switch {
	case o.HandledElsewhere:
		return false
	case o.IsActivated():
		return o.IsBilled() && !showsWriteBack(seen)
	case seen.Activation == ordering.ActivationActivated:
		// Either staff have finished it by hand, or Kaitsu is finishing it just now.
		return false
	case o.IsBusy() && !o.IsActivating():
		// The attempt that is beginning will write its own status.
		return false
	case o.ActivationStatus() == ordering.ActivationFailed:
		// The code is blank in an org that has that field turned off.
		anotherCode := seen.ErrorCode != "" && seen.ErrorCode != o.ErrorCode
		return seen.Activation != ordering.ActivationFailed || anotherCode
	case o.Attempts == 0:
		// Kaitsu has written nothing, so what is there is staff's.
		return false
	case o.isCancelled(), o.IsInReview():
		// An order that was called off keeps its last failure on show.
		return seen.Activation == ordering.ActivationActivating
	}
	return seen.Activation != o.ActivationStatus()
}

func showsWriteBack(seen ordering.Order) bool {
	return seen.Activation == ordering.ActivationActivated && seen.ErrorCode == "" && seen.WHMCSOrderID != ""
}

// HasUnknownStatus reports whether the Order's Status is none that Kaitsu can act on, and matters.
// Draft does not matter on an Order that staff are still typing, nor Activated on one that is activated.
func (o Order) HasUnknownStatus() bool {
	switch {
	case o.Review.Known(), o.Review == "", o.HandledElsewhere:
		return false
	case o.Review == ordering.ReviewDraft:
		return o.WasTakenUp()
	case o.Review == ordering.ReviewActivated:
		return !o.IsActivated()
	}
	return true
}

// WasTakenUp reports whether a customer placed the order, or it has ever been out of review.
func (o Order) WasTakenUp() bool { return o.PlacedBy != "" || len(o.Timeline) > 1 }

// EditsSinceBilling says, one sentence each, where an activated order's Order no longer says what was billed.
func (o Order) EditsSinceBilling(seen ordering.Order) []string {
	edits := lineEdits(o.Items, ItemsOf(seen.AsEdited(o.PlacedOptions).Lines))
	if seen.PromoCode != o.PromoCode {
		edits = append(edits, fmt.Sprintf("The promo code is %q, but the order was billed with %q.", seen.PromoCode, o.PromoCode))
	}
	if seen.AccountID != o.AccountID {
		edits = append(edits, fmt.Sprintf("The Account is %s, but WHMCS client %d, of Account %s, is the one billed.", seen.AccountID, o.WHMCSClientID, o.AccountID))
	}
	if named := strings.TrimSpace(seen.WHMCSOrderID); named != "" && named != strconv.Itoa(o.WHMCSOrderID) {
		edits = append(edits, fmt.Sprintf("The WHMCS Order ID is %s, but the order was billed as %d.", named, o.WHMCSOrderID))
	}
	if o.isRescheduledBy(seen) {
		edits = append(edits, "The activation date was changed, but the service had already started.")
	}
	if seen.Review == ordering.ReviewPending {
		edits = append(edits, "The Status is back at Pending Review, but the service is running and billed.")
	}
	return edits
}

func (o Order) isRescheduledBy(seen ordering.Order) bool {
	if seen.ScheduledAt.IsZero() {
		return false
	}
	return o.ScheduledAt == nil || !o.ScheduledAt.Equal(seen.ScheduledAt)
}

func lineEdits(billed, seen []OrderItem) []string {
	var edits []string
	for _, item := range seen {
		i := slices.IndexFunc(billed, item.hasIDOf)
		if i < 0 {
			edits = append(edits, fmt.Sprintf("%s (%s) was added, and was not billed.", item.SKU, item.terms()))
		} else if !item.HasTermsOf(billed[i]) {
			edits = append(edits, fmt.Sprintf("%s is now %s, but is still billed as %s.", item.SKU, item.terms(), billed[i].terms()))
		}
	}
	for _, item := range billed {
		if !slices.ContainsFunc(seen, item.hasIDOf) {
			edits = append(edits, fmt.Sprintf("%s was removed, but is still billed as WHMCS services %v.", item.SKU, item.ServiceIDs))
		}
	}
	return edits
}

func (i OrderItem) hasIDOf(other OrderItem) bool { return i.ID == other.ID }

// HasTermsOf reports whether two items are the same line, and would be billed alike.
func (i OrderItem) HasTermsOf(other OrderItem) bool {
	return i.hasIDOf(other) && i.terms() == other.terms()
}

// terms reads like "2 × ¥2,500 monthly, accessMode PPPoE".
func (i OrderItem) terms() string {
	parts := []string{fmt.Sprintf("%d × %s %s", i.Quantity, i.UnitPrice, i.Cycle)}
	for _, name := range slices.Sorted(maps.Keys(i.Options)) {
		parts = append(parts, name+" "+i.Options[name])
	}
	return strings.Join(parts, ", ")
}
