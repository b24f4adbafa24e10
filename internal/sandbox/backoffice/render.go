package backoffice

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"strings"

	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

//go:embed templates static
var files embed.FS

// tab is one page.
type tab struct {
	Path, Title, About string
	template           string
	fromSalesforce     bool
	load               func(*http.Request) (any, error)
}

// view is what the layout shows.
type view struct {
	Sandbox         drive.Manifest
	Tabs            []tab
	Tab             tab
	Notice, Problem string
	FaultsOn        int
	// Unavailable says why there is no Content.
	Unavailable string
	Content     any
}

var templateFuncs = template.FuncMap{
	"join":  strings.Join,
	"modes": sim.Modes,
	"tone":  tone,
	"yen":   func(amount drive.Whole) money.Yen { return money.Yen(amount) },
}

// tone is the colour of a status.
func tone(status string) string {
	switch status {
	case drive.Approved, drive.Reactivate, "Activated":
		return "good"
	case "Pending Review", "Activating":
		return "warn"
	case drive.Rejected, "Failed":
		return "bad"
	}
	return "plain"
}

func (o *Office) page(tabs []tab, tab tab) http.HandlerFunc {
	layout := template.Must(template.New("layout.html").Funcs(templateFuncs).
		ParseFS(files, "templates/layout.html", "templates/"+tab.template))

	return func(w http.ResponseWriter, r *http.Request) {
		v := view{
			Sandbox: o.Driver.Manifest, Tabs: tabs, Tab: tab,
			Notice: r.FormValue("notice"), Problem: r.FormValue("problem"), FaultsOn: len(o.Board.Faults()),
		}
		var err error
		if tab.fromSalesforce && o.RealSalesforce {
			v.Unavailable = "This sandbox uses a real Salesforce org. Work there."
		} else if v.Content, err = tab.load(r); err != nil {
			v.Unavailable = err.Error()
		}

		var page bytes.Buffer
		if err := layout.Execute(&page, v); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'")
		_, _ = page.WriteTo(w) // the reader has gone
	}
}
