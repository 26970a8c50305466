"""Static plans of whole networks, against Clp's time for the linear relaxation of the paper's model."""
import importlib
import sys

from frame import PYTHON, Bench

# The proven optimum, or for the last the bound of the relaxation; the gap allowed, in percent; the time allowed, as a
# multiple of Clp's.
REGIONS = [
    ("region-1104", 1_195_602, 0, None),
    ("region-5000", 5_527_203, 0.005, 3),
    ("region-10000", 10_638_440, 0.02, 5),
]


def against_clp(bench: Bench, name: str, known: int, gap: float, times: float | None) -> None:
    sys.path.append(str(bench.shared / "baselines"))
    reference = importlib.import_module("reference")
    network, model = bench.shared / "data/networks" / name, bench.scratch / "model.mps"
    reference.write_mps(reference.static_model(reference.Network(network)), model)
    clp = bench.run(bench.program("clp"), model).json()
    ours = bench.run(bench.layover, "plan", network, "--preset", "paper", "--json", repeats=1 if times else 5)
    bench.report(f"{name}: Clp on the relaxation, solving only", clp["seconds"], "s")
    bench.report("  layover plan, the whole process", ours.seconds, "s")
    bench.report("  as a multiple of Clp's time", ours.seconds / clp["seconds"], "times", at_most=times)
    bench.report(f"  cost above {known:,}", 100 * (ours.json()["cost"] / known - 1), "%", at_least=0, at_most=gap)
    bench.report("  cost above our own bound", ours.json()["gap_percent"], "%")


def vilnius(bench: Bench) -> None:
    feed = bench.shared / "data/gtfs/vilnius.zip"
    done = bench.run(bench.layover, "plan", feed, "--date", "2015-09-08", "--json", repeats=3)
    bench.report(f"vilnius, {done.json()['trips']:,} trips, from the zip to a plan", done.seconds, "s", at_most=2)
    bench.report("  cost above our own bound", done.json()["gap_percent"], "%", at_most=0)


def hundred_thousand(bench: Bench) -> None:
    network = bench.scratch / "region-100000"
    bench.run(*PYTHON, bench.shared / "baselines/region.py", network, 3, 100_000, 80, 1)
    done = bench.run(bench.layover, "plan", network, "--preset", "paper", "--json")
    bench.report("100,000 synthetic trips, 80 depots: layover plan", done.seconds, "s", at_most=600)
    bench.report("  cost above our own bound", done.json()["gap_percent"], "%")
    bench.report("  peak memory", done.peak_mib, "MiB", at_most=4096)


def run(bench: Bench) -> None:
    for region in REGIONS:
        against_clp(bench, *region)
    vilnius(bench)
    if not bench.quick:
        hundred_thousand(bench)
