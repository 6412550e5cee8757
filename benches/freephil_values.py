"""Print what FreePHIL makes of a master and arguments, as `underlay parse` prints its values."""
import json
import sys
from typing import Any

import freephil


def plain(value: Any, scope: str = "") -> Any:
    if isinstance(value, freephil.scope_extract):
        members: dict[str, Any] = {}
        for name, member in vars(value).items():
            if isinstance(member, freephil.scope_extract) and not name.startswith("__"):
                members |= plain(member, f"{scope}{name}.")
            elif not name.startswith("__"):
                members[scope + name] = plain(member)
        return members
    if isinstance(value, list):
        return [plain(item) for item in value]
    return {"auto": True} if value is freephil.Auto else value


def main() -> None:
    master = freephil.parse(file_name=sys.argv[1])
    sources = master.command_line_argument_interpreter().process(args=sys.argv[2:])
    print(json.dumps(plain(master.fetch(sources=sources).extract())))


if __name__ == "__main__":
    main()
