// Package bench measures Kaitsu in sandboxes of its own, from outside, as customers and staff use it.
//
// A speed means little away from its machine, so each is given beside a reference that was measured
// in alternate rounds of the same run: mostly the floor, which is what Temporal alone can do.
package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"time"
)

// Options say what to measure.
type Options struct {
	Parts []Part
	// Quick does a token amount of work. It shows that the parts run, and its figures mean nothing.
	Quick bool
	// Kaitsu is the path of the program, for the parts that run it.
	Kaitsu string
	// Progress is told of each round.
	Progress io.Writer
}

// Part is one measurement.
type Part struct {
	Name, About string
	// RunsKaitsu means that the part needs Options.Kaitsu.
	RunsKaitsu bool
	run        func(*bench, context.Context, *Report) error
}

// Parts lists what can be measured.
func Parts() []Part {
	return []Part{
		{"orders", "whole orders against the floor, and what one costs", false, (*bench).orders},
		{"catalog", "the cached catalog against /healthz", false, (*bench).catalog},
		{"stored", "order reads with 100,000 stored orders against 10,000", false, (*bench).stored},
		{"slow", "whole orders with 200 ms on every vendor call against none", false, (*bench).slow},
		{"memory", "kaitsu serve with 1,000 streams, 2,000 waiting orders and 200 logins (Linux)", true, (*bench).memory},
		{"audit", "kaitsu audit with 50,000 services against 5,000 (Linux)", true, (*bench).audit},
		{"cluster", "two API and two worker processes on PostgreSQL and a Temporal cluster, audited", true, (*bench).cluster},
	}
}

// sizes say how much work the parts do.
type sizes struct {
	rounds int
	// A round has together pieces of work, atOnce at a time, and alone more one by one.
	together, atOnce, alone int
	// crowd is how many orders are under way at once against slow vendors, and how many customers sign up.
	crowd                    int
	reads                    int
	fewStored, manyStored    int
	fewAudited, manyAudited  int
	waiting, streams, logins int
}

var (
	fullSizes = sizes{
		rounds: 5, together: 96, atOnce: 16, alone: 15, crowd: 64, reads: 10_000,
		fewStored: 10_000, manyStored: 100_000, waiting: 2000, streams: 1000, logins: 200,
		fewAudited: 5000, manyAudited: 50_000,
	}
	quickSizes = sizes{
		rounds: 1, together: 4, atOnce: 2, alone: 1, crowd: 2, reads: 40,
		fewStored: 100, manyStored: 1000, waiting: 4, streams: 4, logins: 2,
		fewAudited: 120, manyAudited: 1200,
	}
)

// partTimeout ends a part that hangs.
const partTimeout = 20 * time.Minute

// bench is one part's run.
type bench struct {
	Options
	sizes
	name    string
	dir     string
	closers []func() error
}

// Run measures the parts one after another. If one fails, the report holds those before it.
func Run(ctx context.Context, options Options) (Report, error) {
	report := Report{Cores: runtime.GOMAXPROCS(0)}
	for _, part := range options.Parts {
		if err := runPart(ctx, part, options, &report); err != nil {
			return report, fmt.Errorf("%s: %w", part.Name, err)
		}
	}
	return report, nil
}

func runPart(ctx context.Context, part Part, options Options, report *Report) (err error) {
	b := &bench{Options: options, sizes: fullSizes, name: part.Name}
	if options.Quick {
		b.sizes = quickSizes
	}
	if b.dir, err = os.MkdirTemp("", "kaitsu-bench-"); err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, partTimeout)
	defer cancel()
	err = part.run(b, limited, report)
	for _, closer := range slices.Backward(b.closers) {
		err = errors.Join(err, closer())
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w (data and logs are kept in %s)", err, b.dir)
	}
	return errors.Join(err, os.RemoveAll(b.dir))
}

func (b *bench) onClose(closer func() error) { b.closers = append(b.closers, closer) }

func (b *bench) sayf(format string, args ...any) {
	fmt.Fprintf(b.Progress, "%-8s %s\n", b.name, fmt.Sprintf(format, args...))
}
