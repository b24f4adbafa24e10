package chaos

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

var formToken = regexp.MustCompile(`name="csrf" value="([^"]+)"`)

// visitor is a patron who is logged in to the portal.
type visitor struct {
	*Patron
	browser *http.Client
}

func (r *rig) logInToPortal(ctx context.Context, patrons []*Patron) (visitors []visitor, err error) {
	for _, patron := range patrons {
		jar, _ := cookiejar.New(nil) // it cannot fail
		v := visitor{patron, &http.Client{Jar: jar, Timeout: r.Kaitsu.Timeout, Transport: r.Kaitsu.Transport}}
		if err := drive.Until(ctx, func() error { return v.logIn(ctx) }); err != nil {
			return nil, fmt.Errorf("log in to the portal: %w", err)
		}
		visitors = append(visitors, v)
	}
	return visitors, nil
}

func (v visitor) logIn(ctx context.Context) error {
	page, err := v.send(ctx, http.MethodGet, "/login", nil, "/login")
	token := formToken.FindStringSubmatch(page)
	if token == nil {
		return errors.Join(errors.New("there is no form"), err)
	}
	_, err = v.send(ctx, http.MethodPost, "/login", url.Values{"csrf": {token[1]}, "email": {v.Email}, "password": {v.Password}}, "/")
	return err
}

// send returns the page that a request leads to, which must be the one expected.
func (v visitor) send(ctx context.Context, method, path string, form url.Values, expected string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, method, v.driver.App+path, strings.NewReader(form.Encode()))
	if err != nil {
		return "", err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	reply, err := v.browser.Do(request)
	if err != nil {
		return "", err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK || reply.Request.URL.Path != expected {
		return "", fmt.Errorf("%s led to %s, with status %d", path, reply.Request.URL.Path, reply.StatusCode)
	}
	page, err := io.ReadAll(reply.Body)
	return string(page), err
}

// browse reads the catalog and order pages, and what they are made of, with no second try.
func (v visitor) browse(ctx context.Context, report *OutageReport) {
	api := func(reply *http.Response, err error) error {
		_, err = drive.Reply[json.RawMessage](reply, err)
		return err
	}
	page := func(path string) error {
		_, err := v.send(ctx, http.MethodGet, path, nil, path)
		return err
	}
	orderID := v.Orders[0].ID
	//nolint:bodyclose // Reply closes it
	for _, read := range []func() error{
		func() error { return api(v.API.GetCatalog(ctx)) },
		func() error { return api(v.API.GetPersonalizedCatalog(ctx)) },
		func() error { return api(v.API.ListOrders(ctx, nil)) },
		func() error { return api(v.API.GetOrder(ctx, orderID)) },
		func() error { return page("/catalog") },
		func() error { return page("/orders") },
		func() error { return page("/orders/" + orderID) },
	} {
		asked := time.Now()
		if read() != nil {
			report.ReadsFailed++
		}
		report.Reads++
		report.SlowestReadMillis = max(report.SlowestReadMillis, time.Since(asked).Milliseconds())
	}
}
