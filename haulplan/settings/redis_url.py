"""`REDIS_URL`, put so that Celery and the plain Redis client read the same from it."""

from urllib.parse import parse_qsl, urlencode

_CERTIFICATE_CHECKS = ("required", "optional", "none")


def for_celery(url: str) -> str:
    """With TLS, the certificate and its host name are checked unless the URL says not to. Celery checks none."""
    address, _, query = url.partition("?")
    options = dict(parse_qsl(query))
    if not (address.startswith("rediss://") or any(name.startswith("ssl_") for name in options)):
        return url
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in _CERTIFICATE_CHECKS:
        raise SystemExit(f"In REDIS_URL, ssl_cert_reqs must be one of: {', '.join(_CERTIFICATE_CHECKS)}")
    checks_name = check != "none" and options.get("ssl_check_hostname", "").lower() != "false"
    options |= {"ssl_cert_reqs": check, "ssl_check_hostname": str(checks_name).lower()}
    return f"{address.replace('redis://', 'rediss://', 1)}?{urlencode(options)}"


def for_client(url: str) -> str:
    """The client has other words for a socket and its database."""
    url = for_celery(url)
    if not url.startswith("redis+socket://"):
        return url
    return url.replace("redis+socket://", "unix://", 1).replace("virtual_host=", "db=")
