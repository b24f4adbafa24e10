# Kaitsu, Temporal and PostgreSQL on one host. Settings come from .env, and no secret has a default:
#
#   cp deploy/compose/example.env .env   # then fill it in
#   docker compose -f docker-compose.temporal.yml up -d --build
#   docker compose -f docker-compose.temporal.yml exec kaitsu kaitsu orders list --stuck
#
# Every port is published on loopback only. Put a TLS proxy in front of 8080.
name: kaitsu

x-kaitsu: &kaitsu
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://kaitsu:${KAITSU_DB_PASSWORD:?set it in .env}@postgres:5432/kaitsu?sslmode=disable
    TEMPORAL_ADDRESS: temporal:7233
    KAITSU_TEMPORAL_UI_URL: http://localhost:8233
    # These are in .env for PostgreSQL and Temporal. Kaitsu has no use for them.
    POSTGRES_PASSWORD: ""
    TEMPORAL_DB_PASSWORD: ""
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# Keep this at the server's version. Move both one minor version at a time, as Temporal requires.
x-temporal-tools: &temporal-tools
  image: temporalio/admin-tools:1.29.1-tctl-1.18.4-cli-1.5.0
  entrypoint: [/bin/sh]
  volumes:
    - ./deploy/compose/temporal-schema.sh:/kaitsu/temporal-schema.sh:ro
    - ./deploy/compose/temporal-namespace.sh:/kaitsu/temporal-namespace.sh:ro

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      KAITSU_DB_PASSWORD: ${KAITSU_DB_PASSWORD:?set it in .env}
      TEMPORAL_DB_PASSWORD: ${TEMPORAL_DB_PASSWORD:?set it in .env}
    command: [postgres, -c, max_connections=200]
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./deploy/compose/init.sql:/docker-entrypoint-initdb.d/init.sql:ro
    healthcheck:
      # Over TCP: the socket already answers while init.sql is still running.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
      interval: 2s
      retries: 60

  temporal-schema:
    <<: *temporal-tools
    command: [/kaitsu/temporal-schema.sh]
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: "5432"
      SQL_USER: temporal
      SQL_PASSWORD: ${TEMPORAL_DB_PASSWORD:?set it in .env}

  temporal:
    image: temporalio/server:1.29.1
    restart: unless-stopped
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${TEMPORAL_DB_PASSWORD:?set it in .env}
      BIND_ON_IP: 0.0.0.0
      # Fixed for good at the first start.
      NUM_HISTORY_SHARDS: "128"
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "7233"]
      interval: 5s
      retries: 60

  temporal-namespace:
    <<: *temporal-tools
    command: [/kaitsu/temporal-namespace.sh]
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233

  temporal-ui:
    image: temporalio/ui:2.42.1
    restart: unless-stopped
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      TEMPORAL_CSRF_COOKIE_INSECURE: "true"
      # The operator's browser calls this address, so whoever can open the UI holds the token.
      TEMPORAL_CODEC_ENDPOINT: http://localhost:9090/codec/${KAITSU_OPS_TOKEN:?set it in .env}
    ports: ["127.0.0.1:8233:8080"]

  migrate:
    <<: *kaitsu
    command: [migrate]
    # A namespace that has just been made takes some seconds to reach all of Temporal.
    restart: on-failure:5
    depends_on:
      postgres: { condition: service_healthy }
      temporal-namespace: { condition: service_completed_successfully }

  kaitsu:
    <<: *kaitsu
    command: [serve]
    restart: unless-stopped
    # Time for requests and vendor calls under way to finish. Raise it with KAITSU_VENDOR_TIMEOUT.
    stop_grace_period: 2m
    depends_on:
      migrate: { condition: service_completed_successfully }
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9090:9090"]

volumes:
  postgres:
