"""Web pages and figures."""
