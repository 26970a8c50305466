"""The dial-a-ride feasibility test against Bellman-Ford: agreement, speed and growth."""
from frame import Bench


def run(bench: Bench) -> None:
    count = 100_000 if bench.quick else 1_000_000
    found = bench.run(bench.program("darp_test"), count).json()
    bench.report(f"disagreements on {count:,} routes", found["disagreements"], at_most=0)
    bench.report("feasible among them", 100 * found["feasible"] / count, "%", at_least=40, at_most=60)

    def seconds(name: str) -> float:
        return float(found[name]["seconds"])

    bench.report("100 events: time", seconds("linear_100") * 1e6, "us")
    bench.report("100 events: feasible", 100 * found["linear_100"]["feasible"], "%")
    bench.report("100 events: faster than Bellman-Ford with early exit",
                 seconds("bellman_ford_100") / seconds("linear_100"), "times", at_least=10)
    bench.report("100 events: faster than one that also stops at a missed window",
                 seconds("bellman_ford_watching_100") / seconds("linear_100"), "times")
    bench.report("100,000 events, feasible: time", seconds("linear_100000") * 1e3, "ms")
    bench.report("growth from 10,000 to 100,000 events", seconds("linear_100000") / seconds("linear_10000"), "times",
                 at_most=12)
