"""The files that the benchmark's programs read, and the values that each must resolve."""
from dataclasses import dataclass
from pathlib import Path

VARIABLES = {"BENCH_OPT3": "variable", "BENCH_OPT4": "variable", "SERVICE_DATABASE__URL": "variable"}
TYPED = ["cmd2", "--opt0", "typed"]
LINE = ["--config", "named.toml", *TYPED]


@dataclass(frozen=True)
class Shape:
    commands: int
    options: int

    def resolved(self) -> list[str]:
        return ["typed", "named", "user", "variable", "variable"] + ["built-in"] * (self.options - 5)

    def unlayered(self) -> list[str]:
        return ["typed"] + ["built-in"] * (self.options - 1)

    def write(self, folder: Path) -> None:
        """Write the config files, the spec whole and split, and the same interface for argc."""
        names = [f"cmd{n}" for n in range(self.commands)]
        options = "".join(f'opt{n} = {{ default = "built-in", help = "One of the many settings" }}\n' for n in range(self.options))
        tags = "".join(f"# @option --opt{n}=built-in One of the many settings\n" for n in range(self.options))
        head, about = 'name = "bench"\n', 'about = "One of the commands"\n'
        files = {
            ".config/bench/config.toml": "".join(f'[{name}]\nopt1 = "user"\nopt2 = "user"\n\n' for name in names),
            "named.toml": '[cmd2]\nopt0 = "named"\nopt1 = "named"\n',
            "spec.toml": head + "".join(f"\n[commands.{name}]\n{about}\n[commands.{name}.options]\n{options}" for name in names),
            "split.toml": head + "".join(f'\n[commands.{name}]\n{about}from = "parts/{name}.toml"\n' for name in names),
            "bench.sh": "".join(f"# @cmd One of the commands\n{tags}{name}() {{ :; }}\n\n" for name in names),
        }
        write(folder, files | {f"parts/{name}.toml": f"[options]\n{options}" for name in names})


def write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def growing(keys: int) -> dict[str, str]:
    """Config files of about `keys` keys, by what is special about them."""
    return {
        "list.ini": "[go]\n" + "".join(f"item = value{n}\n" for n in range(keys)),
        "profiles.toml": "".join(f'[profile.p{n}.go]\nitem = ["value"]\n' for n in range(keys)),
        "unknown.toml": "".join(f'key{n} = "value"\n' for n in range(keys)),
        "unknown.ini": "".join(f"key{n} = value\n" for n in range(keys)),
        "sections.toml": "".join(f'[table{n}]\nkey = "value"\n' for n in range(keys)),
        "one-line.conf": "item = " + ", ".join(f"value{n}" for n in range(keys)) + "\n",
    }


def service_files(routes: int) -> dict[str, str]:
    """A service's two YAML files. Each route has four values."""
    listed = "".join(f"  route{n}:\n    target: host.example\n    weight: 2\n    retries: 3\n    cached: true\n" for n in range(routes))
    return {
        "base.yaml": f"server:\n  host: base\n  port: 1\ndatabase:\n  url: base\n  pool: 4\nroutes:\n{listed}",
        "production.yaml": "server:\n  host: production\n",
    }


def master() -> str:
    """A PHIL master of 350 definitions and about 48 KB, the size of cctbx's diffBragg parameters."""
    types = [("1.5", "float"), ("3", "int(value_min=0)"), ("True", "bool"), ("None", "str"), ("1 2 3", "floats(size=3)"), ("*a b c", "choice"), ("0.1", "float")]
    help_text = '"What this parameter does, told at some length,"\n      "over two lines, as real masters do."'
    scope = "".join(f"  param{n} = {value}\n    .type = {kind}\n    .help = {help_text}\n" for n, (value, kind) in enumerate(types))
    return "".join(f"scope{n} {{\n{scope}}}\n" for n in range(50))
