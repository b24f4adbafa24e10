package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/sandbox/bench"
)

func benchCommand() *cobra.Command {
	var options bench.Options
	var asJSON bool
	var help strings.Builder
	help.WriteString("Measures Kaitsu in temporary sandboxes. Progress goes to standard error.\nThe parts, of which the first is the default:\n")
	for _, part := range bench.Parts() {
		fmt.Fprintf(&help, "\n  %-8s %s", part.Name, part.About)
	}

	cmd := &cobra.Command{
		Use:   "bench [PART... | all]",
		Short: "Measure speed, vendor calls and memory",
		Long:  help.String(),
		Example: `  kaitsu-sandbox bench --json
  kaitsu-sandbox bench catalog stored`,
		RunE: func(cmd *cobra.Command, names []string) (err error) {
			if options.Parts, err = partsNamed(names); err != nil {
				return err
			}
			if slices.ContainsFunc(options.Parts, func(part bench.Part) bool { return part.RunsKaitsu }) {
				if options.Kaitsu, err = findKaitsu(options.Kaitsu); err != nil {
					return fmt.Errorf("%w; use `task bench`, which builds kaitsu, or name it with --kaitsu", err)
				}
			}
			options.Progress = cmd.ErrOrStderr()
			report, err := bench.Run(cmd.Context(), options)
			if report == (bench.Report{Cores: report.Cores}) {
				return err
			}
			return errors.Join(err, printReport(cmd.OutOrStdout(), report, asJSON))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&options.Quick, "quick", false, "do a token amount of work, only to see that the parts run")
	cmd.Flags().StringVar(&options.Kaitsu, "kaitsu", "", "the `program` for memory, audit and cluster (default the kaitsu beside this one, or on PATH)")
	return cmd
}

func partsNamed(names []string) (named []bench.Part, err error) {
	parts := bench.Parts()
	if len(names) == 0 {
		return parts[:1], nil
	}
	if slices.Equal(names, []string{"all"}) {
		return parts, nil
	}
	for _, name := range names {
		i := slices.IndexFunc(parts, func(part bench.Part) bool { return part.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("the benchmark has no part %q: see kaitsu-sandbox bench --help", name)
		}
		named = append(named, parts[i])
	}
	return named, nil
}

// printReport gives the figures the same names and order in both forms.
func printReport(out io.Writer, report bench.Report, asJSON bool) error {
	encoded, err := json.MarshalIndent(report, "", "  ")
	if err != nil {
		return err
	}
	if asJSON {
		_, err = fmt.Fprintf(out, "%s\n", encoded)
		return err
	}
	for line := range strings.Lines(string(encoded)) {
		if name, value, isFigure := strings.Cut(strings.Trim(line, " ,\n\""), `": `); isFigure {
			fmt.Fprintf(out, "%-34s %s\n", name, value)
		}
	}
	return nil
}
