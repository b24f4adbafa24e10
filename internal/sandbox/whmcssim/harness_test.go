package whmcssim_test

import (
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Sample products.
const (
	internet     = "101"
	installation = "111"
	vpn          = "301"
)

// installed is a simulator behind a real HTTP server, under a base path and on a clock that tests move.
type installed struct {
	*whmcssim.Simulator
	t       *testing.T
	dir     string
	cfg     whmcssim.Config
	board   sim.Switchboard
	server  *httptest.Server
	url     string
	elapsed atomic.Int64
}

func install(t *testing.T, cfg whmcssim.Config) *installed {
	t.Helper()
	w := &installed{t: t, dir: t.TempDir(), cfg: cfg}
	w.cfg.Identifier, w.cfg.Secret, w.cfg.PortalURL = "id", "secret", "http://portal.example.com/"
	w.cfg.Now = func() time.Time {
		return time.Date(2027, 1, 15, 10, 0, 0, 0, time.UTC).Add(time.Duration(w.elapsed.Load()))
	}
	w.start()
	t.Cleanup(w.stop)
	return w
}

func (w *installed) start() {
	var err error
	w.Simulator, err = whmcssim.Open(w.dir, &w.board, w.cfg)
	require.NoError(w.t, err)
	w.server = httptest.NewServer(http.StripPrefix("/billing", w.Handler()))
	w.url = w.server.URL + "/billing"
}

func (w *installed) stop() {
	w.server.Close()
	require.NoError(w.t, w.Close())
}

// post sends an action with parameters given as name=value. A later one overrides an earlier.
func (w *installed) post(action string, params ...string) (status int, body reply) {
	w.t.Helper()
	form := url.Values{"action": {action}, "identifier": {"id"}, "secret": {"secret"}, "responsetype": {"json"}}
	for _, param := range params {
		name, value, _ := strings.Cut(param, "=")
		form.Add(name, value)
	}
	resp, err := w.server.Client().PostForm(w.url+"/includes/api.php", form)
	require.NoError(w.t, err)
	return resp.StatusCode, reply(read(w.t, resp))
}

func (w *installed) call(action string, params ...string) reply {
	w.t.Helper()
	_, body := w.post(action, params...)
	require.Equal(w.t, "success", body.text("result"), body)
	return body
}

// refusal is the message of an action's error, which must come with HTTP 200.
func (w *installed) refusal(action string, params ...string) string {
	w.t.Helper()
	status, body := w.post(action, params...)
	require.Equal(w.t, http.StatusOK, status)
	require.Equal(w.t, "error", body.text("result"), body)
	return body.text("message")
}

func (w *installed) addClient(email string, params ...string) (id string) {
	w.t.Helper()
	params = append([]string{"firstname=Hanako", "lastname=Mihon", "email=" + email, "password2=x", "skipvalidation=1"}, params...)
	return w.call("AddClient", params...).text("clientid")
}

func (w *installed) addOrder(clientID string, params ...string) reply {
	w.t.Helper()
	return w.call("AddOrder", append([]string{"clientid=" + clientID, "paymentmethod=stripe"}, params...)...)
}

func (w *installed) invoice(id string) reply { return w.call("GetInvoice", "invoiceid="+id) }

func (w *installed) order(id string) reply { return w.call("GetOrders", "id="+id).at("orders.order.0") }

func (w *installed) services(clientID string) reply {
	return w.call("GetClientsProducts", "clientid="+clientID).at("products.product")
}

func (w *installed) setCard(clientID string, state whmcssim.CardState) {
	require.NoError(w.t, w.SetCard(number(w.t, clientID), state))
}

// reply is JSON as it came over the wire.
type reply string

// at follows a dotted path, and gives "" where it leads nowhere.
func (r reply) at(path string) reply {
	for step := range strings.SplitSeq(path, ".") {
		var object map[string]json.RawMessage
		var array []json.RawMessage
		if json.Unmarshal([]byte(r), &array) == nil {
			object = map[string]json.RawMessage{}
			for i, element := range array {
				object[strconv.Itoa(i)] = element
			}
		} else if json.Unmarshal([]byte(r), &object) != nil {
			return ""
		}
		r = reply(object[step])
	}
	return r
}

// text is the string or the numeral at a path.
func (r reply) text(path string) string {
	text := string(r.at(path))
	_ = json.Unmarshal([]byte(text), &text)
	return text
}

func read(t *testing.T, resp *http.Response) string {
	t.Helper()
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return string(body)
}

func number(t *testing.T, numeral string) int {
	t.Helper()
	n, err := strconv.Atoi(numeral)
	require.NoError(t, err)
	return n
}

func encoded(serialized string) string { return base64.StdEncoding.EncodeToString([]byte(serialized)) }
