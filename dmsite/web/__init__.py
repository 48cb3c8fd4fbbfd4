"""What pages share: forms, tables, uploads, downloads, middleware, error pages, rate limits and health."""
