ALTER TABLE users ADD COLUMN locked BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE users ADD COLUMN contact_email TEXT NOT NULL DEFAULT '';
-- When any of the user's sessions was last ended. It revokes the access tokens that name no session.
ALTER TABLE users ADD COLUMN session_ended_at TIMESTAMPTZ DEFAULT NULL;

ALTER TABLE refresh_tokens ADD COLUMN started_at TIMESTAMPTZ DEFAULT NULL;
ALTER TABLE refresh_tokens ADD COLUMN used_at TIMESTAMPTZ DEFAULT NULL;

CREATE TABLE email_changes (
    user_id    TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    hash       TEXT NOT NULL UNIQUE,
    email      TEXT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);

CREATE TABLE move_codes (
    user_id    TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    hash       TEXT NOT NULL,
    tries_left BIGINT NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL
);

-- A row stays only until Temporal has taken its mail.
CREATE TABLE security_mails (
    id             TEXT PRIMARY KEY,
    user_id        TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    event          TEXT NOT NULL,
    recipient      TEXT NOT NULL,
    correlation_id TEXT NOT NULL,
    created_at     TIMESTAMPTZ NOT NULL
);
