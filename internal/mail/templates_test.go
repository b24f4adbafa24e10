package mail

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustRender(t *testing.T, overrideDir string, message Message) rendered {
	t.Helper()
	loaded, err := loadTemplates(overrideDir)
	require.NoError(t, err)
	content, err := loaded.render(message.details(brand))
	require.NoError(t, err)
	return content
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, source := range files {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(source), 0o600))
	}
	return dir
}

func TestEachMailShowsItsDetails(t *testing.T) {
	t.Parallel()
	const portal = "https://portal.example.com"
	wants := map[Kind][]string{
		Welcome:              {portal + "/login"},
		ESIMActivated:        {portal + "/subscriptions/42", "00000101", "****5676"},
		OrderActivated:       {portal + "/orders/801000000000001AAA", "Voice SIM 10 GB", "SIM activation"},
		PaymentMethodNeeded:  {portal + "/orders/801000000000001AAA", "00000101"},
		ESIMReissued:         {portal + "/subscriptions/42", "****5676"},
		ToppedUp:             {portal + "/billing/invoices/7", "¥550", "1 GB"},
		CancellationReceived: {portal + "/subscriptions/42", "2030"},
		PasswordReset:        {portal + "/reset-password?token=specimen-token"},
		ConfirmEmail:         {portal + "/confirm-email?token=specimen-token"},
		MoveCode:             {portal + "/forgot-password", "123456"},
	}
	for language, greeting := range map[string]string{english: "Hello Hanako,", japanese: "Example Hanako 様", "fr": "Hello Hanako,"} {
		for _, kind := range kinds {
			message := specimen(kind, language)
			content := mustRender(t, "", message)
			for _, want := range append(wants[kind], greeting, message.CorrelationID) {
				assert.Contains(t, content.text, want, "%s %s", kind, language)
				assert.Contains(t, content.html, want, "%s %s", kind, language)
			}
			assert.Contains(t, content.text, "Sora & Co")
			assert.Contains(t, content.html, "Sora &amp; Co")
		}
	}
}

func TestUnknownDetailsLeaveNoBlankRows(t *testing.T) {
	t.Parallel()
	content := mustRender(t, "", Message{Kind: ToppedUp, Language: japanese, DataMB: 500})
	assert.Contains(t, content.text, "お客様\n")
	assert.Contains(t, content.text, "500 MB")
	assert.NotContains(t, content.text, "プラン")
	assert.NotContains(t, content.text, "税込")
}

func TestOverridesReplaceOnlyTheirOwnFile(t *testing.T) {
	t.Parallel()
	dir := folderWith(t, map[string]string{
		".DS_Store": "\xff",
		"welcome.ja.tmpl": "\ufeff{{define \"subject\"}}ようこそ{{end}}\r\n{{define \"greeting\"}}{{.LastName}}さん{{end}}\r\n" +
			"{{define \"body\"}}\r\n一\r\n二\r\n{{end}}\r\n{{define \"button\"}}開く{{end}}\r\n",
		htmlLayout: "\ufeff<h1>{{.Subject}}</h1>\r\n",
	})
	welcome := mustRender(t, dir, specimen(Welcome, japanese))
	assert.Equal(t, "<h1>ようこそ</h1>\n", welcome.html)
	assert.Contains(t, welcome.text, "Exampleさん\n\n一\n\n二\n")
	assert.Equal(t, mustRender(t, "", specimen(ToppedUp, japanese)).text, mustRender(t, dir, specimen(ToppedUp, japanese)).text)
}

func TestBadOverrideStopsStartUpAndIsNamed(t *testing.T) {
	t.Parallel()
	const whole = `{{define "subject"}}s{{end}}{{define "body"}}b{{end}}{{define "button"}}b{{end}}`
	for _, c := range []struct{ name, source string }{
		{"welcom.en.tmpl", whole},
		{"welcome.fr.tmpl", whole},
		{"welcome.en.tmpl", ""},
		{"welcome.en.tmpl", `{{define "subject"}}s`},
		{"welcome.en.tmpl", `{{define "subject"}}s{{end}}`},
		{"welcome.en.tmpl", whole + "stray text"},
		{"welcome.en.tmpl", whole + `{{define "note"}}n{{end}}`},
		{"welcome.en.tmpl", whole + `{{define "notes"}}{{.Frist}}{{end}}`},
		{"welcome.en.tmpl", whole + `{{define "notes"}}{{index .Items 0}}{{end}}`},
		{"welcome.ja.tmpl", whole + "{{/* \x82\xa0 in Shift JIS */}}"},
		{"common.ja.tmpl", `{{define "footer"}}{{.Nothing}}{{end}}`},
		{htmlLayout, `<a href="{{.Link}}>`},
		{textLayout, `{{.Nothing}}`},
	} {
		_, err := loadTemplates(folderWith(t, map[string]string{c.name: c.source}))
		assert.ErrorContains(t, err, c.name, c.source)
	}

	_, err := loadTemplates(filepath.Join(t.TempDir(), "missing"))
	assert.ErrorContains(t, err, "missing")
}
