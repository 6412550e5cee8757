#!/usr/bin/env bash
# @SPEC@
# shellcheck disable=SC2154  # The eval sets the variables.

cmd_greet() {
    for ((i = 0; i < opt_times; i++)); do printf 'Hello, %s!\n' "$opt_name"; done
}

command -v underlay >/dev/null || echo 'error: this script needs the underlay command on PATH' >&2
eval "$(underlay parse --as bash --call cmd "${BASH_SOURCE[0]}" -- "$@" || echo "exit $?")"
