"""Pepin et al.'s cost matrices, against the best known values and Clp's time for one linear relaxation."""
import csv
import importlib
import sys
from pathlib import Path

from frame import Bench

SECONDS = 24
# By the number of trips: the gap allowed, in percent, and the seconds allowed.
TARGETS = {"500": (0.005, 25), "1000": (0.01, 120)}


def clp_seconds(bench: Bench, instance: Path) -> float:
    """On the usual model with one commodity for each depot."""
    sys.path.append(str(bench.shared / "baselines"))
    reference = importlib.import_module("reference")
    depots, trips, *numbers = map(int, instance.read_text().split())
    model, side = reference.Model(), depots + trips
    for depot in range(depots):
        fleet = model.row(("fleet", depot), numbers[depot])
        model.add(("unused", depot), 0, [(fleet, 1)])
        nodes = [depot, *range(depots, side)]
        for tail, head in ((a, b) for a in nodes for b in nodes if numbers[depots + a * side + b] >= 0 and a != b):
            terms = [(fleet, 1) if tail == depot else (model.row((depot, tail)), -1)]
            terms += [] if head == depot else [(model.row((depot, head)), 1), (model.row(("cover", head), 1), 1)]
            model.add((depot, tail, head), 60 * numbers[depots + tail * side + head], terms)
    reference.write_mps(model, bench.scratch / "model.mps")
    return float(bench.run(bench.program("clp"), bench.scratch / "model.mps").json()["seconds"])


def run(bench: Bench) -> None:
    folder = bench.shared / "data/mdvsp"
    with open(folder / "best-known.csv") as file:
        known = {row["instance"]: int(row["cost"]) for row in csv.DictReader(file) if row["instance"].startswith("m")}
    bench.report("m4n500s0: Clp on the relaxation alone", clp_seconds(bench, folder / "m4n500s0.inp"), "s")
    for name, best in list(known.items())[:1 if bench.quick else None]:
        gap, seconds = TARGETS[name.partition("n")[2].partition("s")[0]]
        done = bench.run(bench.layover, "solve", "mdvsp", folder / f"{name}.inp", "--time-limit", SECONDS, "--json")
        cost = done.json()["cost"]
        bench.report(f"{name}: {cost:,} above the best known", 100 * (cost / best - 1), "%", at_most=gap)
        bench.report("  above our own bound", 100 * (1 - done.json()["lower_bound"] / cost), "%")
        bench.report("  the whole process", done.seconds, "s", at_most=seconds)
