// Command kaitsu-sandbox runs the whole of Kaitsu on one machine, with simulated vendors.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// A second Ctrl-C ends the process at once, and its children with it.
	context.AfterFunc(ctx, stop)

	root := sandboxCommand()
	root.AddCommand(benchCommand(), chaosCommand())
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "kaitsu-sandbox:", err)
		os.Exit(1)
	}
}
