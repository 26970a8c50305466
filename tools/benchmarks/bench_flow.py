"""Min-cost flow against LEMON's network simplex, from cold and warm."""
import bisect
import contextlib
import importlib
import math
import random
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from frame import Bench

UNLIMITED = 2**31 - 1
BUS = 600_000
STEPS = 17


@dataclass
class Network:
    supplies: Counter[Any] = field(default_factory=Counter)
    costs: dict[tuple[Any, Any], int] = field(default_factory=dict)


def as_flow(model: Any) -> Network:
    """A one-scenario step of reference.py. Its columns with one entry lead to or from a sink."""
    keys = list(model.rows)
    signs = [-1 if key[0] == "end" else 1 for key in keys]
    ends: defaultdict[int, list[Any]] = defaultdict(lambda: ["sink", "sink"])
    for row, column, value in model.entries:
        ends[column][signs[row] * value > 0] = keys[row]
    network = Network(costs={(tail, head): round(model.cost[column]) for column, (tail, head) in ends.items()})
    for key, sign, demand in zip(keys, signs, model.rhs):
        network.supplies[key] -= sign * demand
        network.supplies["sink"] += sign * demand
    return network


def rolling_steps(bench: Bench, period_min: int) -> list[Network]:
    """The first steps of region-1104's largest depot, as reference.py takes them on one day with one scenario."""
    sys.path.insert(0, str(bench.shared / "baselines"))
    reference: Any = importlib.import_module("reference")
    net = reference.Network(bench.shared / "data/networks/region-1104")
    clusters: defaultdict[str, list[Any]] = defaultdict(list)
    for depot, block in reference.static(net)[1]:
        clusters[depot] += block
    largest = max(clusters, key=lambda depot: len(clusters[depot]))
    today, scenario = (net.days[date] for date in sorted(net.days)[:2])
    steps: list[Network] = []
    plain_step = reference.step

    def recording_step(*arguments: Any) -> Any:
        if len(steps) == STEPS:
            raise StopIteration
        model = plain_step(*arguments)
        steps.append(as_flow(model))
        return model

    reference.step = recording_step
    with contextlib.suppress(StopIteration):
        reference.rolling(net, largest, clusters[largest], today, [(1, scenario)], 60 * period_min)
    reference.step = plain_step
    return steps


def time_space(trip_count: int) -> Network:
    """A synthetic city: a line of departures at each terminal, and empty runs to near terminals and the depot."""
    rng = random.Random(trip_count)
    places = [(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(trip_count // 100)]
    drive = [[60 * round(math.dist(a, b)) for b in places] for a in places]
    near = [sorted(range(len(places)), key=row.__getitem__)[:8] for row in drive]
    network, arrivals, times = Network(), set(), defaultdict(set)
    for _ in range(trip_count):
        origin, departure = rng.randrange(len(places)), 60 * round(rng.triangular(300, 1400, 480))
        destination = rng.choice(near[origin])
        arrival = departure + 900 + 2 * drive[origin][destination]
        network.supplies[origin, departure] -= 1
        network.supplies["arrival", destination, arrival] += 1
        arrivals.add((destination, arrival))
        times[origin].add(departure)
    lines = {place: sorted(own) for place, own in times.items()}
    for place, line in lines.items():
        network.costs["depot", (place, line[0])] = BUS + drive[0][place]
        network.costs.update({((place, a), (place, b)): b - a for a, b in zip(line, line[1:])})
    for place, time in sorted(arrivals):
        network.costs[("arrival", place, time), "depot"] = drive[place][0]
        for other in near[place]:
            line = lines.get(other, [])
            if (first := bisect.bisect_left(line, time + drive[place][other])) < len(line):
                network.costs[("arrival", place, time), (other, line[first])] = line[first] - time + drive[place][other]
    return network


def measure(bench: Bench, steps: list[Network], repeats: int) -> Any:
    arcs = list(dict.fromkeys(arc for step in steps for arc in step.costs))
    nodes = {node: number for number, node in enumerate(dict.fromkeys(node for arc in arcs for node in arc))}
    lines = [f"{len(nodes)} {len(arcs)} {len(steps)}", *(f"{nodes[tail]} {nodes[head]}" for tail, head in arcs)]
    costs: dict[tuple[Any, Any], int] = {}
    for step in steps:
        costs |= step.costs
        lines += [str(step.supplies[node]) for node in nodes]
        lines += [f"{UNLIMITED * (arc in step.costs)} {costs.get(arc, 0)}" for arc in arcs]
    path = bench.scratch / "networks.txt"
    path.write_text("\n".join(lines))
    return bench.run(bench.program("flow"), path, repeats).json()


def run(bench: Bench) -> None:
    for trip_count in (10_000,) if bench.quick else (10_000, 100_000):
        timing = measure(bench, [time_space(trip_count)], 3 if trip_count < 100_000 else 1)[0]
        bench.report(f"Time-space network of {trip_count:,} trips, from cold", timing["cold"], "s")
        bench.report("  LEMON's time over ours", timing["lemon"] / timing["cold"], "times", at_least=1)
    for period_min in (15, 1):
        timings = measure(bench, rolling_steps(bench, period_min), 5)[1:]
        lemon, cold, warm = (sum(timing[key] for timing in timings) / len(timings) for key in ("lemon", "cold", "warm"))
        bench.report(f"One scenario's flow at l = {period_min}, LEMON from cold", 1000 * lemon, "ms")
        bench.report("  its time over ours from cold", lemon / cold, "times", at_least=1)
        bench.report("  its time over ours from the step before", lemon / warm, "times", at_least=10)
