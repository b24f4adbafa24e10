package sandbox

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Simulators are a sandbox's vendors, and the switchboard that they share.
type Simulators struct {
	Board      *sim.Switchboard
	Salesforce *salesforcesim.Org
	WHMCS      *whmcssim.Simulator
	Freebit    *freebitsim.Simulator
	Mail       *mailsim.Simulator
}

// Tweaks edit each simulator's Config before it opens. Kaitsu's settings follow a change of credentials.
type Tweaks struct {
	Salesforce func(*salesforcesim.Config)
	WHMCS      func(*whmcssim.Config)
	Freebit    func(*freebitsim.Config)
	Mail       func(*mailsim.Config)
}

func tweaked[Config any](cfg Config, tweak func(*Config)) Config {
	if tweak != nil {
		tweak(&cfg)
	}
	return cfg
}

func (s *Sandbox) startSimulators(context.Context) error {
	s.Simulators.Board = new(sim.Switchboard)
	s.simulated = map[string]string{}
	for name, start := range map[string]func(dir string) error{
		"salesforce": s.startSalesforce, "whmcs": s.startWHMCS, "freebit": s.startFreebit, "mail": s.startMail,
	} {
		dir := filepath.Join(s.Dir, name)
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return err
		}
		if err := start(dir); err != nil {
			return fmt.Errorf("start the %s simulator: %w", name, err)
		}
	}
	return nil
}

func (s *Sandbox) secretFor(name string) string { return name + "-" + s.identity.VendorSecret }

func (s *Sandbox) startSalesforce(dir string) error {
	certificate, caFile, err := sim.Certificate(dir)
	if err != nil {
		return err
	}
	cfg := tweaked(salesforcesim.Config{ClientID: salesforcesim.DefaultClientID, ClientSecret: s.secretFor("salesforce")}, s.options.Tweaks.Salesforce)
	org, err := salesforcesim.Open(dir, s.Simulators.Board, cfg)
	if err != nil {
		return err
	}
	s.Simulators.Salesforce = org
	s.onClose(org.Close)
	s.serve(salesforceService, org.Handler())
	s.background(pubSubService, func(listener net.Listener) error { return org.ServePubSub(listener, certificate) })

	maps.Copy(s.simulated, map[string]string{
		"SF_LOGIN_URL":      s.url(salesforceService),
		"SF_CLIENT_ID":      cfg.ClientID,
		"SF_CLIENT_SECRET":  cfg.ClientSecret,
		"SF_PUBSUB_ADDRESS": s.address(pubSubService),
		"SF_PUBSUB_CA_FILE": caFile,
	})
	return nil
}

func (s *Sandbox) startWHMCS(dir string) error {
	cfg := tweaked(whmcssim.Config{Identifier: "kaitsu-sandbox", Secret: s.secretFor("whmcs"), PortalURL: s.App}, s.options.Tweaks.WHMCS)
	whmcs, err := whmcssim.Open(dir, s.Simulators.Board, cfg)
	if err != nil {
		return err
	}
	s.Simulators.WHMCS = whmcs
	s.onClose(whmcs.Close)
	s.serve(whmcsService, whmcs.Handler())

	maps.Copy(s.simulated, map[string]string{
		"WHMCS_URL":            s.url(whmcsService),
		"WHMCS_IDENTIFIER":     cfg.Identifier,
		"WHMCS_SECRET":         cfg.Secret,
		"WHMCS_ACCESS_KEY":     cfg.AccessKey,
		"WHMCS_PAYMENT_METHOD": whmcssim.Gateway,
	})
	return nil
}

func (s *Sandbox) startFreebit(dir string) error {
	cfg := tweaked(freebitsim.Config{
		OEMID: "KAITSU", OEMKey: s.secretFor("freebit"),
		MasterAccount: "kaitsu-master", MasterPassword: s.secretFor("master"),
	}, s.options.Tweaks.Freebit)
	freebit, err := freebitsim.Open(dir, s.Simulators.Board, cfg)
	if err != nil {
		return err
	}
	s.Simulators.Freebit = freebit
	s.onClose(freebit.Close)
	s.serve(freebitService, freebit.Handler())

	maps.Copy(s.simulated, map[string]string{
		"FREEBIT_URL":             s.url(freebitService) + freebitsim.BasePath,
		"FREEBIT_OEM_ID":          cfg.OEMID,
		"FREEBIT_OEM_KEY":         cfg.OEMKey,
		"FREEBIT_MASTER_ACCOUNT":  cfg.MasterAccount,
		"FREEBIT_MASTER_PASSWORD": cfg.MasterPassword,
	})
	return nil
}

func (s *Sandbox) startMail(dir string) error {
	certificate, caFile, err := sim.Certificate(dir)
	if err != nil {
		return err
	}
	// Setting SENDGRID_API_KEY to anything moves Kaitsu to the simulated SendGrid, which takes that key.
	apiKey := cmp.Or(s.options.Settings["SENDGRID_API_KEY"], s.secretFor("sendgrid"))
	cfg := tweaked(mailsim.Config{
		Username: "kaitsu", Password: s.secretFor("smtp"), Certificate: certificate, APIKey: apiKey,
	}, s.options.Tweaks.Mail)
	mail, err := mailsim.Open(dir, s.Simulators.Board, cfg)
	if err != nil {
		return err
	}
	s.Simulators.Mail = mail
	s.onClose(mail.Close)
	s.serve(sendGridService, mail.Handler())
	s.background(smtpService, mail.ServeSMTP)

	maps.Copy(s.simulated, map[string]string{
		"SMTP_HOST":     loopback.Host,
		"SMTP_PORT":     strconv.Itoa(s.identity.Ports[smtpService]),
		"SMTP_USERNAME": cfg.Username,
		"SMTP_PASSWORD": cfg.Password,
		"SMTP_TLS":      "starttls",
		"SMTP_CA_FILE":  caFile,
		"SENDGRID_URL":  s.url(sendGridService),
	})
	return nil
}
