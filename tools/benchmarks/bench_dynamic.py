"""A day of the paper's method on region-1104 against HiGHS, and how close its steps come to their bounds."""
import re

from frame import PYTHON, Bench

# The baseline's own clock is swapped for CPU time, so that other work on the machine counts against neither side.
ON_CPU_TIME = """
import sys, time
time.perf_counter = time.process_time
sys.path.insert(0, sys.argv[1])
import paper_method
paper_method.main(*sys.argv[2:])
"""


def day_against_highs(bench: Bench, period_min: int, target: int) -> None:
    network = bench.shared / "data/networks/region-1104"
    ours = bench.run(bench.layover, "replay", network, "--preset", "paper", "--date", "2026-03-02",
                     "--period", period_min, "--json", repeats=5)
    bench.report(f"A day with nine scenarios at l = {period_min}, our whole process", ours.cpu_seconds, "CPU s")
    bench.report("  by the clock", ours.seconds, "s")
    if bench.quick and period_min == 1:
        return
    peer = bench.run(*PYTHON, "-c", ON_CPU_TIME, bench.shared / "baselines", network, "I", period_min, 0)
    seconds = float(re.findall(r"solver ([0-9.]+) s", peer.output)[-1])
    bench.report("  HiGHS's solver time", seconds, "CPU s")
    bench.report("  its time over ours", seconds / ours.cpu_seconds, "times", at_least=target)


def step_quality(bench: Bench) -> None:
    network = bench.shared / "data/networks/region-1104"
    study = bench.run(bench.layover, "study", network, "--parts", "dynamic", "--periods", "15,1", "--json").json()
    for row in study["steps"]:
        bench.report(f"Of ten days' {row['steps']:,} steps at l = {row['period_min']}, within 0.01% of the bound",
                     row["close_percent"], "%", at_least=99)
        bench.report("  the largest gap", row["largest_gap_percent"], "%", at_most=0.1)


def run(bench: Bench) -> None:
    step_quality(bench)
    day_against_highs(bench, 15, 30)
    day_against_highs(bench, 1, 75)
