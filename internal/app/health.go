package app

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/starter"
)

const readyTimeout = 2 * time.Second

func healthz(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write([]byte(`{"status":"ok"}`))
}

// readiness says whether this process can do its roles. Vendors are left out: every replica
// shares their outages, and Kaitsu goes on serving through them.
type readiness struct {
	system  *System
	closing <-chan struct{}
	// listener is nil unless this process runs one.
	listener       *starter.Listener
	workerStarting atomic.Bool
}

func newReadiness(system *System, closing <-chan struct{}) *readiness {
	return &readiness{system: system, closing: closing}
}

type readyReply struct {
	Status string `json:"status"`
	// Checks maps each part to "ok", or to what is wrong.
	Checks map[string]string `json:"checks"`
}

// handler answers 503 unless all is well. The public port leaves out the causes, and the listener:
// a load balancer must not drop an API that works because Pub/Sub does not.
func (r *readiness) handler(forOperators bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		reply, status := readyReply{Status: "ok", Checks: map[string]string{}}, http.StatusOK
		for part, err := range r.check(request.Context(), forOperators) {
			reply.Checks[part] = "ok"
			if err == nil {
				continue
			}
			reply.Status, reply.Checks[part], status = "unavailable", "failing", http.StatusServiceUnavailable
			if forOperators {
				reply.Checks[part] = err.Error()
			}
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(reply)
	})
}

func (r *readiness) check(ctx context.Context, withListener bool) map[string]error {
	ctx, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	database := make(chan error, 1)
	go func() { database <- r.system.Store.Ping(ctx) }()
	_, temporalErr := r.system.Temporal.CheckHealth(ctx, &client.CheckHealthRequest{})

	checks := map[string]error{"database": <-database, "temporal": temporalErr}
	if r.workerStarting.Load() {
		checks["worker"] = errors.New("not started yet: see the log")
	}
	if withListener && r.listener != nil {
		checks["listener"] = r.listener.Healthy()
	}
	select {
	case <-r.closing:
		checks["process"] = errShuttingDown
	default:
	}
	return checks
}
