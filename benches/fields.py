"""What a settings struct costs when it is wide, and how its jobs grow."""

from pathlib import Path

from measure import Run, call, measure, table
from scaling import Job, milliseconds, running
from workload import write

STRAY = ["PROMPT_SHELL=zsh", "PROMPT_SESSION_KEY=1", "PROMPT_LOG=error"]


def wide(prompt: str, folder: Path) -> None:
    """A file of 290 lines sets five fields in each of 48 tables."""
    body = 'format = "$symbol $version"\nsymbol = "x"\ndisabled = false\nthreshold = 2\nfiles = ["a", "b"]\n'
    write(folder, {"prompt.toml": "timeout = 5\n\n" + "".join(f"[table{2 * n}]\n{body}" for n in range(48))})
    runs = [Run(name, [prompt, name]) for name in ("toml", "figment", "underlay", "described")]
    runs.append(Run("underlay, with three stray variables", [prompt, "underlay"], variables=dict(pair.split("=") for pair in STRAY)))
    for run in runs:
        if call(run.line, folder, run.variables).stdout != "5 96\n":
            raise SystemExit(f"{run.name} read other values")
    peer = measure(runs, folder, 10, count=True)["figment"].instructions
    rows = [[run.name, f"{run.instructions / 1e6:.2f}", f"{run.instructions / peer:.2f}×"] for run in runs]
    table("A wide struct", ["reader", "M instr.", "against figment"], rows)


def items(count: int) -> str:
    return "".join(f'[[items]]\nname = "item{n}"\n' for n in range(count))


def jobs(program: str, folder: Path, scale: int) -> dict[str, Job]:
    count, keys, marks = 2000 * scale, 500 * scale, 60 * scale
    write(folder, {"list/fields.toml": items(count), "marks/fields.toml": "[map]\n" + "".join(f'key{n} = "x"\n' for n in range(marks))})
    write(folder, {f"tree/top{n // 100}/below{n}/.keep": "" for n in range(count // 10)})
    write(folder, {f"tree/top{n}/fields.toml": "width = 1\n" for n in range(count // 1000)})
    variables = {f"FIELDS_MAP__KEY{n}": "x" for n in range(keys)}
    return {
        "`config list` of a struct (2,000 items)": running([program, "--configure", "list"], folder / "list", f"item{count - 1}"),
        "a run with variables for one map (500)": running([program], folder, f"{keys} keys", **variables),
        "`config list` with marked keys (60)": running([program, "--configure", "list"], folder / "marks", "***", MARKS=str(marks)),
        "`PerFolder` from two threads (2,000 files, 200 folders, 2 config files)": running([program], folder / "tree", f"{count} columns", FILES=str(count)),
    }


def growth_of_fields(program: str, folder: Path) -> None:
    small, large = (milliseconds(jobs(program, folder / str(scale), scale)) for scale in (1, 10))
    rows = [[name, f"{small[name]:.1f} ms", f"{large[name]:.1f} ms", f"{large[name] / small[name]:.1f}×"] for name in small]
    table("Growth of a struct's jobs", ["job", "as named", "ten times that", "ratio"], rows)
    write(folder, {"fields.toml": items(55_000)})
    peaks = [[name, f"{int(call(['time', '-f', '%M', program, *words], folder).stderr.split()[-1]) / 1024:.0f}"] for name, words in (("a run", []), ("`--help`", ["--help"]))]
    table("Peak memory beside 55,000 items", ["job", "MiB"], peaks)
