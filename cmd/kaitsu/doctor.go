package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/caarlos0/env/v11"
	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/doctor"
)

func doctorCommand() *cobra.Command {
	var options doctor.Options
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, the database, Temporal and each vendor; changes nothing",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			result := doctor.Examine(cmd.Context(), env.ToMap(os.Environ()), options)
			// Calls that Ctrl-C cut short would read as outages.
			if cmd.Context().Err() != nil {
				return errors.New("interrupted")
			}
			if err := report(cmd, result, func(w io.Writer) { printChecks(w, result) }); err != nil {
				return err
			}
			if !result.OK {
				return errors.New("some checks failed")
			}
			return nil
		},
	}
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	cmd.Flags().StringVar(&options.Try, "try", "", "also send Salesforce a checkout and write-back for this `CUSTOMER_NUMBER`, and roll them back")
	cmd.Flags().StringVar(&options.MailTo, "mail-to", "", "also send a test mail to this `ADDRESS`, through each route")
	return cmd
}

// statusColumn is as wide as the longest status, and a gap.
const statusColumn = "         "

func printChecks(w io.Writer, result doctor.Report) {
	for _, check := range result.Checks {
		status := string(check.Status)
		if check.Status == doctor.Failed {
			status = strings.ToUpper(status)
		}
		fmt.Fprintf(w, "%-*s%s\n", len(statusColumn), status, joinFilled(check.Name, check.Note))
		printFindings(w, "- ", check.Findings)
		printFindings(w, "- Warning: ", check.Warnings)
	}
	if result.OK {
		fmt.Fprintln(w, "\nNo problems found.")
	}
}

func printFindings(w io.Writer, bullet string, findings []doctor.Finding) {
	for i, finding := range findings {
		problem := strings.ReplaceAll(joinFilled(finding.Subject, finding.Problem), "\n", "\n"+statusColumn+"  ")
		fmt.Fprintf(w, "%s%s%s\n", statusColumn, bullet, problem)
		// Neighbours with one remedy share it.
		if i+1 == len(findings) || findings[i+1].Remedy != finding.Remedy {
			fmt.Fprintf(w, "%s  Fix: %s\n", statusColumn, finding.Remedy)
		}
	}
}

func joinFilled(label, text string) string {
	if label == "" || text == "" {
		return label + text
	}
	return label + ": " + text
}
