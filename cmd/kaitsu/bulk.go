package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

// bulkAction is a signal that can go to many orders or requests at once.
type bulkAction struct {
	signal string
	check  func(starter.Subject) error
	send   func(*starter.Starter, context.Context, starter.Subject) error
}

type bulkReport struct {
	Signal string `json:"signal"`
	DryRun bool   `json:"dryRun"`
	// Count is how many were sent the signal, or in a dry run would be.
	Count   int          `json:"count"`
	Failed  int          `json:"failed"`
	Results []bulkResult `json:"results"`
}

type bulkResult struct {
	ID         string `json:"id"`
	WorkflowID string `json:"workflowId"`
	Error      string `json:"error,omitempty"`
}

func bulkCommand(kind subjectKind, short string, action bulkAction) *cobra.Command {
	var code string
	var dryRun bool
	cmd := &cobra.Command{
		Use: action.signal + " " + kind.id + "...", Short: short,
		Example: fmt.Sprintf("  %[1]s %[2]s %[2]s\n  %[1]s --error-code BILLING_REJECTED --dry-run", action.signal, kind.id),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			subjects, err := chooseSubjects(cmd.Context(), system, kind, args, code)
			if err != nil {
				return err
			}
			if len(args) != 1 || dryRun {
				return action.sendToAll(cmd, system, subjects, dryRun)
			}
			if err := action.send(system.Starter, cmd.Context(), subjects[0]); err != nil {
				return err
			}
			return reportSent(cmd, system, action.signal, action.signal, subjects[0])
		}),
	}
	cmd.Flags().StringVar(&code, "error-code", "", "all that have stopped with this code, in place of ids")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "list them, and send nothing")
	addActorFlags(cmd)
	return cmd
}

// chooseSubjects finds every id before anything is sent, so that a mistyped one leaves nothing half done.
func chooseSubjects(ctx context.Context, system *app.System, kind subjectKind, ids []string, typedCode string) ([]starter.Subject, error) {
	if (len(ids) == 0) == (typedCode == "") {
		return nil, errors.New("give either ids or --error-code")
	}
	if typedCode != "" {
		code, err := oneOf("--error-code", typedCode, ordering.Codes())
		if err != nil {
			return nil, err
		}
		return kind.stoppedWith(ctx, system, code)
	}

	var subjects []starter.Subject
	for _, id := range ids {
		subject, err := findSubject(ctx, system, id)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(subjects, func(s starter.Subject) bool { return s.ID() == subject.ID() }) {
			subjects = append(subjects, subject)
		}
	}
	return subjects, nil
}

// sendToAll goes on past one that refuses. Progress goes to standard error.
func (a bulkAction) sendToAll(cmd *cobra.Command, system *app.System, subjects []starter.Subject, dryRun bool) error {
	done := bulkReport{Signal: a.signal, DryRun: dryRun, Results: []bulkResult{}}
	verb := "Sent"
	if dryRun {
		verb = "Would send"
	}
	for i, subject := range subjects {
		if err := cmd.Context().Err(); err != nil {
			return fmt.Errorf("interrupted after %d of %d: %w", i, len(subjects), err)
		}
		result := bulkResult{ID: subject.ID(), WorkflowID: subject.WorkflowID()}
		if err := a.sendToOne(cmd, system, subject, dryRun); err != nil {
			result.Error = err.Error()
			done.Failed++
		} else {
			done.Count++
		}
		done.Results = append(done.Results, result)
		if !dryRun {
			fmt.Fprintf(cmd.ErrOrStderr(), "%d/%d %s %s\n", i+1, len(subjects), result.ID, cmp.Or(result.Error, "sent"))
		}
	}

	err := report(cmd, done, func(w io.Writer) {
		for _, result := range done.Results {
			if dryRun || result.Error != "" {
				fmt.Fprintf(w, "%s\t%s\n", result.ID, result.Error)
			}
		}
		fmt.Fprintf(w, "%s %s to %d of %d.\n", verb, a.signal, done.Count, len(subjects))
	})
	if done.Failed > 0 {
		return errors.Join(err, fmt.Errorf("%d of %d cannot be sent %s", done.Failed, len(subjects), a.signal))
	}
	return err
}

func (a bulkAction) sendToOne(cmd *cobra.Command, system *app.System, subject starter.Subject, dryRun bool) error {
	if dryRun {
		return a.check(subject)
	}
	if err := a.send(system.Starter, cmd.Context(), subject); err != nil {
		return err
	}
	return recordAction(cmd, system, a.signal, subject.ID())
}
