"""One night between an ERP and Haulplan: book what happened, send what is true now, and plan the next day.

    HAULPLAN_TOKEN=... python erp_night.py https://haulplan.example.com north erp.sqlite3 2027-03-02T06:00

A SQLite file stands for the ERP, with the tables of `SCHEMA`. The script may be run again after any failure.
"""

import json
import os
import sqlite3
import sys
import time
from contextlib import closing
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

SECONDS = float(os.environ.get("SECONDS_TO_PLAN", "60"))
SCHEMA = """
CREATE TABLE IF NOT EXISTS stock (location, resource, quantity, PRIMARY KEY (location, resource));
CREATE TABLE IF NOT EXISTS orders (code PRIMARY KEY, location, resource, quantity, due);
CREATE TABLE IF NOT EXISTS confirmations (product, step, quantity, orders);
CREATE TABLE IF NOT EXISTS cursor AS SELECT 0 AS after;
"""
ADD_STOCK = """INSERT INTO stock VALUES (:location, :resource, :quantity)
    ON CONFLICT (location, resource) DO UPDATE SET quantity = quantity + :quantity"""


def call(url: str, body: object = None) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['HAULPLAN_TOKEN']}", "Content-Type": "application/json"}
    try:
        with urlopen(Request(url, None if body is None else json.dumps(body).encode(), headers), timeout=300) as answer:
            return json.load(answer)
    except HTTPError as error:
        sys.exit(f"{url}: {error.code} {error.read().decode()}")


def book(erp: sqlite3.Connection, posting: dict[str, Any]) -> None:
    """A reversal has the opposite quantity, so it needs no case of its own."""
    if posting["kind"] == "confirmation":
        row = posting["resource"], posting["step"], posting["quantity"], json.dumps(posting["orders"])
        erp.execute("INSERT INTO confirmations VALUES (?, ?, ?, ?)", row)
    elif posting["order"]:
        erp.execute("UPDATE orders SET quantity = quantity - :quantity WHERE code = :order", posting)
    elif not posting["demand"]:
        erp.execute(ADD_STOCK, posting)


def night(erp: sqlite3.Connection, api: str, plant: str, start: str) -> None:
    counted_at = call(f"{api}/plants/{plant}/clock/")["time"]  # Haulplan adds what is done from now on to our stock
    page = {"more": True, "cursor": erp.execute("SELECT after FROM cursor").fetchone()[0]}
    while page["more"]:
        page = call(f"{api}/plants/{plant}/postings/?after={page['cursor']}")
        with erp:  # the postings and the cursor in one transaction: that is what books each exactly once
            for posting in page["results"]:
                book(erp, posting)
            erp.execute("UPDATE cursor SET after = :cursor", page)

    tables = {
        name: [dict(row) for row in erp.execute(f"SELECT * FROM {name} WHERE quantity > 0")]
        for name in ("stock", "orders")
    }
    changes = {"settings": {"start": start}, "replace": tables, "counted_at": counted_at, "skip_bad_rows": True}
    for row in call(f"{api}/plants/{plant}/bulk/", changes)["skipped"]:
        print("Skipped in {table}: {value}. {message}".format(**row))

    run = call(f"{api}/runs/", {"plant": plant, "seconds": SECONDS})
    while not run["finished_at"]:
        time.sleep(1)
        run = call(f"{api}/runs/{run['id']}/")
    if not run["plan"]:
        sys.exit(f"No plan: {run['error'] or run['state']}")
    print("Plan {id}: {orders_on_time} of {orders} orders on time.".format(**call(f"{api}/plans/{run['plan']}/")))


if __name__ == "__main__":
    site, plant, database, start = sys.argv[1:]
    with closing(sqlite3.connect(database)) as erp:
        erp.row_factory = sqlite3.Row
        erp.executescript(SCHEMA)
        night(erp, f"{site}/api/v1", plant, start)
