package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestMailIsKeptWhileItsSenderIsNotVerified(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Traits: []string{"mail-unverified-sender", "mail-strict-greeting"}})
	const operator = "postmaster@example.net"
	c := s.Prospect().SignUp()
	harness.Await(t, func() int { return len(c.Calls(sim.Mail, "")) }, func(tries int) bool { return tries >= 2 })
	require.Empty(t, c.Mail())

	printed := s.RunWith(nil, "doctor", "--mail-to", operator).Stdout
	assert.Contains(t, printed, "not verified")
	assert.Contains(t, printed, "Verify KAITSU_MAIL_FROM")

	// Operators cannot be mailed either, so they are told by a Case.
	harness.Await(t, func() []drive.Case {
		cases, err := s.Salesforce.Cases(t.Context(), "")
		require.NoError(t, err)
		return cases
	}, func(cases []drive.Case) bool {
		return slices.ContainsFunc(cases, func(c drive.Case) bool { return strings.Contains(c.Subject, string(ordering.CauseMailNotSent)) })
	})

	s.System.Simulators.Mail.AllowSender()
	c.AwaitMail("Welcome")
	s.AwaitClosed("", ordering.CauseMailNotSent)
	s.Run("doctor", "--mail-to", operator)
	received, err := s.Sim.Mail(t.Context(), operator)
	require.NoError(t, err)
	assert.Contains(t, harness.Only(t, received).Subject, "Test mail")
}
