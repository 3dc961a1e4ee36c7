"""Runs the tests that use the tests' database on a PostgreSQL of its own. Arguments go to pytest.

It is also the plugin that chooses those tests.
"""

import os
import subprocess
import sys


def uses_database(item):
    return item.get_closest_marker("django_db") or {"db", "transactional_db", "django_db_setup"} & {*item.fixturenames}


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not uses_database(item)])
    items[:] = filter(uses_database, items)


if __name__ == "__main__":
    from tests.servers import postgresql_server

    with postgresql_server() as url:
        command = [sys.executable, "-m", "pytest", "-p", "tests.on_postgresql", *sys.argv[1:]]
        sys.exit(subprocess.call(command, env=os.environ | {"DATABASE_URL": url}))
