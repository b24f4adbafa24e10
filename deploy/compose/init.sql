-- Run by psql once, when the compose file's PostgreSQL first starts.
\getenv kaitsu_password KAITSU_DB_PASSWORD
\getenv temporal_password TEMPORAL_DB_PASSWORD

CREATE ROLE kaitsu LOGIN PASSWORD :'kaitsu_password';
CREATE DATABASE kaitsu OWNER kaitsu;

CREATE ROLE temporal LOGIN PASSWORD :'temporal_password';
CREATE DATABASE temporal OWNER temporal;
CREATE DATABASE temporal_visibility OWNER temporal;

REVOKE CONNECT ON DATABASE kaitsu, temporal, temporal_visibility FROM PUBLIC;
