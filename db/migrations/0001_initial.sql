-- Migrations run on PostgreSQL and on SQLite, so they keep to the SQL that both understand.
-- A released migration is never edited: add the next number.
-- Columns of type BYTEA hold sealed values, except cursors.value.

CREATE TABLE users (
    id                TEXT PRIMARY KEY,
    email             TEXT NOT NULL UNIQUE,
    password_hash     TEXT NOT NULL,
    first_name        TEXT NOT NULL,
    last_name         TEXT NOT NULL,
    language          TEXT NOT NULL,
    customer_number   TEXT NOT NULL,
    account_id        TEXT NOT NULL,
    contact_id        TEXT NOT NULL,
    whmcs_client_id   BIGINT NOT NULL,
    flagged           BOOLEAN NOT NULL,
    signup_request_id TEXT NOT NULL,
    signup_claimed    BOOLEAN NOT NULL,
    created_at        TIMESTAMPTZ NOT NULL
);
CREATE UNIQUE INDEX users_account ON users (account_id) WHERE account_id <> '';

CREATE TABLE refresh_tokens (
    hash       TEXT PRIMARY KEY,
    user_id    TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    family     TEXT NOT NULL,
    used       BOOLEAN NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);
CREATE INDEX refresh_tokens_user ON refresh_tokens (user_id, family);

CREATE TABLE reset_tokens (
    hash       TEXT PRIMARY KEY,
    user_id    TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at TIMESTAMPTZ NOT NULL
);

CREATE TABLE requests (
    id              TEXT PRIMARY KEY,
    kind            TEXT NOT NULL,
    user_id         TEXT NOT NULL,
    idempotency_key TEXT NOT NULL,
    body_hash       TEXT NOT NULL,
    service_id      BIGINT NOT NULL,
    internet        BOOLEAN NOT NULL,
    correlation_id  TEXT NOT NULL,
    input           BYTEA,
    status          TEXT NOT NULL,
    begun           BOOLEAN NOT NULL,
    cancelling      BOOLEAN NOT NULL,
    result          TEXT NOT NULL,
    error_code      TEXT NOT NULL,
    error_detail    BYTEA,
    created_at      TIMESTAMPTZ NOT NULL,
    finished_at     TIMESTAMPTZ
);
CREATE UNIQUE INDEX requests_key ON requests (user_id, idempotency_key) WHERE idempotency_key <> '';
CREATE INDEX requests_in_progress ON requests (user_id) WHERE status = 'InProgress';

CREATE TABLE orders (
    id                  TEXT PRIMARY KEY,
    account_id          TEXT NOT NULL,
    placed_by           TEXT NOT NULL,
    version             BIGINT NOT NULL,
    number              TEXT NOT NULL,
    type                TEXT NOT NULL,
    status              TEXT NOT NULL,
    items               TEXT,
    promo_code          TEXT NOT NULL,
    scheduled_at        TIMESTAMPTZ,
    error_code          TEXT NOT NULL,
    whmcs_order_id      BIGINT NOT NULL,
    whmcs_invoice_id    BIGINT NOT NULL,
    masked_iccid        TEXT NOT NULL,
    timeline            TEXT,
    created_at          TIMESTAMPTZ NOT NULL,
    changed_at          TIMESTAMPTZ NOT NULL,
    review              TEXT NOT NULL,
    read_at             TIMESTAMPTZ,
    handled_elsewhere   BOOLEAN NOT NULL,
    eid                 BYTEA,
    placed_options      TEXT,
    gateway             TEXT,
    whmcs_client_id     BIGINT NOT NULL,
    attempts            BIGINT NOT NULL,
    round               BIGINT NOT NULL,
    undoing             BOOLEAN NOT NULL,
    cancel_asked_at     TIMESTAMPTZ,
    error_detail        BYTEA,
    busy_since          TIMESTAMPTZ,
    stopped_at          TIMESTAMPTZ,
    installments_end_at TIMESTAMPTZ
);
CREATE INDEX orders_account ON orders (account_id, created_at);
CREATE INDEX orders_placed_by ON orders (placed_by, created_at);
CREATE INDEX orders_status ON orders (status, created_at);
CREATE INDEX orders_busy ON orders (busy_since) WHERE busy_since IS NOT NULL;
CREATE INDEX orders_installments ON orders (installments_end_at) WHERE installments_end_at IS NOT NULL;

-- A change event for an OrderItem does not name its Order.
CREATE TABLE order_items (
    id       TEXT PRIMARY KEY,
    order_id TEXT NOT NULL REFERENCES orders ON DELETE CASCADE
);

CREATE TABLE order_events (
    order_id   TEXT NOT NULL REFERENCES orders ON DELETE CASCADE,
    version    BIGINT NOT NULL,
    snapshot   TEXT NOT NULL,
    created_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (order_id, version)
);

CREATE TABLE sim_lines (
    service_id BIGINT PRIMARY KEY,
    order_id   TEXT NOT NULL,
    type       TEXT NOT NULL,
    identity   BYTEA
);

CREATE TABLE writes (
    id         TEXT PRIMARY KEY,
    kind       TEXT NOT NULL,
    subject    TEXT NOT NULL,
    writer     TEXT NOT NULL,
    state      TEXT NOT NULL,
    version    BIGINT NOT NULL,
    sent_at    TIMESTAMPTZ,
    settled_at TIMESTAMPTZ,
    intent     BYTEA,
    result     BYTEA,
    verdict    BYTEA,
    given_up   BOOLEAN NOT NULL,
    watch_at   TIMESTAMPTZ,
    watches    BIGINT NOT NULL
);
CREATE INDEX writes_subject ON writes (subject);
CREATE INDEX writes_writer ON writes (writer, kind);
CREATE INDEX writes_watched ON writes (watch_at) WHERE watch_at IS NOT NULL;

CREATE TABLE leases (
    name       TEXT PRIMARY KEY,
    holder     TEXT NOT NULL,
    expires_ms BIGINT NOT NULL
);

CREATE TABLE counters (
    name       TEXT PRIMARY KEY,
    count      BIGINT NOT NULL,
    started_ms BIGINT NOT NULL,
    expires_ms BIGINT NOT NULL
);

CREATE TABLE cursors (
    name  TEXT PRIMARY KEY,
    value BYTEA NOT NULL
);

-- Stands in for LISTEN/NOTIFY on SQLite; empty on PostgreSQL.
CREATE TABLE notices (
    id      INTEGER PRIMARY KEY,
    payload TEXT NOT NULL
);
