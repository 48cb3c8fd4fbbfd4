"""The processes: the web server, the worker, scheduled jobs and backups."""
