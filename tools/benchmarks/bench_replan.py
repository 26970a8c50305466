"""Re-plans of all depots with ten scenarios, at 10,000 and at 100,000 synthetic trips."""
from statistics import mean

from frame import PYTHON, Bench

MINUTES = 30


def measure(bench: Bench, trips: int, depots: int) -> tuple[float, float]:
    """Returns the mean CPU seconds of a warm re-plan, and the peak memory."""
    network = bench.scratch / f"region-{trips}"
    bench.run(*PYTHON, bench.shared / "baselines/region.py", network, 3, trips, depots, 11)
    done = bench.run(bench.program("replan"), network, "2026-03-16", MINUTES)
    cluster, (first, *warm) = done.json()["cluster_seconds"], done.json()["replan_seconds"]
    bench.report(f"{trips:,} trips, {depots} depots: the cluster step", cluster, "CPU s", at_most=600)
    bench.report("  the day's first re-plan, from cold", first, "CPU s")
    bench.report(f"  each minute's re-plan from 07:00, the mean of {MINUTES}", mean(warm), "CPU s")
    bench.report("  the slowest of those", max(warm), "CPU s", at_most=5)
    bench.report("  peak memory", done.peak_mib, "MiB", at_most=4096)
    return mean(warm), done.peak_mib


def run(bench: Bench) -> None:
    small = measure(bench, 10_000, 8)
    if bench.quick:
        return
    large = measure(bench, 100_000, 80)
    bench.report("Growth of the mean re-plan", large[0] / small[0], "times", at_most=15)
    bench.report("Growth of the memory", large[1] / small[1], "times", at_most=15)
