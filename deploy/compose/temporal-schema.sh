#!/bin/sh
# Brings Temporal's two databases up to the schema of the admin-tools image. It runs at every start:
# setup-schema leaves a database that has a schema as it is, and update-schema applies only what is missing.
# The SQL_* variables of the compose file say where PostgreSQL is.
set -eu

migrate() {
  temporal-sql-tool --database "$1" setup-schema --version 0.0
  temporal-sql-tool --database "$1" update-schema --schema-dir "/etc/temporal/schema/postgresql/v12/$2/versioned"
}

migrate temporal temporal
migrate temporal_visibility visibility
