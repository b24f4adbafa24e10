package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

func ordersCommand() *cobra.Command {
	commands := caseworkCommands(subjectKind{id: "ORDER_ID", stoppedWith: ordersStoppedWith})
	return group("orders", "Find, read, retry, cancel, resolve and close orders, by id or order number", append(commands, listOrdersCommand())...)
}

func ordersStoppedWith(ctx context.Context, system *app.System, code ordering.Code) ([]starter.Subject, error) {
	orders, err := system.Store.FindOrders(ctx, db.OrderFilter{ErrorCode: code})
	var subjects []starter.Subject
	for _, order := range slices.Backward(orders) {
		subjects = append(subjects, starter.Subject{Order: &order})
	}
	return subjects, err
}

const customerHelp = "only this customer's: an e-mail address, Customer Number or user id"

func listOrdersCommand() *cobra.Command {
	var (
		stuck        bool
		status, code string
		customer     string
		limit        int
	)
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List orders, newest first",
		Args:  cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			filter := db.OrderFilter{Limit: limit}
			var statusErr, codeErr error
			filter.Status, statusErr = oneOf("--status", status, ordering.Statuses())
			filter.ErrorCode, codeErr = oneOf("--error-code", code, ordering.Codes())
			if err := errors.Join(statusErr, codeErr); err != nil {
				return err
			}
			if customer != "" {
				user, err := findCustomer(cmd.Context(), system, customer)
				if err != nil {
					return err
				}
				filter.Customer = &user
			}
			if stuck {
				filter.StuckBefore = time.Now().Add(-system.Config.Waits.StuckAfter)
			}
			if stuck && !cmd.Flags().Changed("limit") {
				filter.Limit = 0
			}
			orders, err := system.Store.FindOrders(cmd.Context(), filter)
			if err != nil {
				return err
			}
			if filter.Limit > 0 && len(orders) == filter.Limit {
				fmt.Fprintf(cmd.ErrOrStderr(), "The list stops at the newest %d. For all, add --limit 0.\n", filter.Limit)
			}
			list := struct {
				Orders []standing `json:"orders"`
			}{[]standing{}}
			for _, order := range orders {
				s := standingOf(system, starter.Subject{Order: &order})
				s.Stuck = s.Stuck || stuck
				list.Orders = append(list.Orders, s)
			}
			return report(cmd, list, func(w io.Writer) { printStandings(w, list.Orders, "orders") })
		}),
	}
	cmd.Flags().BoolVar(&stuck, "stuck", false, "only the unfinished ones that kaitsu attention lists")
	cmd.Flags().StringVar(&status, "status", "", `only this status, such as "Awaiting Payment Method"`)
	cmd.Flags().StringVar(&code, "error-code", "", "only this error code")
	cmd.Flags().StringVar(&customer, "customer", "", customerHelp)
	cmd.Flags().IntVar(&limit, "limit", 50, "the most to list; 0 for all, as with --stuck")
	return cmd
}

// oneOf reads an optional flag in any case. A misspelt value must not look like an empty list.
func oneOf[Value ~string](flag, typed string, values []Value) (Value, error) {
	if i := slices.IndexFunc(values, func(value Value) bool { return strings.EqualFold(string(value), typed) }); i >= 0 {
		return values[i], nil
	}
	if typed == "" {
		return "", nil
	}
	return "", fmt.Errorf("%s has no value %q: choose from %q", flag, typed, values)
}
