#!/usr/bin/env bash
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
# shellcheck disable=SC2154  # The eval sets the variables.
set -euo pipefail
eval "$(underlay parse --as bash "$0" -- "$@" || echo "exit $?")"

case $underlay_command in
    greet)
        for ((i = 0; i < opt_times; i++)); do
            printf 'Hello, %s!\n' "$opt_name"
        done
        ;;
esac
