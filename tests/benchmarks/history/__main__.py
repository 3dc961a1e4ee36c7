"""Measures on the database of DATABASE_URL, or on SQLite, and prints a line of JSON for each figure."""

import sys

import django

if __name__ == "__main__":
    django.setup()
    from tests.benchmarks.history.measuring import measure

    measure(int(sys.argv[1]))
