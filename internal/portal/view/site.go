package view

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// colorsPath changes with the colours, so that browsers may keep the stylesheet for good.
func colorsPath(site apiclient.Site) string {
	return "/colors.css?v=" + strings.ReplaceAll(site.Color+"-"+site.ActionColor, "#", "")
}

func hasColors(site apiclient.Site) bool { return site.Color != "" || site.ActionColor != "" }

// ServeColors serves the stylesheet that puts the operator's colours in place of those in base.css.
func ServeColors(w http.ResponseWriter, r *http.Request, site apiclient.Site) {
	if r.URL.RequestURI() == colorsPath(site) {
		w.Header().Set("Cache-Control", keepForGood)
	}
	w.Header().Set("Content-Type", "text/css; charset=utf-8")
	if site.Color != "" {
		fmt.Fprintf(w, ":root { --brand: %s; }\n", site.Color)
	}
	if site.ActionColor != "" {
		fmt.Fprintf(w, ":root { --action: %s; }\n", site.ActionColor)
	}
}

func (p Page) favicon() string { return cmp.Or(p.Site.LogoPath, asset("mark.svg")) }

func documentPath(name string) string { return "/documents/" + url.PathEscape(name) }

func (p Page) hasContact() bool {
	contact := p.Site.Contact
	return contact.Email != "" || contact.Phone != "" || contact.URL != ""
}

func phoneLink(phone string) string {
	return "tel:" + strings.NewReplacer(" ", "", "-", "", "(", "", ")", "").Replace(phone)
}

// sendsToSupport matches a text that tells the customer to get in touch. Going by the words means
// that no message, the API's or the portal's, can say so without the details beside it.
var sendsToSupport = regexp.MustCompile(`(?i)(contact|to|ask) support|サポート(へ|まで|に)`)

type pageKey struct{}

// withPage lets the small parts of a page, such as a banner, reach the contact details.
func withPage(ctx context.Context, p Page) context.Context {
	return context.WithValue(ctx, pageKey{}, p)
}

func pageIn(ctx context.Context) Page {
	p, _ := ctx.Value(pageKey{}).(Page)
	return p
}
