package e2e

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
)

// mailsAbout lists the customer's mails whose subject holds words, oldest first.
func mailsAbout(c *harness.Customer, words string) func() []mailsim.Message {
	return func() []mailsim.Message {
		return slices.DeleteFunc(c.Mail(), func(mail mailsim.Message) bool { return !strings.Contains(mail.Subject, words) })
	}
}

func moveCodeIn(mail mailsim.Message) string {
	return regexp.MustCompile(`Code: (\d{6})`).FindStringSubmatch(mail.Text)[1]
}

func TestAMoveNeedsAMailedCodeWhereTheOperatorAsks(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_CONFIRM_MOVES": "true", "KAITSU_MAIL_BCC": "archive@kaitsu.example"}})
	u := esimSubscriber(t, s)
	codesMailed := 0
	nextCode := func() string {
		codesMailed++
		mails := harness.AwaitLen(t, mailsAbout(u.Customer, "Your code"), codesMailed)
		return moveCodeIn(mails[codesMailed-1])
	}
	eid := u.NewEID()
	refused := func(move apiclient.ReissueRequest, code string) {
		u.Post(u.path("reissue-esim"), move).Refused(http.StatusForbidden, code)
	}

	assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("reissue-esim", `{}`).Status, "the same phone needs no code")

	refused(apiclient.ReissueRequest{EID: eid, Password: u.Password}, "MOVE_CODE_REQUIRED")
	code := nextCode()
	refused(apiclient.ReissueRequest{EID: eid, Code: code}, "PASSWORD_REQUIRED")
	refused(apiclient.ReissueRequest{EID: u.NewEID(), Password: u.Password, Code: code}, "INVALID_MOVE_CODE")
	for range 4 {
		refused(apiclient.ReissueRequest{EID: eid, Password: u.Password, Code: "wrong"}, "INVALID_MOVE_CODE")
	}
	refused(apiclient.ReissueRequest{EID: eid, Password: u.Password, Code: code}, "INVALID_MOVE_CODE") // five tries are used up
	assert.Equal(t, u.EID, harness.Only(t, u.Lines()).EID)
	assert.Empty(t, mailsAbout(u.Customer, "is being moved")())

	visitor := portalVisitor(t, s, u.Customer)
	asked := visitor.Open(u.path("reissue")).Press("confirm", "eid", eid, "password", u.Password)
	assert.Contains(t, asked.Text("main"), "We have e-mailed you a code")
	code = nextCode()
	mistyped := asked.Press("confirm", "code", "wrong", "password", u.Password)
	assert.Contains(t, mistyped.Text("code-fault"), "not right")
	portalOutcome(t, visitor, mistyped.Press("confirm", "code", fullWidth(code), "password", u.Password))

	assert.Equal(t, eid, harness.Only(t, u.Lines()).EID)
	assert.Contains(t, harness.AwaitLen(t, mailsAbout(u.Customer, "is being moved"), 1)[0].Text, "If it was not you")
	archive := s.Person(u.Account)
	archive.Email = "archive@kaitsu.example"
	assert.NotEmpty(t, archive.Mail())
	assert.Empty(t, mailsAbout(archive, "Your code")())
}

func TestPortalJourneyOfAMoveOutlastsAChangeOfLanguage(t *testing.T) {
	t.Parallel()
	tab := browser.Start(t)
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_CONFIRM_MOVES": "true"}})
	u := esimSubscriber(t, s)
	eid := u.NewEID()
	submit := func() { tab.Follow("form.fields > button:last-of-type") }
	tab.Visit(s.App + "/login?lang=en")
	tab.Fill("email", u.Email, "password", u.Password)
	submit()
	tab.Visit(s.App + u.path("reissue"))
	tab.Fill("eid", eid, "password", u.Password)
	submit()
	tab.Fill("code", moveCodeIn(harness.AwaitLen(t, mailsAbout(u.Customer, "Your code"), 1)[0]), "password", u.Password)

	tab.Click("a[hreflang]")
	tab.Await(`document.documentElement.lang === "ja"`)
	assert.Equal(t, "端末移行の確認", tab.Text("h1"))
	submit()

	harness.Await(t, func() string { return harness.Only(t, u.Lines()).EID }, func(current string) bool { return current == eid })
}

func TestDoctorRecommendsTheMoveCode(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	assert.Contains(t, s.RunWith(nil, "doctor").Stdout, "KAITSU_CONFIRM_MOVES=true")
	assert.NotContains(t, s.RunWith(map[string]string{"KAITSU_CONFIRM_MOVES": "true"}, "doctor").Stdout, "KAITSU_CONFIRM_MOVES")
}
