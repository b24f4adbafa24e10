package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
)

// gcPercent is half of Go's default, which lets garbage grow as large as the heap and every open
// stream's stack together. A burst of logins, at 19 MB a hash, fills all of that.
const gcPercent = 50

func serveCommand() *cobra.Command {
	var only []string
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the API and portal, the worker and the Salesforce listener",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var options app.ServeOptions
			for _, name := range only {
				if !slices.Contains(app.Roles(), app.Role(name)) {
					return fmt.Errorf("--only has no role %q: choose from %v", name, app.Roles())
				}
				options.Roles = append(options.Roles, app.Role(name))
			}
			cfg, logger, err := settings()
			if err != nil {
				return err
			}
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(gcPercent)
			}
			return app.Serve(cmd.Context(), cfg, logger, options)
		},
	}
	cmd.Flags().StringSliceVar(&only, "only", nil, "run only some of api,worker,listener")
	return cmd
}

const rollingUpgradeWarning = `If an older version is running, stop all its processes before you start this one.
A rolling upgrade is not safe: the older version ignores the checks, holds and locks that this one adds.`

func migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "migrate",
		Short: "Bring the database up to date and register Temporal's search attributes",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, logger, err := settings()
			if err != nil {
				return err
			}
			if err := app.Migrate(cmd.Context(), cfg, logger); err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "The database and the search attributes are up to date.")
			fmt.Fprintln(cmd.OutOrStdout(), rollingUpgradeWarning)
			return nil
		},
	}
}
