package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/starter"
)

// fullStanding is a standing with all else that is known of its order or request.
type fullStanding struct {
	standing
	WorkflowURL string `json:"workflowUrl,omitempty"`
	// Customer is nil for an order on an Account that no user is linked to.
	Customer  *userReport      `json:"customer,omitempty"`
	ServiceID int              `json:"serviceId,omitempty"`
	Products  []string         `json:"products,omitempty"`
	Timeline  []db.Milestone   `json:"timeline,omitempty"`
	Attention []attention.Item `json:"attention,omitempty"`
	Actions   []loggedAction   `json:"actions,omitempty"`
}

func show(cmd *cobra.Command, system *app.System, subject starter.Subject) (err error) {
	ctx := cmd.Context()
	s := fullStanding{standing: standingOf(system, subject), WorkflowURL: system.Attention().WorkflowURL(subject.WorkflowID())}
	s.describe(system, subject)
	if s.Customer, err = customerOf(ctx, system, subject); err != nil {
		return err
	}
	if s.Actions, err = loggedActions(ctx, system, subject.ID(), 0); err != nil {
		return err
	}

	items, err := system.Attention().Items(ctx)
	if err != nil {
		return err
	}
	s.Attention = slices.DeleteFunc(items, func(item attention.Item) bool { return cmp.Or(item.SFOrderID, item.RequestID) != subject.ID() })
	s.Stuck = len(s.Attention) > 0

	writes, err := system.Store.WritesFor(ctx, subject.ID())
	if err != nil {
		return err
	}
	for _, write := range writes {
		s.Writes = append(s.Writes, vendorWrite{Kind: write.Kind, State: write.State, SentAt: write.SentAt})
	}
	if s.HoldUps, err = system.Starter.HoldUps(ctx, subject, system.Config.Keys.FailureConverter()); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "Temporal did not answer, so what holds it up is not shown:", err)
	}
	return report(cmd, s, s.print)
}

func (s *fullStanding) describe(system *app.System, subject starter.Subject) {
	if request := subject.Request; request != nil {
		s.ServiceID = request.ServiceID
		if request.Input.ServiceName != "" {
			s.Products = []string{request.Input.ServiceName}
		}
		return
	}
	s.ServiceID = subject.Order.MainServiceID()
	for _, item := range subject.Order.Items {
		s.Products = append(s.Products, fmt.Sprintf("%s (%s), %d at %s", item.Name, item.SKU, item.Quantity, item.UnitPrice))
	}
	for _, milestone := range subject.Order.Timeline {
		milestone.At = localTime(system, milestone.At)
		s.Timeline = append(s.Timeline, milestone)
	}
}

func customerOf(ctx context.Context, system *app.System, subject starter.Subject) (*userReport, error) {
	var user db.User
	var err error
	switch {
	case subject.Request != nil:
		user, err = system.Store.User(ctx, subject.Request.UserID)
	case subject.Order.PlacedBy != "":
		user, err = system.Store.User(ctx, subject.Order.PlacedBy)
	default:
		user, err = system.Store.UserByAccount(ctx, subject.Order.AccountID)
	}
	if err != nil {
		return nil, db.IgnoreNotFound(err)
	}
	return new(reportOf(user)), nil
}

func (s fullStanding) print(w io.Writer) {
	s.standing.print(w)
	field(w, "Link", s.WorkflowURL)
	if s.Customer != nil {
		field(w, "Customer", s.Customer.CustomerNumber+" "+s.Customer.Email)
	}
	field(w, "WHMCS service", s.ServiceID)
	for _, product := range s.Products {
		field(w, "Product", product)
	}
	for _, item := range s.Attention {
		if item.Cause != s.ErrorCode {
			field(w, "Needs a person", fmt.Sprintf("%s: %s %s", item.Cause, item.Detail, item.Remedy))
		}
	}
	for _, milestone := range s.Timeline {
		field(w, "Timeline", fmt.Sprintf("%s %s %s", milestone.At.Format(time.DateTime), milestone.Status, milestone.ErrorCode))
	}
	for _, action := range s.Actions {
		field(w, "Operator", joinFilled(fmt.Sprintf("%s %s by %s", action.At.Format(time.DateTime), action.Action, action.By), action.Reason))
	}
}
