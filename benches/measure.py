"""Measuring whole processes, side by side."""
import json
import os
import re
import shlex
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from workload import VARIABLES

ROUNDS = 12


@dataclass
class Run:
    """One command line, and what was measured of it."""
    name: str
    line: list[str]
    times: list[float] = field(default_factory=list)
    kib: float = 0
    instructions: int = 0
    # These are set while instructions are counted.
    variables: dict[str, str] = field(default_factory=dict)

    @property
    def ms(self) -> float:
        return statistics.median(self.times) * 1000


def call(line: list[str], folder: Path, more: dict[str, str] | None = None) -> subprocess.CompletedProcess[str]:
    variables = {"PATH": os.environ["PATH"], "HOME": str(folder)} | VARIABLES | (more or {})
    return subprocess.run(line, cwd=folder, env=variables, capture_output=True, text=True, check=True)


def measure(runs: list[Run], folder: Path, repeats: int, count: bool = False) -> dict[str, Run]:
    """Time the runs in alternating rounds, so that a slow moment of the machine hits all of them."""
    for _ in range(ROUNDS):
        lines = [shlex.join(run.line) for run in runs]
        call(["hyperfine", "-N", "--warmup", "1", "--runs", str(repeats), "--export-json", "times.json", *lines], folder)
        for run, result in zip(runs, json.loads((folder / "times.json").read_text())["results"]):
            run.times += result["times"]
    for run in runs:
        run.kib = statistics.median(int(call(["time", "-f", "%M", *run.line], folder).stderr.split()[-1]) for _ in range(9))
        if count:
            log = call(["valgrind", "--tool=callgrind", "--callgrind-out-file=callgrind.out", *run.line], folder, run.variables).stderr
            run.instructions = int(re.findall(r"Collected : (\d+)", log)[-1])
    return {run.name: run for run in runs}


def table(title: str, heading: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in [heading, ["---"] * len(heading), *rows]:
        print("| " + " | ".join(row) + " |", flush=True)
