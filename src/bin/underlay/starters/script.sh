#!/bin/sh
# @SPEC@
# shellcheck disable=SC2154  # The eval sets the variables.

cmd_greet() {
    while [ $((opt_times -= 1)) -ge 0 ]; do printf 'Hello, %s!\n' "$opt_name"; done
}

command -v underlay >/dev/null || echo 'error: this script needs the underlay command on PATH' >&2
eval "$(underlay parse --as sh --call cmd "$0" -- "$@" || echo "exit $?")"
