// Package view draws the portal's pages from the API's types. Every text is written where it is
// shown, as p.t(English, Japanese), so a page that lacks a translation does not compile.
package view

import (
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

//go:generate templ generate -include-version=false

// Language is one that the portal speaks.
type Language string

// The languages.
const (
	English  Language = "en"
	Japanese Language = "ja"
)

// Known reports whether the portal speaks l.
func (l Language) Known() bool { return l == English || l == Japanese }

func (l Language) t(english, japanese string) string {
	if l == Japanese {
		return japanese
	}
	return english
}

// Page is what all pages need to know. Its exported methods are the pages.
type Page struct {
	Language
	Brand string
	Site  apiclient.Site
	Zone  *time.Location
	URL   *url.URL
	// FormToken goes into every form, against cross-site request forgery.
	FormToken string
	SignedIn  bool
	CartSize  int
	Notice    Notice
}

// Part is a piece of a page that may have failed to load while the rest did.
type Part[T any] struct {
	Value T
	// Trouble says why there is no Value.
	Trouble string
}

// PageSize is how many rows a list shows at once.
const PageSize = 20

// Paging is which page of a list is shown, counting from 1.
type Paging struct{ Number int }

// Offset is how many rows come before the page.
func (p Paging) Offset() int { return (p.Number - 1) * PageSize }

// withQuery links to this page with one parameter changed.
func (p Page) withQuery(name, value string) string {
	query := p.URL.Query()
	query.Set(name, value)
	return "?" + query.Encode()
}

// keepingNext links to path, and from there on to where the visitor was going.
func (p Page) keepingNext(path string) string {
	if next := p.URL.Query().Get("next"); next != "" {
		return thenTo(path, next)
	}
	return path
}

func thenTo(path, next string) string { return path + "?next=" + url.QueryEscape(next) }

func (p Page) within(section string) bool {
	return p.URL.Path == section || strings.HasPrefix(p.URL.Path, section+"/")
}

// SubscriptionPath is a subscription's page.
func SubscriptionPath(id int) string { return "/subscriptions/" + strconv.Itoa(id) }

// RequestPath is the page that follows an action on a subscription.
func RequestPath(requestID string, subscriptionID int) string {
	return "/requests/" + url.PathEscape(requestID) + "?subscription=" + strconv.Itoa(subscriptionID)
}

func invoicePath(id int) string { return "/billing/invoices/" + strconv.Itoa(id) }

func productPath(sku string) string { return "/catalog/" + url.PathEscape(sku) }
