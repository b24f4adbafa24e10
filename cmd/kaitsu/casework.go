package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
	"github.com/kaitsu/kaitsu/workflows"
)

// subjectKind is what differs between `kaitsu orders` and `kaitsu requests` in the commands that both have.
type subjectKind struct {
	// id is the argument's name in the help.
	id string
	// stoppedWith lists those that have stopped with a code.
	stoppedWith func(context.Context, *app.System, ordering.Code) ([]starter.Subject, error)
}

// caseworkCommands are what an operator can do to an order or a request.
func caseworkCommands(kind subjectKind) []*cobra.Command {
	return []*cobra.Command{
		onSubject("show "+kind.id, "Show what happened, what holds it up, and what to do", show),
		bulkCommand(kind, "Try again, from a fresh read", bulkAction{workflows.SignalRetry, starter.Subject.CheckRetry, (*starter.Starter).Retry}),
		bulkCommand(kind, "Stop, and undo pending work", bulkAction{workflows.SignalCancel, starter.Subject.CheckCancel, (*starter.Starter).Cancel}),
		resolveCommand(kind.id),
		requireReason(onSubject("close "+kind.id, "End one that was settled outside Kaitsu; undoes nothing", closeSubject)),
	}
}

func onSubject(use, short string, run func(*cobra.Command, *app.System, starter.Subject) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			subject, err := findSubject(cmd.Context(), system, args[0])
			if err != nil {
				return err
			}
			return run(cmd, system, subject)
		}),
	}
}

func findSubject(ctx context.Context, system *app.System, typed string) (starter.Subject, error) {
	subject, err := system.Starter.Find(ctx, typed)
	if errors.Is(err, db.ErrNotFound) {
		return subject, fmt.Errorf("no order or request %q is stored", typed)
	}
	return subject, err
}

// reportSent records a signal in the operators' log, and prints that it was sent.
func reportSent(cmd *cobra.Command, system *app.System, signal, action string, subject starter.Subject) error {
	if err := recordAction(cmd, system, action, subject.ID()); err != nil {
		return err
	}
	sent := struct {
		Signal     string `json:"signal"`
		WorkflowID string `json:"workflowId"`
	}{signal, subject.WorkflowID()}
	return report(cmd, sent, func(w io.Writer) { fmt.Fprintf(w, "Sent %s to %s. Follow it with show.\n", signal, sent.WorkflowID) })
}

func resolveCommand(id string) *cobra.Command {
	var resolution ordering.Resolution
	var happened bool
	cmd := onSubject("resolve "+id, "Say whether a write whose outcome is unknown happened, or name a WHMCS order made by hand",
		func(cmd *cobra.Command, system *app.System, subject starter.Subject) error {
			switch {
			case cmd.Flags().Changed("happened"):
				resolution.Happened = &happened
			case resolution.WHMCSOrderID != 0:
				resolution.Happened = new(true)
			default:
				return errors.New(`required flag "happened" not set`)
			}
			if err := system.Starter.Resolve(cmd.Context(), subject, resolution); err != nil {
				return err
			}
			return reportSent(cmd, system, workflows.SignalResolve, starter.DescribeResolve(resolution), subject)
		})
	cmd.Example = "  resolve " + id + " --happened --phone-number 09012345678\n  resolve " + id + " --happened=false"

	flags := cmd.Flags()
	flags.BoolVar(&happened, "happened", false, "it took effect; with --happened=false it did not, and may be sent again")
	flags.StringVar(&resolution.PhoneNumber, "phone-number", "", "the number of the line that Freebit opened")
	flags.StringVar(&resolution.ICCID, "iccid", "", "the line's ICCID; with it the line counts as live, unless Freebit shows otherwise")
	flags.StringVar(&resolution.ActivationCode, "activation-code", "", "the eSIM's activation code in single quotes, if Freebit does not show it")
	flags.IntVar(&resolution.WHMCSOrderID, "whmcs-order-id", 0, "the order that AddOrder made, or one that staff entered by hand")
	addActorFlags(cmd)
	return cmd
}

func closeSubject(cmd *cobra.Command, system *app.System, subject starter.Subject) error {
	// Closing forgets that a write was in doubt.
	writes, err := system.Store.WritesFor(cmd.Context(), subject.ID())
	if err != nil {
		return err
	}
	line, err := activities.LastAskedLine(writes)
	if err != nil {
		return err
	}
	closed, closeErr := system.Starter.Close(cmd.Context(), subject)
	if closed == subject {
		return closeErr
	}
	if err := errors.Join(recordAction(cmd, system, "close", subject.ID()), closeErr); err != nil {
		return err
	}
	s := standingOf(system, closed)
	return report(cmd, s, func(w io.Writer) {
		fmt.Fprintf(w, "Closed %s as %s. Nothing was changed in WHMCS or at Freebit.\n", closed.ID(), s.Status)
		if line.State == db.WriteSent {
			fmt.Fprintln(w, "Freebit may have opened its line. Kaitsu has no record of one, so the audit will not watch it: look at Freebit.")
		}
	})
}
