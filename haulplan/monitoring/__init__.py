"""Haulplan seen from outside: health, readiness, logs and metrics."""
