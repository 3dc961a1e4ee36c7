import json
from dataclasses import replace

import pytest

from planning.files import build_scenario
from plant.sample import generate_plant, generate_production
from plant.tables import write_dataset
from tests.benchmarks import side_by_side
from tests.benchmarks.__main__ import SUITES, main
from tests.benchmarks.first_plan import Process, whole_process
from tests.benchmarks.peers.running import PEERS, Contest, Peer, PeerFailed
from tests.benchmarks.published import Published
from tests.benchmarks.session import Generated
from tests.support import make_scenario, planned

ABSENT = Peer("Absent", "no_such_solver", ("plain",))


def tables(report):
    """{title: rows}, with each row as {column: text}."""
    found = {}
    for section in report.split("\n## ")[1:]:
        title, *lines = section.splitlines()
        header, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| "))
        found[title] = [dict(zip(header, row, strict=True)) for row in rows]
    return found


def test_quick_run_of_every_suite_on_a_tiny_plant(tmp_path, monkeypatch, capsys):
    dataset = generate_plant("tiny")
    write_dataset(dataset, tmp_path / "tiny")
    tonne_km = planned(build_scenario(dataset), iterations=5000).summary.tonne_km
    (tmp_path / "tiny" / "expected.json").write_text(json.dumps({"best_known": {"tonne_km": tonne_km / 10}}))
    monkeypatch.setattr(side_by_side, "PEERS", [ABSENT])

    # Those that start servers have their parts tested elsewhere, and the shapes are plants of their own.
    suites = [
        name
        for name in SUITES
        if name not in ("server", "workers", "dispatch", "import", "history", "days", "cancel", "shapes")
    ]
    main([str(tmp_path / "tiny"), "--quick", "--seconds", "0.2", "--suites", ",".join(suites), "--out", str(tmp_path)])

    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert capsys.readouterr().out == report
    found = tables(report)
    assert [len(rows) for rows in found.values()] == [1, 1, 2, 1, 3, 1, 1, 2, 2]
    (row,) = found["The default method"]
    assert row["met"] == "6 of 6"
    assert float(row["gap"][:-1]) / 100 == pytest.approx(float(row["tonne-km"]) / (tonne_km / 10) - 1, abs=0.01)
    assert "Absent is skipped" in report
    assert "tiny has no orders" in report


def test_the_production_suite_gives_the_gap_to_a_known_makespan(tmp_path):
    write_dataset(generate_production("tiny"), tmp_path / "works")
    (tmp_path / "works" / "expected.json").write_text(json.dumps({"best_known": {"makespan_s": 36_000}}))

    main([str(tmp_path / "works"), "--seconds", "0", "--suites", "production", "--out", str(tmp_path)])

    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    (first,), (row,) = tables(report).values()
    assert int(first["operations"]) > 150
    assert (first["on time"], first["makespan h"]) == (row["on time"], row["makespan h"])
    assert float(row["gap"][:-1]) / 100 == pytest.approx(float(row["makespan h"]) / 10 - 1, abs=0.001)
    assert f"1 of 1 plants with a best known makespan are all done, with a mean gap of {row['gap']}" in report


def test_the_shapes_suite_gives_ratios_and_marks_a_process_that_it_had_to_end(tmp_path, monkeypatch):
    def process(plant, seconds=0, timeout_s=None):
        scale = getattr(plant, "scale", 0.5)
        if scale == 10 and plant.name == "wide-bill":
            return whole_process(Generated("tiny"), timeout_s=0.01)
        return Process(4 * scale + 2 * seconds, 1, 1e8 + 1e8 * scale, {"met": 1, "demands": 1, "tonne_km": 5}, 0)

    monkeypatch.setattr("tests.benchmarks.shapes.whole_process", process)
    chosen = ["--sizes", "wide-bill,million-pieces", "--seconds", "0.5,3", "--timeout", "7"]
    main(["--suites", "shapes", *chosen, "--out", str(tmp_path)])

    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    first, tenfold, searches, peers = tables(report).values()
    assert [row["in P"] for row in first] == ["1.0", "2.0", "2.0"]
    growth = [(row["wall s"], row["times the time"], row["times the memory"]) for row in tenfold]
    assert growth == [("over 7", "", ""), ("40.00", "10.0", "5.5")]
    assert [row["kept"] for row in searches] == ["yes", "**no**"] * 2
    assert peers == []
    assert "No peer can take wide-bill" in report


def test_sizes_narrow_a_suites_plants(tmp_path):
    main(["--suites", "search", "--sizes", "small", "--seconds", "0", "--out", str(tmp_path)])

    (rows,) = tables((tmp_path / "report.md").read_text(encoding="utf-8")).values()
    assert [row["plant"] for row in rows] == ["small"]


