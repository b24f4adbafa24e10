-- The promo code's terms as the customer saw them at checkout, as JSON.
ALTER TABLE orders ADD COLUMN promotion TEXT DEFAULT NULL;
