package main

import (
	"context"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

func requestsCommand() *cobra.Command {
	commands := caseworkCommands(subjectKind{id: "REQUEST_ID", stoppedWith: requestsStoppedWith})
	return group("requests", "The same for signups, checkouts, top-ups, reissues and cancellation requests", append(commands, listRequestsCommand())...)
}

func requestsStoppedWith(ctx context.Context, system *app.System, code ordering.Code) ([]starter.Subject, error) {
	requests, err := system.Store.UnfinishedRequests(ctx, time.Now())
	var subjects []starter.Subject
	for _, request := range requests {
		if request.ErrorCode == code {
			subjects = append(subjects, starter.Subject{Request: &request})
		}
	}
	return subjects, err
}

func listRequestsCommand() *cobra.Command {
	var stuck bool
	var customer string
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List requests that are in progress, or all of one customer's, oldest first",
		Args:  cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			requests, err := findRequests(cmd.Context(), system, customer, stuck)
			if err != nil {
				return err
			}
			list := struct {
				Requests []standing `json:"requests"`
			}{[]standing{}}
			for _, request := range requests {
				s := standingOf(system, starter.Subject{Request: &request})
				s.Stuck = s.Stuck || stuck
				list.Requests = append(list.Requests, s)
			}
			return report(cmd, list, func(w io.Writer) { printStandings(w, list.Requests, "requests") })
		}),
	}
	cmd.Flags().BoolVar(&stuck, "stuck", false, "only the unfinished ones that kaitsu attention lists")
	cmd.Flags().StringVar(&customer, "customer", "", customerHelp+"; ended ones too")
	return cmd
}

func findRequests(ctx context.Context, system *app.System, customer string, stuck bool) ([]db.Request, error) {
	heldUpBefore := time.Now().Add(-system.Config.Waits.StuckAfter)
	if customer == "" && stuck {
		return system.Store.StuckRequests(ctx, heldUpBefore)
	}
	if customer == "" {
		return system.Store.UnfinishedRequests(ctx, time.Now())
	}

	user, err := findCustomer(ctx, system, customer)
	if err != nil {
		return nil, err
	}
	if !stuck {
		return system.Store.RequestsOf(ctx, user.ID)
	}
	requests, err := system.Store.StuckRequests(ctx, heldUpBefore)
	return slices.DeleteFunc(requests, func(request db.Request) bool { return request.UserID != user.ID }), err
}
