"""layover plan."""
import csv
import importlib
import random
import sys
import zipfile

import pytest

TRIPS = """trip_id,from_stop,departure,to_stop,arrival,block_id,depots
a,X,08:00:00,Y,08:30:00,1,
b,Y,08:32:00,X,09:00:00,2,
c,Y,08:40:00,X,09:10:00,1,South
"""


def network(folder, trips=TRIPS, depots="North,\nSouth,\n", drive=None):
    drive = drive or {("North", "X"): 5, ("North", "Y"): 20, ("South", "X"): 20, ("South", "Y"): 6, ("X", "Y"): 15,
                      ("North", "South"): 25}
    folder.mkdir(exist_ok=True)
    (folder / "trips.csv").write_text(trips)
    (folder / "depots.csv").write_text("depot_id,vehicles\n" + depots)
    (folder / "deadheads.csv").write_text("from,to,seconds\n" + "".join(
        f"{a},{b},{60 * minutes}\n{b},{a},{60 * minutes}\n" for (a, b), minutes in drive.items()))
    return folder


def rows(path):
    with open(path, newline="") as file:
        return [tuple(row) for row in csv.reader(file)]


def test_a_plan_stands_beside_the_operators_blocks(layover, tmp_path):
    plan = layover.json("plan", network(tmp_path), "--preset", "paper", "--out", tmp_path / "plan.csv")
    # North runs a and b: 5 + 2 + 5 minutes. South runs c: 6 + 20.
    assert (plan["trips"], plan["vehicles"], plan["cost"], plan["lower_bound"]) == (3, 2, 20038, 20038)
    assert rows(tmp_path / "plan.csv") == [("vehicle_id", "depot_id", "trip_id"), ("North-1", "North", "a"),
                                           ("North-1", "North", "b"), ("South-1", "South", "c")]
    # South runs a and c: 20 + 10 + 20 minutes. North runs b: 20 + 5.
    assert (plan["operator"]["blocks"], plan["operator"]["cost"]) == (2, 20075)
    text = layover.text("plan", tmp_path, "--preset", "paper", "--list")
    assert all(words in text for words in ("20038.0", "20075.0", "proven optimal", "South-1"))


def test_a_buffer_breaks_tight_turns(layover, tmp_path):
    plans = [layover.json("plan", network(tmp_path), "--buffer", minutes) for minutes in (10, 10.5)]
    assert [plan["vehicles"] for plan in plans] == [2, 3]


def test_too_few_buses_are_explained_and_the_old_file_stays(layover, tmp_path):
    out = tmp_path / "plan.csv"
    out.write_text("old")
    message = layover.refusal("plan", network(tmp_path, depots="North,\nSouth,0\n"), "--out", out)
    assert "trip c cannot be run: depot South is at its limit of 0" in message
    assert "the fleet is at its limit of 1" in layover.refusal("plan", network(tmp_path), "--fleet", 1)
    assert out.read_text() == "old"


@pytest.mark.parametrize("option", [("--buffer", "-1"), ("--time-limit", "soon"), ("--fleet", "0")])
def test_bad_options_are_named(layover, tmp_path, option):
    assert option[0] in layover.refusal("plan", network(tmp_path), *option)


def test_exported_gtfs_has_the_new_blocks(layover, shared, tmp_path):
    feed = tmp_path / "planned.zip"
    plan = layover.json("plan", shared / "data/gtfs/redding.zip", "--date", "2025-06-10", "--export-gtfs", feed)
    with zipfile.ZipFile(feed) as archive:
        trips = list(csv.DictReader(archive.read("trips.txt").decode().splitlines()))
    assert (len(trips), len({trip["block_id"] for trip in trips})) == (plan["trips"], plan["vehicles"])


@pytest.mark.parametrize("name, buffer, vehicles, cost", [
    ("four-trips", 0, 2, 20100), ("carta", 0, 45, 450285.1),
    ("region-1104", 0, 118, 1195602), ("region-1104", 2, 124, 1258278), ("region-1104", 5, 131, 1330985)])
def test_known_optima(layover, shared, name, buffer, vehicles, cost):
    plan = layover.json("plan", shared / "data/networks" / name, "--preset", "paper", "--buffer", buffer)
    assert (plan["vehicles"], round(plan["cost"], 1), plan["lower_bound"]) == (vehicles, cost, plan["cost"])


def test_a_time_limit_leaves_a_plan_and_a_true_bound(layover, shared):
    plan = layover.json("plan", shared / "data/networks/region-5000", "--preset", "paper", "--time-limit", 0.001)
    assert plan["cut_short"] and 0 < plan["lower_bound"] <= 5527203 <= plan["cost"]


def test_small_published_matrices(layover, shared):
    known = {row[0]: int(row[1]) for row in rows(shared / "data/mdvsp/best-known.csv") if row[0].startswith("n")}
    answers = {name: layover.json("solve", "mdvsp", shared / f"data/mdvsp/{name}.inp") for name in known}
    assert {name: answer["cost"] for name, answer in answers.items() if answer["optimal"]} == known


def test_middling_networks_equal_an_independent_mip(layover, shared, tmp_path, monkeypatch):
    """Too large for brute force, and large enough for the estimate, its bound and the dives."""
    pytest.importorskip("scipy")
    monkeypatch.syspath_prepend(shared / "baselines")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    reference = importlib.import_module("reference")
    for seed in range(8):
        rng = random.Random(seed)
        stops, depots = list("PQRSTU"), ["D1", "D2", "D3"]
        trips = "trip_id,from_stop,departure,to_stop,arrival,depots\n"
        for number in range(100):
            start = rng.randrange(360, 1000)
            times = [f"{minute // 60}:{minute % 60:02}:00" for minute in (start, start + rng.randint(15, 60))]
            allowed = " ".join(rng.sample(depots, rng.randint(1, 3)))
            trips += f"t{number},{rng.choice(stops)},{times[0]},{rng.choice(stops)},{times[1]},{allowed}\n"
        drive = {(a, b): rng.randint(3, 40) for a in stops + depots for b in stops + depots if a < b}
        network(tmp_path, trips, "D1,\nD2,\nD3,\n", drive)
        model = reference.static_model(reference.Network(tmp_path), buffer=60 * (seed % 3))
        model.solve()
        plan = layover.json("plan", tmp_path, "--preset", "paper", "--buffer", seed % 3)
        assert plan["optimal"] and plan["cost"] == pytest.approx(model.objective, abs=1e-3), seed
