"""layover study, on a small synthetic network."""
import random

import pytest

DATES = ["2026-03-02", "2026-03-03", "2026-03-04", "2026-03-09"]


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}:00"


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("study"), random.Random(1)
    places = {"North": 0, "A": 6, "B": 15, "C": 22, "South": 30}
    trips = [(f"T{n}", *rng.sample("ABC", 2), 370 + rng.randrange(240)) for n in range(50)]
    files = {
        "depots.csv": ["depot_id", "North", "South"],
        "deadheads.csv": ["from,to,seconds"] + [f"{a},{b},{60 * abs(places[a] - places[b])}"
                                                for a in places for b in places if a != b],
        "trips.csv": ["trip_id,from_stop,departure,to_stop,arrival"] + [f"{trip},{a},{clock(at)},{b},{clock(at + 30)}"
                                                                        for trip, a, b, at in trips],
        "history.csv": ["service_date,trip_id,actual_departure,actual_arrival"] + [
            f"{date},{trip},{clock(at)},{clock(at + 30 + rng.choice([0, 0, 2, 9]))}"
            for date in DATES for trip, _, _, at in trips],
    }
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n")
    return folder


@pytest.fixture(scope="module")
def study(layover, network):
    return layover.json("study", network, "--periods", "30,5", "--bound-rounds", 20)


def replayed(layover, network, *options):
    mean = layover.json("replay", network, "--preset", "paper", "--date", f"{DATES[0]}..{DATES[-1]}", *options)["mean"]
    return pytest.approx({key: mean[key] for key in ("vehicles", "late_percent", "delay_cost")}, rel=1e-4)


def test_the_figures_are_those_of_the_replays(layover, network, study):
    assert study["dates"] == DATES
    for case in ("none", "days", "mean"):
        assert study["figure7"][1][case] == replayed(layover, network, "--period", 5, "--scenarios", case)
    buffered = {key: study["table4"][2][key] for key in ("vehicles", "late_percent", "delay_cost")}
    assert buffered == replayed(layover, network, "--policy", "buffer:5")
    assert study["figure11"][-1]["optimal"] == replayed(layover, network, "--policy", "hindsight")
    assert study["figure12"][0]["days"] == replayed(layover, network, "--period", 30, "--noise", 2)


def test_the_static_schedule_is_the_plan(layover, network, study):
    plan = layover.json("plan", network, "--preset", "paper")
    *depots, total = study["table2"]
    assert sum(depot["vehicles"] for depot in depots) == total["vehicles"] == plan["vehicles"]
    assert total["cost"] == pytest.approx(plan["cost"])


def test_the_bounds_lie_below_the_costs(study):
    for row in study["figure10"][:len(DATES)]:
        for case in (row["days"], row["mean"]):
            assert 0.8 * case["cost"] < case["lower_bound"] <= case["cost"]
            assert case["gap_percent"] <= case["first_gap_percent"]
    assert all(row["largest_gap_percent"] <= 0.1 for row in study["steps"])


def test_a_day_alone_gives_the_same_rows_on_any_threads(layover, network, study):
    for threads in (1, 16):
        alone = layover.json("study", network, "--date", DATES[1], "--parts", "dynamic", "--periods", "30,5",
                             "--threads", threads)
        assert alone["figure8"] == [row for row in study["figure8"] if row["date"] == DATES[1]]
        assert "table2" not in alone


def test_the_text_has_every_table(layover, network):
    text = layover.text("study", network, "--date", DATES[0], "--periods", 60, "--bound-rounds", 1)
    for title in [f"Table {n}." for n in (2, 3, 4)] + [f"Figure {n}." for n in range(7, 13)]:
        assert title in text


@pytest.mark.parametrize("options, cause", [
    (["--parts", "static,figures"], '"figures"'),
    (["--periods", "15,"], "--periods"),
    (["--periods", "0"], "--periods"),
    (["--date", "2027-01-01"], "no day within --date"),
])
def test_bad_options_name_their_cause(layover, network, options, cause):
    assert cause in layover.refusal("study", network, *options)
