//go:build servers

package servers

import (
	"bufio"
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

const shopperCount = 4

// deployment is two replicas between nginx and PgBouncer. Its customers go through nginx.
type deployment struct {
	*harness.Sandbox
	trust    *tls.Config
	settings [2]map[string]string
	replicas [2]*harness.Replica
}

func deploy(t *testing.T) *deployment {
	t.Helper()
	d := &deployment{Sandbox: harness.Private(t, harness.Options{NoApp: true})}
	nginxPort := freePort(t)
	publicURL := "https://" + loopback.Address(nginxPort)
	pooled := startPgBouncer(t, d.Env["DATABASE_URL"])

	var addresses [2]string
	for i := range d.replicas {
		addresses[i] = loopback.Address(freePort(t))
		d.settings[i] = map[string]string{
			"KAITSU_ADDR": addresses[i], "KAITSU_PUBLIC_URL": publicURL, "KAITSU_TRUSTED_PROXIES": loopback.Host,
			"DATABASE_URL": pooled, "DATABASE_DIRECT_URL": d.Env["DATABASE_URL"],
		}
		d.replicas[i] = d.Serve(d.settings[i])
	}
	d.trust = startNginx(t, nginxPort, addresses)
	return d
}

// throughNginx returns a driver whose customers reach the replicas as the public does.
func (d *deployment) throughNginx() *drive.Driver {
	driver := drive.New(d.Manifest)
	driver.App = d.settings[0]["KAITSU_PUBLIC_URL"]
	driver.Kaitsu = &http.Client{Timeout: harness.Patience, Transport: &http.Transport{TLSClientConfig: d.trust}}
	return driver
}

// shopper orders one VPN after another. They stay signed in twice: on the API, and in the portal.
type shopper struct {
	*drive.Customer
	driver  *drive.Driver
	session apiclient.Session
	visitor *browser.Visitor
	orders  atomic.Int32
}

func (d *deployment) newShopper(t *testing.T) *shopper {
	t.Helper()
	driver := d.throughNginx()
	customer, err := driver.Onboard(t.Context(), drive.NewAccount())
	require.NoError(t, err)
	session, err := drive.Reply[apiclient.Session](customer.API.Login(t.Context(), apiclient.LoginRequest{Email: customer.Email, Password: customer.Password}))
	require.NoError(t, err)

	visitor := browser.NewVisitor(t, driver.App)
	visitor.Client.Transport = driver.Kaitsu.Transport
	visitor.Open("/login").Press("login", "email", customer.Email, "password", customer.Password)
	return &shopper{Customer: customer, driver: driver, session: session, visitor: visitor}
}

func (s *shopper) shopUntil(ctx context.Context, closing *atomic.Bool) error {
	for !closing.Load() {
		if err := s.order(ctx); err != nil {
			return err
		}
		if err := s.renewAPISession(ctx); err != nil {
			return fmt.Errorf("renew the session: %w", err)
		}
		if err := s.renewPortalSession(ctx); err != nil {
			return fmt.Errorf("open the portal: %w", err)
		}
	}
	return nil
}

func (s *shopper) order(ctx context.Context) error {
	placed, err := s.Place(ctx, drive.Cart(drive.VPN()))
	if err != nil {
		return err
	}
	if err := s.driver.Salesforce.SetStatus(ctx, placed.SFOrderID, drive.Approved); err != nil {
		return err
	}
	if err := drive.Until(ctx, func() error { return s.watchUntilActivated(ctx, placed.SFOrderID) }); err != nil {
		return err
	}
	s.orders.Add(1)
	return nil
}

// watchUntilActivated reads the order's stream, which moves only if notifications pass between the replicas.
// It returns an error if the stream ends first, as it does when its replica stops.
func (s *shopper) watchUntilActivated(ctx context.Context, orderID string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.driver.App+"/api/orders/"+orderID+"/events", nil)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+s.AccessToken())
	response, err := s.driver.Kaitsu.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	for events := bufio.NewScanner(response.Body); events.Scan(); {
		if strings.Contains(events.Text(), `"status":"Activated"`) {
			return nil
		}
	}
	return fmt.Errorf("the stream of order %s (%s) ended before it was activated", orderID, response.Status)
}

func (s *shopper) renewAPISession(ctx context.Context) (err error) {
	s.session, err = drive.Persist[apiclient.Session](ctx, func() (*http.Response, error) {
		return s.API.Refresh(ctx, apiclient.RefreshRequest{RefreshToken: s.session.RefreshToken})
	})
	if err != nil {
		return err
	}
	return s.Resume(ctx, s.session)
}

// renewPortalSession spoils the access cookie, so that the page must spend the refresh cookie.
func (s *shopper) renewPortalSession(ctx context.Context) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.driver.App+"/orders", nil)
	if err != nil {
		return err
	}
	s.visitor.Client.Jar.SetCookies(request.URL, []*http.Cookie{{Name: "__Host-kaitsu_access", Value: "expired", Path: "/", Secure: true}})
	response, err := s.visitor.Client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK || response.Request.URL.Path != "/orders" {
		return fmt.Errorf("it ended at %s with %s", response.Request.URL.Path, response.Status)
	}
	return nil
}

func TestReplicasRestartInTurnUnderLoadAndLoseNothing(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	var shoppers []*shopper
	for range shopperCount {
		shoppers = append(shoppers, d.newShopper(t))
	}

	ctx, cancel := context.WithTimeout(t.Context(), 2*harness.Patience)
	defer cancel()
	load, ctx := errgroup.WithContext(ctx)
	var closing atomic.Bool
	for _, s := range shoppers {
		load.Go(func() error { return s.shopUntil(ctx, &closing) })
	}
	awaitAnOrderEach := func() {
		for _, s := range shoppers {
			before := s.orders.Load()
			require.NoError(t, drive.Until(ctx, func() error {
				if s.orders.Load() == before {
					return fmt.Errorf("%s has no new order", s.Email)
				}
				return nil
			}))
		}
	}

	awaitAnOrderEach()
	for i, replica := range d.replicas {
		require.Zero(t, replica.Interrupt().Code)
		d.replicas[i] = d.Serve(d.settings[i])
	}
	awaitAnOrderEach()
	closing.Store(true)
	require.NoError(t, load.Wait())

	for _, s := range shoppers {
		placed, err := d.Salesforce.Orders(t.Context(), "WHERE AccountId = "+drive.Quote(s.ID))
		require.NoError(t, err)
		billed, err := d.WHMCS.Orders(t.Context(), s.ClientID)
		require.NoError(t, err)
		assert.Len(t, placed, int(s.orders.Load()))
		assert.Len(t, billed, int(s.orders.Load()))
		for _, order := range billed {
			assert.Equal(t, "Active", order.Status)
		}
		t.Logf("%s made %d orders", s.Email, len(placed))
	}
}
