package main

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/recovery"
)

func recoverCommand() *cobra.Command {
	var since string
	var dryRun bool
	cmd := &cobra.Command{
		Use:   "recover --since TIME",
		Short: "After a restore, rebuild the logins, orders, lines and top-ups that the vendors can prove, and end all sessions",
		Args:  cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			backedUpAt, err := parseSince(since, system.Config.Business.Zone)
			if err != nil {
				return err
			}
			if !dryRun {
				if err := recordAction(cmd, system, "recover", backedUpAt.Format(time.RFC3339)); err != nil {
					return err
				}
			}
			result, err := system.Recovery().Run(cmd.Context(), backedUpAt, dryRun)
			if err != nil {
				return fmt.Errorf("the recovery is unfinished, and safe to run again: %w", err)
			}
			return report(cmd, result, func(w io.Writer) { printRecovery(w, result) })
		}),
	}
	cmd.Flags().StringVar(&since, "since", "", "when the backup began, or any earlier time: 2030-01-07T03:00:00+09:00, or a day")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "only say what would be done")
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	addActorFlags(cmd)
	return cmd
}

// parseSince takes a time with no offset to be in the provider's zone.
func parseSince(typed string, zone *time.Location) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02T15:04", "2006-01-02 15:04", time.DateOnly} {
		since, err := time.ParseInLocation(layout, typed, zone)
		if err != nil {
			continue
		}
		if since.After(time.Now()) {
			return since, errors.New("--since is in the future: give the time at which the backup began")
		}
		return since, nil
	}
	return time.Time{}, errors.New("say when the backup began, as in --since 2030-01-07T03:00:00+09:00 or --since 2030-01-07")
}

func printRecovery(w io.Writer, result recovery.Report) {
	for _, rebuilt := range result.Rebuilt {
		fmt.Fprintf(w, "Rebuilt\t%s\t%s\t%s\n", rebuilt.Kind, rebuilt.ID, rebuilt.Detail)
	}
	for _, open := range result.Unproven {
		fmt.Fprintf(w, "Needs a person: %s: %s\n  What to do: %s\n", open.Cause, open.Detail, open.Remedy)
	}
	if result.DryRun {
		fmt.Fprintln(w, "This was a dry run: nothing was changed. A real one also ends all sessions.")
		return
	}
	fmt.Fprintln(w, "All sessions are ended. Start kaitsu serve, and then run kaitsu audit.")
}

func linkLineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "link SERVICE_ID PHONE_NUMBER",
		Short: "Tie a SIM's WHMCS service to its line at Freebit, after checking that the line is that customer's",
		Args:  cobra.ExactArgs(2),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			serviceID, err := strconv.Atoi(input.Reference(args[0]))
			if err != nil {
				return fmt.Errorf("%q is not the id of a WHMCS service", args[0])
			}
			phoneNumber, err := input.Phone(args[1])
			if err != nil {
				return fmt.Errorf("the phone number: %w", err)
			}
			line, err := system.Recovery().LinkLine(cmd.Context(), serviceID, phoneNumber)
			if err != nil {
				return err
			}
			if err := recordAction(cmd, system, "lines link", line.OrderID); err != nil {
				return err
			}
			linked := lineReport{
				SFOrderID: line.OrderID, ServiceID: serviceID, State: "live",
				PhoneNumber: input.Mask(phoneNumber), ICCID: input.Mask(line.Identity.ICCID),
			}
			return report(cmd, linked, linked.print)
		}),
	}
	addActorFlags(cmd)
	return cmd
}
