-- Which version of the operator's documents the customer accepted at checkout, and when, as JSON.
ALTER TABLE orders ADD COLUMN agreement TEXT DEFAULT NULL;

-- Every version of the documents that a customer has accepted. files is JSON: each file's text by its name.
CREATE TABLE document_editions (
    version TEXT PRIMARY KEY,
    files   TEXT NOT NULL
);
