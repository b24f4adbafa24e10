package bench

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// work does the nth piece of a load.
type work func(ctx context.Context, n int) error

// repeat does count pieces of work, atOnce at a time, and stops at the first error.
func repeat(ctx context.Context, count, atOnce int, do work) error {
	var taken atomic.Int64
	lanes, ctx := errgroup.WithContext(ctx)
	for range atOnce {
		lanes.Go(func() error {
			for n := int(taken.Add(1)); n <= count; n = int(taken.Add(1)) {
				if err := do(ctx, n-1); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return lanes.Wait()
}

// samples are one figure's values, one from each round or each piece of work.
type samples []float64

// addRate adds how many pieces of work are done a second.
func (s *samples) addRate(ctx context.Context, count, atOnce int, do work) error {
	began := time.Now()
	err := repeat(ctx, count, atOnce, do)
	*s = append(*s, float64(count)/time.Since(began).Seconds())
	return err
}

// addLatency adds the median, in milliseconds, of pieces of work that are done one by one and time themselves.
func (s *samples) addLatency(ctx context.Context, count int, do func(context.Context, int) (time.Duration, error)) error {
	var each samples
	for n := range count {
		took, err := do(ctx, n)
		if err != nil {
			return err
		}
		each = append(each, milliseconds(took))
	}
	*s = append(*s, each.median())
	return nil
}

// timed times the whole of a piece of work.
func timed(do work) func(context.Context, int) (time.Duration, error) {
	return func(ctx context.Context, n int) (time.Duration, error) {
		began := time.Now()
		err := do(ctx, n)
		return time.Since(began), err
	}
}

func (s samples) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return rounded((sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2)
}

func (s samples) latest() float64 { return s[len(s)-1] }

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func ratio[Number int | int64 | float64](a, b Number) float64 {
	return rounded(float64(a) / float64(b))
}

func rounded(value float64) float64 { return math.Round(value*1000) / 1000 }
