package devserver

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"text/template"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

const (
	serverModule  = "go.temporal.io/server"
	serverVersion = "v1.32.1"
)

var (
	serverTool = tool{"the Temporal server", serverModule, serverVersion, "cmd/server"}
	schemaTool = tool{"Temporal's schema tool", serverModule, serverVersion, "cmd/tools/sql"}
)

// The databases that a Cluster creates.
const (
	ClusterDatabase    = "temporal"
	VisibilityDatabase = "temporal_visibility"
)

//go:embed cluster.yaml
var clusterTemplate string

// dynamicConfig has the two settings that the dev server gets, for the same reasons.
const dynamicConfig = `history.transferProcessorMaxPollRPS: [{ value: 1000 }]
system.namespaceCacheRefreshInterval: [{ value: 500ms }]
`

// Cluster is Temporal's production server on PostgreSQL. It starts with no namespace.
type Cluster struct {
	*child.Process
	// Address is the host and port that clients dial.
	Address string
}

// clusterConfig fills in cluster.yaml.
type clusterConfig struct {
	Postgres       *url.URL
	User, Password string
	Databases      []string
	Services       map[string]servicePorts
	Address        string
	DynamicFile    string
}

type servicePorts struct{ GRPC, Membership int }

// StartCluster installs the server if need be, creates its databases in the PostgreSQL at
// postgresURL, starts it and waits until it answers. dir gets its settings and log.
func StartCluster(ctx context.Context, dir, postgresURL string, progress io.Writer) (*Cluster, error) {
	server, err := serverTool.cached(ctx, progress)
	if err != nil {
		return nil, fmt.Errorf("install the Temporal server: %w", err)
	}
	cfg, err := newClusterConfig(ctx, dir, postgresURL)
	if err != nil {
		return nil, err
	}
	if err := cfg.createDatabases(ctx, progress); err != nil {
		return nil, err
	}
	configFile := filepath.Join(dir, "cluster.yaml")
	if err := cfg.write(configFile); err != nil {
		return nil, err
	}

	logFile, err := os.Create(filepath.Join(dir, "cluster.log"))
	if err != nil {
		return nil, err
	}
	defer logFile.Close()
	cmd := exec.CommandContext(context.WithoutCancel(ctx), server, "--config-file", configFile, "--allow-no-auth", "start")
	cmd.Stdout, cmd.Stderr = logFile, logFile
	process, err := child.Start(cmd)
	if err != nil {
		return nil, err
	}
	if err := awaitReady(ctx, process, func(ctx context.Context) error {
		temporal, err := dial(ctx, cfg.Address)
		if err == nil {
			temporal.Close()
		}
		return err
	}); err != nil {
		process.Kill()
		return nil, fmt.Errorf("start the Temporal server: %w\n%s", err, tail(logFile.Name(), tailLines))
	}
	return &Cluster{Process: process, Address: cfg.Address}, nil
}

// newClusterConfig relies on loopback's ports being low: Temporal's schema keeps them as smallint.
func newClusterConfig(ctx context.Context, dir, postgresURL string) (cfg clusterConfig, err error) {
	if cfg.Postgres, err = url.Parse(postgresURL); err != nil {
		return cfg, err
	}
	cfg.User = cfg.Postgres.User.Username()
	cfg.Password, _ = cfg.Postgres.User.Password()
	cfg.Databases, cfg.DynamicFile = []string{ClusterDatabase, VisibilityDatabase}, filepath.Join(dir, "dynamic.yaml")

	cfg.Services = map[string]servicePorts{}
	for _, service := range []string{"frontend", "history", "matching", "worker"} {
		grpc, grpcErr := loopback.FreePort(ctx)
		membership, membershipErr := loopback.FreePort(ctx)
		if err := errors.Join(grpcErr, membershipErr); err != nil {
			return cfg, err
		}
		cfg.Services[service] = servicePorts{grpc, membership}
	}
	cfg.Address = loopback.Address(cfg.Services["frontend"].GRPC)
	return cfg, nil
}

func (c clusterConfig) createDatabases(ctx context.Context, progress io.Writer) error {
	sql, err := schemaTool.cached(ctx, progress)
	if err != nil {
		return fmt.Errorf("install Temporal's schema tool: %w", err)
	}
	for database, schema := range map[string]string{ClusterDatabase: "temporal", VisibilityDatabase: "visibility"} {
		connect := []string{
			"--plugin", "postgres12", "--endpoint", c.Postgres.Hostname(), "--port", c.Postgres.Port(),
			"--user", c.User, "--password", c.Password, "--database", database,
		}
		for _, step := range [][]string{{"create"}, {"setup-schema", "-v", "0.0"}, {"update-schema", "--schema-name", "postgresql/v12/" + schema}} {
			if output, err := exec.CommandContext(ctx, sql, append(connect, step...)...).CombinedOutput(); err != nil {
				return fmt.Errorf("%s for the database %s: %w\n%s", step[0], database, err, output)
			}
		}
	}
	return nil
}

func (c clusterConfig) write(path string) error {
	var text bytes.Buffer
	if err := template.Must(template.New("cluster").Parse(clusterTemplate)).Execute(&text, c); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(path, text.Bytes(), 0o600), os.WriteFile(c.DynamicFile, []byte(dynamicConfig), 0o600))
}
