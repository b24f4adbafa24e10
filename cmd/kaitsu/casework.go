package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
	"github.com/kaitsu/kaitsu/workflows"
)

// caseworkCommands are what an operator can do to one order or request. Both take the same.
func caseworkCommands(id string) []*cobra.Command {
	return []*cobra.Command{
		onSubject("show "+id, "Show what happened, what holds it up, and what to do", show),
		signalCommand(workflows.SignalRetry, id, "Try again, from a fresh read", (*starter.Starter).Retry),
		signalCommand(workflows.SignalCancel, id, "Stop, and undo pending work", (*starter.Starter).Cancel),
		resolveCommand(id),
	}
}

func onSubject(use, short string, run func(*cobra.Command, *app.System, starter.Subject) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			subject, err := system.Starter.Find(cmd.Context(), args[0])
			if errors.Is(err, db.ErrNotFound) {
				return fmt.Errorf("no order or request %q is stored", args[0])
			}
			if err != nil {
				return err
			}
			return run(cmd, system, subject)
		}),
	}
}

func show(cmd *cobra.Command, system *app.System, subject starter.Subject) error {
	s := standingOf(system, subject)
	writes, err := system.Store.WritesFor(cmd.Context(), s.SFOrderID+s.RequestID)
	if err != nil {
		return err
	}
	for _, write := range writes {
		s.Writes = append(s.Writes, vendorWrite{Kind: write.Kind, State: write.State, SentAt: write.SentAt})
	}
	if s.HoldUps, err = system.Starter.HoldUps(cmd.Context(), subject, system.Config.Keys.FailureConverter()); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "Temporal did not answer, so what holds it up is not shown:", err)
	}
	return report(cmd, s, s.print)
}

func signalCommand(signal, id, short string, send func(*starter.Starter, context.Context, starter.Subject) error) *cobra.Command {
	return onSubject(signal+" "+id, short, func(cmd *cobra.Command, system *app.System, subject starter.Subject) error {
		if err := send(system.Starter, cmd.Context(), subject); err != nil {
			return err
		}
		sent := struct {
			Signal     string `json:"signal"`
			WorkflowID string `json:"workflowId"`
		}{signal, subject.WorkflowID()}
		return report(cmd, sent, func(w io.Writer) { fmt.Fprintf(w, "Sent %s to %s. Follow it with show.\n", signal, sent.WorkflowID) })
	})
}

func resolveCommand(id string) *cobra.Command {
	resolution := ordering.Resolution{Happened: new(bool)}
	cmd := signalCommand(workflows.SignalResolve, id, "Say whether a write whose outcome is unknown happened",
		func(s *starter.Starter, ctx context.Context, subject starter.Subject) error {
			return s.Resolve(ctx, subject, resolution)
		})
	cmd.Example = "  resolve " + id + " --happened --phone-number 09012345678\n  resolve " + id + " --happened=false"

	flags := cmd.Flags()
	flags.BoolVar(resolution.Happened, "happened", false, "it took effect; with --happened=false it did not, and may be sent again")
	flags.StringVar(&resolution.PhoneNumber, "phone-number", "", "the number of the line that Freebit opened")
	flags.StringVar(&resolution.ICCID, "iccid", "", "the line's ICCID; with it the line counts as live, unless Freebit shows otherwise")
	flags.StringVar(&resolution.ActivationCode, "activation-code", "", "the eSIM's activation code in single quotes, if Freebit does not show it")
	flags.IntVar(&resolution.WHMCSOrderID, "whmcs-order-id", 0, "the order that AddOrder made")
	cobra.CheckErr(cmd.MarkFlagRequired("happened"))
	return cmd
}
