"""`layover solve vrptw`: Solomon's files, JSON problems, both objectives and both methods."""
import json
import math
from xml.etree import ElementTree

import pytest

# One vehicle must cross between the two sides three times; two vehicles drive less.
SOLOMON = """ZIGZAG

VEHICLE
NUMBER     CAPACITY
  4         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE TIME

    0      20       20          0          0        400          0
    1      30       21         10         20         30         10
    2      10       23         10         70         80         10
    3      31       25         10        120        130         10
    4       9       26         10        170        180         10
"""
POINTS = [(20, 20), (30, 21), (10, 23), (31, 25), (9, 26)]


def solve(layover, text, *options):
    return layover.json("solve", "vrptw", "-", *options, input=text)


def legs(routes):
    return [math.dist(POINTS[a], POINTS[b]) for route in routes for a, b in zip([0, *route], [*route, 0])]


@pytest.mark.parametrize("method", ["search", "dual"])
def test_fewest_vehicles_come_first_and_distances_are_unrounded(layover, method):
    answer = solve(layover, SOLOMON, "--method", method)
    assert (answer["routes"], answer["starts"], answer["loads"]) == ([[1, 2, 3, 4]], [[20, 70, 120, 170]], [40])
    assert answer["cost"] == pytest.approx(sum(legs(answer["routes"])), abs=1e-7)
    assert not answer["optimal"] and answer["vehicle_lower_bound"] == 1


def test_the_distance_objective_truncates_each_leg(layover):
    answer = solve(layover, SOLOMON, "--objective", "distance")
    assert sorted(answer["routes"]) == [[1, 3], [2, 4]]
    assert answer["cost"] == sum(int(10 * leg) for leg in legs(answer["routes"])) / 10
    assert solve(layover, SOLOMON, "--objective", "distance", "--vehicles", 1)["routes"] == [[1, 2, 3, 4]]


def test_a_window_missed_only_by_the_unrounded_leg(layover):
    text = SOLOMON.replace("20         30", "0         10")  # the leg is 10.05
    assert solve(layover, text, "--objective", "distance")["feasible"]
    answer = solve(layover, text)
    assert answer["status"] == "infeasible" and "customer 1 " in answer["reason"]


def test_too_few_vehicles_is_an_answer(layover):
    answer = solve(layover, SOLOMON.replace("4         50", "4         15"), "--vehicles", 3)
    assert answer["status"] == "infeasible" and "At least 4 vehicles" in answer["reason"]


@pytest.mark.parametrize("old, new", [
    ("\n", "\r\n"), ("  ", "\t"), ("\n\n", "\n"), ("ZIGZAG\n", ""), ("ZIGZAG", "\ufeff101"), (" 10 ", " 10.00 "),
    ("VEHICLE\nNUMBER     CAPACITY\n  4         50", "VEHICLE NUMBER 4\nCAPACITY : 50"),
])
def test_spelling_changes_no_result(layover, old, new):
    assert solve(layover, SOLOMON.replace(old, new)) == solve(layover, SOLOMON)


@pytest.mark.parametrize("text, line, cause", [
    (SOLOMON[:-12], 14, "ends before the service time"),
    (SOLOMON[:SOLOMON.index("  4 ")], 4, "ends before the number of vehicles"),
    (SOLOMON[:SOLOMON.index("    1 ")], 10, "ends before the first customer"),
    (SOLOMON.replace("70         80", "70         60"), 12, "before the ready time"),
    (SOLOMON.replace("    3 ", "    2 "), 13, "should be 3"),
    (SOLOMON.replace("25         10", "25         51"), 13, "more than the capacity"),
    (SOLOMON.replace("20          0", "20          5"), 10, "the depot's demand"),
    (SOLOMON.replace("31 ", "31,5 "), 13, "decimals with a point"),
], ids=lambda value: str(value)[-30:].strip())
def test_a_bad_file_is_refused_with_its_line(layover, tmp_path, text, line, cause):
    (tmp_path / "bad.txt").write_text(text)
    message = layover.refusal("solve", "vrptw", tmp_path / "bad.txt")
    assert f"bad.txt:{line}: " in message and cause in message


def test_json_with_coordinates_equals_the_text(layover):
    customers = [{"x": x, "y": y, "demand": 10, "earliest": 50 * i + 20, "latest": 50 * i + 30, "service": 10}
                 for i, (x, y) in enumerate(POINTS[1:])]
    problem = {"capacity": 50, "depot": {"x": 20, "y": 20}, "customers": customers}
    assert solve(layover, json.dumps(problem)) == solve(layover, SOLOMON)
    customers[2]["latest"] = 5
    assert "customers[2].latest" in layover.refusal("solve", "vrptw", "-", input=json.dumps(problem))


def test_json_times_may_differ_from_distances(layover):
    problem = {"capacity": 2, "depot": {"earliest": 28800}, "customers": [{}, {"latest": 29000, "service": 0.5}],
               "distances": [[0, 1.25, 7], [7, 0, 1], [1, 7.5, 0]], "times": [[0, 150, 100], [60, 0, 60], [60, 60, 0]]}
    answer = solve(layover, json.dumps(problem))
    assert (answer["routes"], answer["cost"], answer["starts"]) == ([[2, 1]], 21.5, [[28900, 28960.5]])


def test_the_solution_file_and_the_drawing(layover, tmp_path):
    solve(layover, SOLOMON, "--out", tmp_path / "a.sol", "--svg", tmp_path / "a.svg")
    assert (tmp_path / "a.sol").read_text() == f"Route #1: 1 2 3 4\nCost {round(sum(legs([[1, 2, 3, 4]])), 2)}\n"
    assert "from 170 to 180" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


@pytest.mark.parametrize("name, vehicles, distance", [("C101", 10, 828.94), ("C109", 10, 828.94), ("C202", 3, 591.56)])
def test_the_dual_heuristic_matches_the_papers_table(layover, shared, name, vehicles, distance):
    answer = layover.json("solve", "vrptw", shared / "data" / "vrptw" / f"{name}.txt", "--method", "dual")
    assert answer["vehicles"] == vehicles and answer["cost"] <= 1.005 * distance


def test_the_search_reaches_a_published_optimum(layover, shared):
    answer = layover.json("solve", "vrptw", shared / "data" / "vrptw" / "R105.txt", "--objective", "distance")
    assert answer["cost"] == 1355.3
