"""`layover solve cvrp`: VRPLIB files in every form, JSON problems, and what is refused."""
import csv
import itertools
import json
import math
import re
from xml.etree import ElementTree

import pytest

POINTS = [(10, 10), (14, 31), (42, 7), (33, 38), (3, 52), (57, 25)]
DEMANDS = [0, 4, 3, 5, 2, 6]


def vrplib(weight_type="EUC_2D", section=None, points=POINTS):
    rows = "".join(f"{node} {' '.join(map(str, point))}\n" for node, point in enumerate(points, 1))
    demands = "".join(f"{node} {demand}\n" for node, demand in enumerate(DEMANDS, 1))
    body = section or "NODE_COORD_SECTION\n" + rows
    return (f"NAME : synthetic\nTYPE : CVRP\nDIMENSION : 6\nEDGE_WEIGHT_TYPE : {weight_type}\nCAPACITY : 10\n"
            f"{body}DEMAND_SECTION\n{demands}DEPOT_SECTION\n1\n-1\nEOF\n")


def matrix_of(metric, points=POINTS):
    return [[metric([abs(p - q) for p, q in zip(a, b)]) for b in points] for a in points]


ROUNDED = matrix_of(lambda gaps: int(math.hypot(*gaps) + 0.5))


def cost_of(routes, matrix):
    return sum(matrix[a][b] for route in routes for a, b in zip([0, *route], [*route, 0]))


def brute_force(matrix):
    costs = []
    for order in itertools.permutations(range(1, 6)):
        for cuts in itertools.chain(*(itertools.combinations(range(1, 5), count) for count in range(5))):
            routes = [order[start:end] for start, end in zip((0, *cuts), (*cuts, 5))]
            if all(sum(DEMANDS[customer] for customer in route) <= 10 for route in routes):
                costs.append(cost_of(routes, matrix))
    return min(costs)


def solve(layover, text, *options):
    return layover.json("solve", "cvrp", "-", *options, input=text)


def assert_optimal(answer, matrix):
    assert answer["optimal"] and answer["lower_bound"] == answer["cost"]
    assert answer["cost"] == pytest.approx(brute_force(matrix), abs=1e-5)
    assert answer["cost"] == pytest.approx(cost_of(answer["routes"], matrix), abs=1e-5)


@pytest.mark.parametrize("name, metric", {
    "EUC_2D": lambda gaps: int(math.hypot(*gaps) + 0.5),
    "EUC_3D": lambda gaps: int(math.hypot(*gaps) + 0.5),
    "CEIL_2D": lambda gaps: math.ceil(math.hypot(*gaps)),
    "FLOOR_2D": lambda gaps: int(math.hypot(*gaps)),
    "EXACT_2D": lambda gaps: math.hypot(*gaps),
    "MAN_2D": sum, "MAN_3D": sum, "MAX_2D": max, "MAX_3D": max,
    "ATT": lambda gaps: math.ceil(math.hypot(*gaps) / math.sqrt(10)),
}.items())
def test_each_weight_type(layover, name, metric):
    points = [(x, y, x * y % 47) for x, y in POINTS] if name.endswith("3D") else POINTS
    assert_optimal(solve(layover, vrplib(name, points=points)), matrix_of(metric, points))


@pytest.mark.parametrize("shape", ["LOWER", "LOWER_DIAG", "UPPER", "UPPER_DIAG"])
@pytest.mark.parametrize("order", ["ROW", "COL"])
def test_each_triangle(layover, shape, order):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(6) for b in range(6)]
    listed = [ROUNDED[row][column] for row, column in cells
              if ("DIAG" in shape if row == column else (row > column) == shape.startswith("LOWER"))]
    weights = "".join(f"{weight}{' ' if index % 4 else chr(10)}" for index, weight in enumerate(listed, 1))
    section = f"EDGE_WEIGHT_FORMAT : {shape}_{order}\nEDGE_WEIGHT_SECTION\n{weights}\n"
    assert_optimal(solve(layover, vrplib("EXPLICIT", section)), ROUNDED)


def test_a_full_matrix_may_be_asymmetric(layover):
    matrix = [[(17 * a + 29 * b * b) % 41 + 0.25 if a != b else 10**12 for b in range(6)] for a in range(6)]
    weights = "\n".join(" ".join(map(str, row)) for row in matrix)
    section = f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{weights}\n"
    assert_optimal(solve(layover, vrplib("EXPLICIT", section)), matrix)


@pytest.mark.parametrize("old, new", [
    (" : ", ": "), (" : ", ":"), (" : ", " "), ("\n", "\r\n"), (" ", "\t"), ("\n", " \n\n  "),
    ("SECTION", "SECTION:"), ("SECTION", "SECTION :"), ("CAPACITY", "NODE_COORD_TYPE : TWOD_COORDS\nCAPACITY"),
    ("EOF\n", ""), ("-1\n", ""), ("DEPOT_SECTION\n1\n-1\n", ""), ("NAME", "\ufeffNAME"), ("CAPACITY", "Capacity"),
    ("2 4\n3 3\n", "3 3\n2 4\n"),
])
def test_spelling_changes_no_result(layover, old, new):
    assert solve(layover, vrplib().replace(old, new)) == solve(layover, vrplib())