def test_a_pickup_and_delivery_instance_keeps_its_capacity_windows_and_best_known_fleet(tmp_path):
    """On a line, two loads of 6 do not fit in 10 together, and the far one must be collected by second 30."""
    tasks = ["0 0 0 0 0 500 0 0 0", "1 10 0 6 0 500 5 0 2", "2 40 0 -6 0 500 5 1 0"]
    tasks += ["3 30 0 6 0 30 5 0 4", "4 50 0 -6 0 55 5 3 0"]
    (tmp_path / "line.txt").write_text("\n".join(["25 10 1", *tasks]))
    (tmp_path / "best_known.csv").write_text("instance,best,vehicles\nline,160,1\n")
    plant = Published(tmp_path / "line.txt")

    summary = planned(plant.scenario(), iterations=200).summary

    assert len(plant.scenario().loaders) == 1
    assert (summary.met, summary.tonne_km, plant.best_known) == (2, pytest.approx(0.16), 0.16)


def test_a_job_shop_instance_keeps_its_steps_and_choices_of_machine(tmp_path):
    """The second job is quicker on machine 0, but the first needs that, so it takes machine 1."""
    (tmp_path / "shop.txt").write_text("2 2\n2 1 0 4 1 1 2\n1 2 0 3 1 4\n")
    (tmp_path / "best_known.csv").write_text("instance,best,vehicles\nshop,6,\n")
    plant = Published(tmp_path / "shop.txt")

    summary = planned(plant.scenario(), iterations=200).production.summary

    assert (summary.orders_done, summary.makespan_s, plant.best_makespan_s) == (2, pytest.approx(360), 360)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--suites", "all"], "no suite 'all'"),
        (["--sizes", "huge"], "no size 'huge'"),
        (["--parts", "half"], "no part 'half'"),
        (["--seconds", "-1"], "not a list of seconds"),
        (["nowhere"], "nowhere"),
        (["nowhere.txt"], "cannot be read as a published instance"),
    ],
)
def test_refuses_bad_arguments_before_it_runs(arguments, message, capsys):
    with pytest.raises(SystemExit):
        main(arguments)
    assert message in capsys.readouterr().err


@pytest.fixture
def contest():
    """Only the truck may take the coil. The bolts are more than it lifts, and two lie on site."""
    scenario = make_scenario(
        locations="code,kind,x,y,docks / W,warehouse,0,0,2 / Far,warehouse,-900,0,2 / C,work_centre,100,0,2",
        resources="code,weight_kg,cargo_class / Bolt,100, / Coil,10,coil",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg,cargo_classes / Cart,0,0,1,50,100, / Truck,0,0,2,500,1000,coil",
        stock="location,resource,quantity / Far,Bolt,20 / W,Bolt,8 / C,Bolt,2 / W,Coil,1",
        demands="code,location,resource,quantity,due / Bolts,C,Bolt,10,1200 / Coil,C,Coil,1,1800",
    )
    return Contest(scenario)


def test_peers_get_the_nearest_lot_and_loads_cut_to_size(contest):
    where = contest.scenario.lots.location
    assert [(row.quantity, where[row.lots].tolist()) for row in contest.job.shipments] == [
        (4, [0, 1]),
        (4, [0, 1]),
        (1, [0]),
    ]
    assert [line.quantity for line in contest.on_site] == [2]


def test_of_an_infeasible_answer_what_holds_is_scored(contest):
    barred, overloaded = [(2, 0), (2, None)], [(0, 0), (1, 0), (0, None), (1, None)]
    plan = contest.score({0: barred, 1: overloaded})
    assert [(row.demand, row.quantity) for row in plan.unmet] == [(0, 4), (1, 1)]
    assert plan.summary.tonne_km == pytest.approx(0.1 * 1.4)


def test_a_peer_wins_by_shortfall_first_and_then_by_work(contest):
    ours = planned(contest.scenario).summary
    changes = [{}, {"tonne_km": 0.1}, {"tonne_km": 9.0}, {"tonne_km": 0.1, "shortfall": 1.0}]
    verdicts = [side_by_side.verdict(replace(ours, **change), ours) for change in changes]
    assert verdicts == ["tie", "**peer wins**", None, None]


def test_a_peer_that_crashes_is_reported(contest):
    with pytest.raises(PeerFailed, match="status 1"):
        contest.run(ABSENT, "plain", 0.1, seed=0, cores=1)


@pytest.mark.parametrize(
    "peer", [peer for peer in PEERS if peer.installed] or [None], ids=lambda peer: peer and peer.name
)
def test_each_installed_peer_finds_the_evident_plan(contest, peer):
    if peer is None:
        pytest.skip("no peer is installed; they come with the bench extra")
    summary = contest.run(peer, peer.set_ups[0], 0.3, seed=0, cores=1).summary
    assert (summary.met, summary.km) == (2, pytest.approx(0.3))
