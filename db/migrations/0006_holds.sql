-- What an order needs from the real world, and what its customer has done and been told.

ALTER TABLE orders ADD COLUMN readiness TEXT DEFAULT NULL;
ALTER TABLE orders ADD COLUMN starts_at TIMESTAMPTZ DEFAULT NULL;
ALTER TABLE orders ADD COLUMN withdrawn_at TIMESTAMPTZ DEFAULT NULL;
ALTER TABLE orders ADD COLUMN notices_started TEXT DEFAULT NULL;

-- An upgrade must not mail everyone whose order was cancelled, or failed, long ago.
UPDATE orders SET notices_started = '["order-cancelled"]' WHERE status = 'Cancelled';
UPDATE orders SET notices_started = '["order-delayed"]' WHERE status = 'Failed';

CREATE INDEX requests_cancellations ON requests (user_id, created_at) WHERE kind = 'cancellation';
