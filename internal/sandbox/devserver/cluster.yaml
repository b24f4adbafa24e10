# All four services of the production server in one process, on loopback.
log: { stdout: true, level: warn }

persistence:
  defaultStore: temporal
  visibilityStore: temporal_visibility
  numHistoryShards: 16
  datastores:
{{- range .Databases }}
    {{ . }}:
      sql:
        pluginName: postgres12
        databaseName: {{ . }}
        connectProtocol: tcp
        connectAddr: {{ printf "%q" $.Postgres.Host }}
        user: {{ printf "%q" $.User }}
        password: {{ printf "%q" $.Password }}
        maxConns: 8
        maxIdleConns: 8
{{- end }}

global:
  membership: { broadcastAddress: 127.0.0.1 }

services:
{{- range $name, $ports := .Services }}
  {{ $name }}:
    rpc: { grpcPort: {{ $ports.GRPC }}, membershipPort: {{ $ports.Membership }}, bindOnLocalHost: true }
{{- end }}

clusterMetadata:
  failoverVersionIncrement: 10
  masterClusterName: active
  currentClusterName: active
  clusterInformation:
    active: { enabled: true, initialFailoverVersion: 1, rpcName: frontend, rpcAddress: "{{ .Address }}" }

dynamicConfigClient: { filepath: {{ printf "%q" .DynamicFile }}, pollInterval: 60s }
