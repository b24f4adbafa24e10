#!/bin/sh
# Makes the namespace "default", unless it exists. TEMPORAL_ADDRESS says where the server is.
set -eu

# The server's port opens some seconds before it answers.
for _ in $(seq 60); do
  if temporal operator namespace describe --namespace default >/dev/null 2>&1; then
    exit 0
  fi
  temporal operator namespace create --namespace default --retention 720h || sleep 2
done
echo "Temporal at $TEMPORAL_ADDRESS has no namespace \"default\", and did not make it." >&2
exit 1
