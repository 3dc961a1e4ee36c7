"""Reads the environment for the other modules of this package."""

import environ

env = environ.Env()


def read_url(variable: str, *schemes: str) -> str:
    url = env.str(variable, "")
    if url and url.partition("://")[0] not in schemes:
        raise SystemExit(f"{variable} must be empty or begin with one of: {', '.join(f'{one}://' for one in schemes)}")
    return url


def read_hosts(variable: str) -> list[str]:
    return env.str(variable, "").replace(",", " ").split()
