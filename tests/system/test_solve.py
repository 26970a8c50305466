"""`layover solve`: the command, and the mdvsp, dial-a-ride and tree kinds."""
import json
import math
import random
import re
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
from conftest import BUILD, ROOT
from daemon import Daemon

SAMPLES = ROOT / "tests" / "fuzz" / "inputs" / "problems"
NAMES = ["darp-check.json", "darp-insert.json", "darp.json", "darp.txt", "mdvsp.inp", "mdvsp.json", "tree.json"]


def sample(name):
    return (SAMPLES / name).read_text()


def solve(layover, kind, problem, *options):
    text = problem if isinstance(problem, str) else json.dumps(problem)
    return layover.json("solve", kind, "-", *options, input=text)


def synthetic_day(count):
    draw = random.Random(1)
    rows = [f"{n} {draw.uniform(-9, 9):.3f} {draw.uniform(-9, 9):.3f} 1 {1 if n <= count else -1} 0 1440"
            for n in range(1, 2 * count + 1)]
    return "\n".join([f"{count // 5} {2 * count} 480 3 40", "0 0 0 0 0 0 1440", *rows])


def audit_cordeau(text, answer):
    """Checks the routes and their times against the file, and gives their length."""
    (vehicles, stops, duration, seats, max_ride), *rows = [list(map(float, line.split())) for line in text.splitlines()]
    count, length = int(stops) // 2, 0
    assert sorted(sum(answer["routes"], [])) == list(range(1, 2 * count + 1)) and len(answer["routes"]) <= vehicles
    for route, schedule in zip(answer["routes"], answer["schedules"], strict=True):
        nodes = [0, *route, (2 * count + 1) % len(rows)]
        times = [stop["event"] for stop in schedule["stops"]]
        start, load = dict(zip(route, times[1:])), 0
        for before, node, left, time in zip(nodes, nodes[1:], times, times[1:]):
            way = math.dist(rows[before][1:3], rows[node][1:3])
            length, load = length + way, load + rows[node][4]
            assert max(left + rows[before][3] + way, rows[node][5]) - 1e-6 <= time <= rows[node][6] + 1e-6
            assert load <= seats
            if 0 < node <= count:
                assert 0 <= start[count + node] - time - rows[node][3] <= max_ride + 1e-6
        assert times[-1] - times[0] <= duration + 1e-6
    return length


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_gives_a_summary_a_solution_and_a_drawing(layover, tmp_path, name):
    summary = layover.text("solve", name.split(".")[0], SAMPLES / name, "--out", tmp_path / "a.sol",
                           "--svg", tmp_path / "a.svg")
    assert re.match(r"Cost \d|Feasible|Vehicle 1 takes", summary)
    assert re.search(r"^Route #1: \d.*^Cost \d|Departure\n +0 +7", (tmp_path / "a.sol").read_text(), re.S | re.M)
    shapes = [element.tag.split("}")[1] for element in ElementTree.parse(tmp_path / "a.svg").iter()]
    assert "polyline" in shapes and shapes.count("circle") >= 3


@pytest.mark.parametrize("name", NAMES)
def test_the_way_a_file_is_saved_changes_nothing(layover, tmp_path, name):
    kind, text = name.split(".")[0], sample(name)
    expected = solve(layover, kind, text)
    spaced = f"\n{text}\n \n".replace(" ", " \t")
    for saved in (text.replace("\n", "\r\n").encode("utf-16"), spaced.encode("utf-8-sig")):
        (tmp_path / name).write_bytes(saved)
        assert layover.json("solve", kind, tmp_path / name) == expected


