package freebitsim_test

import (
	"encoding/json"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	eid      = "89049032000000000000123456789060"
	otherEID = "89033023000000000000987654321048"

	contract = `"createType":"new","masterAccount":"master","masterPassword":"pw","planCode":"VOICE_10G","simKind":"E0"`
	newLine  = contract + `,"addKind":"N","aladinOperated":"20","eid":"` + eid + `"`
	portIn   = contract + `,"addKind":"M","account":"09012345678","eid":"` + eid + `","mnp":{
		"reserveNumber":"1234567890","reserveExpireDate":"20270116","lastnameKanji":"見本","firstnameKanji":"花子",
		"lastnameZenKana":"ミホン","firstnameZenKana":"ハナコ","gender":"W","birthday":"19900401"}`
)

type answer struct {
	ResultCode, AuthKey, Account string
	Status                       struct{ Message string }
	ResponseDatas                []detail
}

type detail struct {
	Account, State, EID, ICCID, ActivationCode string
	QuotaHistory                               []struct{ QuotaCode, Quota string }
}

// partner is a logged-in caller of a simulator whose clock the test moves.
type partner struct {
	*freebitsim.Simulator
	t       *testing.T
	dir     string
	board   sim.Switchboard
	server  *httptest.Server
	authKey string
	elapsed atomic.Int64
}

func newPartner(t *testing.T) *partner {
	t.Helper()
	p := &partner{t: t, dir: t.TempDir()}
	p.start()
	t.Cleanup(p.stop)
	return p
}

func (p *partner) start() {
	var err error
	p.Simulator, err = freebitsim.Open(p.dir, &p.board, freebitsim.Config{
		OEMID: "oem", OEMKey: "key", MasterAccount: "master", MasterPassword: "pw", RefuseDataPortIns: true,
		// It is already the 16th in Japan.
		Now: func() time.Time {
			return time.Date(2027, 1, 15, 20, 0, 0, 0, time.UTC).Add(time.Duration(p.elapsed.Load()))
		},
	})
	require.NoError(p.t, err)
	p.server = httptest.NewServer(p.Handler())
	p.authKey = p.post("authOem", `{"oemId":"oem","oemKey":"key"}`).AuthKey
}

func (p *partner) stop() {
	p.server.Close()
	require.NoError(p.t, p.Close())
}

func (p *partner) pass(d time.Duration) { p.elapsed.Add(int64(d)) }

func (p *partner) fault(f sim.Fault) {
	f.System = sim.Freebit
	require.NoError(p.t, p.board.Add(f))
}

func (p *partner) post(path, request string) (a answer) {
	p.t.Helper()
	resp, err := p.server.Client().PostForm(p.server.URL+freebitsim.BasePath+"/"+path+"/", url.Values{"json": {request}})
	require.NoError(p.t, err)
	defer resp.Body.Close()
	require.NoError(p.t, json.NewDecoder(resp.Body).Decode(&a))
	return a
}

func (p *partner) call(path, fields string) answer {
	return p.post(path, `{"authKey":"`+p.authKey+`",`+fields+`}`)
}

func (p *partner) apply(fields string) answer { return p.call("mvno/esim/addAcnt", fields) }

func (p *partner) search(by, value string) answer {
	return p.call("mvno/getDetail", `"requestDatas":[{"kind":"MVNO","`+by+`":"`+value+`"}]`)
}

func (p *partner) line(account string) detail {
	p.t.Helper()
	found := p.search("account", account).ResponseDatas
	require.Len(p.t, found, 1)
	return found[0]
}

func (p *partner) liveLine() (account string) {
	defer p.pass(time.Second)
	return p.apply(newLine).Account
}

func (p *partner) topUp(account, quota, code string) (resultCode string) {
	return p.call("master/addSpec", `"kind":"MVNO","account":"`+account+`","quota":`+quota+`,"quotaCode":"`+code+`"`).ResultCode
}

func TestAcceptedIsNotLiveEvenAcrossARestart(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	account := p.apply(newLine).Account
	p.stop()
	p.start()

	waiting := p.line(account)
	assert.Equal(t, "waiting", waiting.State)
	assert.Empty(t, waiting.ICCID+waiting.ActivationCode+p.Lines()[0].ICCID)
	assert.Equal(t, "208", p.topUp(account, `"1024"`, "early"))

	p.pass(time.Second)
	assert.Equal(t, "active", p.Lines()[0].State)
	live := p.line(account)
	assert.Equal(t, "8981100000012345007", live.ICCID)
	assert.Regexp(t, `^1\$[a-z.]+\$[A-Z0-9]+$`, live.ActivationCode)
	p.stop()
	p.start()
	assert.Equal(t, live, p.line(account))
}

func TestRepeatsTakeEffectTwice(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	account := p.liveLine()
	assert.NotEqual(t, account, p.liveLine())
	assert.Len(t, p.search("eid", eid).ResponseDatas, 2)

	for range 2 {
		assert.Equal(t, "100", p.topUp(account, `"1024"`, "same-code"))
	}
	assert.Equal(t, 2048, p.Lines()[0].TopUpMB)
	assert.Len(t, p.line(account).QuotaHistory, 2)
}

