package main

import (
	"crypto/rand"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

func keysCommand() *cobra.Command {
	return group("keys", "Make and rotate the keys of KAITSU_ENCRYPTION_KEYS",
		&cobra.Command{
			Use: "new", Short: "Print a new key; needs no settings", Args: cobra.NoArgs,
			RunE: func(cmd *cobra.Command, _ []string) error {
				// The date shows a key's age, and the rest keeps two keys of one day apart.
				made := struct {
					Key string `json:"key"`
				}{sealing.NewKey(time.Now().UTC().Format("20060102") + "-" + strings.ToLower(rand.Text()[:4]))}
				return report(cmd, made, func(w io.Writer) { fmt.Fprintln(w, made.Key) })
			},
		},
		&cobra.Command{
			Use: "reseal", Short: "Seal every stored value again with the first key", Args: cobra.NoArgs,
			RunE: withSystem(func(cmd *cobra.Command, system *app.System, _ []string) (err error) {
				var done struct {
					Resealed int `json:"resealed"`
				}
				if done.Resealed, err = system.Store.Reseal(cmd.Context()); err != nil {
					return err
				}
				return report(cmd, done, func(w io.Writer) { fmt.Fprintf(w, "Resealed %d values.\n", done.Resealed) })
			}),
		},
	)
}
