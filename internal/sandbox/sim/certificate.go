package sim

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"
)

// certificateLife stays under the 825 days that macOS accepts for a server certificate.
const certificateLife = 800 * 24 * time.Hour

// Certificate returns a self-signed certificate for the loopback addresses, and the PEM file that
// a client should trust. It is kept in dir, and made anew when missing or expired.
func Certificate(dir string) (cert tls.Certificate, caFile string, err error) {
	caFile, err = filepath.Abs(filepath.Join(dir, "loopback.crt"))
	if err != nil {
		return cert, "", err
	}
	keyFile := filepath.Join(dir, "loopback.key")

	cert, err = tls.LoadX509KeyPair(caFile, keyFile)
	if errors.Is(err, fs.ErrNotExist) || (err == nil && time.Now().After(cert.Leaf.NotAfter)) {
		if err = writeCertificate(caFile, keyFile); err == nil {
			cert, err = tls.LoadX509KeyPair(caFile, keyFile)
		}
	}
	if err != nil {
		return cert, "", fmt.Errorf("loopback certificate in %s: %w", dir, err)
	}
	return cert, caFile, nil
}

func writeCertificate(certFile, keyFile string) error {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "Kaitsu sandbox"},
		NotBefore:   time.Now().Add(-time.Hour),
		NotAfter:    time.Now().Add(certificateLife),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		DNSNames:    []string{"localhost"},
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}

	if err := os.MkdirAll(filepath.Dir(certFile), 0o700); err != nil {
		return err
	}
	if err := os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}), 0o600); err != nil {
		return err
	}
	return os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}), 0o600)
}
