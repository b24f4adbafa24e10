package portal

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// maxFormBytes is the API's limit on a body.
const maxFormBytes = 64 << 10

var errNotFound = errors.New("no such page")

// visit is one request for a page.
type visit struct {
	*portal
	w       http.ResponseWriter
	r       *http.Request
	cookies cookies
	lang    view.Language
	session *session
	// api calls as the signed-in customer, and public with no token.
	api, public *apiclient.Client
}

// page answers a visit. An error that it returns is shown as a page of its own.
type page func(ctx context.Context, v *visit) error

func (p *portal) forCustomer(serve page) http.Handler {
	return p.forAnyone(func(ctx context.Context, v *visit) error {
		if !v.session.open() {
			return errSignedOut
		}
		return serve(ctx, v)
	})
}

func (p *portal) forAnyone(serve page) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id := correlation.OrNew(r.Header.Get(correlation.Header))
		ctx := correlation.With(r.Context(), id)
		if p.NameRoute != nil {
			p.NameRoute(ctx, strings.TrimPrefix(r.Pattern, r.Method+" "))
		}
		header := w.Header()
		header.Set(correlation.Header, id)
		header.Set("Cache-Control", "no-store")
		header.Set("Content-Security-Policy", p.contentPolicy)
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")

		v := p.newVisit(w, r.WithContext(ctx))
		err := v.readForm()
		if err == nil {
			err = serve(ctx, v)
		}
		if err != nil && ctx.Err() == nil {
			v.answerError(ctx, err)
		}
	})
}

func (p *portal) newVisit(w http.ResponseWriter, r *http.Request) *visit {
	v := &visit{portal: p, w: w, r: r, cookies: cookies{w: w, r: r, secure: p.secure}}
	v.lang = chooseLanguage(r, v.cookies)
	direct := inProcess{api: p.API, visitor: r, stream: w, lang: v.lang}
	v.public = &apiclient.Client{Server: apiBase, Client: direct}
	v.session = resumeSession(v.cookies, v.public)
	v.api = &apiclient.Client{Server: apiBase, Client: v.session}
	return v
}

var errForeignForm = errors.New("the form is not one of this browser's own")

// readForm accepts a posted form only if the browser does not say that another site sent it, and
// it repeats the token in this browser's cookie.
func (v *visit) readForm() error {
	if v.r.Method != http.MethodPost {
		return nil
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, maxFormBytes)
	if v.origins.Check(v.r) != nil || v.r.ParseForm() != nil {
		return errForeignForm
	}
	token := v.cookies.get(formTokenCookie)
	if token == "" || subtle.ConstantTimeCompare([]byte(token), []byte(v.r.PostForm.Get("csrf"))) != 1 {
		return errForeignForm
	}
	return nil
}

// form is what was posted, to be shown again if it is refused.
func (v *visit) form() *view.Form { return view.NewForm(v.r.PostForm) }

// frame is what every page shows around its content. Calling it uses up the pending notice.
func (v *visit) frame() view.Page {
	token := v.cookies.get(formTokenCookie)
	if token == "" {
		token = rand.Text()
		v.cookies.set(formTokenCookie, token, preferenceLifetime)
	}
	notice := v.cookies.get(noticeCookie)
	v.cookies.remove(noticeCookie)
	return view.Page{
		Brand: v.BrandName, Site: v.site(), Language: v.lang, Zone: v.Zone, URL: v.r.URL, FormToken: token,
		SignedIn: v.session.open(), CartSize: len(v.cart().Entries), Notice: view.Notice(notice),
	}
}

func (v *visit) show(content templ.Component) error { return v.showWith(http.StatusOK, content) }

func (v *visit) showWith(status int, content templ.Component) error {
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.Header().Set("Content-Language", string(v.lang))
	v.w.WriteHeader(status)
	_ = content.Render(v.r.Context(), v.w) // fails only if the visitor has gone
	return nil
}

func (v *visit) redirect(path string) error {
	http.Redirect(v.w, v.r, localPath(path), http.StatusSeeOther) //nolint:gosec // localPath keeps it on the site
	return nil
}

// redirectWith has the next page show a notice.
func (v *visit) redirectWith(notice view.Notice, path string) error {
	v.cookies.set(noticeCookie, string(notice), noticeLifetime)
	return v.redirect(path)
}

// localPath returns target if it is a path on this site, and otherwise the home page. Browsers
// read a backslash as a slash and skip tabs and line breaks, so those could hide another host.
func localPath(target string) string {
	misread := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	if !strings.HasPrefix(target, "/") || strings.HasPrefix(target, "//") || strings.ContainsFunc(target, misread) {
		return "/"
	}
	return target
}

// here is the page to come back to: this one or, after a form, the one that it was on.
func (v *visit) here() string {
	if v.r.Method != http.MethodPost {
		return localPath(v.r.URL.RequestURI())
	}
	from, err := url.Parse(v.r.Referer())
	if err != nil {
		return "/"
	}
	return localPath(from.RequestURI())
}

// next is where the visitor was going when this form came between.
func (v *visit) next() string { return localPath(v.r.URL.Query().Get("next")) }

// number reads the path's id.
func (v *visit) number() (int, error) {
	id, err := strconv.Atoi(v.r.PathValue("id"))
	if err != nil {
		return 0, errNotFound
	}
	return id, nil
}

func (v *visit) paging() view.Paging {
	number, err := strconv.ParseInt(v.r.URL.Query().Get("page"), 10, 16)
	if err != nil {
		number = 1
	}
	return view.Paging{Number: max(int(number), 1)}
}
