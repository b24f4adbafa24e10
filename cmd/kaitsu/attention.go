package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/attention"
)

func attentionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "attention", Short: "List all that needs a person, and what to do", Args: cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			items, err := system.Attention().Items(cmd.Context())
			if err != nil {
				return err
			}
			list := struct {
				Items []attention.Item `json:"items"`
			}{items}
			return report(cmd, list, func(w io.Writer) { printAttention(w, items) })
		}),
	}
	cmd.PersistentFlags().Bool(jsonFlag, false, "print JSON")
	cmd.AddCommand(closeItemCommand())
	return cmd
}

func printAttention(w io.Writer, items []attention.Item) {
	if len(items) == 0 {
		fmt.Fprintln(w, "Nothing needs a person.")
	}
	for _, group := range attention.Groups(items) {
		fmt.Fprintf(w, "%s (%d)\nWhat to do: %s\n", group[0].Cause, len(group), group[0].Remedy)
		for _, item := range group {
			fmt.Fprintf(w, "- %s, since %s\n", item.About(), item.Since.Format(time.DateTime))
			field(w, "  What happened", item.Detail)
			field(w, "  At stake", item.YenAtStake)
			field(w, "  The Case says", strings.Join(strings.Fields(item.CaseText), " "))
			field(w, "  Workflow", cmp.Or(item.WorkflowURL, item.WorkflowID))
			field(w, "  Item", item.ID)
		}
		fmt.Fprintln(w)
	}
}

func closeItemCommand() *cobra.Command {
	return requireReason(&cobra.Command{
		Use: "close ITEM", Short: "Take an item that was dealt with by hand off the list", Args: cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			concerns, err := system.Store.ListedConcerns(cmd.Context())
			if err != nil {
				return err
			}
			i := slices.IndexFunc(concerns, func(concern db.Concern) bool { return concern.Key == args[0] })
			if i < 0 {
				return fmt.Errorf("%q is no item that can be closed here: a stopped order or request ends with its own retry, cancel or close", args[0])
			}
			concern := concerns[i]
			if err := recordAction(cmd, system, "close "+string(concern.Cause), cmp.Or(concern.Subject, concern.Key)); err != nil {
				return err
			}
			accepted, err := system.Store.AcceptFinding(cmd.Context(), concern.Key)
			if err != nil {
				return err
			}
			outcome := "Closed. It comes back if Kaitsu meets the cause again."
			if accepted {
				outcome = "Accepted. Later audits leave it closed for as long as it stays as it is."
			}
			if err := system.Store.ClearConcern(cmd.Context(), concern.Key); err != nil {
				return err
			}
			closed := struct {
				Closed string `json:"closed"`
			}{concern.Key}
			return report(cmd, closed, func(w io.Writer) { fmt.Fprintln(w, outcome) })
		}),
	})
}
