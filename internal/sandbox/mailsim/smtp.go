package mailsim

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"

	"github.com/emersion/go-smtp"
)

// ServeSMTP speaks SMTP with STARTTLS on listener until Close, which closes the listener too.
func (s *Simulator) ServeSMTP(listener net.Listener) error {
	defer context.AfterFunc(s.open, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return err
		}
		go s.converse(conn)
	}
}

// ServeSMTPS is ServeSMTP with TLS from the first byte, as on port 465.
func (s *Simulator) ServeSMTPS(listener net.Listener) error {
	return s.ServeSMTP(tls.NewListener(listener, s.tlsConfig()))
}

func (s *Simulator) tlsConfig() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{s.cfg.Certificate}, MinVersion: tls.VersionTLS12}
}

// converse gives a connection a server of its own. The library unquotes an address before a
// session sees it; only a server's transcript still tells whether it was quoted.
func (s *Simulator) converse(conn net.Conn) {
	defer context.AfterFunc(s.open, func() { _ = conn.Close() })()

	var transcript bytes.Buffer
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		if s.smtpOutage() {
			return nil, errDown
		}
		return &session{server: s, conn: c.Conn(), greeting: c.Hostname(), transcript: &transcript}, nil
	}))
	server.Domain, server.MaxMessageBytes, server.Debug = "mail.example.com", maxMessageBytes, &transcript
	server.EnableSMTPUTF8 = true
	server.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	if server.AllowInsecureAuth = s.cfg.Certificate.Certificate == nil; !server.AllowInsecureAuth {
		server.TLSConfig = s.tlsConfig()
	}
	_ = server.Serve(&onceListener{conn: conn}) // It returns at once, having no second connection.
	_ = server.Shutdown(s.open)                 // It waits for the conversation to end.
}

// onceListener hands out one connection.
type onceListener struct {
	conn     net.Conn
	accepted bool
}

func (l *onceListener) Accept() (net.Conn, error) {
	if l.accepted {
		return nil, io.EOF
	}
	l.accepted = true
	return l.conn, nil
}

func (l *onceListener) Close() error { return nil }

func (l *onceListener) Addr() net.Addr { return l.conn.LocalAddr() }
