"""layover replay and layover tradeoff, on the synthetic demo town and on the public data."""
import ast
import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from daemon import seconds_of, time_text, write_network

TOWN = Path(__file__).resolve().parents[2] / "config" / "demo" / "network"
DAY = "2026-02-27"
CARTA_DAYS = "2020-02-17..2020-02-28"


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def recount(network, path):
    """Checks a replayed day against the model's rules, and counts its late starts and changes."""
    trips = {row["trip_id"]: row for row in rows(network / "trips.csv")}
    drive = {(row["from"], row["to"]): int(row["seconds"]) for row in rows(network / "deadheads.csv")}
    records = {row["trip_id"]: row for row in rows(network / "history.csv") if row["service_date"] == DAY}
    in_block, latest = {}, {}
    for name, trip in sorted(trips.items(), key=lambda item: item[1]["departure"]):
        in_block[name], latest[trip["block_id"]] = latest.get(trip["block_id"]), name
    run, late, changes = rows(path), 0, 0
    assert sorted(row["trip_id"] for row in run) == sorted(trips)
    for before, row in zip([None, *run], run):
        trip, start = trips[row["trip_id"]], seconds_of(row["departure"])
        departure, arrival = seconds_of(trip["departure"]), seconds_of(trip["arrival"])
        record = records[row["trip_id"]]
        running = seconds_of(record["actual_arrival"]) - max(departure, seconds_of(record["actual_departure"]))
        assert start >= departure and seconds_of(row["arrival"]) == max(arrival, start + running)
        assert row["depot_id"] in trip["depots"].split()
        before = before if before and before["vehicle_id"] == row["vehicle_id"] else None
        if before:
            here, there, home = trips[before["trip_id"]]["to_stop"], trip["from_stop"], row["depot_id"]
            way = min(drive.get((here, there), 0), drive[here, home] + drive[home, there])
            assert start >= seconds_of(before["arrival"]) + way
        late += start - departure > 300
        changes += in_block[row["trip_id"]] not in (None, before and before["trip_id"])
    return late, changes


@pytest.mark.parametrize("policy", ["feed", "static", "buffer:2", "dynamic", "hindsight", "hindsight:clustered"])
def test_every_policy_gives_a_day_that_could_have_run(layover, tmp_path, policy):
    network = Path(shutil.copytree(TOWN, tmp_path / "town"))
    (network / "depots.csv").write_text("depot_id\nnorth\nsouth\n")
    day, = layover.json("replay", network, "--date", DAY, "--policy", policy, "--out", tmp_path / "run.csv")["days"]
    assert (day["late_trips"], day["changes"]) == recount(network, tmp_path / "run.csv")
    assert (day["late_trips"] == 0) == policy.startswith("hindsight")


@pytest.mark.parametrize("flags", [["--horizon", 15], ["--period", 5, "--horizon", 15], ["--foresight", 0],
                                   ["--scenarios", "mean"], ["--scenarios", "none"]])
def test_the_papers_method_gives_a_day_that_could_have_run(layover, tmp_path, flags):
    paper = ["replay", TOWN, "--date", DAY, "--preset", "paper", "--out"]
    layover.text(*paper, tmp_path / "run.csv", *flags)
    layover.text(*paper, tmp_path / "static.csv", "--policy", "static")
    assert recount(TOWN, tmp_path / "run.csv")[0] < recount(TOWN, tmp_path / "static.csv")[0]


