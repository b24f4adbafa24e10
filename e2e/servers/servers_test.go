//go:build servers

// Package servers runs Kaitsu behind a real nginx and a real PgBouncer. It needs both on PATH,
// and KAITSU_TEST_DATABASE_URL: .ci/run servers sees to that.
package servers

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestMain(m *testing.M) { harness.Main(m) }

func freePort(t *testing.T) int {
	t.Helper()
	port, err := loopback.FreePort(t.Context())
	require.NoError(t, err)
	return port
}

func writeFile(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// startServer runs a program from PATH until the test ends, and waits until it listens.
func startServer(t *testing.T, port int, program string, args ...string) {
	t.Helper()
	path, err := exec.LookPath(program)
	require.NoError(t, err)
	server := harness.StartBinary(t, path, nil, args...)
	harness.Eventually(t, func() error {
		select {
		case <-server.Done():
			require.FailNow(t, program+" has ended")
		default:
		}
		conn, err := net.Dial("tcp", loopback.Address(port))
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// startPgBouncer returns the URL of the same database through a pool in transaction mode. The pool is
// small and hands out its connections in turn, so that no client keeps the same one by luck.
func startPgBouncer(t *testing.T, databaseURL string) string {
	t.Helper()
	database, err := url.Parse(databaseURL)
	require.NoError(t, err)
	require.NotEqual(t, "sqlite", database.Scheme, "set KAITSU_TEST_DATABASE_URL")
	server := fmt.Sprintf("host=%s port=%s user=%s", database.Hostname(), database.Port(), database.User.Username())
	if password, given := database.User.Password(); given {
		server += " password=" + password
	}

	port := freePort(t)
	args := []string{writeFile(t, harness.Folder(t), "pgbouncer.ini", fmt.Sprintf(`[databases]
* = %s
[pgbouncer]
listen_addr = %s
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
`, server, loopback.Host, port))}
	if os.Geteuid() == 0 {
		// PgBouncer refuses to run as root.
		args = append([]string{"--user", "nobody"}, args...)
	}
	startServer(t, port, "pgbouncer", args...)

	database.Host = loopback.Address(port)
	return database.String()
}

// nginxMain is what a system's own nginx.conf would be, with every path in the test's folder.
const nginxMain = `daemon off;
master_process off;
pid nginx.pid;
error_log stderr;
events {}
http {
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    access_log off;
    include kaitsu.conf;
}
`

// startNginx runs the sample in deploy/nginx on a port, with only its addresses and paths changed.
// It returns TLS settings that trust its certificate.
func startNginx(t *testing.T, port int, replicaAddresses [2]string) *tls.Config {
	t.Helper()
	dir := harness.Folder(t)
	certificate, certFile, err := sim.Certificate(dir)
	require.NoError(t, err)
	sample, err := os.ReadFile(filepath.Join(harness.Root(), "deploy", "nginx", "kaitsu.conf"))
	require.NoError(t, err)

	site := string(sample)
	for shipped, local := range map[string]string{
		"127.0.0.1:8080":                replicaAddresses[0],
		"127.0.0.1:8082":                replicaAddresses[1],
		"listen 80":                     "listen " + loopback.Address(freePort(t)),
		"listen 443":                    "listen " + loopback.Address(port),
		"/etc/ssl/kaitsu/fullchain.pem": certFile,
		"/etc/ssl/kaitsu/key.pem":       filepath.Join(dir, "loopback.key"),
		"/var/log/nginx":                dir,
	} {
		require.Contains(t, site, shipped)
		site = strings.ReplaceAll(site, shipped, local)
	}
	writeFile(t, dir, "kaitsu.conf", site)
	startServer(t, port, "nginx", "-p", dir, "-e", "stderr", "-c", writeFile(t, dir, "nginx.conf", nginxMain))

	trusted := x509.NewCertPool()
	trusted.AddCert(certificate.Leaf)
	return &tls.Config{RootCAs: trusted}
}
