"""The daemon under load on region-10000, beside a bare ZeroMQ-to-SQLite loop."""
from daemon_driver import drive
from frame import Bench


def run(bench: Bench) -> None:
    network, bare_loop = bench.shared / "data/networks/region-10000", bench.program("bare_loop")
    seconds = 10 if bench.quick else 60
    load = drive(bench, "load", network, seconds, 20000)
    bench.report(f"updates stored, of 20,000 a second for {seconds} s", load["rate"], "/s", at_least=19800)
    bench.report("updates lost", load["lost"], at_most=0)
    bench.report("publications missed by 49 subscribers", load["missed_publications"], at_most=0)
    bench.report("status, 99th percentile", load["status_ms"], "ms", at_most=20)
    bench.report("breakdown to published plan, median", load["median_breakdown_ms"], "ms")
    bench.report(f"breakdown to published plan, 99th percentile of {load['breakdowns']}", load["breakdown_ms"], "ms",
                 at_most=250)
    bench.report("re-plans", load["replans"]["count"])
    bench.report("processor use", load["cores"], "cores")
    bench.report("memory", load["memory_mib"], "MiB")
    flat_out, bare = drive(bench, "load", network, 5, 0), drive(bench, "load", network, 5, bare_loop)
    bench.report("updates stored, flat out", flat_out["rate"], "/s")
    bench.report("updates lost, flat out", flat_out["lost"], at_most=0)
    bench.report("the bare loop, flat out", bare["rate"], "/s")
    bench.report("the daemon's share of the bare loop's rate", flat_out["rate"] / bare["rate"])
