#!/usr/bin/env python3
# @SPEC@
import json
import subprocess
import sys

line = ["underlay", "parse", "--as", "json", __file__, "--", *sys.argv[1:]]
try:
    # Inherited descriptors keep `--config <(...)` working.
    result = json.loads(subprocess.check_output(line, close_fds=False))
except FileNotFoundError:
    print("error: this script needs the underlay command on PATH", file=sys.stderr)
    sys.exit(127)
except subprocess.CalledProcessError as error:
    sys.exit(error.returncode)

if result.get("done"):
    print(result["output"], end="")
elif result["command"] == ["greet"]:
    print(f"Hello, {result['values']['name']}!\n" * result["values"]["times"], end="")
