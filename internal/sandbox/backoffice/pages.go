package backoffice

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	// newestFirst keeps a page quick after a benchmark has filled the org.
	newestFirst  = "ORDER BY CreatedDate DESC, Id DESC LIMIT 100"
	lettersShown = 100
	callsShown   = 25
)

func (o *Office) routePages(mux *http.ServeMux) {
	tabs := []tab{
		{"/", "Orders", "Review Orders as staff would in Salesforce. Approval sets Kaitsu to work.", "orders.html", true, o.orders},
		{"/accounts", "Accounts", "A customer signs up in the portal with the Customer Number of an Account.", "accounts.html", true, o.accounts},
		{"/cases", "Cases", "What Kaitsu has asked staff to look at.", "cases.html", true, o.cases},
		{"/inbox", "Inbox", "Every mail that Kaitsu has sent to the simulated mail servers.", "inbox.html", false, o.inbox},
		{"/faults", "Faults", "Make a vendor misbehave towards Kaitsu. These pages keep working.", "faults.html", false, o.faults},
	}
	mux.Handle("GET /{$}", o.page(tabs, tabs[0]))
	for _, tab := range tabs[1:] {
		mux.Handle("GET "+tab.Path, o.page(tabs, tab))
	}
	mux.HandleFunc("GET /inbox/{id}", o.showLetter)
	mux.Handle("GET /static/", http.FileServerFS(files))
}

type orderRow struct {
	drive.Order
	Holds drive.OrderHolds
}

func (o orderRow) NeedsIdentity() bool {
	return o.Holds.Names("Identity") && o.Holds.IdentityVerifiedAt == ""
}

func (o orderRow) NeedsDelivery() bool {
	return o.Holds.Names("Delivery") && o.SIMType == "Physical SIM" && o.Holds.SIMDeliveredAt == ""
}

func (o orderRow) NeedsInstallation() bool {
	return o.Holds.Names("Installation") && o.Holds.InstalledAt == ""
}

func (o orderRow) InReview() bool { return o.Status == "Pending Review" || o.Status == "Draft" }

func (o orderRow) Open() bool {
	return o.Activation != "Activated" && o.Status != drive.Rejected && o.Status != drive.Cancelled
}

func (o orderRow) HasWorkflow() bool {
	return o.Status == drive.Approved || o.Status == drive.Reactivate || o.Activation != "Not Started"
}

func (o *Office) orders(r *http.Request) (any, error) {
	orders, err := o.Driver.Salesforce.Orders(r.Context(), newestFirst)
	if err != nil {
		return nil, err
	}
	holds, err := o.Driver.Salesforce.Holds(r.Context(), newestFirst)
	rows := make([]orderRow, len(orders))
	for i, order := range orders {
		rows[i] = orderRow{Order: order, Holds: holds[order.ID]}
	}
	return rows, err
}

type accountRow struct {
	drive.AccountSummary
	Dwelling string `json:"Dwelling_Type__c"`
	Tier     string `json:"Internet_Tier__c"`
	Contacts struct{ Records []struct{ Email string } }
	ClientID int `json:"-"`
}

func (o *Office) accounts(r *http.Request) (any, error) {
	rows, err := drive.Query[accountRow](r.Context(), o.Driver.Salesforce,
		"SELECT Name, Customer_Number__c, Dwelling_Type__c, Internet_Tier__c, (SELECT Email FROM Contacts) FROM Account "+newestFirst)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(a, b accountRow) int { return strings.Compare(a.CustomerNumber, b.CustomerNumber) })

	clients, err := o.Driver.WHMCS.Clients(r.Context(), "")
	clientIDs := map[string]int{}
	for _, client := range clients {
		clientIDs[strings.ToLower(client.Email)] = client.ID
	}
	for i, row := range rows {
		for _, contact := range row.Contacts.Records {
			rows[i].ClientID = max(rows[i].ClientID, clientIDs[strings.ToLower(contact.Email)])
		}
	}
	return rows, err
}

func (o *Office) cases(r *http.Request) (any, error) {
	var content struct {
		Cases         []drive.Case
		Cancellations []drive.Cancellation
	}
	var err error
	if content.Cases, err = o.Driver.Salesforce.Cases(r.Context(), newestFirst); err != nil {
		return nil, err
	}
	content.Cancellations, err = o.Driver.Salesforce.Cancellations(r.Context(), newestFirst)
	return content, err
}

// letter is a message and its place in the inbox, from 1.
type letter struct {
	mailsim.Message
	Number int
}

func (o *Office) inbox(r *http.Request) (any, error) {
	var content struct {
		Letters []letter
		Open    letter
	}
	messages := o.Mail.Inbox()
	for number := len(messages); number > max(0, len(messages)-lettersShown); number-- {
		content.Letters = append(content.Letters, letter{messages[number-1], number})
		if number == len(messages) || strconv.Itoa(number) == r.FormValue("mail") {
			content.Open = letter{messages[number-1], number}
		}
	}
	return content, nil
}

// showLetter serves a mail as a mail program would show it: styled, with no script, and links that open outside.
func (o *Office) showLetter(w http.ResponseWriter, r *http.Request) {
	messages, number := o.Mail.Inbox(), pathID(r)
	if number < 1 || number > len(messages) {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; style-src 'unsafe-inline'")
	fmt.Fprint(w, messages[number-1].HTML, `<base target="_blank">`)
}

func (o *Office) faults(*http.Request) (any, error) {
	calls := o.Board.Calls("")
	calls = calls[max(0, len(calls)-callsShown):]
	slices.Reverse(calls)
	return struct {
		Systems []sim.System
		Faults  []sim.Fault
		Calls   []sim.Call
	}{[]sim.System{sim.WHMCS, sim.Salesforce, sim.PubSub, sim.Freebit, sim.Mail}, o.Board.Faults(), calls}, nil
}
