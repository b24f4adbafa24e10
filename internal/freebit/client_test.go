package freebit_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestFaultyActivationIsJudgedByItsEffect(t *testing.T) {
	t.Parallel()
	for mode, want := range map[sim.Mode]struct {
		kind  upstream.Kind
		lines int
	}{
		sim.ExpireToken: {"", 1},
		sim.Down:        {upstream.Unavailable, 0},
		sim.RateLimit:   {upstream.Unavailable, 0},
		sim.Refuse:      {upstream.Refused, 0},
		sim.Forbidden:   {upstream.Misconfigured, 0},
		sim.LoseReply:   {upstream.Uncertain, 1},
		sim.HTMLError:   {upstream.Uncertain, 1},
		sim.Truncate:    {upstream.Uncertain, 1},
	} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			c := newCarrier(t, freebitsim.Config{})
			require.NoError(t, c.board.Add(sim.Fault{System: sim.Freebit, Op: "activate", Mode: mode, Count: 1}))
			_, err := c.Activate(t.Context(), esim, voice, today)
			assert.Equal(t, want.kind, upstream.KindOf(err), err)
			assert.Len(t, c.sim.Lines(), want.lines)
		})
	}
}

func TestWrongCredentialsAreMisconfigured(t *testing.T) {
	t.Parallel()
	c := newCarrier(t, freebitsim.Config{})
	require.NoError(t, c.Login(t.Context()))
	c.cfg.OEMKey = "wrong"
	assert.Equal(t, upstream.Misconfigured, upstream.KindOf(connect(c.cfg).Login(t.Context())))
}

func TestExpiredKeyIsRenewedOnceForAllCallers(t *testing.T) {
	t.Parallel()
	for name, expired := range map[string]http.HandlerFunc{
		"the assumed code":         reply(200, `{"resultCode":"205"}`),
		"another code under 401":   reply(401, `{"resultCode":"777"}`),
		"another code, saying 403": reply(200, `{"resultCode":777,"status":{"statusCode":403}}`),
	} {
		var logins, topUps atomic.Int32
		client := serving(t,
			func(w http.ResponseWriter, _ *http.Request) {
				fmt.Fprintf(w, `{"resultCode":"100","authKey":"key-%d"}`, logins.Add(1))
			},
			func(w http.ResponseWriter, r *http.Request) {
				if strings.Contains(r.PostFormValue("json"), `"key-1"`) {
					expired(w, r)
					return
				}
				topUps.Add(1)
				fmt.Fprint(w, `{"resultCode":"100"}`)
			})

		var callers sync.WaitGroup
		for range 20 {
			callers.Go(func() { assert.NoError(t, client.TopUp(t.Context(), "09011112222", 1024, "topup-1"), name) })
		}
		callers.Wait()
		assert.EqualValues(t, 2, logins.Load(), name)
		assert.EqualValues(t, 20, topUps.Load(), name)
	}
}

func TestFailedLoginSaysNothingOfTheWrite(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		login http.HandlerFunc
		want  upstream.Kind
	}{
		"reply lost":     {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, upstream.Unavailable},
		"internal error": {reply(500, `{"resultCode":"900"}`), upstream.Unavailable},
		"no key":         {reply(200, `{"resultCode":"100"}`), upstream.Unavailable},
		"refused":        {reply(404, `{"resultCode":"204"}`), upstream.Misconfigured},
	} {
		client := serving(t, c.login, func(http.ResponseWriter, *http.Request) { t.Error("a request went without a key") })
		_, err := client.Activate(t.Context(), esim, voice, today)
		assert.Equal(t, c.want, upstream.KindOf(err), name)
		assert.NotErrorIs(t, err, freebit.ErrNotFound, name)
	}
}

func TestOddRepliesToAnActivation(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		status int
		body   string
		want   upstream.Kind
	}{
		{200, `{"resultCode":"100","activationCode":"secret"}`, upstream.Uncertain},
		{200, `{"resultCode":"900"}`, upstream.Uncertain},
		{200, `{"resultCode":"777"}`, upstream.Uncertain},
		{200, `{"resultCode":"secret"}`, upstream.Uncertain},
		{200, `secret`, upstream.Uncertain},
		{200, `{"resultCode":777,"status":{"statusCode":400}}`, upstream.Refused},
		{400, `{"resultCode":"356"}`, upstream.Refused},
		{400, `{"resultCode":"201","status":{"message":"bad master-secret for session-secret"}}`, upstream.Refused},
		{403, `{"resultCode":"205"}`, upstream.Unavailable},
		{403, `{"resultCode":"777"}`, upstream.Misconfigured},
		{429, `{"resultCode":"208"}`, upstream.Unavailable},
	} {
		_, err := replying(t, c.status, c.body).Activate(t.Context(), esim, voice, today)
		var failed *upstream.Error
		require.ErrorAs(t, err, &failed, c.body)
		assert.Equal(t, c.want, failed.Kind, c.body)
		assert.NotContains(t, failed.Detail(), "-secret")
		assert.NotContains(t, failed.Error(), "secret")
	}
}

func TestValidateNamesEachBadSetting(t *testing.T) {
	t.Parallel()
	err := errors.Join(freebit.Config{PathStatus: "https://example.com/status"}.Validate()...)
	for _, name := range []string{"FREEBIT_URL", "FREEBIT_OEM_ID", "FREEBIT_OEM_KEY", "FREEBIT_MASTER_PASSWORD", "FREEBIT_PATH_STATUS"} {
		assert.ErrorContains(t, err, name)
	}
}
