package backoffice

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func (o *Office) routeSim(mux *http.ServeMux) {
	mux.Handle("GET /sim/faults", reading(func(*http.Request) []sim.Fault { return o.Board.Faults() }))
	mux.Handle("POST /sim/faults", changing(o.addFault))
	mux.Handle("DELETE /sim/faults", changing(o.clearFaults))
	mux.Handle("GET /sim/calls", reading(func(r *http.Request) []sim.Call { return o.Board.Calls(r.FormValue("match")) }))
	mux.Handle("GET /sim/mail", reading(o.mail))
	mux.Handle("GET /sim/lines", reading(o.lines))
	mux.Handle("PUT /sim/lines/{account}", changing(o.setLineState))
	mux.Handle("PUT /sim/cards/{id}", changing(o.setCard))
	mux.Handle("PUT /sim/prices/{id}", changing(o.setPrice))
	mux.Handle("PUT /sim/promotions/{code}", changing(o.putPromotion))
	mux.Handle("POST /sim/invoices/{id}/pay", changing(o.payInvoice))
	mux.Handle("POST /sim/merges", changing(o.merge))
	o.routeBilling(mux)
}

func reading[Row any](list func(*http.Request) []Row) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		writeJSON(w, http.StatusOK, append([]Row{}, list(r)...))
	}
}

func changing(change func(*http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch err := change(r); {
		case err == nil:
			w.WriteHeader(http.StatusNoContent)
		case errors.Is(err, whmcssim.ErrNotFound):
			writeJSON(w, http.StatusNotFound, map[string]string{"error": err.Error()})
		default:
			writeJSON(w, http.StatusBadRequest, map[string]string{"error": err.Error()})
		}
	}
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the caller has gone
}

// readJSON refuses unknown fields, since a misspelt one would quietly make a different test.
func readJSON(r *http.Request, body any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(body); err != nil {
		return fmt.Errorf("read the body: %w", err)
	}
	return nil
}

// pathID is the WHMCS id in the path. Anything but a number is 0, which nothing has.
func pathID(r *http.Request) int {
	id, _ := strconv.Atoi(r.PathValue("id"))
	return id
}

func (o *Office) addFault(r *http.Request) error {
	var fault sim.Fault
	if err := readJSON(r, &fault); err != nil {
		return err
	}
	return o.Board.Add(fault)
}

func (o *Office) clearFaults(r *http.Request) error {
	o.Board.Clear(r.FormValue("match"))
	return nil
}

func (o *Office) mail(r *http.Request) []mailsim.Message {
	to := r.FormValue("to")
	return slices.DeleteFunc(o.Mail.Inbox(), func(message mailsim.Message) bool {
		return to != "" && !slices.ContainsFunc(message.Recipients, func(address string) bool { return strings.EqualFold(address, to) })
	})
}

func (o *Office) lines(r *http.Request) []freebitsim.Line {
	sims := r.URL.Query()["sim"]
	return slices.DeleteFunc(o.Freebit.Lines(), func(line freebitsim.Line) bool {
		return len(sims) > 0 && !slices.Contains(sims, line.EID) && !slices.Contains(sims, line.CardNumber)
	})
}

func (o *Office) setCard(r *http.Request) error {
	var body struct {
		State   whmcssim.CardState
		Gateway string
	}
	if err := readJSON(r, &body); err != nil {
		return err
	}
	return o.WHMCS.SetCardAt(pathID(r), body.State, body.Gateway)
}

func (o *Office) setPrice(r *http.Request) error {
	var body struct{ Price *int64 }
	if err := readJSON(r, &body); err != nil {
		return err
	}
	if body.Price == nil {
		return errors.New("price is required")
	}
	return o.WHMCS.SetPrice(pathID(r), *body.Price)
}

func (o *Office) putPromotion(r *http.Request) error {
	var promotion whmcssim.Promotion
	if err := readJSON(r, &promotion); err != nil {
		return err
	}
	promotion.Code = r.PathValue("code")
	return o.WHMCS.PutPromotion(promotion)
}

func (o *Office) payInvoice(r *http.Request) error { return o.WHMCS.PayInvoice(pathID(r)) }

func (o *Office) merge(r *http.Request) error {
	var body struct{ Winner, Loser string }
	if err := readJSON(r, &body); err != nil {
		return err
	}
	return o.Salesforce.Merge(body.Winner, body.Loser)
}

func (o *Office) setLineState(r *http.Request) error {
	var body struct{ State string }
	if err := readJSON(r, &body); err != nil {
		return err
	}
	return o.Freebit.SetState(r.PathValue("account"), body.State)
}
