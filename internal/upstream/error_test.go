package upstream_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

func refusal(text string) *upstream.Error {
	return &upstream.Error{System: upstream.Freebit, Op: "activate", Kind: upstream.Refused, Code: "208", Text: text, Err: io.EOF}
}

func TestOnlyDetailHoldsTheVendorsWords(t *testing.T) {
	t.Parallel()
	const summary = "freebit activate: refused (208)"
	for text, want := range map[string]string{
		"": summary,
		"EID 89049032000000000000123456789060\r\n  is in use": summary + ": EID …9060 is in use",
		"09012345678 and 1234567890, invoice 5001":            summary + ": …5678 and …7890, invoice 5001",
		strings.Repeat("長", 1000):                             summary + ": " + strings.Repeat("長", 300),
	} {
		assert.EqualError(t, refusal(text), summary)
		assert.Equal(t, want, refusal(text).Detail())
	}
}

func TestKindAndCauseAreFoundThroughWrapping(t *testing.T) {
	t.Parallel()
	wrapped := fmt.Errorf("activate the line: %w", refusal(""))
	assert.Equal(t, upstream.Refused, upstream.KindOf(wrapped))
	assert.ErrorIs(t, wrapped, io.EOF)
	assert.Empty(t, upstream.KindOf(io.EOF))
}
