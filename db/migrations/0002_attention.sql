-- What needs a person, who has been told, and what operators did.

CREATE TABLE concerns (
    id              TEXT PRIMARY KEY,
    cause           TEXT NOT NULL,
    subject         TEXT NOT NULL,
    customer_number TEXT NOT NULL,
    workflow_id     TEXT NOT NULL,
    detail          BYTEA,
    remedy          TEXT NOT NULL,
    unopened_case   BYTEA,
    since           TIMESTAMPTZ NOT NULL,
    list_at         TIMESTAMPTZ NOT NULL,
    expires_at      TIMESTAMPTZ
);
CREATE INDEX concerns_listed ON concerns (list_at);

CREATE TABLE alerts (
    item    TEXT NOT NULL,
    channel TEXT NOT NULL,
    sent_at TIMESTAMPTZ NOT NULL,
    PRIMARY KEY (item, channel)
);

CREATE TABLE operator_actions (
    id      TEXT PRIMARY KEY,
    done_at TIMESTAMPTZ NOT NULL,
    done_by TEXT NOT NULL,
    action  TEXT NOT NULL,
    subject TEXT NOT NULL,
    reason  BYTEA
);
CREATE INDEX operator_actions_subject ON operator_actions (subject);

ALTER TABLE orders ADD COLUMN closed_at TIMESTAMPTZ;
CREATE INDEX orders_number ON orders (number);
ALTER TABLE requests ADD COLUMN error_since TIMESTAMPTZ;
CREATE INDEX requests_user ON requests (user_id, created_at);
CREATE INDEX IF NOT EXISTS sim_lines_order ON sim_lines (order_id);