@pytest.mark.parametrize("name, old, new, line, cause", [
    ("darp.txt", "6 0.0 -2.5 3 -1 0 1440\n7 0.0 0.0 0 0 0 480\n", "", 7, "ends before node 6"),
    ("darp.txt", " 0 0 480\n", "", 9, "ends before the load"),
    ("darp.txt", "3 -2 0", "3 -1 0", 7, "its load should be -2"),
    ("darp.txt", "100 115", "100 99", 4, "the latest time"),
    ("darp.txt", "8.5", "8,5", 6, "with a point"),
    ("darp.txt", "2 6 480", "2 4 480", 7, "promises 4 stops"),
    ("darp.txt", "\n3 6.0", "\n2 6.0", 5, "should be 3"),
    ("mdvsp.inp", "512 522 -1 -1 -1\n", "512", 6, "ends before a cost in row 5"),
    ("mdvsp.inp", "2 3 1 1", "2 2 1 1", 5, "should end"),
    ("mdvsp.json", ", 4]", "]", 5, "costs[3]: should have 5 items"),
    ("darp-check.json", '"max_wait"', '"max_wiat"', 3, "events[1].max_wiat: is not a known field"),
    ("darp-check.json", '"delivery": 2', '"delivery": 1', 5, "after the pickup"),
    ("darp-check.json", "6.5", '"6.5"', 4, "should be a number, not a string"),
    ("darp-check.json", "}]}", "}]", 6, "bad JSON"),
    ("darp.json", '"x": 0, "y": 8', '"x": 0', 4, "requests[1].delivery.y: is missing"),
    ("darp-insert.json", "[[1, 1]]", "[[1]]", 5, "does not deliver request 1"),
    ("darp-insert.json", "[[1, 1]]", "[[2, 4]]", 5, "already"),
    ("tree.json", '"parent": 0', '"parent": 2', 4, "circle"),
    ("tree.json", '"parent": 0', '"parent": null', 3, "root already"),
    ("tree.json", "16.5", "null", 6, "should be a number, not null"),
    ("tree.json", "16.5", "1e15", 6, "the limit is 1000000"),
    ("tree.json", '"length": 3', '"length": -3', 5, "nodes[3].length"),
])
def test_a_bad_file_is_refused_with_its_line(layover, tmp_path, name, old, new, line, cause):
    assert old in sample(name)
    (tmp_path / name).write_text(sample(name).replace(old, new))
    (tmp_path / "old.sol").write_text("kept")
    message = layover.refusal("solve", name.split(".")[0], tmp_path / name, "--out", tmp_path / "old.sol")
    assert f"{name}:{line}: " in message and cause in message
    assert (tmp_path / "old.sol").read_text() == "kept" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("arguments, cause", [
    (["tsp"], "the kinds are mdvsp, "),
    (["tree", "--method", "dual"], "it has best, akk"),
    (["tree", "--vehicles", "2"], "no limit on vehicles"),
    (["tree", "--out", "/nonexistent/a.sol"], "cannot write"),
])
def test_bad_options_are_refused(layover, arguments, cause):
    assert cause in layover.refusal("solve", arguments[0], SAMPLES / "tree.json", *arguments[1:])


def test_the_examples_in_the_manual_give_the_answers_shown(layover):
    page = (ROOT / "docs" / "routing.md").read_text()
    examples = re.findall(r"^## ([\w-]+)\n(?:(?!^## ).)*?```json\n(.*?)```\n\n```json\n(.*?)```", page, re.S | re.M)
    assert [kind for kind, _, _ in examples] == ["mdvsp", "darp-check", "darp", "darp-insert", "tree"]
    for kind, problem, shown in examples:
        assert json.loads(shown).items() <= solve(layover, kind, problem).items()


def test_the_daemon_answers_as_the_command_does(layover, tmp_path):
    with Daemon(tmp_path) as daemon:
        for name in (name for name in NAMES if name.endswith(".json")):
            kind, problem = name.split(".")[0], json.loads(sample(name))
            reply = daemon.ok("solve", kind=kind, problem=problem, drawing=True)
            assert solve(layover, kind, problem).items() <= reply.items() and reply["drawing"].startswith("<svg")
        reply = daemon.ask("solve", kind="tree", problem={"capacity": 1, "nodes": [{"demand": -1}]})
        assert not reply["ok"] and "nodes[0].demand" in reply["error"]


def test_a_matrix_reads_the_same_as_text_and_as_json(layover):
    answer = solve(layover, "mdvsp", sample("mdvsp.inp"))
    assert answer == solve(layover, "mdvsp", sample("mdvsp.json"))
    assert (answer["cost"], answer["routes"], answer["depots"]) == (2044, [[1, 3], [2]], [1, 2])
    answer = solve(layover, "mdvsp", sample("mdvsp.inp").replace("2 3 1 1", "2 3 1 0"))
    assert not answer["feasible"] and answer["cost"] is None and answer["reason"]


