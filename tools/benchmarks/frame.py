"""What a benchmark works with. A benchmark is a file bench_NAME.py here, with a docstring and `run(bench)`."""
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build-bench"
PYTHON = ["/usr/bin/python3", "-B"]


class Skipped(Exception):
    """The benchmark cannot run here."""


@dataclass
class Run:
    """A process that has ended well."""
    seconds: float
    cpu_seconds: float
    peak_mib: float
    output: str

    def json(self) -> Any:
        return json.loads(self.output)


@dataclass
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None
    at_most: float | None

    def target(self) -> str:
        limits = (("at least", self.at_least), ("at most", self.at_most))
        return ", ".join(f"{word} {limit:.10g}" for word, limit in limits if limit is not None)

    def met(self) -> bool:
        return ((self.at_least is None or self.value >= self.at_least)
                and (self.at_most is None or self.value <= self.at_most))

    def line(self) -> str:
        value = f"{self.value:,.0f}" if abs(self.value) >= 1000 else f"{self.value:.4g}"
        verdict = f"{self.target()}: {'met' if self.met() else 'MISSED'}" if self.target() else ""
        return f"  {self.name:<64} {value:>11} {self.unit:<7} {verdict}".rstrip()


def run_once(command: list[str]) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if process.returncode != 0:
            raise RuntimeError(f"{' '.join(command)} ended with {process.returncode}: {messages.read().strip()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read())


def build(target: str) -> Path:
    done = subprocess.run(["ninja", "-C", BUILD, "--quiet", target], capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(done.stdout + done.stderr)
    return BUILD / target


@dataclass
class Bench:
    quick: bool  # leave out whatever takes minutes
    scratch: Path  # a folder that is removed afterwards
    figures: list[Figure] = field(default_factory=list)

    @property
    def shared(self) -> Path:
        """The public data and the baselines. Without them the benchmark is skipped."""
        folder = ROOT.parent / "shared"
        if not (folder / "data").is_dir():
            raise Skipped("../shared is absent")
        return folder

    @property
    def layover(self) -> Path:
        return build("tools/layover")

    @property
    def layoverd(self) -> Path:
        return build("daemon/service/layoverd")

    def program(self, name: str) -> Path:
        """The executable of program_NAME.c or program_NAME.cpp."""
        return build(f"tools/benchmarks/program_{name}")

    def run(self, *command: object, repeats: int = 1) -> Run:
        """The run of median wall time."""
        runs = [run_once([str(word) for word in command]) for _ in range(repeats)]
        return sorted(runs, key=lambda run: run.seconds)[repeats // 2]

    def report(self, name: str, value: float, unit: str = "", *,
               at_least: float | None = None, at_most: float | None = None) -> None:
        self.figures.append(Figure(name, value, unit, at_least, at_most))
        print(self.figures[-1].line(), flush=True)
