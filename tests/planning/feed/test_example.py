"""The example script, over two nights, against a real server and worker that also send their webhooks."""

import os
import runpy
import sqlite3
import subprocess
import sys
from contextlib import closing

from tests.orders import pins
from tests.receiver import receiving
from tests.servers import ROOT, wait_for

SCRIPT = ROOT / "examples" / "erp_night.py"


def test_two_nights_in_both_directions(server, tmp_path):
    api, database = server.sign_in(), tmp_path / "erp.sqlite3"
    api.add_plant("north", pins(orders=[], demands=[], stock=[]))
    token = server.manage("token", "create", server.username, "ERP").stdout.strip()

    def night(start):
        command = [sys.executable, SCRIPT, server.url, "north", database, start]
        environment = os.environ | {"HAULPLAN_TOKEN": token, "SECONDS_TO_PLAN": "0.2", "no_proxy": "*"}
        return subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout

    with closing(sqlite3.connect(database, isolation_level=None)) as erp, receiving() as receiver:
        erp.executescript(runpy.run_path(SCRIPT)["SCHEMA"])
        erp.execute("INSERT INTO stock VALUES ('W', 'BAR', 5), ('W', 'GHOST', 1)")
        erp.execute("INSERT INTO orders VALUES ('O', 'W', 'PIN', 4, '2027-03-01T12:00')")
        secret = api.post("plants/north/webhooks/", url=receiver.url)["secret"]
        skipped, planned = night("2027-03-01T08:00").splitlines()
        assert skipped.startswith("Skipped in stock: GHOST")
        assert planned.endswith("1 of 1 orders on time.")

        api.put("plants/north/clock/", time="2027-03-01T11:00:00Z", speed=0)
        while (listed := api.get("plants/north/next-tasks/?loader=L"))["tasks"]:
            api.post(
                "plants/north/ledger/", kind="done", plan=listed["plan"], loader="L", task=listed["tasks"][0]["task"]
            )
        api.put("plants/north/clock/", time="2027-03-01T22:00:00Z", speed=0)
        erp.execute("INSERT INTO orders VALUES ('P', 'W', 'PIN', 8, '2027-03-08T12:00')")  # one bar more than is left
        for _repeat in range(2):
            assert night("2027-03-08T08:00").endswith("0 of 1 orders on time.\n")
            assert erp.execute("SELECT * FROM stock WHERE quantity").fetchall() == [("W", "BAR", 3), ("W", "GHOST", 1)]
            assert erp.execute("SELECT code, quantity FROM orders").fetchall() == [("O", 0), ("P", 8)]
            assert erp.execute("SELECT step, quantity FROM confirmations").fetchall() == [(10, 4), (20, 4)]
        assert [row["quantity"] for row in api.get("plants/north/current-stock/")["results"] if row["quantity"]] == [3]

        wait_for(lambda: len(receiver.requests) == 4)
        told = [event["data"].get("order", event["type"]) for event in receiver.events(secret)]
        assert told == ["plan.published", "plan.published", "P", "plan.published"]
