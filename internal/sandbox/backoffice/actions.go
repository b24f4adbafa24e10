package backoffice

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func (o *Office) routeActions(mux *http.ServeMux) {
	mux.Handle("POST /orders/{id}", action("/", o.decide))
	mux.Handle("POST /accounts", action("/accounts", o.createAccount))
	mux.Handle("POST /accounts/cards/{id}", action("/accounts", func(r *http.Request) (string, error) {
		state := r.FormValue("state")
		return "The card is now: " + state + ".", o.WHMCS.SetCard(pathID(r), whmcssim.CardState(state))
	}))
	mux.Handle("POST /faults", action("/faults", o.switchOn))
	mux.Handle("POST /faults/clear", action("/faults", func(r *http.Request) (string, error) {
		return "Every fault is off.", o.clearFaults(r)
	}))
}

// action runs a form's change, and goes back to its page with a word on how it went.
func action(page string, change func(*http.Request) (notice string, err error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		notice, err := change(r)
		outcome := url.Values{"notice": {notice}}
		if err != nil {
			outcome = url.Values{"problem": {err.Error()}}
		}
		http.Redirect(w, r, page+"?"+outcome.Encode(), http.StatusSeeOther)
	}
}

func (o *Office) decide(r *http.Request) (string, error) {
	ctx, staff, id := r.Context(), o.Driver.Salesforce, r.PathValue("id")
	if number := r.FormValue("cardNumber"); number != "" {
		if err := staff.Update(ctx, "Order", id, drive.Fields{"SIM_Product_Number__c": number}); err != nil {
			return "", err
		}
	}
	switch decision := r.FormValue("action"); decision {
	case "approve":
		return "Approved.", staff.SetStatus(ctx, id, drive.Approved)
	case "reject":
		return "Rejected.", staff.SetStatus(ctx, id, drive.Rejected)
	case "cancel":
		return "Cancelled.", staff.SetStatus(ctx, id, drive.Cancelled)
	case "retry":
		return "Kaitsu has been asked to try again.", staff.RequestProvisioning(ctx, id)
	case "verify":
		return "The customer's identity is verified.", staff.ClearHold(ctx, id, drive.IdentityVerifiedAt)
	case "ship":
		return "The SIM card is shipped.", o.ship(r)
	case "deliver":
		return "The SIM card is delivered.", staff.ClearHold(ctx, id, drive.SIMDeliveredAt)
	case "book":
		return "The visit is booked.", o.bookVisit(r)
	case "install":
		return "The line is installed.", staff.ClearHold(ctx, id, drive.InstalledAt)
	case "save":
		return "Saved.", nil
	default:
		return "", fmt.Errorf("there is no action %q", decision)
	}
}

func (o *Office) ship(r *http.Request) error {
	tracking := strings.TrimSpace(r.FormValue("tracking"))
	if r.FormValue("cardNumber") == "" || tracking == "" {
		return errors.New("shipping needs the SIM card's number and a tracking number")
	}
	return o.Driver.Salesforce.Update(r.Context(), "Order", r.PathValue("id"), drive.Fields{"Shipment_Tracking__c": tracking})
}

func (o *Office) bookVisit(r *http.Request) error {
	day := r.FormValue("visitDate")
	if day == "" {
		return errors.New("a visit needs a date")
	}
	return o.Driver.Salesforce.Update(r.Context(), "Order", r.PathValue("id"), drive.Fields{"Installation_Date__c": day})
}

func (o *Office) createAccount(r *http.Request) (string, error) {
	account := drive.NewAccount()
	account.CustomerNumber = strings.TrimSpace(r.FormValue("customerNumber"))
	account.FirstName, account.LastName, account.Email = r.FormValue("firstName"), r.FormValue("lastName"), r.FormValue("email")
	account.Dwelling, account.Tier = r.FormValue("dwelling"), r.FormValue("tier")
	if account.CustomerNumber == "" || strings.TrimSpace(account.LastName) == "" {
		return "", errors.New("an Account needs a Customer Number and a last name")
	}
	_, err := o.Driver.Salesforce.CreateAccount(r.Context(), account)
	return account.CustomerNumber + " can now sign up in the portal.", err
}

func (o *Office) switchOn(r *http.Request) (string, error) {
	system, mode, _ := strings.Cut(r.FormValue("fault"), " ")
	count, badCount := strconv.Atoi(cmp.Or(r.FormValue("count"), "0"))
	seconds, badSeconds := strconv.ParseFloat(cmp.Or(r.FormValue("seconds"), "0"), 64)
	if badCount != nil || badSeconds != nil {
		return "", errors.New("calls and seconds must be numbers")
	}
	return "The fault is on.", o.Board.Add(sim.Fault{
		System: sim.System(system), Mode: sim.Mode(mode), Op: strings.TrimSpace(r.FormValue("op")), Count: count, Seconds: seconds,
	})
}
