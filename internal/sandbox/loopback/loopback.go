// Package loopback hands out ports on 127.0.0.1 that can be taken again after a restart.
package loopback

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
)

// Host is the only address that the sandbox binds.
const Host = "127.0.0.1"

// Ports are drawn from below the range that the kernel lends to outgoing connections, any of
// which could otherwise take a server's port while it restarts.
const (
	lowestPort  = 15000
	highestPort = 32767
	draws       = 100
)

// handedOut holds the ports that this process has given to someone. Such a port is not drawn again,
// because its owner may have let it go only for a restart, or for another process to take.
var handedOut sync.Map

// Address is Host with a port.
func Address(port int) string { return net.JoinHostPort(Host, strconv.Itoa(port)) }

// URL is the HTTP origin of a port.
func URL(port int) string { return "http://" + Address(port) }

// Port is the port that a listener holds.
func Port(listener net.Listener) int { return listener.Addr().(*net.TCPAddr).Port }

// ListenOn takes exactly that port.
func ListenOn(ctx context.Context, port int) (net.Listener, error) {
	return new(net.ListenConfig).Listen(ctx, "tcp", Address(port))
}

// Listen takes the first of the preferred ports that is free and not 0, or else any free one.
func Listen(ctx context.Context, preferred ...int) (listener net.Listener, err error) {
	for i := range len(preferred) + draws {
		port := drawPort()
		if i < len(preferred) {
			port = preferred[i]
		}
		if port == 0 {
			continue
		}
		if listener, err = ListenOn(ctx, port); err == nil {
			handedOut.Store(port, true)
			return listener, nil
		}
	}
	return nil, fmt.Errorf("find a free port: %w", err)
}

// drawPort prefers a port that nobody has been given.
func drawPort() (port int) {
	for range draws {
		port = lowestPort + rand.IntN(highestPort-lowestPort+1)
		if _, given := handedOut.Load(port); !given {
			break
		}
	}
	return port
}

// FreePort picks as Listen does, and lets the port go for another process to take.
func FreePort(ctx context.Context, preferred ...int) (int, error) {
	listener, err := Listen(ctx, preferred...)
	if err != nil {
		return 0, err
	}
	return Port(listener), listener.Close()
}
