package input_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/fuzztest"
	"github.com/kaitsu/kaitsu/internal/input"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// asTyped rewrites a clean value as an IME and a clipboard might leave it.
func asTyped(random *rand.Rand, clean string) string {
	var typed strings.Builder
	typed.WriteString(pick(random, "", " ", "\u3000", "\ufeff"))
	for _, r := range clean {
		switch {
		case r == '-':
			r = pick(random, []rune("-‐‑‒–—―−─ー－ｰ")...)
		case '!' <= r && r <= '~' && random.IntN(2) == 0:
			r += '！' - '!'
		}
		typed.WriteString(string(r) + pick(random, "", "", "", "\u200b", "\u2060", "\u00ad"))
	}
	return typed.String() + pick(random, "", "\u00a0", "\r\n")
}

func TestTypedVariantsEqualTheCleanForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, name := range slices.Sorted(maps.Keys(readers)) {
		r := readers[name]
		if r.literal {
			continue
		}
		for _, clean := range slices.Sorted(maps.Keys(r.takes)) {
			for range 50 {
				typed := asTyped(random, clean)
				got, err := r.read(typed)
				require.NoError(t, err, "%s(%q)", name, typed)
				require.Equal(t, clean, got, "%s(%q)", name, typed)
			}
		}
	}
}

func TestAnyDayReadsInEveryLayout(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		day := calendar.Date("1927-01-01").AddDays(random.IntN(40_000))
		moment := day.Time(time.UTC)
		era, offset := "昭和", 1925
		switch {
		case day >= "2019-05-01":
			era, offset = "令和", 2018
		case day >= "1989-01-08":
			era, offset = "平成", 1988
		}
		inEra := fmt.Sprintf("%s%d年%s", era, moment.Year()-offset, moment.Format("1月2日"))
		for _, typed := range []string{moment.Format("2006/1/2"), moment.Format("20060102"), moment.Format("2006年1月2日"), inEra} {
			got, err := input.Date(asTyped(random, typed))
			require.NoError(t, err, typed)
			require.Equal(t, day, got, typed)
		}
	}
}

func TestAnyOneWrongDigitOfAnEIDIsCaught(t *testing.T) {
	for i := range eid {
		for digit := byte('0'); digit <= '9'; digit++ {
			_, err := input.EID(eid[:i] + string(digit) + eid[i+1:])
			assert.Equal(t, digit == eid[i], err == nil, "digit %d as %c", i, digit)
		}
	}
}

// checkReaders holds every reader to its promise: a Problem, or a value that it reads back as is.
func checkReaders(t *testing.T, typed string) {
	t.Helper()
	for name, r := range readers {
		clean, err := r.read(typed)
		if err != nil {
			require.ErrorAs(t, err, &input.Problem{}, "%s(%q)", name, typed)
			require.Empty(t, clean, "%s(%q)", name, typed)
			continue
		}
		require.True(t, utf8.ValidString(clean), "%s(%q)", name, typed)
		require.False(t, name != "Paragraphs" && strings.ContainsAny(clean, "\r\n\x00"), "%s(%q)", name, typed)

		again, err := r.read(clean)
		require.NoError(t, err, "%s(%q)", name, typed)
		require.Equal(t, clean, again, "%s(%q)", name, typed)
	}
}

func examples() []string {
	var all []string
	for _, r := range readers {
		all = slices.Concat(all, slices.Concat(slices.Collect(maps.Values(r.takes))...), slices.Concat(slices.Collect(maps.Values(r.refuses))...))
	}
	slices.Sort(all)
	return all
}

func TestReadersAreIdempotentOnMangledInput(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	seeds := examples()
	alphabet := []rune(strings.Join(seeds, ""))
	for range 1500 {
		typed := []rune(pick(random, seeds...))
		for range 1 + random.IntN(2) {
			at := random.IntN(len(typed))
			typed = slices.Replace(typed, at, at+random.IntN(2), pick(random, alphabet...))
		}
		checkReaders(t, string(typed))
	}
}

func FuzzReaders(f *testing.F) {
	fuzztest.Add(f, examples()...)
	f.Fuzz(checkReaders)
}
