package main

import (
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/starter"
)

func requestsCommand() *cobra.Command {
	return group("requests", "The same for signups, checkouts, top-ups, reissues and cancellation requests",
		append(caseworkCommands("REQUEST_ID"), listRequestsCommand())...)
}

func listRequestsCommand() *cobra.Command {
	var stuck bool
	cmd := &cobra.Command{
		Use:   "list",
		Short: "List requests that are in progress, oldest first",
		Args:  cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			requests, err := system.Store.UnfinishedRequests(cmd.Context(), time.Now())
			if err != nil {
				return err
			}
			list := struct {
				Requests []standing `json:"requests"`
			}{[]standing{}}
			for _, request := range requests {
				if s := standingOf(system, starter.Subject{Request: &request}); !stuck || s.Stuck {
					list.Requests = append(list.Requests, s)
				}
			}
			return report(cmd, list, func(w io.Writer) { printStandings(w, list.Requests, "requests") })
		}),
	}
	cmd.Flags().BoolVar(&stuck, "stuck", false, "only those that need a person: stopped, or held up for longer than KAITSU_STUCK_AFTER")
	return cmd
}
