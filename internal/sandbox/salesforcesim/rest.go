package salesforcesim

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	maxBody = 8 << 20
	maxURI  = 16384
)

// Handler serves OAuth and the REST API. The org's instance URL is whichever one it is reached at.
func (o *Org) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /services/oauth2/token", o.serveToken)
	mux.HandleFunc("GET /services/oauth2/userinfo", o.serveUserInfo)
	mux.HandleFunc("/services/data/", o.serveData)
	return mux
}

// request is a call to the REST API, or one part of a Composite call.
type request struct {
	method string
	// version is as in the URL, such as v66.0. path is the segments after it, or empty if the URL is not the API's.
	version  string
	path     []string
	query    url.Values
	body     []byte
	pageSize int
	// byKaitsu is set unless an onlooker, who plays staff, makes the call.
	byKaitsu bool
}

var dataPath = regexp.MustCompile(`^/services/data/(v\d{2,3}\.0)/(.+?)/?$`)

func (o *Org) newRequest(method string, u *url.URL, body []byte) request {
	req := request{method: method, query: u.Query(), body: body, pageSize: o.cfg.PageSize}
	if match := dataPath.FindStringSubmatch(u.EscapedPath()); match != nil {
		req.version = match[1]
		for segment := range strings.SplitSeq(match[2], "/") {
			plain, _ := url.PathUnescape(segment) // EscapedPath is always well formed.
			req.path = append(req.path, plain)
		}
	}
	return req
}

// segment gives a part of the path, or "" past its end.
func (r request) segment(i int) string {
	if i >= len(r.path) {
		return ""
	}
	return r.path[i]
}

func (r request) isCollection() bool { return strings.Join(r.path, "/") == "composite/sobjects" }

func (r request) methodNotAllowed() error {
	return refusal(http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED", "HTTP Method '%s' not allowed.", r.method)
}

// decode reads the body, refusing keys that the resource does not have.
func (r request) decode(into any) error {
	decoder := json.NewDecoder(bytes.NewReader(r.body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return badRequest("JSON_PARSER_ERROR", "%v", err)
	}
	return nil
}

// response is the answer to a request, before it is encoded.
type response struct {
	status   int
	body     any
	location string
	// partial marks a success whose body reports a failed row.
	partial bool
}

func success(body any) response { return response{status: http.StatusOK, body: body} }

func failure(err error) response {
	known := asAPIError(err)
	return response{status: known.status, body: []*apiError{known}}
}

func (r response) failed() bool { return r.status >= http.StatusMultipleChoices || r.partial }

func (r response) reply() sim.Reply {
	if r.body == nil {
		return sim.Reply{Status: r.status, Header: http.Header{}}
	}
	reply := jsonReply(r.status, r.body)
	if r.location != "" {
		reply.Header.Set("Location", r.location)
	}
	return reply
}

func jsonReply(status int, body any) sim.Reply {
	encoded, err := json.Marshal(body)
	if err != nil {
		return sim.Reply{Status: http.StatusInternalServerError, Header: http.Header{}, Body: []byte(err.Error())}
	}
	return sim.Reply{Status: status, Header: http.Header{"Content-Type": {"application/json;charset=UTF-8"}}, Body: encoded}
}

func (o *Org) serveData(w http.ResponseWriter, r *http.Request) {
	if len(r.RequestURI) > maxURI {
		http.Error(w, "URI Too Long", http.StatusRequestURITooLong)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err != nil {
		http.Error(w, "The request cannot be read", http.StatusBadRequest)
		return
	}
	req := o.newRequest(r.Method, r.URL, body)
	if size, err := strconv.Atoi(strings.TrimPrefix(r.Header.Get("Sforce-Query-Options"), "batchSize=")); err == nil {
		req.pageSize = min(req.pageSize, max(size, minPageSize))
	}
	req.byKaitsu = r.Header.Get(sim.OnlookerHeader) == ""
	token := bearer(r)
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))

	call := o.describeCall(req)
	o.board.Serve(w, r, call, sim.Endpoint{
		Do:        func() sim.Reply { return o.answer(req, call, token, mediaType) },
		Rejection: func(mode sim.Mode) sim.Reply { return o.rejection(mode, call, body) },
	})
}

func (o *Org) answer(req request, call sim.Call, token, mediaType string) sim.Reply {
	var res response
	var used int
	err := o.transact(func(t *txn) error {
		if !o.sessions[token] {
			return errSession
		}
		allowed := o.usage.spend(t.now, o.cfg.DailyCalls)
		used = o.usage.calls
		switch {
		case !allowed:
			return errAllowance
		case len(req.body) > 0 && mediaType != "application/json":
			return refusal(http.StatusUnsupportedMediaType, "UNSUPPORTED_MEDIA_TYPE", "MediaType of '%s' is not supported", mediaType)
		}
		t.byKaitsu = req.byKaitsu
		if t.byKaitsu && call.Op == "write" {
			t.meetsLock = o.nextCallMeetsLock(call.Subject)
		}
		res = t.serve(req)
		return nil
	})
	if err != nil {
		res = failure(err)
	}
	reply := res.reply()
	if used > 0 {
		reply.Header.Set("Sforce-Limit-Info", fmt.Sprintf("api-usage=%d/%d", used, o.cfg.DailyCalls))
	}
	return reply
}

// rejection is Salesforce's way of saying no to a call, for each fault that has one.
func (o *Org) rejection(mode sim.Mode, call sim.Call, body []byte) sim.Reply {
	err := badRequest("INSUFFICIENT_ACCESS", "You do not have the level of access necessary to perform the operation you requested.")
	switch {
	case mode == sim.ExpireToken:
		if err = o.endSessions(); err == nil {
			err = errSession
		}
	case mode == sim.RateLimit:
		err = errAllowance
	case mode == sim.Forbidden:
		err = refusal(http.StatusForbidden, "INSUFFICIENT_ACCESS", "Access from current IP address is not allowed")
	case call.Op == "write":
		err = badRecord("FIELD_CUSTOM_VALIDATION_EXCEPTION", "A validation rule refused this record."+o.board.Echo(call, string(body)))
	}
	return failure(err).reply()
}

// serve answers a request. One that is refused leaves nothing behind.
func (t *txn) serve(req request) response {
	var res response
	err := t.attempt(func() (err error) {
		res, err = t.route(req)
		return err
	})
	if err != nil {
		return failure(err)
	}
	return res
}

func (t *txn) route(req request) (response, error) {
	resource := req.segment(0)
	switch {
	case resource == "sobjects":
		return t.serveObject(req)
	case req.isCollection():
		return t.serveCollection(req)
	case resource == "composite" && len(req.path) == 1:
		return t.serveComposite(req)
	case resource == "ui-api":
		return t.servePicklistValues(req)
	case !slices.Contains([]string{"query", "queryAll", "limits"}, resource), len(req.path) > 2:
		return response{}, errNotFound
	case req.method != http.MethodGet:
		return response{}, req.methodNotAllowed()
	case resource == "limits":
		return t.serveLimits()
	case len(req.path) == 2:
		next, err := t.org.cursors.next(req.path[1], req.version)
		return success(next), err
	}
	first, err := t.query(req.query.Get("q"), req.version, req.pageSize, resource == "queryAll")
	return success(first), err
}
