#!/usr/bin/env python3
"""Measure Underlay beside its peers, and print the figures as Markdown.

Needs cargo, hyperfine, valgrind and GNU time. It builds the peers under target/bench.
"""
import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from fields import growth_of_fields, wide
from measure import Run, call, measure, table
from scaling import scaling
from workload import LINE, TYPED, Shape, growing, master, service_files, write

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "bench"
UNDERLAY = ROOT / "target" / "release" / "underlay"
STATIC = ROOT / "target" / "static" / "release" / "underlay"
SHAPES = {"small": Shape(4, 5), "large": Shape(200, 25)}
PEERS = ["with-figment", "with-config", "with-conf"]


def cargo(*words: str, folder: Path = ROOT) -> str:
    return subprocess.run(["cargo", "--quiet", *words], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def contenders(size: str, *only: str) -> Path:
    features = ["--features", "large"] if size == "large" else []
    cargo("build", "--release", "--locked", "--target-dir", str(WORK / size), *features, *only, folder=ROOT / "benches" / "contenders")
    return WORK / size / "release"


def installed(program: Path, folder: Path) -> str:
    """A fresh copy. A file that a linker wrote is mapped more slowly than one that was copied."""
    (folder / "bin").mkdir(parents=True, exist_ok=True)
    return str(shutil.copy(program, folder / "bin"))


def agree(name: str, got: object, expected: object) -> None:
    if got != expected:
        sys.exit(f"{name} resolved {got}, not {expected}")


def startup_runs(size: str, folder: Path) -> list[Run]:
    """Every contender for one size, each checked to resolve the same values."""
    shape, built = SHAPES[size], contenders(size)
    underlay, argc = installed(UNDERLAY, folder), installed(WORK / "bin" / "argc", folder)
    shape.write(folder)
    runs = [Run("empty", [installed(built / "empty", folder)])]
    for name in ["plain", "layered", "bare", "lazy", *PEERS]:
        runs.append(Run(name, [installed(built / name, folder), *LINE]))
        agree(name, call(runs[-1].line, folder).stdout.split(), shape.unlayered() if name == "plain" else shape.resolved())
    for spec in ["spec", "split"]:
        runs.append(Run(f"{spec} parse", [underlay, "parse", f"{spec}.toml", "--", *LINE]))
        agree(spec, list(json.loads(call(runs[-1].line, folder).stdout)["values"].values()), shape.resolved())
        runs.append(Run(f"{spec} TAB", [underlay, "run", f"{spec}.toml", "--underlay-complete", "1", "shell=fish", "before=bench --config named.toml cmd2 --"]))
        agree(f"{spec} TAB", re.findall(r"--opt\d+\t(?:default: )?(\S+)", call(runs[-1].line, folder).stdout), ["named", *shape.resolved()[1:]])
    runs.append(Run("argc parse", [argc, "--argc-eval", "bench.sh", *TYPED]))
    agree("argc", re.findall(r"argc_opt\d+=(\S+)", call(runs[-1].line, folder).stdout), shape.unlayered())
    runs.append(Run("argc TAB", [argc, "--argc-compgen", "fish", "bench.sh", "bench", "cmd2", "--"]))
    agree("argc TAB", len(re.findall(r"--opt\d+", call(runs[-1].line, folder).stdout)), shape.options)
    static = {underlay: installed(STATIC, folder / "static"), argc: installed(WORK / "static-argc" / "bin" / "argc", folder / "static")}
    for run in [run for run in runs if run.name.split()[0] in ("spec", "argc")]:
        runs.append(Run(f"static {run.name}", [static[run.line[0]], *run.line[1:]]))
        agree(runs[-1].name, call(runs[-1].line, folder).stdout, call(run.line, folder).stdout)
    return runs


def startup(folder: Path) -> None:
    if not (WORK / "bin" / "argc").exists():
        cargo("install", "argc", "--version", "1.24.0", "--locked", "--root", str(WORK))
    if not (WORK / "static-argc").exists():
        host = cargo("-vV").split("host: ")[1].split()[0]
        flags = f'target.{host}.rustflags=["-Ctarget-feature=+crt-static"]'
        cargo("install", "argc", "--version", "1.24.0", "--locked", "--root", str(WORK / "static-argc"), "--target", host, "--config", flags)
    cargo("static")
    sizes = {size: measure(startup_runs(size, folder / size), folder / size, 100 if size == "small" else 20, count=True) for size in SHAPES}
    cells = {name: [cell for runs in sizes.values() for cell in (f"{runs[name].ms:.2f}", f"{runs[name].instructions / 1e6:.2f}", f"{runs[name].kib / 1024:.1f}")] for name in sizes["small"]}
    table("Start-up and TAB", ["program"] + [f"{size}: {unit}" for size in sizes for unit in ("ms", "M instr.", "MiB")], [[name, *row] for name, row in cells.items()])


def service(folder: Path) -> None:
    """Two YAML files, a variable and a flag into one struct."""
    names = ["underlay", "figment", "config"]
    build, source = ["build", "--release", "--locked", "--features", "service", "--target-dir"], ROOT / "benches" / "contenders"
    cargo(*build, str(WORK / "service"), *(f"--bin=service-{name}" for name in names), folder=source)
    programs = {name: installed(WORK / "service" / "release" / f"service-{name}", folder) for name in names}
    sizes = {}
    for size, routes in {"small": 2, "large": 2500}.items():
        write(folder / size, service_files(routes))
        runs = [Run(name, [program, "--port", "80"]) for name, program in programs.items()]
        for run in runs:
            agree(run.name, call(run.line, folder / size).stdout, f"production 80 variable 4 {routes} {routes * 18}\n")
        sizes[size] = measure(runs, folder / size, 100 if size == "small" else 10, count=True)
    kib = {name: Path(program).stat().st_size // 1024 for name, program in programs.items()}
    cells = {name: [cell for runs in sizes.values() for cell in (f"{runs[name].ms:.2f}", f"{runs[name].instructions / 1e6:.2f}", f"{runs[name].kib / 1024:.1f}")] for name in programs}
    table("A settings struct", ["program"] + [f"{size}: {unit}" for size in sizes for unit in ("ms", "M instr.", "MiB")] + ["stripped KiB"], [[name, *row, str(kib[name])] for name, row in cells.items()])
    small, large = sizes["small"], sizes["large"]
    ratios = [["time, small", small["underlay"].ms / small["figment"].ms], ["time, large", large["underlay"].ms / large["figment"].ms]]
    table("Against figment", ["what", "ratio"], [[str(name), f"{ratio:.2f}×"] for name, ratio in ratios])


def fields(folder: Path) -> None:
    built = contenders("small", "--bin=fields", "--bin=prompt", "--features=prompt")
    wide(installed(built / "prompt", folder), folder)
    growth_of_fields(installed(built / "fields", folder), folder)


def growth(folder: Path) -> None:
    """Each step is ten times the one before. Ratios are of the time above an empty program."""
    counts, runs = [1000, 10_000, 100_000], [Run("empty", [installed(contenders("small") / "empty", folder)])]
    underlay = installed(UNDERLAY, folder)
    write(folder, {"spec.toml": "name = 'grow'\n[commands.go]\noptions.item.list = true"})
    for count in counts:
        write(folder / str(count), growing(count))
        Shape(count // 50, 25).write(folder / str(count))
        runs += [Run(f"{name} {count}", [underlay, "parse", "spec.toml", "--", "go", "--config", f"{count}/{name}"]) for name in growing(1)]
        runs.append(Run(f"commands {count}", [underlay, "parse", f"{count}/spec.toml", "--", "--config", f"{count}/.config/bench/config.toml", *TYPED]))
    results, rows = measure(runs, folder, 2), []
    for name in [*growing(1), "commands"]:
        steps = [results[f"{name} {count}"] for count in counts]
        above = [step.ms - results["empty"].ms for step in steps]
        ratios = [f"{after / before:.1f}×" for before, after in zip(above, above[1:])]
        rows.append([name, *(f"{step.ms:.1f} ms, {step.kib / 1024:.0f} MiB" for step in steps), ", ".join(ratios), f"{(steps[-1].kib - steps[0].kib) * 1024 / (counts[-1] - counts[0]):.0f}"])
    table("Growth", ["input", "1,000 keys (20 commands)", "10,000 (200)", "100,000 (2,000)", "each step", "bytes a key"], rows)


def phil(folder: Path, text: str) -> None:
    python = WORK / "venv" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", str(WORK / "venv")], check=True)
    subprocess.run([str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "freephil==0.2.1"], check=True)
    write(folder, {"master.phil": text})
    ours = Run("underlay", [installed(UNDERLAY, folder), "parse", "master.phil"])
    theirs = Run("FreePHIL", [str(python), str(ROOT / "benches" / "freephil_values.py"), "master.phil"])
    agree("underlay", json.loads(call(ours.line, folder).stdout)["values"], json.loads(call(theirs.line, folder).stdout))
    measure([ours, theirs], folder, 5)
    table("PHIL", ["master", "underlay", "FreePHIL", "ratio"], [[f"{len(text) // 1000} KB", f"{ours.ms:.2f} ms", f"{theirs.ms:.0f} ms", f"{theirs.ms / ours.ms:.0f}× faster"]])


def weight(folder: Path) -> None:
    """A clean release build of the small program, with only the dependencies that each way needs."""
    clap, serde = 'clap = { version = "4.6", features = ["derive"] }\n', 'serde = { version = "1", features = ["derive"] }\n'
    figment = clap + serde + 'figment = { version = "0.10", features = ["toml", "env"] }\n'
    script = 'if let Ok(shell) = std::env::var("COMPLETE") { clap_complete::generate(shell.parse::<clap_complete::Shell>().unwrap(), &mut <Cli as clap::CommandFactory>::command(), "bench", &mut std::io::stdout()) }'
    ours = clap + f'underlay = {{ path = {json.dumps(str(ROOT))}, default-features = false }}\n'
    for_size = ours + '[profile.release.package.underlay]\nopt-level = "s"\n'
    ways = [
        ("clap", "plain", clap, ""),
        ("clap + underlay", "layered", ours, ""),
        ("clap + underlay, bare", "bare", ours, ""),
        ("clap + underlay, built for size", "layered", for_size, ""),
        ("clap + underlay, bare, built for size", "bare", for_size, ""),
        ("clap + clap_complete + figment", "with-figment", figment + 'clap_complete = "4.6"\n', script),
    ]
    source, rows = ROOT / "benches" / "contenders", []
    for title, name, dependencies, more in ways:
        crate = shutil.copytree(source, folder / title, ignore=shutil.ignore_patterns("target"))
        manifest = re.sub(r"(?s)(\[dependencies\]\n).*?\n\n", lambda found: f"{found[1]}{dependencies}\n", (source / "Cargo.toml").read_text())
        manifest = re.sub(r"(?m)^(service|prompt) = .*", r"\1 = []", manifest)
        main_file = f"src/bin/{name}.rs"
        write(crate, {"Cargo.toml": manifest, main_file: (source / main_file).read_text().replace("fn main() {", f"fn main() {{{more}")})
        cargo("fetch", folder=crate)
        crates = {line.removesuffix(" (*)") for line in cargo("tree", "--prefix", "none", "--edges", "no-dev", folder=crate).splitlines()}
        start = time.monotonic()
        cargo("build", "--release", "--bin", name, folder=crate)
        rows.append([title, str(len(crates) - 1), f"{time.monotonic() - start:.0f} s", f"{(crate / 'target/release' / name).stat().st_size // 1024} KiB"])
    table("Weight", ["program", "crates", "clean build", "stripped size"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["startup", "service", "fields", "growth", "scaling", "phil", "weight"])
    parser.add_argument("--master", type=Path, help="a PHIL master to use in place of the generated one")
    options = parser.parse_args()
    if missing := [tool for tool in ("cargo", "hyperfine", "valgrind", "time") if not shutil.which(tool)]:
        sys.exit(f"install these first: {', '.join(missing)}")
    if options.only not in ("service", "fields", "weight"):
        cargo("build", "--release")
    parts: dict[str, Callable[[Path], None]] = {
        "startup": startup,
        "service": service,
        "fields": fields,
        "growth": growth,
        "scaling": lambda folder: scaling(installed(UNDERLAY, folder), installed(contenders("small", "--bin=wide") / "wide", folder), folder),
        "phil": lambda folder: phil(folder, options.master.read_text() if options.master else master()),
        "weight": weight,
    }
    for name, part in parts.items():
        if options.only in (None, name):
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))


if __name__ == "__main__":
    main()
