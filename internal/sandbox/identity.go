package sandbox

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

const identityFile = "identity.json"

// service names something that listens.
type service string

const (
	appService        service = "app"
	opsService        service = "ops"
	backOfficeService service = "backOffice"
	temporalService   service = "temporal"
	temporalUIService service = "temporalUI"
	salesforceService service = "salesforce"
	pubSubService     service = "pubsub"
	whmcsService      service = "whmcs"
	freebitService    service = "freebit"
	smtpService       service = "smtp"
	sendGridService   service = "sendgrid"
)

// identity is what must stay the same over a restart, so that sessions, sealed data and links still work.
type identity struct {
	Name           string `json:"name"`
	EncryptionKeys string `json:"encryptionKeys"`
	JWTSecret      string `json:"jwtSecret"`
	OpsToken       string `json:"opsToken"`
	WebhookToken   string `json:"webhookToken"`
	WebhookSecret  string `json:"webhookSecret"`
	// VendorSecret is the stem of each simulator's credentials.
	VendorSecret string          `json:"vendorSecret"`
	Ports        map[service]int `json:"ports"`
}

func loadIdentity(dir string) (identity, error) {
	secret := func() string { return rand.Text() + rand.Text() }
	id := identity{
		Name:           strings.ToLower(rand.Text()[:10]),
		EncryptionKeys: sealing.NewKey("sandbox"),
		JWTSecret:      secret(), OpsToken: secret(), WebhookToken: secret(), WebhookSecret: secret(),
		VendorSecret: rand.Text(),
		Ports:        map[service]int{},
	}
	path := filepath.Join(dir, identityFile)
	stored, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(stored, &id)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return id, fmt.Errorf("read %s: %w", path, err)
	}
	return id, nil
}

// takePorts listens for every service: on its usual port if the app has a chosen one, else on last
// time's, else on any.
func (s *Sandbox) takePorts(ctx context.Context) error {
	s.onClose(func() error {
		s.release(slices.Collect(maps.Keys(s.listeners))...)
		return nil
	})

	usual := map[service]int{}
	if port := s.options.Port; port != 0 {
		listener, err := loopback.ListenOn(ctx, port)
		if err != nil {
			return fmt.Errorf("%w; choose another port with --port, or any with --port 0", err)
		}
		s.listeners[appService] = listener
		usual = map[service]int{backOfficeService: port + 1, opsService: 9090, temporalService: 7233, temporalUIService: 8233}
	}

	for _, name := range []service{
		appService, backOfficeService, opsService, temporalService, temporalUIService,
		salesforceService, pubSubService, whmcsService, freebitService, smtpService, sendGridService,
	} {
		if s.listeners[name] == nil {
			listener, err := loopback.Listen(ctx, usual[name], s.identity.Ports[name])
			if err != nil {
				return err
			}
			s.listeners[name] = listener
		}
		s.identity.Ports[name] = loopback.Port(s.listeners[name])
	}
	s.App, s.Ops, s.BackOffice = s.url(appService), s.url(opsService), s.url(backOfficeService)
	return writeJSON(filepath.Join(s.Dir, identityFile), s.identity)
}

// release stops listening for the services.
func (s *Sandbox) release(names ...service) {
	for _, name := range names {
		_ = s.listeners[name].Close() // its server may have closed it already
	}
}

func (s *Sandbox) address(name service) string { return loopback.Address(s.identity.Ports[name]) }

func (s *Sandbox) url(name service) string { return loopback.URL(s.identity.Ports[name]) }
