#!/usr/bin/env python3
# /// underlay
# name = "@NAME@"
# version = "0.1.0"
# about = "Say what @NAME@ does"
# project-file = ".@NAME@.toml"
#
# [commands.greet]
# about = "Say hello"
# options.name = { default = "world", help = "Who to greet" }
# options.times = { short = "n", type = "int", default = 1, min = 1, help = "How often" }
# ///
import json
import subprocess
import sys
from typing import Any


def resolve() -> dict[str, Any]:
    """Return the command and its values, or exit after help or an error."""
    line = ["underlay", "parse", "--as", "json", __file__, "--", *sys.argv[1:]]
    try:
        # Inherited descriptors keep `--config <(...)` working.
        done = subprocess.run(line, stdout=subprocess.PIPE, close_fds=False, check=False)
    except FileNotFoundError:
        print("error: this script needs `underlay` on PATH", file=sys.stderr)
        sys.exit(127)
    if done.returncode:
        sys.exit(done.returncode)
    result: dict[str, Any] = json.loads(done.stdout)
    if result.get("done"):
        print(result["output"], end="")
        sys.exit(0)
    return result


def main() -> None:
    result = resolve()
    values = result["values"]
    if result["command"] == ["greet"]:
        for _ in range(values["times"]):
            print(f"Hello, {values['name']}!")


if __name__ == "__main__":
    main()
