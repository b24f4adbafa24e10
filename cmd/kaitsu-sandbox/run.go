package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/demo"
	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

// run is one start of the sandbox, as its flags describe it.
type run struct {
	options    sandbox.Options
	settings   []string
	rateLimits bool
	demo, exit bool
}

func sandboxCommand() *cobra.Command {
	var r run
	cmd := &cobra.Command{
		Use:   "kaitsu-sandbox",
		Short: "Run the whole of Kaitsu on this machine, with simulated vendors",
		Long: `Runs Kaitsu with a real Temporal server and a real database. Salesforce, WHMCS, Freebit and
mail are simulated. Everything listens on 127.0.0.1, and all state survives a restart.

` + traitsHelp(),
		Example: `  kaitsu-sandbox --demo
  kaitsu-sandbox --port 0 --set KAITSU_BRAND_NAME=Acme`,
		Args:              cobra.NoArgs,
		SilenceUsage:      true,
		SilenceErrors:     true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		PreRunE:           func(*cobra.Command, []string) error { return r.readFlags() },
		RunE:              func(cmd *cobra.Command, _ []string) error { return r.run(cmd.Context(), cmd.OutOrStdout()) },
	}

	flags := cmd.Flags()
	flags.BoolVar(&r.demo, "demo", false, "once ready, take a new customer from signup to an activated order")
	flags.BoolVar(&r.exit, "exit", false, "stop once ready, or after the demo")
	flags.StringVar(&r.options.Dir, "data", ".sandbox", "the `folder` that holds all state")
	flags.IntVar(&r.options.Port, "port", 8080, "the port of the portal and API; 0 picks free ports for everything")
	flags.StringVar(&r.options.DatabaseURL, "database-url", "", "the `URL` of a PostgreSQL database to use in place of SQLite")
	flags.StringVar(&r.options.TemporalAddress, "temporal-address", "", "the `host:port` of a Temporal server to use in place of the dev server")
	flags.BoolVar(&r.options.NoApp, "no-app", false, "run only Temporal and the simulators, for kaitsu serve to be run separately")
	flags.BoolVar(&r.rateLimits, "rate-limits", true, "keep the API's rate limits and the caps on vendor calls")
	flags.StringSliceVar(&r.options.Real, "real", nil, "`vendors` to take from the environment and not simulate: salesforce,whmcs,freebit,mail")
	flags.StringSliceVar(&r.options.Traits, "traits", nil, "a `list` of the traits above, for the simulated vendors to take on")
	flags.StringArrayVar(&r.settings, "set", nil, "override one of Kaitsu's settings, as `NAME=VALUE`; may be repeated")
	cmd.MarkFlagsMutuallyExclusive("demo", "no-app")
	// The demo would bill a made-up person and open a line for a made-up phone.
	cmd.MarkFlagsMutuallyExclusive("demo", "real")
	return cmd
}

func traitsHelp() string {
	lines := []string{"Traits make the vendors like a company's own:"}
	for _, trait := range sandbox.Traits() {
		lines = append(lines, fmt.Sprintf("  %-24s %s", trait.Name, trait.About))
	}
	return strings.Join(lines, "\n")
}

func (r *run) readFlags() error {
	r.options.NoRateLimits = !r.rateLimits
	r.options.Documents = true
	r.options.Settings = map[string]string{}
	for _, setting := range r.settings {
		name, value, found := strings.Cut(setting, "=")
		if !found || name == "" {
			return fmt.Errorf("--set takes NAME=VALUE, not %q", setting)
		}
		r.options.Settings[name] = value
	}
	return nil
}

func (r *run) run(ctx context.Context, out io.Writer) error {
	box, err := sandbox.Start(ctx, r.options)
	if err != nil {
		return r.unlessInterrupted(ctx, err)
	}
	r.welcome(out, box)

	if r.demo {
		if err := demo.Run(ctx, box.Driver(), out); err != nil {
			return errors.Join(r.unlessInterrupted(ctx, fmt.Errorf("%w (see %s)", err, box.LogFile())), box.Close())
		}
	}
	if !r.exit {
		fmt.Fprintln(out, "Running. Press Ctrl-C to stop.")
		select {
		case <-ctx.Done():
			fmt.Fprintln(out, "\nStopping.")
		case err = <-box.Failed():
		}
	}
	return errors.Join(err, box.Close())
}

// unlessInterrupted drops an error that Ctrl-C caused. With --exit the status must still say that the work was not done.
func (r *run) unlessInterrupted(ctx context.Context, err error) error {
	switch {
	case ctx.Err() == nil:
		return err
	case r.exit:
		return errors.New("interrupted")
	}
	return nil
}

func (r *run) welcome(out io.Writer, box *sandbox.Sandbox) {
	row := func(name, value string) {
		if value != "" {
			fmt.Fprintf(out, "  %-13s %s\n", name, value)
		}
	}
	fmt.Fprint(out, "The Kaitsu sandbox is ready.\n\n")
	if r.options.NoApp {
		row("Start Kaitsu", "(set -a; . "+box.EnvFile()+"; kaitsu serve)")
	} else {
		row("Portal", box.App)
		row("API", box.App+"/api/docs")
	}
	row("Back office", box.BackOffice)
	row("Temporal", box.TemporalUI)
	row("Data and logs", box.Dir)
	row("Traits", strings.Join(r.options.Traits, ", "))
	row("Real vendors", strings.Join(r.options.Real, ", "))
	if !slices.Contains(r.options.Real, "salesforce") {
		account := sample.Accounts()[0]
		row("To try it", fmt.Sprintf("sign up as %s with Customer Number %s", account.Email, account.CustomerNumber))
	}
	fmt.Fprintln(out)
}
