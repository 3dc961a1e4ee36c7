"""All of Haulplan under one command: web server, worker and scheduler."""
