#!/usr/bin/env python3
"""Capture the README's screens from a real zsh in tmux, 80 columns wide, and write them into it."""
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT = ROOT / "target" / "debug"
RC = """PS1='$ '; unsetopt always_last_prompt; autoload -Uz compinit; compinit -u -D
eval "$(app completions zsh)"; app() { underlay run "$SPEC" "$@"; }"""

# Each screen's name, its height, the keys to type, and the text that shows it is complete.
SCREENS = [
    ("help", 24, ["APP_HOST=0.0.0.0 app serve -h", "Enter"], "'--help'."),
    ("tab", 24, ["app serve --", "Tab"], "--watch"),
    ("form", 17, ["app config form serve", "Enter", "Down", "Down", "Enter", "x"], "whole number"),
]


def capture(home: Path, height: int, keys: list[str], awaited: str) -> str:
    path = os.pathsep.join([str(BUILT), str(BUILT / "examples"), os.environ["PATH"]])
    variables = {"HOME": str(home), "PATH": path, "LANG": "C.UTF-8", "SPEC": str(ROOT / "examples" / "app.toml")}

    def tmux(*words: str) -> str:
        line = ["tmux", "-S", str(home / f"socket-{awaited[:2]}"), *words]
        return subprocess.run(line, env=variables, cwd=home, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    def wait_for(text: str) -> str:
        for _ in range(100):
            time.sleep(0.2)
            if text in (screen := tmux("capture-pane", "-p")):
                return screen
        sys.exit(f"the screen never showed {text!r}")

    tmux("new-session", "-d", "-x", "80", "-y", str(height), "zsh -d")
    try:
        wait_for("$")
        for key in keys:
            tmux("send-keys", key)
            time.sleep(0.3)
        return re.sub(r"\n\$( .*)?$", "", wait_for(awaited).rstrip()).rstrip()
    finally:
        tmux("kill-server")


def main() -> None:
    subprocess.run(["cargo", "build", "--quiet", "--bins", "--examples"], cwd=ROOT, check=True)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        (home / ".config" / "app").mkdir(parents=True)
        (home / ".config" / "app" / "config.toml").write_text("[serve]\nport = 9000\n")
        (home / ".zshrc").write_text(RC)
        for name, height, keys, awaited in SCREENS:
            start = f"<!-- screen: {name} -->\n```text\n"
            before, rest = readme.split(start)
            readme = before + start + capture(home, height, keys, awaited) + "\n" + rest[rest.index("```") :]
    (ROOT / "README.md").write_text(readme, encoding="utf-8")


if __name__ == "__main__":
    main()
