package drive

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
)

const restBase = "/services/data/v66.0"

// Salesforce is a user of the org's REST API. Its typed methods expect the default field names.
type Salesforce struct {
	http                  *http.Client
	url, clientID, secret string

	mu    sync.Mutex
	token string
}

// Fields are values to write, by API name. nil clears a field.
type Fields map[string]any

// Create inserts a record and returns its id.
func (s *Salesforce) Create(ctx context.Context, object string, fields Fields) (string, error) {
	var created struct{ ID string }
	err := s.call(ctx, http.MethodPost, restBase+"/sobjects/"+object, fields, &created)
	return created.ID, err
}

// Update edits a record.
func (s *Salesforce) Update(ctx context.Context, object, id string, fields Fields) error {
	return s.call(ctx, http.MethodPatch, restBase+"/sobjects/"+object+"/"+url.PathEscape(id), fields, nil)
}

// Delete removes a record.
func (s *Salesforce) Delete(ctx context.Context, object, id string) error {
	return s.call(ctx, http.MethodDelete, restBase+"/sobjects/"+object+"/"+url.PathEscape(id), nil, nil)
}

// Query runs SOQL and reads every page.
func Query[Record any](ctx context.Context, s *Salesforce, soql string) ([]Record, error) {
	var records []Record
	for path := restBase + "/query?q=" + url.QueryEscape(soql); path != ""; {
		var page struct {
			Records        []Record
			NextRecordsURL string
		}
		if err := s.call(ctx, http.MethodGet, path, nil, &page); err != nil {
			return nil, err
		}
		records, path = append(records, page.Records...), page.NextRecordsURL
	}
	return records, nil
}

// Quote makes text a SOQL string.
func Quote(text string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`).Replace(text) + "'"
}

// call logs in again when the session has ended, as a fault aimed at Kaitsu can make it, and then end again.
func (s *Salesforce) call(ctx context.Context, method, path string, body, result any) (err error) {
	const logins = 5
	var token string
	for range logins {
		if token, err = s.session(ctx, token); err != nil {
			return err
		}
		var request *http.Request
		if request, err = jsonRequest(ctx, method, s.url+path, body); err != nil {
			return err
		}
		request.Header.Set("Authorization", "Bearer "+token)
		err = send(s.http, request, result)
		if refusal, ok := errors.AsType[*StatusError](err); !ok || refusal.Status != http.StatusUnauthorized {
			break
		}
	}
	return err
}

// session returns an access token other than the one that was just refused.
func (s *Salesforce) session(ctx context.Context, refused string) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.token != "" && s.token != refused {
		return s.token, nil
	}
	var grant struct {
		AccessToken string `json:"access_token"`
	}
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {s.clientID}, "client_secret": {s.secret}}
	if err := postForm(ctx, s.http, s.url+"/services/oauth2/token", form, &grant); err != nil {
		return "", err
	}
	s.token = grant.AccessToken
	return s.token, nil
}

func postForm(ctx context.Context, client *http.Client, address string, form url.Values, result any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return send(client, request, result)
}
