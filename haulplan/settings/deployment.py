"""Running behind a proxy that ends HTTPS, and being watched by a container's health check."""

from haulplan.settings.environment import env

if env.bool("HAULPLAN_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = env.int("HAULPLAN_HSTS_SECONDS", 365 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

PULSE_FILE = env.str("HAULPLAN_PULSE_FILE", "")
