package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"
)

const jsonFlag = "json"

// report prints a result: as JSON with --json, and otherwise as forPeople writes it,
// with tabs lined up into columns.
func report[Result any](cmd *cobra.Command, result Result, forPeople func(io.Writer)) error {
	if asJSON, _ := cmd.Flags().GetBool(jsonFlag); asJSON {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(result)
	}
	columns := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	forPeople(columns)
	return columns.Flush()
}

// field prints one labelled line, unless there is no value.
func field[Value comparable](w io.Writer, label string, value Value) {
	var none Value
	if value != none {
		fmt.Fprintf(w, "%s\t%v\n", label, value)
	}
}
