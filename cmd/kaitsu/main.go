// Command kaitsu runs and operates Kaitsu in production. Settings come from the environment.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/caarlos0/env/v11"
	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/telemetry"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second Ctrl-C ends the process at once.
	context.AfterFunc(ctx, stop)

	root := &cobra.Command{
		Use:           "kaitsu",
		Short:         "Ordering and provisioning: every approved order is billed once and activated once",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(serveCommand(), migrateCommand(), doctorCommand(), ordersCommand(), requestsCommand(), reconcileCommand(), usersCommand(), keysCommand())
	root.AddCommand(attentionCommand(), linesCommand(), logCommand(), auditCommand(), recoverCommand())
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "kaitsu:", err)
		os.Exit(1)
	}
}

// version is the module's, which go build takes from the commit.
func version() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		return build.Main.Version
	}
	return "(unknown)"
}

// settings loads the configuration. Logs go to standard error, which leaves standard output to results.
func settings() (config.Config, *slog.Logger, error) {
	cfg, err := config.Load(env.ToMap(os.Environ()))
	if err != nil {
		return cfg, nil, err
	}
	logger := telemetry.NewLogger(os.Stderr, cfg.Service.LogLevel, cfg.Service.LogFormat)
	slog.SetDefault(logger)
	return cfg, logger, nil
}

// withSystem turns a function of the opened system into a command's body.
func withSystem(run func(*cobra.Command, *app.System, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) (err error) {
		cfg, logger, err := settings()
		if err != nil {
			return err
		}
		system, err := app.Open(cmd.Context(), cfg, logger)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, system.Close()) }()
		if err := system.Store.CheckSchema(cmd.Context()); err != nil {
			return err
		}
		return run(cmd, system, args)
	}
}

// group is a command that only holds others. Unlike cobra's default, it refuses a misspelt one.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(commands...)
	cmd.PersistentFlags().Bool(jsonFlag, false, "print JSON")
	return cmd
}
