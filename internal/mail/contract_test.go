package mail

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/documents"
)

func TestAnActivationMailIsARecordOfTheContractWhateverTheTemplates(t *testing.T) {
	t.Parallel()
	sender := brand
	sender.Contact.Phone = "0120-000-000"
	sender.Documents = documents.Edition{Files: map[string]string{"cancellation.en.md": "1. Within **8 days** <b>\n"}}

	// These files know only the blocks and values that the first release had.
	olderFolder := folderWith(t, map[string]string{
		"common.en.tmpl":          `{{define "footer"}}Our own footer{{end}}`,
		"order-activated.en.tmpl": `{{define "subject"}}s{{end}}{{define "body"}}b{{end}}{{define "button"}}b{{end}}`,
		textLayout:                `{{range .Facts}}{{.Values}}{{end}}{{range .Notes}}{{.}}{{end}}{{range .Footer}}{{.}}{{end}}`,
		htmlLayout:                `{{range .Facts}}{{.Values}}{{end}}{{range .Notes}}<p>{{.}}</p>{{end}}{{range .Footer}}{{.}}{{end}}`,
	})
	for _, folder := range []string{"", olderFolder} {
		loaded, err := loadTemplates(folder)
		require.NoError(t, err)
		for _, kind := range []Kind{OrderActivated, ESIMActivated} {
			content, err := loaded.render(specimen(kind, english).details(sender))
			require.NoError(t, err)
			for _, want := range []string{
				"4 March 2030", "¥2,200 a month", "¥3,300 once", "¥1,900 a month × 12, ¥22,800 in all",
				"APN: mobile.example.com", "1. Within 8 days", "0120-000-000",
			} {
				assert.Contains(t, content.text, want)
				assert.Contains(t, content.html, want)
			}
			assert.NotContains(t, content.html, "<b>")
		}
	}
}
