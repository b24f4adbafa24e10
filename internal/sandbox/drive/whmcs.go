package drive

import (
	"context"
	"fmt"
	"html"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-viper/mapstructure/v2"
)

// WHMCS is an administrator on WHMCS's API. Money in its records is whole yen.
type WHMCS struct {
	http                               *http.Client
	url, identifier, secret, accessKey string
}

// Params are an action's parameters.
type Params map[string]string

// Call runs any action, and decodes the reply into result unless that is nil. Fields match by name
// or mapstructure tag, and take WHMCS's numbers whether or not they are quoted.
func (w *WHMCS) Call(ctx context.Context, action string, params Params, result any) error {
	form := url.Values{"action": {action}, "responsetype": {"json"}, "identifier": {w.identifier}, "secret": {w.secret}}
	if w.accessKey != "" {
		form.Set("accesskey", w.accessKey)
	}
	for name, value := range params {
		form.Set(name, value)
	}
	var reply map[string]any
	if err := postForm(ctx, w.http, w.url+"/includes/api.php", form, &reply); err != nil {
		return fmt.Errorf("WHMCS %s: %w", action, err)
	}
	if reply["result"] != "success" {
		return fmt.Errorf("WHMCS %s: %v", action, reply["message"])
	}
	if result == nil {
		return nil
	}
	return decodePHP(reply, result)
}

func decodePHP(value, result any) error {
	decoder, err := mapstructure.NewDecoder(&mapstructure.DecoderConfig{Result: result, WeaklyTypedInput: true, DecodeHook: fromPHP})
	if err != nil {
		return err
	}
	return decoder.Decode(value)
}

// fromPHP undoes WHMCS's habits: escaped text, money as "550.00", lists wrapped as {"order":[…]} or
// keyed by index, and "" or {} for an empty list.
func fromPHP(_, to reflect.Type, value any) (any, error) {
	switch value := value.(type) {
	case string:
		if to.Kind() == reflect.Int {
			return strings.TrimSuffix(value, ".00"), nil
		}
		if to.Kind() == reflect.Slice && value == "" {
			return []any{}, nil
		}
		return html.UnescapeString(value), nil
	case map[string]any:
		if to.Kind() != reflect.Slice {
			break
		}
		if _, indexed := value["0"]; indexed {
			rows := make([]any, len(value))
			for i := range rows {
				rows[i] = value[strconv.Itoa(i)]
			}
			return rows, nil
		}
		if wrapped := slices.Collect(maps.Values(value)); len(wrapped) == 1 {
			return fromPHP(nil, to, wrapped[0])
		}
	}
	return value, nil
}

// list reads every page of the list that action returns under key.
func list[Row any](ctx context.Context, w *WHMCS, action, key string, params Params) ([]Row, error) {
	var rows []Row
	for {
		params["limitstart"], params["limitnum"] = strconv.Itoa(len(rows)), "250"
		var reply struct {
			TotalResults int
			Rest         map[string]any `mapstructure:",remain"`
		}
		if err := w.Call(ctx, action, params, &reply); err != nil {
			return nil, err
		}
		var page []Row
		if err := decodePHP(reply.Rest[key], &page); err != nil {
			return nil, fmt.Errorf("WHMCS %s: %w", action, err)
		}
		if rows = append(rows, page...); len(page) == 0 || len(rows) >= reply.TotalResults {
			return rows, nil
		}
	}
}

// Client is a billing account.
type Client struct {
	ID                  int
	FirstName, LastName string
	CompanyName         string
	Email               string
	Status              string
}

// Clients lists the clients whose e-mail address or name starts with prefix; all of them for "".
func (w *WHMCS) Clients(ctx context.Context, prefix string) ([]Client, error) {
	return list[Client](ctx, w, "GetClients", "clients", Params{"search": prefix})
}

// BillingOrder is a WHMCS order.
type BillingOrder struct {
	ID        int
	ClientID  int `mapstructure:"userid"`
	InvoiceID int
	Status    string
	Amount    int
	PromoCode string
	Notes     string
}

// IsLive reports whether the order is Pending or Active.
func (o BillingOrder) IsLive() bool { return o.Status == "Pending" || o.Status == "Active" }

// Orders lists a client's orders.
func (w *WHMCS) Orders(ctx context.Context, clientID int) ([]BillingOrder, error) {
	return list[BillingOrder](ctx, w, "GetOrders", "orders", Params{"userid": strconv.Itoa(clientID)})
}

// Service is one unit of a product that a client has.
type Service struct {
	ID           int
	OrderID      int
	ProductID    int `mapstructure:"pid"`
	Name         string
	Status       string
	Cycle        string `mapstructure:"billingcycle"`
	FirstPayment int    `mapstructure:"firstpaymentamount"`
	Recurring    int    `mapstructure:"recurringamount"`
	Notes        string
	Options      []struct{ Option, Value string } `mapstructure:"configoptions"`
	Fields       []struct{ Name, Value string }   `mapstructure:"customfields"`
}

// Field is the value of a custom field, or "".
func (s Service) Field(name string) string {
	for _, field := range s.Fields {
		if field.Name == name {
			return field.Value
		}
	}
	return ""
}

// Services lists a client's services.
func (w *WHMCS) Services(ctx context.Context, clientID int) ([]Service, error) {
	return list[Service](ctx, w, "GetClientsProducts", "products", Params{"clientid": strconv.Itoa(clientID)})
}

// Invoice is a bill.
type Invoice struct {
	ID       int
	Status   string
	Total    int
	Currency string `mapstructure:"currencycode"`
	Notes    string
}

// Invoices lists a client's invoices.
func (w *WHMCS) Invoices(ctx context.Context, clientID int) ([]Invoice, error) {
	return list[Invoice](ctx, w, "GetInvoices", "invoices", Params{"userid": strconv.Itoa(clientID)})
}

// Transaction is money that moved at a gateway, or an entry such as a credit note.
type Transaction struct {
	ID                  int
	InvoiceID           int
	Type                string
	AmountIn, AmountOut int
}

// IsEntry reports whether no money stands behind the transaction.
func (t Transaction) IsEntry() bool {
	return t.Type != "" && !strings.HasPrefix(t.Type, "gateway_funds")
}

// Transactions lists a client's payments and refunds.
func (w *WHMCS) Transactions(ctx context.Context, clientID int) ([]Transaction, error) {
	var reply struct{ Transactions []Transaction }
	err := w.Call(ctx, "GetTransactions", Params{"clientid": strconv.Itoa(clientID)}, &reply)
	return reply.Transactions, err
}

// Credit is an addition to a client's balance.
type Credit struct {
	ID          int
	Description string
	Amount      int
}

// Credits lists the additions to a client's balance.
func (w *WHMCS) Credits(ctx context.Context, clientID int) ([]Credit, error) {
	var reply struct{ Credits []Credit }
	err := w.Call(ctx, "GetCredits", Params{"clientid": strconv.Itoa(clientID)}, &reply)
	return reply.Credits, err
}
