package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/sandbox/chaos"
	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
)

// chaosRun is one fault campaign or outage, as its flags describe it.
type chaosRun struct {
	options chaos.Options
	outage  time.Duration
	asJSON  bool
}

type chaosReport interface {
	Print(w io.Writer)
	Failures() []string
}

func chaosCommand() *cobra.Command {
	var c chaosRun
	cmd := &cobra.Command{
		Use:   "chaos",
		Short: "Run orders under random faults and kills, and audit the vendors' records",
		Long: `Starts PostgreSQL, Temporal, the simulated vendors and two kaitsu serve processes. Customers sign up,
order and act on their subscriptions while vendor calls fail, processes are killed, servers restart,
workflows are Reset and the database is restored. Staff change orders under way, and operators act on
the messages that they get. An auditor then reads the vendors' own records.

The exit status is 1 if the promise was broken for any order. The data and logs are then kept.`,
		Example: `  kaitsu-sandbox chaos --seed 1
  kaitsu-sandbox chaos --orders 50 --kills 3 --json
  kaitsu-sandbox chaos --outage 10m --orders 200`,
		Args: cobra.NoArgs,
		PreRunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("seed") {
				c.options.Seed = uint64(rand.Uint32()) //nolint:gosec // a seed is no secret
			}
			c.options.Progress = cmd.ErrOrStderr()
			return c.check()
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context(), cmd.OutOrStdout()) },
	}

	flags := cmd.Flags()
	flags.Uint64Var(&c.options.Seed, "seed", 0, "fixes the customers' plans, the faults and the blows (default random)")
	flags.IntVar(&c.options.Orders, "orders", 1000, "how many orders to place")
	flags.IntVar(&c.options.Kills, "kills", 30, "how often to kill a kaitsu serve process")
	flags.Float64Var(&c.options.FaultShare, "fault-share", 0.25, "the chance that a vendor write meets a fault")
	flags.DurationVar(&c.outage, "outage", 0, "in place of random faults, have the orders approved while WHMCS is down for this long")
	flags.DurationVar(&c.options.Timeout, "timeout", 45*time.Minute, "stop the customers after this long, and audit what they have done")
	flags.StringVar(&c.options.Kaitsu, "kaitsu", "", "the `program` to test (default the kaitsu beside this one, or on PATH)")
	flags.StringVar(&c.options.Released, "released", "", "a released kaitsu `program` to begin with, and upgrade from in mid-run")
	flags.BoolVar(&c.options.LookupsOff, "lookups-off", false, "run with Freebit's look-ups off, as production does by default")
	flags.BoolVar(&c.options.SQLite, "sqlite", false, "use SQLite in place of PostgreSQL")
	flags.BoolVar(&c.asJSON, "json", false, "print the report as JSON")
	for _, random := range []string{"seed", "kills", "fault-share", "released", "lookups-off"} {
		cmd.MarkFlagsMutuallyExclusive("outage", random)
	}
	return cmd
}

func (c *chaosRun) check() (err error) {
	switch o := c.options; {
	case o.Orders < 1 || o.Timeout <= 0:
		return errors.New("--orders and --timeout must be more than 0")
	case o.Kills < 0 || c.outage < 0:
		return errors.New("--kills and --outage must not be negative")
	case !(o.FaultShare >= 0 && o.FaultShare < 1):
		return errors.New("--fault-share must be at least 0 and less than 1")
	}
	if _, err := pgserver.Find(); err != nil && !c.options.SQLite {
		return fmt.Errorf("%w; install it, or pass --sqlite", err)
	}
	if c.options.Kaitsu, err = findKaitsu(c.options.Kaitsu); err != nil {
		return fmt.Errorf("%w; build kaitsu with `task build`, or name it with --kaitsu", err)
	}
	if c.options.Released != "" {
		c.options.Released, err = findKaitsu(c.options.Released)
	}
	return err
}

func findKaitsu(named string) (string, error) {
	if named == "" {
		named = "kaitsu"
		if self, err := os.Executable(); err == nil {
			if beside, err := exec.LookPath(filepath.Join(filepath.Dir(self), named)); err == nil {
				return beside, nil
			}
		}
	}
	path, err := exec.LookPath(named)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

func (c *chaosRun) run(ctx context.Context, out io.Writer) (err error) {
	if c.options.Dir, err = os.MkdirTemp("", "kaitsu-chaos-"); err != nil {
		return err
	}
	var report chaosReport
	if c.outage > 0 {
		report, err = chaos.Outage(ctx, c.options, c.outage)
	} else {
		report, err = chaos.Campaign(ctx, c.options)
	}
	if err == nil {
		err = c.print(out, report)
	}
	if err != nil {
		return fmt.Errorf("%w\nThe data and logs are in %s", err, c.options.Dir)
	}
	return os.RemoveAll(c.options.Dir)
}

// print fails if the run did.
func (c *chaosRun) print(out io.Writer, report chaosReport) error {
	if c.asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		if err := encoder.Encode(report); err != nil {
			return err
		}
	} else {
		report.Print(out)
	}
	if failures := report.Failures(); len(failures) > 0 {
		return fmt.Errorf("the run failed:\n  %s", strings.Join(failures, "\n  "))
	}
	return nil
}
