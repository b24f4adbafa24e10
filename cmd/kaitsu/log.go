package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
)

const (
	byFlag     = "by"
	reasonFlag = "reason"
)

// addActorFlags gives a command what recordAction needs.
func addActorFlags(cmd *cobra.Command) {
	cmd.Flags().String(byFlag, "", "who is doing this, for the log (default: the OS user)")
	cmd.Flags().String(reasonFlag, "", "why, for the log")
}

// requireReason is addActorFlags for a command that may not be run without a reason.
func requireReason(cmd *cobra.Command) *cobra.Command {
	addActorFlags(cmd)
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if reasonOf(cmd) == "" {
			return errors.New("say why, with --reason TEXT")
		}
		return nil
	}
	return cmd
}

func reasonOf(cmd *cobra.Command) string {
	reason, _ := cmd.Flags().GetString(reasonFlag)
	return strings.Join(strings.Fields(reason), " ")
}

func actorOf(cmd *cobra.Command) string {
	by, _ := cmd.Flags().GetString(byFlag)
	if by = strings.Join(strings.Fields(by), " "); by != "" {
		return by
	}
	current, err := user.Current()
	if err != nil {
		return "uid " + strconv.Itoa(os.Getuid())
	}
	return current.Username
}

// recordAction logs what the command did to an order, a request or a user.
func recordAction(cmd *cobra.Command, system *app.System, action, subject string) error {
	return system.Store.RecordOperatorAction(cmd.Context(), db.OperatorAction{
		DoneBy: actorOf(cmd), Action: action, Subject: subject, Reason: reasonOf(cmd),
	})
}

type loggedAction struct {
	At      time.Time `json:"at"`
	By      string    `json:"by"`
	Action  string    `json:"action"`
	Subject string    `json:"subject"`
	Reason  string    `json:"reason,omitempty"`
}

func loggedActions(ctx context.Context, system *app.System, subject string, limit int) ([]loggedAction, error) {
	stored, err := system.Store.OperatorActions(ctx, subject, limit)
	actions := make([]loggedAction, len(stored))
	for i, action := range stored {
		actions[i] = loggedAction{localTime(system, action.DoneAt), action.DoneBy, action.Action, action.Subject, action.Reason}
	}
	return actions, err
}

func localTime(system *app.System, at time.Time) time.Time {
	return at.In(system.Config.Business.Zone).Truncate(time.Second)
}

func logCommand() *cobra.Command {
	var limit int
	cmd := &cobra.Command{
		Use: "log [ID]", Short: "List what operators did, to everything or to one order, request or user", Args: cobra.MaximumNArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) (err error) {
			var subject string
			if len(args) > 0 {
				if subject, err = loggedSubject(cmd.Context(), system, args[0]); err != nil {
					return err
				}
			}
			var log struct {
				Actions []loggedAction `json:"actions"`
			}
			if log.Actions, err = loggedActions(cmd.Context(), system, subject, limit); err != nil {
				return err
			}
			return report(cmd, log, func(w io.Writer) {
				fmt.Fprintln(w, "WHEN\tWHO\tACTION\tTO\tWHY")
				for _, a := range log.Actions {
					fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", a.At.Format(time.DateTime), a.By, a.Action, a.Subject, a.Reason)
				}
			})
		}),
	}
	cmd.Flags().IntVar(&limit, "limit", 100, "the most to list, counted from the latest; 0 for all")
	cmd.Flags().Bool(jsonFlag, false, "print JSON")
	return cmd
}

// loggedSubject turns an order number or an e-mail address into the id that the log has. Anything else is looked for as typed.
func loggedSubject(ctx context.Context, system *app.System, typed string) (string, error) {
	subject, err := system.Starter.Find(ctx, typed)
	if err == nil {
		return subject.ID(), nil
	}
	if err := db.IgnoreNotFound(err); err != nil {
		return "", err
	}
	customer, err := findUser(ctx, system.Store, typed)
	return cmp.Or(customer.ID, typed), db.IgnoreNotFound(err)
}
