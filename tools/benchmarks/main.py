"""Runs the benchmarks, each against its peer. Exits with 1 if one fails or misses a target."""
import argparse
import contextlib
import dataclasses
import importlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from frame import BUILD, ROOT, Bench, Skipped

HERE = Path(__file__).parent


def summary(name: str) -> str:
    return (importlib.import_module(f"bench_{name}").__doc__ or name).splitlines()[0]


def configure() -> None:
    """Always afresh, since the programs are found by name."""
    again = ["--reconfigure"] if (BUILD / "build.ninja").exists() else []
    done = subprocess.run(["meson", "setup", *again, str(BUILD), "-Dbench=true", "-Dtests=false"],
                          cwd=ROOT, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(done.stdout + done.stderr)


def run_benchmark(name: str, quick: bool) -> dict[str, Any]:
    print(f"{name}: {summary(name)}", flush=True)
    with tempfile.TemporaryDirectory(prefix="layover-bench-") as scratch:
        bench = Bench(quick, Path(scratch))
        try:
            importlib.import_module(f"bench_{name}").run(bench)
            outcome = "met" if all(figure.met() for figure in bench.figures) else "missed"
        except Skipped as reason:
            print(f"  skipped: {reason}")
            outcome = "skipped"
        except (RuntimeError, subprocess.CalledProcessError) as failure:
            print(f"  FAILED: {failure}")
            outcome = "failed"
    return {"name": name, "outcome": outcome, "figures": [dataclasses.asdict(figure) for figure in bench.figures]}


def main() -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(known)}; all by default")
    parser.add_argument("--list", action="store_true", help="say what each one measures")
    parser.add_argument("--quick", action="store_true", help="leave out whatever takes minutes")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON, and the table as messages")
    options = parser.parse_args()
    for name in set(options.names) - set(known):
        parser.error(f"there is no benchmark {name}; there are {', '.join(known)}")
    if options.list:
        print("\n".join(f"{name:<16} {summary(name)}" for name in known))
        return 0
    configure()
    with contextlib.redirect_stdout(sys.stderr if options.json else sys.stdout):
        results = [run_benchmark(name, options.quick) for name in options.names or known]
    if options.json:
        print(json.dumps({"benchmarks": results}))
    return int(any(result["outcome"] in ("missed", "failed") for result in results))


if __name__ == "__main__":
    sys.exit(main())
