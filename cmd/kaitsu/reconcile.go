package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
)

func reconcileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reconcile",
		Short: "Catch up with Salesforce now, as the Schedule does; needs a running worker",
		Args:  cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			caughtUp, err := system.Starter.ReconcileAndWait(cmd.Context())
			if err != nil {
				return err
			}
			return report(cmd, caughtUp, func(w io.Writer) {
				fmt.Fprintf(w, "Started\t%d\t%s\n", len(caughtUp.Started), strings.Join(caughtUp.Started, " "))
				fmt.Fprintf(w, "Refreshed\t%d\t%s\n", len(caughtUp.Refreshed), strings.Join(caughtUp.Refreshed, " "))
				fmt.Fprintf(w, "Found terminated\t%d\t%s\n", len(caughtUp.Terminated), strings.Join(caughtUp.Terminated, " "))
			})
		}),
	}
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	return cmd
}
