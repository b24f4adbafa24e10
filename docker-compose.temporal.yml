# Kaitsu, Temporal and PostgreSQL on one host. Settings come from .env, and no secret has a default:
#
#   cp deploy/compose/example.env .env   # then fill it in
#   docker compose -f docker-compose.temporal.yml up -d --build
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

  temporal:
    image: temporalio/auto-setup:1.29.1
    restart: unless-stopped
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${TEMPORAL_DB_PASSWORD:?set it in .env}
      SKIP_DB_CREATE: "true"
      # Fixed for good at the first start.
      NUM_HISTORY_SHARDS: "128"
      DEFAULT_NAMESPACE_RETENTION: 720h
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test: [CMD, temporal, operator, namespace, describe, --namespace, default, --address, "temporal:7233"]
      interval: 5s
      retries: 60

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
      temporal: { condition: service_healthy }

  kaitsu:
    <<: *kaitsu
    command: [serve]
    restart: unless-stopped
    # Time for a vendor call that is under way to finish.
    stop_grace_period: 1m
    depends_on:
      migrate: { condition: service_completed_successfully }
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:9090:9090"]

volumes:
  postgres:
