-- What an audit has read from WHMCS's lists. audit is its start in microseconds; its rows go when it ends.
CREATE TABLE listed_orders (
    audit     BIGINT NOT NULL,
    id        BIGINT NOT NULL,
    client_id BIGINT NOT NULL,
    cancelled BOOLEAN NOT NULL,
    mark      TEXT NOT NULL,
    PRIMARY KEY (audit, id)
);

CREATE TABLE listed_services (
    audit      BIGINT NOT NULL,
    id         BIGINT NOT NULL,
    client_id  BIGINT NOT NULL,
    order_id   BIGINT NOT NULL,
    product_id BIGINT NOT NULL,
    status     TEXT NOT NULL,
    recurring  BIGINT NOT NULL,
    PRIMARY KEY (audit, id)
);
CREATE INDEX listed_services_order ON listed_services (audit, order_id);

CREATE TABLE listed_invoices (
    audit BIGINT NOT NULL,
    id    BIGINT NOT NULL,
    mark  TEXT NOT NULL,
    PRIMARY KEY (audit, id)
);

-- A finding that is open has a concern under the same id. One that an operator has accepted has none.
CREATE TABLE findings (
    id       TEXT PRIMARY KEY,
    found_by TEXT NOT NULL,
    seen_us  BIGINT NOT NULL,
    accepted BOOLEAN NOT NULL
);

ALTER TABLE concerns ADD COLUMN yen_at_stake BIGINT NOT NULL DEFAULT 0;

-- What Freebit last told an audit of a line, and when, in microseconds.
ALTER TABLE sim_lines ADD COLUMN seen_state TEXT NOT NULL DEFAULT '';
ALTER TABLE sim_lines ADD COLUMN seen_us BIGINT NOT NULL DEFAULT 0;
CREATE INDEX sim_lines_seen ON sim_lines (seen_us, service_id);

ALTER TABLE orders ADD COLUMN has_lost_attempts BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX orders_whmcs_invoice ON orders (whmcs_invoice_id);
