"""Outgoing mail, which is off unless `EMAIL_URL` names a server."""

from haulplan.settings.environment import env, read_url

_url = read_url("EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl")
_server = env.email_url_config(_url) if _url else {}

MAIL_IS_SET_UP = bool(_url)
EMAIL_HOST = _server.get("EMAIL_HOST") or "localhost"
EMAIL_HOST_USER = _server.get("EMAIL_HOST_USER") or ""
EMAIL_HOST_PASSWORD = _server.get("EMAIL_HOST_PASSWORD") or ""
EMAIL_USE_TLS = _server.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _server.get("EMAIL_USE_SSL", False)
EMAIL_PORT = _server.get("EMAIL_PORT") or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = env.str("HAULPLAN_MAIL_FROM", "") or "haulplan@localhost"
PUBLIC_URL = read_url("HAULPLAN_URL", "http", "https")  # for links in mails
