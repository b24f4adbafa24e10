package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/money"
)

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Compare Salesforce, WHMCS, Freebit and the database now, as the daily Schedule does; needs a running worker",
		Long:  "Changes nothing at a vendor. Progress goes to standard error. The status is 1 if a finding is open, or a vendor could not be asked.",
		Args:  cobra.NoArgs,
		RunE:  withSystem(runAudit),
	}
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	return cmd
}

type auditReport struct {
	// Findings are all that are open, from this audit or an earlier one.
	Findings    []attention.Item `json:"findings"`
	YenAtStake  money.Yen        `json:"yenAtStake"`
	CouldNotAsk []audit.Result   `json:"couldNotAsk"`
	Stages      []audit.Result   `json:"stages"`
}

func runAudit(cmd *cobra.Command, system *app.System, _ []string) error {
	var shown string
	ended, err := system.Starter.AuditAndWait(cmd.Context(), func(progress audit.Progress) {
		if progress.String() != shown {
			shown = progress.String()
			fmt.Fprintln(cmd.ErrOrStderr(), "Audit:", shown)
		}
	})
	if err != nil {
		return err
	}
	items, err := system.Attention().Items(cmd.Context())
	if err != nil {
		return err
	}

	result := auditReport{Findings: []attention.Item{}, CouldNotAsk: ended.Unfinished(), Stages: ended.Results}
	for _, item := range items {
		if audit.IsFinding(item.ID) {
			result.Findings = append(result.Findings, item)
			result.YenAtStake += item.YenAtStake
		}
	}
	if err := report(cmd, result, result.print); err != nil {
		return err
	}
	if len(result.CouldNotAsk) > 0 {
		return errors.New("the audit is incomplete: a vendor could not be asked")
	}
	if len(result.Findings) > 0 {
		return fmt.Errorf("open findings: %d, with %s at stake", len(result.Findings), result.YenAtStake)
	}
	return nil
}

func (r auditReport) print(w io.Writer) {
	for _, stage := range r.Stages {
		if stage.CouldNotAsk != "" {
			fmt.Fprintf(w, "%s\tcould not be asked: %s\n", stage.Stage, stage.CouldNotAsk)
		} else {
			fmt.Fprintf(w, "%s\t%d read\n", stage.Stage, stage.Records)
		}
	}
	fmt.Fprintln(w)
	if len(r.Findings) > 0 {
		printAttention(w, r.Findings)
	} else if len(r.CouldNotAsk) == 0 {
		fmt.Fprintln(w, "No finding is open.")
	}
}
