package whmcssim

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// maxFormBytes is PHP's default post_max_size.
const maxFormBytes = 8 << 20

// refusal is an action's error, in WHMCS's exact words. It is sent with HTTP 200.
type refusal string

func (r refusal) Error() string { return string(r) }

// denial is a failure of address, credentials or role. It is sent with HTTP 403.
type denial string

func (d denial) Error() string { return string(d) }

const (
	errClientID       refusal = "Client ID Not Found"
	errClient         refusal = "Client Not Found"
	errInvoiceID      refusal = "Invoice ID Not Found"
	errNotPending     refusal = "Order ID not found or Status not Pending"
	errEmptyCart      refusal = "No items added to cart so order cannot proceed"
	errPaymentFailed  refusal = "Payment Attempt Failed"
	errUserExists     refusal = "A user already exists with that email address"
	errEmailEntered   refusal = "The email address entered is not valid"
	errAuthentication denial  = "Authentication Failed"
)

// nothing is the reply of an action that returns only its result.
type nothing struct{}

type action struct {
	name string
	run  func(*Simulator, request) ([]byte, error)
	// refused is what the action says under the refuse fault.
	refused refusal
}

func define[Reply any](name string, run func(*Simulator, request) (Reply, error), refused refusal) action {
	return action{name: name, refused: refused, run: func(s *Simulator, r request) ([]byte, error) {
		reply, err := run(s, r)
		if err != nil {
			return nil, err
		}
		return json.Marshal(reply)
	}}
}

var actions = []action{
	define("AddClient", (*Simulator).addClient, "The email address you entered was not valid"),
	define("GetClients", (*Simulator).getClients, ""),
	define("GetClientsDetails", (*Simulator).getClientsDetails, ""),
	define("UpdateClient", (*Simulator).updateClient, "Duplicate Email Address"),
	define("DeleteClient", (*Simulator).deleteClient, ""),
	define("AddUser", (*Simulator).addUser, errEmailEntered),
	define("GetUsers", (*Simulator).getUsers, ""),
	define("UpdateUser", (*Simulator).updateUser, errEmailEntered),
	define("GetPayMethods", (*Simulator).getPayMethods, ""),
	define("GetPaymentMethods", (*Simulator).getPaymentMethods, ""),
	define("CreateSsoToken", (*Simulator).createSSOToken, "Token could not be provisioned: refused"),
	define("GetProducts", (*Simulator).getProducts, ""),
	define("GetCurrencies", (*Simulator).getCurrencies, ""),
	define("GetPromotions", (*Simulator).getPromotions, ""),
	define("AddOrder", (*Simulator).addOrder, errEmptyCart),
	define("GetOrders", (*Simulator).getOrders, ""),
	define("AcceptOrder", (*Simulator).acceptOrder, errModule),
	define("CancelOrder", (*Simulator).cancelOrder, "Subscription Cancellation Failed - Please check the gateway log for further information"),
	define("PendingOrder", (*Simulator).pendingOrder, ""),
	define("DeleteOrder", (*Simulator).deleteOrder, errNotDeletable),
	define("GetClientsProducts", (*Simulator).getClientsProducts, ""),
	define("UpdateClientProduct", (*Simulator).updateClientProduct, ""),
	define("GetInvoices", (*Simulator).getInvoices, ""),
	define("GetInvoice", (*Simulator).getInvoice, ""),
	define("CreateInvoice", (*Simulator).createInvoice, errDraftSent),
	define("UpdateInvoice", (*Simulator).updateInvoice, errImmutable),
	define("CapturePayment", (*Simulator).capturePayment, errPaymentFailed),
	define("AddTransaction", (*Simulator).addTransaction, errReferenceTaken),
	define("GetTransactions", (*Simulator).getTransactions, ""),
	define("AddCredit", (*Simulator).addCredit, errAmountFormat),
	define("GetCredits", (*Simulator).getCredits, ""),
}

func findAction(name string) action {
	for _, a := range actions {
		if strings.EqualFold(a.name, name) {
			return a
		}
	}
	return action{name: name, run: func(*Simulator, request) ([]byte, error) { return nil, refusal("Command Not Found") }}
}

func (s *Simulator) serveAPI(w http.ResponseWriter, httpRequest *http.Request) {
	r := readRequest(httpRequest)
	act := findAction(r.text("action"))
	r.call = sim.Call{System: sim.WHMCS, Op: act.name, Subject: s.subject(act.name, r)}

	s.board.Serve(w, httpRequest, r.call, sim.Endpoint{
		Do: func() sim.Reply {
			var fields []byte
			err := s.transact(func() (err error) {
				fields, err = s.perform(act, r)
				return err
			})
			return r.reply(fields, err)
		},
		Rejection: func(mode sim.Mode) sim.Reply {
			switch mode {
			case sim.RateLimit:
				// WHMCS has no rate limit of its own: this is the web server in front of it.
				return reply(http.StatusTooManyRequests, "text/html", "<html><body><h1>Too Many Requests</h1></body></html>")
			case sim.Forbidden:
				return r.reply(nil, denial("Invalid IP "+r.ip))
			case sim.ExpireToken:
				return r.reply(nil, errAuthentication)
			default:
				echo := refusal(s.board.Echo(r.call, fmt.Sprint(r.form)))
				return r.reply(nil, cmp.Or(act.refused, "An error occurred while processing the request")+echo)
			}
		},
	})
}

