"""Re-plans of all depots with ten scenarios, at 10,000 and at 100,000 synthetic trips."""
from statistics import mean

from frame import PYTHON, Bench

MINUTES = 10


def report_replans(bench: Bench, planner: str, replans: list[list[float]]) -> float:
    """Each re-plan is its CPU seconds and its seconds by the clock. Returns the mean CPU seconds of a warm one."""
    (first_cpu, first_clock), *warm = replans
    mean_cpu = mean(cpu for cpu, _ in warm)
    bench.report(f"  {planner}: the first re-plan, from cold", first_cpu, "CPU s")
    bench.report("    by the clock", first_clock, "s", at_most=5)
    bench.report(f"    each minute's re-plan from 07:00, the mean of {MINUTES}", mean_cpu, "CPU s")
    bench.report("    the slowest of those, by the clock", max(clock for _, clock in warm), "s", at_most=5)
    return mean_cpu


def measure(bench: Bench, trips: int, depots: int) -> tuple[float, float]:
    """Returns the mean CPU seconds of a warm re-plan by the paper's planner, and the peak memory."""
    network = bench.scratch / f"region-{trips}"
    bench.run(*PYTHON, bench.shared / "baselines/region.py", network, 3, trips, depots, 11)
    done = bench.run(bench.program("replan"), network, "2026-03-16", MINUTES)
    times = done.json()
    bench.report(f"{trips:,} trips, {depots} depots: the cluster step", times["cluster_seconds"], "CPU s", at_most=600)
    mean_cpu = report_replans(bench, "the paper's planner", times["paper"])
    report_replans(bench, "the default planner", times["default"])
    bench.report("  peak memory", done.peak_mib, "MiB", at_most=4096)
    return mean_cpu, done.peak_mib


def run(bench: Bench) -> None:
    small = measure(bench, 10_000, 8)
    if bench.quick:
        return
    large = measure(bench, 100_000, 80)
    bench.report("Growth of the mean re-plan", large[0] / small[0], "times", at_most=15)
    bench.report("Growth of the memory", large[1] / small[1], "times", at_most=15)
