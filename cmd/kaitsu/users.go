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
	"github.com/kaitsu/kaitsu/starter"
)

func usersCommand() *cobra.Command {
	return group("users", "Review signups, correct a user's details, and take an account back",
		listUsersCommand(),
		showUserCommand(),
		userCommand("approve WHO", "Clear the review flag: the Account is this user's", inStore((*db.Store).ApproveUser)),
		userCommand("unlink WHO", "Free the user's Account for its owner to sign up with", inStore((*db.Store).UnlinkUser)),
		userCommand("link WHO NUMBER", "Link the user to the Account with this Customer Number, in WHMCS too", linkUser),
		userCommand("set-email WHO ADDRESS", "Change the address for login and notices, in WHMCS too", setEmail),
		userCommand("lock WHO", "Sign the user out everywhere, and refuse their login", inStore((*db.Store).LockUser)),
		userCommand("unlock WHO", "Let a locked user sign in again", inStore((*db.Store).UnlockUser)),
		userCommand("sign-out WHO", "End all of the user's sessions", inStore((*db.Store).SignOutUser)),
	)
}

type userReport struct {
	ID             string `json:"id"`
	Email          string `json:"email"`
	CustomerNumber string `json:"sfNumber"`
	AccountID      string `json:"accountId,omitempty"`
	WHMCSClientID  int    `json:"whmcsClientId,omitempty"`
	Flagged        bool   `json:"flagged"`
	Locked         bool   `json:"locked"`
}

func reportOf(user db.User) userReport {
	return userReport{user.ID, user.Email, user.CustomerNumber, user.AccountID, user.WHMCSClientID, user.Flagged, user.Locked}
}

func (u userReport) print(w io.Writer) {
	field(w, "User", u.ID)
	field(w, "E-mail", u.Email)
	field(w, "Customer Number", u.CustomerNumber)
	field(w, "Account", u.AccountID)
	field(w, "WHMCS client", u.WHMCSClientID)
	if u.Locked {
		field(w, "Login", "locked")
	}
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

// whoHelp ends the help of each command that takes a user.
const whoHelp = "\n\nWHO is an e-mail address, a Customer Number or a user id."

func showUserCommand() *cobra.Command {
	const short = "Show a user and their orders"
	return &cobra.Command{
		Use: "show WHO", Short: short, Long: short + "." + whoHelp, Args: cobra.ExactArgs(1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			user, err := findCustomer(cmd.Context(), system, args[0])
			if err != nil {
				return err
			}
			orders, err := system.Store.FindOrders(cmd.Context(), db.OrderFilter{Customer: &user})
			if err != nil {
				return err
			}
			shown := struct {
				userReport
				Orders []standing `json:"orders"`
			}{reportOf(user), []standing{}}
			for _, order := range orders {
				shown.Orders = append(shown.Orders, standingOf(system, starter.Subject{Order: &order}))
			}
			return report(cmd, shown, func(w io.Writer) {
				shown.print(w)
				fmt.Fprintln(w)
				printStandings(w, shown.Orders, "orders")
			})
		}),
	}
}

// userCommand changes a user, logs that, and shows the result. use names the command and its arguments.
func userCommand(use, short string, change userChange) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Long: short + "." + whoHelp, Args: cobra.ExactArgs(len(strings.Fields(use)) - 1),
		RunE: withSystem(func(cmd *cobra.Command, system *app.System, args []string) error {
			ctx := cmd.Context()
			user, err := findCustomer(ctx, system, args[0])
			if err != nil {
				return err
			}
			if err := change(ctx, system, user, args[len(args)-1]); err != nil {
				return err
			}
			if err := recordAction(cmd, system, "users "+cmd.Name(), user.ID); err != nil {
				return err
			}
			if user, err = system.Store.User(ctx, user.ID); err != nil {
				return err
			}
			return report(cmd, reportOf(user), reportOf(user).print)
		}),
	}
	addActorFlags(cmd)
	return cmd
}

func findUser(ctx context.Context, store *db.Store, typed string) (db.User, error) {
	if email, err := input.Email(typed); err == nil {
		return store.UserByEmail(ctx, email)
	}
	user, err := store.User(ctx, strings.TrimSpace(typed))
	if errors.Is(err, db.ErrNotFound) {
		return store.UserByCustomerNumber(ctx, typed)
	}
	return user, err
}

func findCustomer(ctx context.Context, system *app.System, typed string) (db.User, error) {
	user, err := findUser(ctx, system.Store, typed)
	if errors.Is(err, db.ErrNotFound) {
		return user, fmt.Errorf("no user has the e-mail address, Customer Number or id %q", typed)
	}
	return user, err
}