def test_the_morning_does_not_depend_on_the_afternoon_or_on_later_days(layover, tmp_path):
    noon = 12 * 3600
    history = rows(TOWN / "history.csv")
    for row in history:
        if row["service_date"] > DAY or (row["service_date"] == DAY and seconds_of(row["actual_arrival"]) > noon + 900):
            row["actual_arrival"] = time_text(seconds_of(row["actual_arrival"]) + 600)
    with open(tmp_path / "other.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, history[0])
        writer.writeheader()
        writer.writerows(history)
    days = []
    for name in (TOWN / "history.csv", tmp_path / "other.csv"):
        layover.text("replay", TOWN, "--date", DAY, "--history", name, "--out", tmp_path / "run.csv")
        days.append({(row["trip_id"], row["vehicle_id"], row["departure"]) for row in rows(tmp_path / "run.csv")})
    mornings = [{start for start in day if seconds_of(start[2]) <= noon} for day in days]
    layover.text("replay", TOWN, "--date", DAY, "--set", "dispatch.planner=none", "--out", tmp_path / "run.csv")
    unchanged = {(row["trip_id"], row["vehicle_id"], row["departure"]) for row in rows(tmp_path / "run.csv")}
    assert mornings[0] == mornings[1] and days[0] != days[1] and mornings[0] - unchanged


def test_with_nobody_late_and_no_history_nothing_changes(layover, tmp_path):
    network = Path(shutil.copytree(TOWN, tmp_path / "town", ignore=shutil.ignore_patterns("history.csv")))
    day, = layover.json("replay", network, "--date", DAY)["days"]
    assert day["trips"] == len(rows(TOWN / "trips.csv"))
    assert day["changes"] == day["advice"] == day["standbys"] == day["late_trips"] == 0


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_one_thread_and_two_give_the_same_days(layover, tmp_path, preset):
    for threads in (1, 2):
        layover.text("replay", TOWN, "--date", "2026-02-26..2026-03-01", "--preset", preset, "--threads", threads,
                     "--out", tmp_path / f"{threads}.csv")
    assert rows(tmp_path / "1.csv") == rows(tmp_path / "2.csv")
    assert {row["service_date"] for row in rows(tmp_path / "1.csv")} == {"2026-02-26", DAY}


def test_the_trade_off_buys_fewer_changes_with_lateness(layover):
    unchanged, cheap, dear = layover.json("tradeoff", TOWN, "--date", DAY, "--change-cost", "50,3000",
                                          "--lead-time", "0")["points"]
    assert unchanged["changes"] == 0 and dear["changes"] < cheap["changes"]
    assert cheap["late_percent"] < dear["late_percent"] <= unchanged["late_percent"]


@pytest.mark.parametrize("flags, cause", [
    ([], "--date"), (["--date", "03/04/2026"], "03/04/2026"), (["--date", DAY, "--policy", "best"], "it takes feed"),
    (["--date", DAY, "--period", 30, "--horizon", 10], "longer than the horizon"),
    (["--date", DAY, "--fleet", "many"], "--fleet"), (["--date", DAY, "--flet", 3], "unknown option --flet")])
def test_bad_arguments_are_named(layover, tmp_path, flags, cause):
    assert cause in layover.refusal("replay", write_network(tmp_path / "four"), *flags)


def audit(shared, network, path):
    done = subprocess.run(["/usr/bin/python3", "-B", shared / "baselines" / "audit.py", network, path],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return ast.literal_eval(done.stdout)


@pytest.mark.full_size
def test_cartas_own_blocks_give_the_known_lateness(layover, shared):
    replayed = layover.json("replay", shared / "data/networks/carta", "--date", CARTA_DAYS, "--policy", "feed")
    assert len(replayed["days"]) == 10 and round(replayed["mean"]["late_percent"], 2) == 7.52


@pytest.mark.full_size
@pytest.mark.parametrize("flags, most_late, most_changes", [([], 1.1, 100), (["--change-cost", 1000], 2.2, 35)])
def test_carta_is_punctual_with_few_changes(layover, shared, tmp_path, flags, most_late, most_changes):
    carta = shared / "data/networks/carta"
    layover.text("replay", carta, "--date", CARTA_DAYS, "--fleet", 45, "--out", tmp_path / "run.csv", *flags)
    found = audit(shared, carta, tmp_path / "run.csv")
    assert found["vehicles"] <= 45 and found["late_5"] <= most_late and found["changes"] <= most_changes


@pytest.mark.full_size
def test_the_papers_method_matches_the_baseline_on_region_1104(layover, shared, tmp_path):
    region = shared / "data/networks/region-1104"
    layover.text("replay", region, "--date", "2026-03-02..2026-03-13", "--preset", "paper",
                 "--out", tmp_path / "run.csv")
    found = audit(shared, region, tmp_path / "run.csv")
    assert found["days"] == 10 and found["vehicles"] + found["late"] * 11.04 <= 138.3


def test_the_reports_fixed_schedules_take_the_buses_they_need(layover, tmp_path):
    report = tmp_path / "report.html"
    done = layover.run("replay", TOWN, "--date", DAY, "--policy", "hindsight")
    assert "had no bus within the fleet's limits" in done.stderr
    layover.text("replay", TOWN, "--date", DAY, "--period", 15, "--scenarios", "none", "--report", report)

    def figures(heading):
        row = re.search(f">{heading}</th>(.*?)</tr>", report.read_text()).group(1)
        return [float(cell) for cell in re.findall(r">([0-9.]+)<", row)]

    assert figures("Uncovered trips a day") == [0] * 5
    assert max(figures("Buses used")) > sum(int(depot["vehicles"]) for depot in rows(TOWN / "depots.csv"))


def test_a_change_cost_that_has_no_effect_is_pointed_out(layover):
    paper = ["replay", TOWN, "--date", DAY, "--preset", "paper", "--scenarios", "none"]
    assert "no effect" in layover.run(*paper, "--change-cost", 100).stderr
    assert "no effect" not in layover.run(*paper).stderr
