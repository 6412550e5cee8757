"""Jobs that must cost about ten times the time for ten times the input."""

import os
import pty
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from measure import table
from workload import write

Job = Callable[[], None]


def milliseconds(jobs: dict[str, Job]) -> dict[str, float]:
    """The median time of each job. The jobs take turns, so that a slow moment of the machine hits all of them."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(7):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append((time.perf_counter() - start) * 1000)
    return {name: statistics.median(each) for name, each in times.items()}


def running(line: list[str], folder: Path, expected: str, **variables: str) -> Job:
    def job() -> None:
        result = subprocess.run(line, cwd=folder, env={"HOME": str(folder)} | variables, capture_output=True, text=True, check=True)
        if expected not in result.stdout + result.stderr:
            raise SystemExit(f"{line[:6]} did not print {expected!r}")

    return job


def opening_the_form(line: list[str], folder: Path) -> Job:
    def job() -> None:
        ours, theirs = pty.openpty()
        with subprocess.Popen(line, cwd=folder, env={"HOME": str(folder)}, stdin=theirs, stderr=theirs) as form:
            os.close(theirs)
            screen = b""
            while b"opt1" not in screen:
                screen += os.read(ours, 1 << 16)
            form.kill()
        os.close(ours)

    return job


def jobs(underlay: str, wide: str, folder: Path, scale: int) -> dict[str, Job]:
    """At scale 1 there are 40 options beside a trusted one, 9,000 items, and 1,000 configured options."""
    few, items, many = range(40 * scale), range(9000 * scale), range(1000 * scale)
    commented = "item = [\n" + "".join(f'  "value{n}", # why\n' for n in items) + "]\n"
    configured = "".join(f'opt{n} = "value"\n' for n in many)
    write(
        folder,
        {
            "trust.toml": "project-file = '.project'\n[options]\nserver = { trusted = true, conflicts = 'opt7' }\n" + "".join(f"opt{n} = {{}}\n" for n in few),
            ".project": "".join(f'opt{n} = "value"\n' for n in few),
            ".config/trust/config.toml": "server = 'mine'\n",
            "list.toml": "options.item.list = true\n",
            "wide.toml": "[options]\n" + "".join(f"opt{n} = {{}}\n" for n in many),
            ".config/wide/config.toml": configured,
        },
    )

    def add() -> None:
        write(folder, {"items.toml": commented})
        running([underlay, "run", "list.toml", "--configure", "add", "item", "new", "--file", "items.toml"], folder, "Added")()

    count = str(len(many))
    return {
        "a spec's help, where a project's value conflicts with a trusted one (40 options)": running([underlay, "run", "trust.toml", "-h"], folder, "would change"),
        "`config add` on a commented list (9,000 items)": add,
        "a spec's run with every option configured (1,000 options)": running([underlay, "parse", "wide.toml"], folder, "value"),
        "TAB there": running([underlay, "run", "wide.toml", "--underlay-complete", "1", "shell=fish", "before=wide --"], folder, "value"),
        "the form's start there": opening_the_form([underlay, "run", "wide.toml", "--configure", "form"], folder),
        "a clap program's run with every option configured": running([wide], folder, count, WIDE=count, LAYERED="1"),
        "TAB in that program": running([wide, "--underlay-complete", "1", "shell=fish", "before=wide --"], folder, "value", WIDE=count, LAYERED="1"),
        "plain clap, with all of them typed": running([wide, *(f"--opt{n}=value" for n in many)], folder, count, WIDE=count),
    }


def scaling(underlay: str, wide: str, folder: Path) -> None:
    small, large = (milliseconds(jobs(underlay, wide, folder / str(scale), scale)) for scale in (1, 10))
    rows = [[name, f"{small[name]:.1f} ms", f"{large[name]:.1f} ms", f"{large[name] / small[name]:.1f}×"] for name in small]
    table("Growth of other jobs", ["job", "as named", "ten times that", "ratio"], rows)