func TestApplicationsAreCheckedFieldByField(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	for _, tc := range []struct{ request, good, bad, code, names string }{
		{newLine, "9060", "9061", "201", "eid"},
		{newLine, `"20"`, `20`, "201", "aladinOperated"},
		{newLine, `"20"`, `"20","account":"09012345678"`, "201", "account"},
		{newLine, `"20"`, `"20","shipDate":"2027-01-16"`, "201", "shipDate"},
		{newLine, `"E0"`, `"voice"`, "201", "simKind"},
		{newLine, `"planCode"`, `"plan"`, "201", "plan"},
		{newLine, `"pw"`, `""`, "201", "masterPassword"},
		{newLine, `"pw"`, `"wrong"`, "206", "credentials"},
		{portIn, `"M"`, `"M","aladinOperated":"10"`, "356", "aladinOperated"},
		{portIn, "09012345678", "090-1234-5678", "201", "account"},
		{portIn, `"W"`, `"F"`, "201", "gender"},
		{portIn, `"1234567890"`, `"12-345-67890"`, "201", "reserveNumber"},
		{portIn, "ミホン", "ﾐﾎﾝ", "201", "lastnameZenKana"},
		{portIn, "ハナコ", "はなこ", "201", "firstnameZenKana"},
		{portIn, "19900401", "19900431", "201", "birthday"},
		{portIn, "20270116", "20270115", "208", "lapsed"},
		{portIn, `"E0"`, `"E2"`, "208", "voice line"},
	} {
		got := p.apply(strings.Replace(tc.request, tc.good, tc.bad, 1))
		assert.Equal(t, tc.code, got.ResultCode, tc.bad)
		assert.Contains(t, got.Status.Message, tc.names)
	}
	assert.Empty(t, p.Lines())
	assert.Equal(t, "09012345678", p.apply(portIn).Account)
}

func TestAPhysicalSIMGoesByCardNumber(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	apply := func(card string) answer {
		return p.call("mvno/ota/addAcnt", contract+`,"addKind":"N","productNumber":"`+card+`"`)
	}
	assert.Equal(t, "201", apply("8981100000012345676").ResultCode, "an ICCID is no card number")
	account := apply("AB1234567890123").Account
	p.pass(time.Second)

	assert.Equal(t, []detail{p.line(account)}, p.search("productNumber", "AB1234567890123").ResponseDatas)
	assert.Empty(t, p.line(account).ActivationCode)
	assert.Equal(t, "208", p.apply(`"addKind":"R","account":"`+account+`","eid":"`+eid+`"`).ResultCode)
}

func TestTopUpsAreChecked(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	account := p.liveLine()
	for _, quota := range []string{`"0"`, `"512001"`, `"1.5"`, `1024`} {
		assert.Equal(t, "201", p.topUp(account, quota, "code"), quota)
	}
	assert.Equal(t, "201", p.topUp(account, `"1"`, strings.Repeat("x", 33)))
	assert.Equal(t, "204", p.topUp("09099999999", `"1"`, "code"))
	assert.Equal(t, "100", p.topUp(account, `"512000"`, "code"))
}

func TestAReissueWaitsAndThenHasANewProfile(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	account := p.liveLine()
	before := p.line(account)
	move := `"addKind":"R","account":"` + account + `","eid":"` + otherEID + `","reissue":{"oldEid":"` + eid + `"}`

	assert.Equal(t, "100", p.apply(move).ResultCode)
	assert.Equal(t, "waiting", p.line(account).State)
	assert.Equal(t, "208", p.apply(move).ResultCode, "the old EID is no longer the line's")
	p.pass(time.Second)

	after := p.line(account)
	assert.Equal(t, otherEID, after.EID)
	assert.NotEqual(t, before.ICCID, after.ICCID)
	assert.NotEqual(t, before.ActivationCode, after.ActivationCode)
	assert.Equal(t, "204", p.search("eid", eid).ResultCode)
	assert.Equal(t, 1, p.Lines()[0].Reissues)
	assert.Len(t, p.board.Calls("reissue "+eid+" "+account), 1)
}

func TestWithoutLookUpsOnlyAnAccountFindsALine(t *testing.T) {
	t.Parallel()
	p := newPartner(t)
	account := p.liveLine()
	assert.NotNil(t, p.line(account).QuotaHistory)

	p.fault(sim.Fault{Mode: sim.NoLookup, Match: eid})
	assert.Equal(t, "207", p.search("eid", eid).ResultCode)
	assert.Nil(t, p.line(account).QuotaHistory)
}

func TestALineStaysWaitingWhileNeverLiveLasts(t *testing.T) {
	t.Parallel()
	for _, op := range []string{"", "activate", "status"} {
		p := newPartner(t)
		p.fault(sim.Fault{Mode: sim.NeverLive, Op: op, Match: eid, Count: 2})
		account := p.liveLine()
		assert.Equal(t, "waiting", p.Lines()[0].State, op)
		for _, want := range []string{"waiting", "waiting", "active"} {
			assert.Equal(t, want, p.line(account).State, op)
		}
		p.fault(sim.Fault{Mode: sim.NeverLive})
		assert.Equal(t, "active", p.line(account).State, "a live line stays live")
	}
}

func TestAuthKeysEnd(t *testing.T) {
	t.Parallel()
	aged, revoked := newPartner(t), newPartner(t)
	assert.Equal(t, "206", aged.post("authOem", `{"oemId":"oem","oemKey":"wrong"}`).ResultCode)

	aged.pass(time.Hour)
	revoked.fault(sim.Fault{Mode: sim.ExpireToken, Count: 1})
	for _, p := range []*partner{aged, revoked, revoked} {
		assert.Equal(t, "205", p.apply(newLine).ResultCode)
		assert.Empty(t, p.Lines())
	}
}
