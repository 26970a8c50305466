"""Solomon's instances, their best known values, and an audit of an answer that uses none of Layover's code."""
import csv
import math
from dataclasses import dataclass
from pathlib import Path

from frame import Bench


@dataclass
class Instance:
    name: str
    path: Path
    best_vehicles: int
    best_distance: float  # with that many vehicles, unrounded
    dimacs_distance: float


@dataclass
class Answer:
    vehicles: int
    distance: float
    cpu_seconds: float


def instances(bench: Bench, large: bool) -> list[Instance]:
    folder = bench.shared / "data" / "vrptw"
    with open(folder / "best-known.csv") as table:
        return [Instance(row["instance"], folder / f"{row['instance']}.txt", int(row["sintef_vehicles"]),
                         float(row["sintef_distance"]), float(row["dimacs_distance"]))
                for row in csv.DictReader(table) if ("_" in row["instance"]) == large]


def audit(path: Path, routes: list[list[int]], truncate: bool) -> float:
    """The distance of the routes, which must be feasible."""
    rows = [[float(word) for word in line.split()] for line in path.read_text().splitlines()
            if line.strip()[:1].isdigit()]
    (fleet, capacity), stops = rows[0], rows[1:]
    feasible = len(routes) <= fleet and sorted(sum(routes, [])) == list(range(1, len(stops)))
    distance = 0.0
    for route in routes:
        time = stops[0][4]
        for here, there in zip([0, *route], [*route, 0]):
            leg = math.dist(stops[here][1:3], stops[there][1:3])
            leg = math.floor(10 * leg + 1e-9) / 10 if truncate else leg
            distance += leg
            time = max(time + stops[here][6] + leg, stops[there][4])
            feasible &= time <= stops[there][5] + 1e-9
        feasible &= sum(stops[customer][3] for customer in route) <= capacity
    if not feasible:
        raise RuntimeError(f"the routes for {path.name} are not feasible")
    return distance


def solve(bench: Bench, instance: Instance, objective: str, *options: object) -> Answer:
    """On one thread."""
    run = bench.run(bench.layover, "solve", "vrptw", instance.path, "--json", "--threads", 1, "--objective", objective,
                    *options)
    routes = run.json()["routes"]
    distance = audit(instance.path, routes, objective == "distance")
    if abs(distance - run.json()["cost"]) > 1e-6:
        raise RuntimeError(f"the routes for {instance.name} are {distance} long, not {run.json()['cost']}")
    return Answer(len(routes), distance, run.cpu_seconds)


def gap_percent(value: float, best: float) -> float:
    return 100 * (value / best - 1)
