package input_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/input"
)

func TestActivationCode(t *testing.T) {
	t.Parallel()
	const code = "1$smdp.example.com$ABC-123"
	for typed, want := range map[string]string{
		code: code, " LPA:" + code + "\n": code, "lpa:" + code: code, code + "$1.3.6.1$1": code + "$1.3.6.1$1", code + "$$1": code + "$$1",
	} {
		got, err := input.ActivationCode(typed)
		assert.NoError(t, err, typed)
		assert.Equal(t, want, got)
	}
	// The first three are what a shell leaves of a code that is not in single quotes.
	for _, typed := range []string{"1.example.com", "LPA:1.example.com-123", "1$smdp.example.com", "1$smdp.example.com$", "1$$ABC", "ABC-123", "LPA:", code + " x"} {
		_, err := input.ActivationCode(typed)
		assert.Error(t, err, typed)
	}
}