def test_customers_are_numbered_without_the_depot(layover):
    text = vrplib(points=POINTS[1::-1] + POINTS[2:]).replace("1 0\n2 4", "1 4\n2 0").replace("1\n-1", "2\n-1")
    assert solve(layover, text)["routes"] == solve(layover, vrplib())["routes"]


@pytest.mark.parametrize("old, new, line, cause", [
    ("DIMENSION : 6", "DIMENSION : 7", 13, "ends after 6 nodes, but DIMENSION is 7"),
    ("DIMENSION : 6", "DIMENSION : 5", 12, "longer than DIMENSION 5"),
    ("DIMENSION : 6", "DIMENSION : 9999", 3, "from 1 to 5001"),
    ("3 42 7", "2 42 7", 9, "already given on line 8"),
    ("3 42 7", "3 42", 9, "ends before y"),
    ("3 42 7", "3 42 7 1", 9, "where the line should end"),
    ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 12", 6, "already given on line 5"),
    ("CAPACITY : 10", "CAPACITY : 5", 19, "more than CAPACITY"),
    ("CAPACITY : 10", "CAPACITY : 10\nDISTANCE : 90", 6, "not supported"),
    ("CAPACITY : 10\n", "", 22, "without CAPACITY"),
    ("EUC_2D", "EXPLICIT", 23, "without EDGE_WEIGHT_SECTION"),
    ("EUC_2D", "CROW_FLIES", 4, "not a known EDGE_WEIGHT_TYPE"),
    ("CVRP", "VRPTW", 2, "TYPE should be"),
    ("1 0\n", "1 1\n", 14, "is the depot"),
    ("2 4\n", "2 -4\n", 15, "the demand"),
    ("1\n-1", "1\n2\n-1", 22, "several depots"),
])
def test_a_contradiction_is_refused_with_its_line(layover, tmp_path, old, new, line, cause):
    path = tmp_path / "bad.vrp"
    path.write_text(vrplib().replace(old, new))
    message = layover.refusal("solve", "cvrp", path)
    assert f"bad.vrp:{line}: " in message and cause in message


def test_a_truncated_file_is_refused_with_its_last_line(layover):
    text = vrplib()
    for end in range(5, text.index("-1") + 1, 7):
        message = layover.refusal("solve", "cvrp", "-", input=text[:end])
        assert f":{len(text[:end].splitlines())}: " in message


def test_the_fleet_can_be_limited(layover):
    assert solve(layover, vrplib(), "--vehicles", 2)["loads"] == [10, 10]
    answer = solve(layover, vrplib().replace("CAPACITY", "VEHICLES : 1\nCAPACITY"))
    assert (answer["status"], answer["routes"]) == ("infeasible", [])


MIXED = {"costs": [[0, 9, 2, 7], [3, 0, 8, 1], [6, 4, 0, 5], [2, 8, 3, 0]],
         "customers": [{"place": 2, "demand": 4}, {"place": 3, "demand": 3}],
         "vehicles": [{"capacity": 7, "fixed_cost": 1.5}, {"capacity": 3, "start": 1, "finish": 0}]}


@pytest.mark.parametrize("idle, cost, routes", [
    ("free", 10.5, {1: [1, 2]}), ("drives", 12.5, {1: [1], 2: [2]}), ("forbidden", 12.5, {1: [1], 2: [2]})])
def test_a_mixed_fleet_as_json(layover, idle, cost, routes):
    answer = solve(layover, json.dumps(MIXED | {"idle": idle}))
    assert answer["cost"] == cost and dict(zip(answer["route_vehicles"], answer["routes"])) == routes


@pytest.mark.parametrize("change, cause", [
    ({"vehicles": [{"capacity": 7, "start": 4}]}, "vehicles[0].start"),
    ({"vehicles": [{"capacity": 7, "cuont": 4}]}, "cuont"),
    ({"vehicles": [{"capacity": 7, "count": "any"}], "idle": "drives"}, "vehicles[0].count"),
    ({"costs": [[0, 1], [1]]}, "costs[1]"),
    ({"costs": None}, "needs \"costs\""),
])
def test_bad_json_is_refused_with_its_field(layover, change, cause):
    assert cause in layover.refusal("solve", "cvrp", "-", input=json.dumps(MIXED | change))


def test_the_solution_file_and_the_drawing(layover, tmp_path):
    answer = solve(layover, vrplib(), "--out", tmp_path / "a.sol", "--svg", tmp_path / "a.svg")
    *routes, cost = (tmp_path / "a.sol").read_text().splitlines()
    assert routes == [f"Route #{n}: {' '.join(map(str, route))}" for n, route in enumerate(answer["routes"], 1)]
    assert cost == f"Cost {answer['cost']}"
    assert "Customer 5: demand 6" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_published_optima_are_proven(layover, shared):
    folder = shared / "data" / "cvrp"
    with open(folder / "best-known.csv") as table:
        rows = [row for row in csv.DictReader(table) if int(re.search(r"-n(\d+)", row["instance"])[1]) <= 23]
    assert len(rows) == 12
    for row in rows:
        answer = layover.json("solve", "cvrp", folder / f"{row['instance']}.vrp", "--vehicles", row["vehicles"])
        assert (answer["optimal"], answer["cost"]) == (True, int(row["cost"])), row["instance"]
