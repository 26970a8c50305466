"""The default planner on CARTA's observed days, against one assignment problem a minute; and lending across depots."""
import re

from frame import PYTHON, Bench


def carta(bench: Bench) -> None:
    network = bench.shared / "data/networks/carta"
    replay = [str(bench.layover), "replay", str(network), "--fleet", "45", "--json"]
    ours = bench.run(*replay, "--date", "2020-02-17..2020-02-28")
    bench.report("carta, ten days: starts over 5 minutes late", ours.json()["mean"]["late_percent"], "%", at_most=1.1)
    bench.report("  changes a day", ours.json()["mean"]["changes"], "", at_most=100)
    day = bench.run(*replay, "--date", "2020-02-17", repeats=3)
    bench.report("  one day, the whole process", day.seconds, "s", at_most=3)
    peer = bench.run(*PYTHON, bench.shared / "baselines/simple_policy.py", network, "45", "200", "10", "1")
    bench.report("  the simple policy's CPU time over ours", peer.cpu_seconds / day.cpu_seconds, "times")
    if not re.search(r"fleet 45, \d+ changes", peer.output):
        raise RuntimeError(f"the simple policy printed: {peer.output}")


def lending(bench: Bench) -> None:
    scores = []
    for flags in (list[str](), ["--lending"]):
        days = bench.run(bench.layover, "replay", bench.shared / "data/networks/region-1104", "--json", "--date",
                         "2026-03-02..2026-03-13", *flags).json()["days"]
        scores.append(sum(day["vehicles"] + day["late_trips"] for day in days) / len(days))
        bench.report(f"region-1104, buses plus late trips {'with' if flags else 'without'} lending", scores[-1], "")
    bench.report("  lending saves", scores[0] - scores[1], "", at_least=0.1)


def run(bench: Bench) -> None:
    carta(bench)
    lending(bench)
