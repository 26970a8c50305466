"""`layover solve darp` on Cordeau's instances, on one thread, against the best known costs."""
import csv
import statistics

from frame import Bench


def run(bench: Bench) -> None:
    folder = bench.shared / "data" / "darp"
    limit_s = 1 if bench.quick else 10
    a_set, slowest_s = [], 0.0
    with open(folder / "best-known.csv", newline="") as file:
        for row in csv.DictReader(file):
            name = row["instance"]
            done = bench.run(bench.layover, "solve", "darp", folder / f"{name}.txt", "--json", "--threads", 1,
                             "--time-limit", limit_s)
            answer = done.json()
            if not answer["feasible"]:
                raise RuntimeError(f"{name}: requests {answer['unserved']} are unserved")
            gap = 100 * (round(answer["cost"], 2) / float(row["cost"]) - 1)
            bench.report(f"{name}: cost {answer['cost']:.2f}, above the best known", gap, "%")
            slowest_s = max(slowest_s, done.seconds)
            if name.startswith("a"):
                a_set.append(gap)
    bench.report(f"a-set at {limit_s} s: mean gap", statistics.mean(a_set), "%", at_most=0.3)
    bench.report("longest run", slowest_s, "s", at_most=limit_s)
