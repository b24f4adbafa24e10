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
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, the database, Temporal and each vendor; changes nothing",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			result := doctor.Examine(cmd.Context(), env.ToMap(os.Environ()))
			// Calls that Ctrl-C cut short would read as outages.
			if cmd.Context().Err() != nil {
				return errors.New("interrupted")
			}
			if err := report(cmd, result, func(w io.Writer) { printChecks(w, result) }); err != nil || result.OK {
				return err
			}
			return errors.New("some checks failed")
		},
	}
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	return cmd
}

func printChecks(w io.Writer, result doctor.Report) {
	const indent = "         "
	for _, check := range result.Checks {
		status := string(check.Status)
		if check.Status == doctor.Failed {
			status = strings.ToUpper(status)
		}
		fmt.Fprintf(w, "%-*s%s\n", len(indent), status, joinFilled(check.Name, check.Note))
		for i, finding := range check.Findings {
			problem := strings.ReplaceAll(joinFilled(finding.Subject, finding.Problem), "\n", "\n"+indent+"  ")
			fmt.Fprintf(w, "%s- %s\n", indent, problem)
			// Neighbours with one remedy share it.
			if i+1 == len(check.Findings) || check.Findings[i+1].Remedy != finding.Remedy {
				fmt.Fprintf(w, "%s  Fix: %s\n", indent, finding.Remedy)
			}
		}
	}
	if result.OK {
		fmt.Fprintln(w, "\nNo problems found.")
	}
}

func joinFilled(label, text string) string {
	if label == "" || text == "" {
		return label + text
	}
	return label + ": " + text
}
