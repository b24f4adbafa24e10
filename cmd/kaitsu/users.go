package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/input"
)

func usersCommand() *cobra.Command {
	return group("users", "Settle signups that are flagged for review",
		listUsersCommand(),
		userCommand("show", "Show a user", nil),
		userCommand("approve", "Clear the review flag: the Account is this user's", (*db.Store).ApproveUser),
		userCommand("unlink", "Free the user's Account for its owner to sign up with", (*db.Store).UnlinkUser),
	)
}

type userReport struct {
	ID             string `json:"id"`
	Email          string `json:"email"`
	CustomerNumber string `json:"sfNumber"`
	AccountID      string `json:"accountId,omitempty"`
	WHMCSClientID  int    `json:"whmcsClientId,omitempty"`
	Flagged        bool   `json:"flagged"`
}

func reportOf(user db.User) userReport {
	return userReport{user.ID, user.Email, user.CustomerNumber, user.AccountID, user.WHMCSClientID, user.Flagged}
}

func (u userReport) print(w io.Writer) {
	field(w, "User", u.ID)
	field(w, "E-mail", u.Email)
	field(w, "Customer Number", u.CustomerNumber)
	field(w, "Account", u.AccountID)
	field(w, "WHMCS client", u.WHMCSClientID)
	switch {
	case u.AccountID == "":
		field(w, "Standing", "unlinked: can log in, but not order")
	case u.Flagged:
		field(w, "Standing", "flagged for review")
	default:
		field(w, "Standing", "confirmed")
	}
}

func listUsersCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the users that are flagged for review", Args: cobra.NoArgs,
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) error {
			users, err := system.Store.FlaggedUsers(cmd.Context())
			if err != nil {
				return err
			}
			list := struct {
				Users []userReport `json:"users"`
			}{[]userReport{}}
			for _, user := range users {
				list.Users = append(list.Users, reportOf(user))
			}
			return report(cmd, list, func(w io.Writer) {
				fmt.Fprintln(w, "ID\tE-MAIL\tCUSTOMER NUMBER")
				for _, user := range list.Users {
					fmt.Fprintf(w, "%s\t%s\t%s\n", user.ID, user.Email, user.CustomerNumber)
				}
			})
		}),
	}
}

// userCommand shows a user, after a change if there is one.
func userCommand(name, short string, change func(*db.Store, context.Context, string) error) *cobra.Command {
	return &cobra.Command{
		Use: name + " EMAIL|CUSTOMER_NUMBER|USER_ID", Short: short, Args: cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			ctx, store := cmd.Context(), system.Store
			user, err := findUser(ctx, store, args[0])
			if errors.Is(err, db.ErrNotFound) {
				return fmt.Errorf("no user has the e-mail address, Customer Number or id %q", args[0])
			}
			if err == nil && change != nil {
				if err = change(store, ctx, user.ID); err == nil {
					user, err = store.User(ctx, user.ID)
				}
			}
			if err != nil {
				return err
			}
			return report(cmd, reportOf(user), reportOf(user).print)
		}),
	}
}

func findUser(ctx context.Context, store *db.Store, typed string) (db.User, error) {
	if email, err := input.Email(typed); err == nil {
		return store.UserByEmail(ctx, email)
	}
	user, err := store.User(ctx, strings.TrimSpace(typed))
	if number, numberErr := input.CustomerNumber(typed); errors.Is(err, db.ErrNotFound) && numberErr == nil {
		return store.UserByCustomerNumber(ctx, number)
	}
	return user, err
}
