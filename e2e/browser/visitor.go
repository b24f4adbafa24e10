package browser

import (
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

// Visitor is a browser without script. It keeps cookies, and follows redirects within the site.
type Visitor struct {
	// Client has the cookies, for requests from other goroutines.
	Client *http.Client
	// Header is sent with every request.
	Header http.Header

	t    *testing.T
	site *url.URL
}

// NewVisitor returns a visitor of the site who has no cookies yet.
func NewVisitor(t *testing.T, site string) *Visitor {
	t.Helper()
	address, err := url.Parse(site)
	require.NoError(t, err)
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	client := &http.Client{
		Jar: jar, Timeout: harness.Patience, Transport: &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(next *http.Request, via []*http.Request) error {
			if next.URL.Host != address.Host || len(via) > 5 {
				return http.ErrUseLastResponse
			}
			return nil
		},
	}
	return &Visitor{Client: client, Header: http.Header{}, t: t, site: address}
}

// Twin is Copy.
//
// Deprecated: a twin is a vendor write's extra effect. Use Copy.
func (v *Visitor) Twin() *Visitor { return v.Copy() }

// Copy has the cookies that v has now and gets none of its later ones, like a request already on its way.
func (v *Visitor) Copy() *Visitor {
	v.t.Helper()
	copied := NewVisitor(v.t, v.site.String())
	copied.Client.Jar.SetCookies(v.site, v.Cookies())
	return copied
}

// Cookies are those that the next request will carry.
func (v *Visitor) Cookies() []*http.Cookie { return v.Client.Jar.Cookies(v.site) }

// Cookie is one cookie's value, or "".
func (v *Visitor) Cookie(name string) string {
	for _, cookie := range v.Cookies() {
		if cookie.Name == name {
			return cookie.Value
		}
	}
	return ""
}

// SetCookie replaces a cookie. With no value, it is as if the cookie had run out.
func (v *Visitor) SetCookie(name, value string) {
	cookie := &http.Cookie{Name: name, Value: value, Path: "/"}
	if value == "" {
		cookie.MaxAge = -1
	}
	v.Client.Jar.SetCookies(v.site, []*http.Cookie{cookie})
}

// Request makes a GET, or a POST if there is a form.
func (v *Visitor) Request(path string, form url.Values) *http.Request {
	v.t.Helper()
	target, err := v.site.Parse(path)
	require.NoError(v.t, err)
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(v.t.Context(), method, target.String(), strings.NewReader(form.Encode()))
	require.NoError(v.t, err)
	maps.Copy(request.Header, v.Header)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return request
}

// Open gets a page.
func (v *Visitor) Open(path string) Page {
	v.t.Helper()
	return v.Send(v.Request(path, nil))
}

// Send makes a request, and reads the page that it ends at.
func (v *Visitor) Send(request *http.Request) Page {
	v.t.Helper()
	response, err := v.Client.Do(request)
	require.NoError(v.t, err)
	defer response.Body.Close()
	source, err := io.ReadAll(response.Body)
	require.NoError(v.t, err)
	root, err := html.Parse(strings.NewReader(string(source)))
	require.NoError(v.t, err)
	return Page{Status: response.StatusCode, URL: response.Request.URL, Header: response.Header, Source: string(source), root: root, visitor: v}
}

// Page is a reply, parsed. A key names an element by its id, or else by its text.
type Page struct {
	Status int
	URL    *url.URL
	Header http.Header
	Source string

	root    *html.Node
	visitor *Visitor
}

func attribute(node *html.Node, name string) (string, bool) {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func textOf(node *html.Node) string {
	var words []string
	for each := range node.Descendants() {
		if each.Type == html.TextNode {
			words = append(words, strings.Fields(each.Data)...)
		}
	}
	return strings.Join(words, " ")
}

func (p Page) find(key string) *html.Node {
	p.visitor.t.Helper()
	for node := range p.root.Descendants() {
		control := node.Type == html.ElementNode && (node.Data == "a" || node.Data == "button")
		if id, _ := attribute(node, "id"); id == key || control && textOf(node) == key {
			return node
		}
	}
	require.FailNow(p.visitor.t, "no such element", "%q is not on %s: %s", key, p.URL, textOf(p.root))
	return nil
}

// Text is what an element says. The page's content is "main".
func (p Page) Text(key string) string {
	p.visitor.t.Helper()
	return textOf(p.find(key))
}

// Attribute gives an element's attribute, and whether it has it.
func (p Page) Attribute(key, name string) (string, bool) {
	p.visitor.t.Helper()
	return attribute(p.find(key), name)
}

// Value is what an input holds.
func (p Page) Value(key string) string {
	p.visitor.t.Helper()
	value, _ := p.Attribute(key, "value")
	return value
}

// Follow opens a link.
func (p Page) Follow(key string) Page {
	p.visitor.t.Helper()
	href, _ := p.Attribute(key, "href")
	target, err := p.URL.Parse(href)
	require.NoError(p.visitor.t, err)
	return p.visitor.Open(target.String())
}

// Press submits a button's form, after filling in fields given as name, value, name, value.
func (p Page) Press(button string, fields ...string) Page {
	p.visitor.t.Helper()
	return p.visitor.Send(p.Submission(button, fields...))
}

// Submission is the request that Press sends.
func (p Page) Submission(button string, fields ...string) *http.Request {
	p.visitor.t.Helper()
	pressed := p.find(button)
	form := pressed
	for form.Data != "form" {
		form = form.Parent
	}
	values := valuesOf(form, pressed)
	for field := range slices.Chunk(fields, 2) {
		values.Set(field[0], field[1])
	}

	action, _ := attribute(form, "action")
	target, err := p.URL.Parse(action)
	require.NoError(p.visitor.t, err)
	if method, _ := attribute(form, "method"); method != "post" {
		target.RawQuery, values = values.Encode(), nil
	}
	request := p.visitor.Request(target.String(), values)
	request.Header.Set("Referer", p.URL.String())
	return request
}

// valuesOf is what a browser would send if nothing were typed.
func valuesOf(form, pressed *html.Node) url.Values {
	values := url.Values{}
	for node := range form.Descendants() {
		name, _ := attribute(node, "name")
		value, _ := attribute(node, "value")
		kind, _ := attribute(node, "type")
		_, checked := attribute(node, "checked")
		_, selected := attribute(node, "selected")
		switch {
		case node.Data == "option":
			if name, _ = attribute(node.Parent, "name"); selected || !values.Has(name) {
				values.Set(name, value)
			}
		case node.Data == "textarea":
			values.Set(name, textOf(node))
		case node == pressed && name != "", node.Data == "input" && (checked || kind != "radio" && kind != "checkbox"):
			values.Set(name, value)
		}
	}
	return values
}
