-- An order's port-in number and SIM card, which no other open order may have.
ALTER TABLE orders ADD COLUMN sim_numbers BYTEA DEFAULT NULL;
ALTER TABLE orders ADD COLUMN sim_numbers_since TIMESTAMPTZ DEFAULT NULL;

-- A clone is known by having another order's WHMCS id.
ALTER TABLE orders ADD COLUMN copied_from TEXT NOT NULL DEFAULT '';
CREATE INDEX orders_whmcs_order ON orders (whmcs_order_id);

ALTER TABLE orders ADD COLUMN known_differences TEXT NOT NULL DEFAULT '';
