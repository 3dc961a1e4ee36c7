"""One plan on two real workers, with PostgreSQL and Redis."""

import signal

from redis import Redis

from plant.sample import generate_plant
from plant.tables import write_dataset
from tests.servers import wait_for
from tests.spreading import parts_searched_and_lost, two_workers


def test_a_plan_is_spread_over_two_workers_and_survives_the_loss_of_one(tmp_path):
    write_dataset(generate_plant("medium"), tmp_path / "medium")
    with two_workers(tmp_path, tmp_path / "medium") as (stack, visitor):
        redis, helper = Redis.from_url(stack._redis), stack.processes["worker-parts"]

        def errands_pushed():
            return redis.info("commandstats").get("cmdstat_rpush", {}).get("calls", 0)

        run = visitor.api("runs/", {"plant": "plant", "seconds": 40, "workers": 2, "threads": 1})
        wait_for(lambda: errands_pushed() >= 3)  # one went out and came back, and the next is out
        helper.send_signal(signal.SIGKILL)
        wait_for(lambda: not redis.keys("*:seat:*"))
        visitor.api(f"runs/{run['id']}/stop/", {})
        run = visitor.follow(run)

        assert (run["state"], run["attempt"], run["met"]) == ("succeeded", 1, 1000)
        searched, lost = parts_searched_and_lost(visitor, run)
        assert searched >= 1
        assert lost >= 1
        assert run["tonne_km"] <= run["history"][0]["tonne_km"]