// readRequest, like PHP, sees no parameters in a body that is not a posted form.
func readRequest(httpRequest *http.Request) request {
	r := request{baseURL: "http://" + httpRequest.Host, onlooker: httpRequest.Header.Get(sim.OnlookerHeader) != ""}
	if httpRequest.TLS != nil {
		r.baseURL = "https://" + httpRequest.Host
	}
	mountedAt, _, _ := strings.Cut(httpRequest.RequestURI, "/includes/api.php")
	r.baseURL += mountedAt
	r.ip, _, _ = net.SplitHostPort(httpRequest.RemoteAddr)

	body, err := io.ReadAll(io.LimitReader(httpRequest.Body, maxFormBytes))
	isForm := strings.HasPrefix(httpRequest.Header.Get("Content-Type"), "application/x-www-form-urlencoded")
	if err == nil && isForm && httpRequest.Method == http.MethodPost {
		r.form, _ = url.ParseQuery(string(body))
	}
	return r
}

func (s *Simulator) admit(r request) error {
	if s.cfg.BanAfter > 0 && s.failedLogins >= s.cfg.BanAfter ||
		s.cfg.AccessKey != "" && r.text("accesskey") != s.cfg.AccessKey {
		return denial("Invalid IP " + r.ip)
	}
	if cmp.Or(r.text("identifier"), r.text("username")) != s.cfg.Identifier ||
		cmp.Or(r.text("secret"), r.text("password")) != s.cfg.Secret {
		s.failedLogins++
		return errAuthentication
	}
	name := fold(r.text("action"))
	lacked := slices.ContainsFunc(s.cfg.DeniedActions, func(denied string) bool { return fold(denied) == name })
	// The role is Kaitsu's. An onlooker plays staff, who have one of their own.
	if lacked && !r.onlooker {
		return denial(fmt.Sprintf("Invalid Permissions: API action %q is not allowed", name))
	}
	return nil
}

// subject names the client that a call concerns, by whichever id the call carries.
func (s *Simulator) subject(actionName string, r request) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	email := cmp.Or(r.text("email"), r.text("clientemail"), r.text("search"))
	concerned := cmp.Or(
		s.clients.byID[cmp.Or(
			r.number("clientid"), r.number("userid"), r.number("client_id"),
			s.orders.owner(cmp.Or(r.number("orderid"), r.number("id"))),
			s.invoices.owner(r.number("invoiceid")), s.services.owner(r.number("serviceid")),
		)],
		s.clientsByEmail[fold(email)],
	)
	if concerned == nil {
		return strings.TrimSpace(actionName + " " + cmp.Or(email, r.text("code")))
	}
	return fmt.Sprintf("%s %s client=%d;", actionName, concerned.Email, concerned.ID)
}

// reply puts the result in front of an action's fields, which are a JSON object.
func (r request) reply(fields []byte, err error) sim.Reply {
	status, result, message := http.StatusOK, "success", ""
	if err != nil {
		result, message = "error", err.Error()
		if _, denied := errors.AsType[denial](err); denied {
			status = http.StatusForbidden
		} else if _, refused := errors.AsType[refusal](err); !refused {
			return reply(http.StatusInternalServerError, "text/html", "<html><body><h1>Oops!</h1>"+html.EscapeString(message)+"</body></html>")
		}
		fields, _ = json.Marshal(map[string]string{"message": message})
	}
	if r.text("responsetype") != "json" {
		// XML is the default. Only its envelope is simulated: enough to trip a caller who forgot to ask for JSON.
		return reply(status, "text/xml", fmt.Sprintf(
			`<?xml version="1.0" encoding="utf-8"?><whmcsapi><result>%s</result><message>%s</message></whmcsapi>`,
			result, html.EscapeString(message)))
	}
	rest := string(fields[1:])
	if rest != "}" {
		rest = "," + rest
	}
	return reply(status, "application/json", `{"result":"`+result+`"`+rest)
}

func reply(status int, contentType, body string) sim.Reply {
	return sim.Reply{Status: status, Header: http.Header{"Content-Type": {contentType + "; charset=utf-8"}}, Body: []byte(body)}
}

var phpEscaper = strings.NewReplacer("&", "&amp;", `"`, "&quot;", "'", "&#039;", "<", "&lt;", ">", "&gt;")

// escape is how text comes back from the API.
func (s *Simulator) escape(text string) string {
	if s.cfg.PlainText {
		return text
	}
	return phpEscaper.Replace(text)
}
