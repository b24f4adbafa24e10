package sim_test

import (
	"crypto/x509"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestCertificateIsTrustedOnLoopbackAndKept(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cert, caFile, err := sim.Certificate(dir)
	require.NoError(t, err)

	trusted, err := os.ReadFile(caFile)
	require.NoError(t, err)
	roots := x509.NewCertPool()
	require.True(t, roots.AppendCertsFromPEM(trusted))
	for host, valid := range map[string]bool{"127.0.0.1": true, "localhost": true, "example.com": false} {
		_, err := cert.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: host})
		assert.Equal(t, valid, err == nil, "%s: %v", host, err)
	}

	again, _, err := sim.Certificate(dir)
	require.NoError(t, err)
	assert.Equal(t, cert.Certificate, again.Certificate)
}