def test_an_infeasible_route_is_an_answer(layover, tmp_path):
    problem = sample("darp-check.json").replace('"max_ride": 15', '"max_ride": 7')
    answer = solve(layover, "darp-check", problem, "--svg", tmp_path / "a.svg")
    assert not answer["feasible"] and answer["excess"] == 3
    assert [(entry["constraint"], entry["limit"]) for entry in answer["conflict"]] == [
        ("earliest", 20), ("max_ride", 7), ("latest", 10)]
    assert "the ride from event 0 to event 1" in (tmp_path / "a.svg").read_text()


def test_a_refused_booking_has_a_reason_from_each_vehicle(layover):
    problem = json.loads(sample("darp-insert.json"))
    problem["requests"][1]["load"] = 2
    answer = solve(layover, "darp-insert", problem)
    assert answer["status"] == "infeasible" and answer["routes"] == [[1, 3], []]
    assert [[entry["constraint"] for entry in refusal["conflict"]] for refusal in answer["refusals"]] == [
        ["seats"], ["earliest", "latest"]]
    assert "the start of vehicle 2 cannot be before 500" in answer["refusals"][1]["reason"]


def test_given_routes_must_be_feasible(layover):
    problem = sample("darp-insert.json").replace("[[1, 1]]", "[[], [1, 3]]")
    assert "vehicle 2 misses a time window" in layover.refusal("solve", "darp-insert", "-", input=problem)


def test_a_request_that_fits_no_vehicle_is_named_and_the_rest_are_served(layover):
    answer = solve(layover, "darp", sample("darp.txt").replace("3 2 100", "3 4 100").replace("3 -2 0", "3 -4 0"))
    assert (answer["status"], answer["unserved"], answer["routes"]) == ("infeasible", [2], [[1, 4, 3, 6]])
    assert answer["refusals"][0]["conflict"][0]["constraint"] == "seats"


def test_the_first_line_may_count_requests_in_place_of_stops(layover):
    text = sample("darp.txt")
    assert solve(layover, "darp", text.replace("2 6 480", "2 3 480")) == solve(layover, "darp", text)


def test_a_search_keeps_every_rule_and_the_fleet_size(layover):
    text = synthetic_day(40)
    answer = solve(layover, "darp", text, "--time-limit", 0.5, "--vehicles", 3, "--threads", 1)
    assert answer["vehicles"] <= 3 and answer["cost"] == pytest.approx(audit_cordeau(text, answer))


def test_an_interrupt_gives_the_best_answer_so_far(tmp_path):
    text = synthetic_day(100)
    (tmp_path / "day.txt").write_text(text)
    command = [BUILD / "tools" / "layover", "solve", "darp", tmp_path / "day.txt", "--json", "--threads", "1",
               "--time-limit", "200"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert "cost" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 0 and answer["cost"] == pytest.approx(audit_cordeau(text, answer))


def test_the_memory_budget_refuses_a_large_problem(layover):
    assert "memory budget" in layover.refusal("solve", "darp", "-", "--memory", 1, input=synthetic_day(400))


@pytest.mark.full_size
@pytest.mark.parametrize("name, optimum", [("a2-16", 294.25), ("a2-20", 344.83), ("R1a", 190.02)])
def test_published_optima_are_found(layover, shared, name, optimum):
    text = (shared / "data" / "darp" / f"{name}.txt").read_text()
    answer = solve(layover, "darp", text)
    assert round(audit_cordeau(text, answer), 2) == round(answer["cost"], 2) == optimum


@pytest.mark.parametrize("method, ratio", [("best", 4 / 3), ("chains", 4 / 3), ("akk", 1.3508)])
def test_tours_serve_every_demand_within_the_ratio(layover, method, ratio):
    draw = random.Random(2)
    nodes = [{"parent": None}] + [{"parent": draw.randrange(n), "length": draw.uniform(0, 9),
                                   "demand": draw.randrange(250) / 100} for n in range(1, 300)]
    answer = solve(layover, "tree", {"capacity": 1, "nodes": nodes}, "--method", method)
    delivered, cost = [0] * len(nodes), 0
    for tour in answer["tours"]:
        assert sum(visit["amount"] for visit in tour) <= 1 + 1e-9
        edges = set()
        for visit in tour:
            node = visit["node"]
            delivered[node] += visit["amount"]
            while node:
                edges.add(node)
                node = nodes[node]["parent"]
        cost += 2 * sum(nodes[node]["length"] for node in edges)
    assert delivered == pytest.approx([node.get("demand", 0) for node in nodes])
    assert answer["cost"] == pytest.approx(cost) and answer["lower_bound"] <= cost <= ratio * answer["lower_bound"]
