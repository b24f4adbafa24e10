// Package fuzztest gives a fuzz test a short run that is the same every time. Go's own fuzzer takes no
// seed, and without -fuzz it tries only the inputs that were added.
package fuzztest

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const (
	mutants  = 500
	maxEdits = 3
	maxSpan  = 12
)

// Add adds the samples to a fuzz test of one argument, and then seeded mutations of them.
func Add[Input string | []byte](f *testing.F, samples ...Input) {
	for _, sample := range samples {
		f.Add(sample)
	}
	dice := rand.New(rand.NewPCG(1, uint64(len(samples)))) //nolint:gosec // it must repeat
	pick := func() []byte { return slices.Clone([]byte(samples[dice.IntN(len(samples))])) }
	span := func(text []byte) (from, to int) {
		from = dice.IntN(len(text) + 1)
		return from, min(from+dice.IntN(maxSpan), len(text))
	}
	for range mutants {
		mutant := pick()
		for range 1 + dice.IntN(maxEdits) {
			from, to := span(mutant)
			switch dice.IntN(3) {
			case 0:
				mutant = slices.Delete(mutant, from, to)
			case 1:
				mutant = slices.Replace(mutant, from, min(from+1, to), byte(dice.Uint32()))
			default:
				donor := pick()
				start, end := span(donor)
				mutant = slices.Replace(mutant, from, to, donor[start:end]...)
			}
		}
		f.Add(Input(mutant))
	}
}
