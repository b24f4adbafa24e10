package freebit_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestEachKindOfSIMComesUpAndIsFound(t *testing.T) {
	t.Parallel()
	portIn := &ordering.PortIn{
		ReservationNumber: "1234567890", ExpiryDate: today.AddDays(12), PhoneNumber: "09012345678",
		LastNameKanji: "見本", FirstNameKanji: "花子", LastNameKatakana: "ミホン", FirstNameKatakana: "ハナコ",
		Gender: ordering.Female, DateOfBirth: "1990-04-01",
	}
	for name, card := range map[string]ordering.SIM{
		"new eSIM":         esim,
		"eSIM port-in":     {Type: ordering.ESIM, EID: esim.EID, PortIn: portIn},
		"new physical SIM": {Type: ordering.PhysicalSIM, CardNumber: "AB1234567890123", EID: "****9060"},
		"physical port-in": {Type: ordering.PhysicalSIM, CardNumber: "AB1234567890123", PortIn: portIn},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCarrier(t, freebitsim.Config{NumericResultCodes: card.PortIn != nil})
			found, err := c.FindLines(t.Context(), card)
			require.NoError(t, err)
			assert.Empty(t, found)

			line := c.open(t, card)
			assert.Equal(t, freebit.StateActive, line.State)
			assert.Regexp(t, `^89\d{17,18}$`, line.ICCID)
			assert.Equal(t, card.Type == ordering.ESIM, line.ActivationCode != "")
			assert.Equal(t, card.PortIn != nil, line.Account == portIn.PhoneNumber)

			found, err = c.FindLines(t.Context(), card)
			require.NoError(t, err)
			assert.Equal(t, []freebit.Line{line}, found)
		})
	}
}

func TestReissue(t *testing.T) {
	t.Parallel()
	c := newCarrier(t, freebitsim.Config{})
	before := c.open(t, esim)
	for _, step := range []struct{ asked, want string }{{"", esim.EID}, {otherEID, otherEID}} {
		require.NoError(t, c.Reissue(t.Context(), freebit.Reissue{Account: before.Account, EID: step.asked, OldEID: before.EID}))
		assert.Equal(t, freebit.StateWaiting, c.line(t, before.Account).State)
		c.finishWork()

		after := c.line(t, before.Account)
		assert.Equal(t, step.want, after.EID)
		assert.NotEqual(t, before.ICCID, after.ICCID)
		assert.NotEqual(t, before.ActivationCode, after.ActivationCode)
		before = after
	}
}

func TestTopUpShowsInTheQuotaHistory(t *testing.T) {
	t.Parallel()
	c := newCarrier(t, freebitsim.Config{})
	account := c.open(t, esim).Account
	codes, err := c.QuotaCodes(t.Context(), account)
	require.NoError(t, err)
	assert.Empty(t, codes)

	require.NoError(t, c.TopUp(t.Context(), account, 1024, "topup-1"))
	codes, err = c.QuotaCodes(t.Context(), account)
	require.NoError(t, err)
	assert.Equal(t, []string{"topup-1"}, codes)
	assert.Equal(t, 1024, c.sim.Lines()[0].TopUpMB)

	assert.Equal(t, upstream.Refused, upstream.KindOf(c.TopUp(t.Context(), account, 0, "topup-2")))
	assert.ErrorIs(t, c.TopUp(t.Context(), "09099999999", 1024, "topup-3"), freebit.ErrNotFound)
	_, err = c.Line(t.Context(), "09099999999")
	assert.ErrorIs(t, err, freebit.ErrNotFound)
}

func TestWithoutLookups(t *testing.T) {
	t.Parallel()
	c := newCarrier(t, freebitsim.Config{})
	account := c.open(t, esim).Account
	cannotAsk := func(client *freebit.Client) {
		_, err := client.FindLines(t.Context(), esim)
		assert.ErrorIs(t, err, freebit.ErrNoLookup)
		_, err = client.QuotaCodes(t.Context(), account)
		assert.ErrorIs(t, err, freebit.ErrNoLookup)
	}

	calls := len(c.board.Calls(""))
	c.cfg.Lookups = false
	cannotAsk(connect(c.cfg))
	assert.Len(t, c.board.Calls(""), calls, "the setting spares the calls")

	require.NoError(t, c.board.Add(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup}))
	cannotAsk(c.Client)
	assert.Equal(t, freebit.StateActive, c.line(t, account).State)
}

func TestDoubtfulSearchIsNeverNoLines(t *testing.T) {
	t.Parallel()
	for _, body := range []string{
		`{"resultCode":"100"}`,
		`{"resultCode":"100","responseDatas":"none"}`,
		`{"resultCode":"100","responseDatas":[{"state":"active"}]}`,
		`{"resultCode":"100","responseDatas":[{"account":"09011112222","state":"active","eid":"` + otherEID + `"}]}`,
	} {
		lines, err := replying(t, http.StatusOK, body).FindLines(t.Context(), esim)
		assert.Error(t, err, body)
		assert.Empty(t, lines, body)
	}
}

func TestARefusedSearchMeansNoLookups(t *testing.T) {
	t.Parallel()
	for _, body := range []string{`{"resultCode":"201"}`, `{"resultCode":"777"}`} {
		_, err := replying(t, http.StatusBadRequest, body).FindLines(t.Context(), esim)
		assert.ErrorIs(t, err, freebit.ErrNoLookup, body)
	}
}

func TestLineInUseIsPreferredAndCleaned(t *testing.T) {
	t.Parallel()
	line, err := replying(t, http.StatusOK, `{"resultCode":100,"responseDatas":[
		{"account":"09011112222","state":"obsolete"},
		{"account":"09011112222","state":"ACTIVE","iccid":"8981100000012345676F","eid":`+otherEID+`,"activationCode":null}]}`,
	).Line(t.Context(), "09011112222")
	require.NoError(t, err)
	assert.Equal(t, freebit.Line{Account: "09011112222", State: freebit.StateActive, ICCID: "8981100000012345676", EID: otherEID}, line)
}
