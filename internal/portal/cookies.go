package portal

import (
	"net/http"
	"time"
)

const (
	accessCookie    = "access"
	refreshCookie   = "refresh"
	userCookie      = "user"
	formTokenCookie = "csrf"
	languageCookie  = "language"
	noticeCookie    = "notice"

	untilBrowserCloses time.Duration = 0
	noticeLifetime                   = time.Minute
	preferenceLifetime               = 365 * 24 * time.Hour
)

// cookies reads and writes the portal's cookies, none of which script can read.
type cookies struct {
	w      http.ResponseWriter
	r      *http.Request
	secure bool
}

// fullName's __Host- prefix keeps a sibling site, such as the billing site, from planting a cookie.
func (c cookies) fullName(name string) string {
	if c.secure {
		return "__Host-kaitsu_" + name
	}
	return "kaitsu_" + name
}

// get gives the value that came with the request.
func (c cookies) get(name string) string {
	cookie, err := c.r.Cookie(c.fullName(name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// set uses SameSite=Lax, since links in mail and the way back from billing must arrive signed in.
func (c cookies) set(name, value string, lifetime time.Duration) {
	http.SetCookie(c.w, &http.Cookie{ //nolint:gosec // Secure follows the public URL's scheme
		Name: c.fullName(name), Value: value, MaxAge: int(lifetime.Seconds()),
		Path: "/", HttpOnly: true, Secure: c.secure, SameSite: http.SameSiteLaxMode,
	})
}

func (c cookies) expire(name string) { c.set(name, "", -time.Second) }

// remove expires those that came with the request.
func (c cookies) remove(names ...string) {
	for _, name := range names {
		if c.get(name) != "" {
			c.expire(name)
		}
	}
}
