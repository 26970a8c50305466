"""Split delivery on a tree: the ratios on random and hard trees, and the time for 100,000 nodes."""
import json
import math
import random
from collections.abc import Callable

from frame import Bench

GUARANTEES = {"best": 4 / 3, "chains": 4 / 3, "akk": (math.sqrt(41) - 1) / 4}
NODES = 100_000


def run(bench: Bench) -> None:
    count = 100_000
    for method, found in bench.run(bench.program("tree"), count).json().items():
        bench.report(f"{method}: failed checks on {count:,} trees", found["failures"], at_most=0)
        bench.report(f"{method}: mean cost above the bound", 100 * (found["mean"] - 1), "%")
        for part in ("worst", "worst_round"):
            bench.report(f"{method}: {part.replace('_', ' ')} above the bound", 100 * (found[part] - 1), "%",
                         at_most=100 * (GUARANTEES[method] - 1))

    draw = random.Random(1)
    shapes: dict[str, Callable[[int], int]] = {"path": lambda n: n - 1, "star": lambda n: 0, "random": draw.randrange}
    for shape, parent_of in shapes.items():
        nodes = [{"parent": parent_of(n), "length": draw.randint(1, 100), "demand": draw.randint(1, 100)}
                 for n in range(1, NODES)]
        path = bench.scratch / f"{shape}.json"
        path.write_text(json.dumps({"capacity": 100, "nodes": [{"parent": None}, *nodes]}))
        for method in ("best", "akk"):
            done = bench.run(bench.layover, "solve", "tree", path, "--method", method, "--json", repeats=3)
            bench.report(f"{method}: a {shape} of {NODES:,} nodes, file to JSON", done.seconds, "s", at_most=1)
