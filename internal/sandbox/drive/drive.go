// Package drive works a running sandbox from outside, over HTTP: as a customer, as staff in
// Salesforce, and as a reader of each vendor's records. It shares no code with Kaitsu's own vendor
// clients, so what it reads is an independent witness.
package drive

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	requestTimeout = 2 * time.Minute
	// idleConnections lets a load test reuse its connections.
	idleConnections = 256
	firstPoll       = 20 * time.Millisecond
	slowestPoll     = 400 * time.Millisecond
)

// Manifest says where a sandbox is. It is the content of sandbox.json.
type Manifest struct {
	App        string `json:"app"`
	Ops        string `json:"ops"`
	BackOffice string `json:"backOffice"`
	TemporalUI string `json:"temporalUI"`
	// Env is every setting that kaitsu needs.
	Env map[string]string `json:"env"`
}

// WorkflowURL is the Web UI's page for an order's fulfilment, or "" if there is no Web UI.
func (m Manifest) WorkflowURL(orderID string) string {
	if m.TemporalUI == "" {
		return ""
	}
	return m.TemporalUI + "/namespaces/" + m.Env["TEMPORAL_NAMESPACE"] + "/workflows/fulfill-" + orderID
}

// Driver holds a client for each side of one sandbox. It is safe for concurrent use.
type Driver struct {
	Manifest
	// Kaitsu carries the calls to Kaitsu's API. Replace it, before making customers, to watch or reroute them.
	Kaitsu     *http.Client
	Salesforce *Salesforce
	WHMCS      *WHMCS
	Sim        *Sim
}

// New returns a Driver. Its vendor calls are an onlooker's: no fault hits them, and they are not logged.
func New(manifest Manifest) *Driver {
	client := &http.Client{Timeout: requestTimeout, Transport: &http.Transport{
		MaxIdleConnsPerHost: idleConnections,
		IdleConnTimeout:     30 * time.Second,
	}}
	env := manifest.Env
	return &Driver{
		Manifest:   manifest,
		Kaitsu:     client,
		Salesforce: &Salesforce{http: client, url: env["SF_LOGIN_URL"], clientID: env["SF_CLIENT_ID"], secret: env["SF_CLIENT_SECRET"]},
		WHMCS: &WHMCS{
			http: client, url: env["WHMCS_URL"],
			identifier: env["WHMCS_IDENTIFIER"], secret: env["WHMCS_SECRET"], accessKey: env["WHMCS_ACCESS_KEY"],
		},
		Sim: &Sim{http: client, url: manifest.BackOffice},
	}
}

// Until calls check, less and less often, until it returns nil. If ctx ends first, the error holds
// check's last complaint.
func Until(ctx context.Context, check func() error) error {
	var complaint error
	for pause := firstPoll; ; pause = min(pause*5/4, slowestPoll) {
		err := check()
		if err == nil {
			return nil
		}
		// A check that ctx cut short says less than the one before it.
		if ctx.Err() == nil || complaint == nil {
			complaint = err
		}
		if wait.For(ctx, pause) != nil {
			return fmt.Errorf("%w: %w", context.Cause(ctx), complaint)
		}
	}
}

// AwaitReady waits until the kaitsu at url is ready in all but its listener, which a fault or a
// setting may be keeping from Salesforce on purpose.
func AwaitReady(ctx context.Context, url string) error {
	return Until(ctx, func() error {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, url+"/readyz", nil)
		if err != nil {
			return err
		}
		request.Close = true
		err = send(http.DefaultClient, request, nil)
		var reply struct{ Checks map[string]string }
		if unready, ok := errors.AsType[*StatusError](err); !ok || json.Unmarshal([]byte(unready.Body), &reply) != nil {
			return err
		}
		for part, state := range reply.Checks {
			if part != "listener" && state != "ok" {
				return err
			}
		}
		return nil
	})
}

// StatusError is a vendor's or the back office's answer other than 2xx.
type StatusError struct {
	Request string
	Status  int
	Body    string
}

func (e *StatusError) Error() string { return fmt.Sprintf("%s: %d %s", e.Request, e.Status, e.Body) }

// jsonRequest builds a request whose body, unless nil, is JSON.
func jsonRequest(ctx context.Context, method, url string, body any) (*http.Request, error) {
	if body == nil {
		return http.NewRequestWithContext(ctx, method, url, nil)
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(encoded))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	return request, nil
}

// send makes an onlooker's call, and decodes the JSON reply into result unless that is nil.
func send(client *http.Client, request *http.Request, result any) error {
	request.Header.Set(sim.OnlookerHeader, "1")
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	if response.StatusCode/100 != 2 {
		return &StatusError{Request: request.Method + " " + request.URL.Path, Status: response.StatusCode, Body: string(bytes.TrimSpace(body))}
	}
	if result == nil {
		return nil
	}
	return json.Unmarshal(body, result)
}
