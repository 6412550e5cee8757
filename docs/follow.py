#!/usr/bin/env python3
"""Follow the manual word for word, and check that each command prints what its page shows.

Each page starts in an empty home folder, which holds only a link `underlay` to this checkout.
A code block is a file if one of its first two lines is a comment that holds only a path.
A `console` block is commands, each after `$ `, with their output. A line `...` stands for any lines.
"""
import argparse
import difflib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```([\w,-]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"(?:#|//|;|<!--) ([~\w.-]*[./][\w./-]*\w)(?: -->)?")
SHOWN_HOME = "/home/me"


class Reader:
    """One reader's shell, which keeps its working directory from one command to the next."""

    def __init__(self, home: Path) -> None:
        self.home, self.folder = home, home
        (home / "underlay").symlink_to(ROOT)
        built = ROOT / "target" / "debug"
        self.variables = {
            name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "COLUMNS"))
        } | {
            "HOME": str(home),
            "PATH": os.pathsep.join([str(built), str(built / "examples"), os.environ["PATH"]]),
            "CARGO_HOME": os.environ.get("CARGO_HOME", str(Path.home() / ".cargo")),
            "RUSTUP_HOME": os.environ.get("RUSTUP_HOME", str(Path.home() / ".rustup")),
            "CARGO_TARGET_DIR": str(ROOT / "target" / "manual"),
            "SHELL": "/bin/bash",
        }

    def save(self, name: str, text: str) -> None:
        if name.startswith("examples/"):
            if text.split("\n", 1)[1] not in (ROOT / name).read_text(encoding="utf-8"):
                sys.exit(f"the manual's copy of {name} differs from that file")
            return
        path = self.home / name[2:] if name.startswith("~/") else self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        path.chmod(0o755 if text.startswith("#!") else 0o644)

    def run(self, command: str) -> str:
        last_folder = self.home / ".folder"
        output = subprocess.run(
            ["bash", "-c", f'{command}\npwd >"$0"', str(last_folder)],
            cwd=self.folder,
            env=self.variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=True,
        ).stdout
        self.folder = Path(last_folder.read_text(encoding="utf-8").rstrip("\n"))
        return "".join(f"{line.rstrip()}\n" for line in output.replace(str(self.home), SHOWN_HOME).splitlines())

    def replay(self, console: str) -> str:
        """The block as it should be: each command with what it prints now."""
        result = ""
        for step in re.split(r"^\$ ", console, flags=re.MULTILINE)[1:]:
            command, shown = step.split("\n", 1)
            printed = self.run(command)
            pattern = "".join("(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown.splitlines())
            result += f"$ {command}\n{shown if re.fullmatch(pattern, printed) else printed}"
        return result

    def follow(self, block: re.Match[str]) -> str:
        language, text = block.groups()
        if language == "console":
            return f"```console\n{self.replay(text)}```"
        for line in text.splitlines()[:2]:
            if name := FILE_NAME.fullmatch(line):
                self.save(name[1], text)
                break
        return block[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, help="by default, the README and all of docs/")
    parser.add_argument("--write", action="store_true", help="put what the commands print into the pages")
    options = parser.parse_args()
    subprocess.run(["cargo", "build", "--quiet", "--bins", "--examples"], cwd=ROOT, check=True)
    differences: list[str] = []
    for page in options.pages or [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        old = page.read_text(encoding="utf-8")
        with tempfile.TemporaryDirectory() as home:
            new = BLOCK.sub(Reader(Path(home).resolve()).follow, old)
        differences += difflib.unified_diff(old.splitlines(True), new.splitlines(True), str(page), "what is printed", n=1)
        if options.write:
            page.write_text(new, encoding="utf-8")
    sys.stdout.writelines(differences)
    sys.exit(1 if differences and not options.write else 0)


if __name__ == "__main__":
    main()
