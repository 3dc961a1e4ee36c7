"""Runs the tests that use the tests' database on a PostgreSQL of its own. Arguments go to pytest.

It is also the plugin that chooses those tests.
"""

import os
import subprocess
import sys


def pytest_addoption(parser):
    parser.addoption("--all-but-database-tests-in", metavar="FOLDER", help="choose the opposite, within this folder")


def pytest_collection_modifyitems(config, items):
    folder = config.getoption("--all-but-database-tests-in")

    def is_chosen(item):
        fixtures = {"db", "transactional_db", "django_db_setup"}
        uses_database = bool(item.get_closest_marker("django_db") or fixtures & {*item.fixturenames})
        return not (uses_database and item.nodeid.startswith(folder)) if folder else uses_database

    config.hook.pytest_deselected(items=[item for item in items if not is_chosen(item)])
    items[:] = filter(is_chosen, items)


if __name__ == "__main__":
    from tests.servers import postgresql_server

    with postgresql_server() as url:
        command = [sys.executable, "-m", "pytest", "-p", "tests.on_postgresql", *sys.argv[1:]]
        sys.exit(subprocess.call(command, env=os.environ | {"DATABASE_URL": url}))
