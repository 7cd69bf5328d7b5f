"""The processes that run beside the web server."""
