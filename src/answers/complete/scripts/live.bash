# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.
# shellcheck shell=bash

@FUNCTION@() {
    local -a program=(@PROGRAM@)
    local typed=${1//[\"\'\\]/} alias='' match=''
    if [[ ${BASH_VERSINFO[0]} -ge 4 && $(type -t -- "$typed") == alias ]]; then
        alias=${BASH_ALIASES[$typed]}
        typed=${alias%% *}
        [[ ${typed##*/} == @NAME@ ]] || typed=@NAME@
    fi
    if [[ ${#program[@]} -eq 0 ]]; then
        case $typed in
            \~/*) typed=$HOME/${typed#*/} ;;
            \$HOME/* | \$\{HOME\}/*) typed=$HOME/${typed#*/} ;;
        esac
        type -P -- "$typed" >/dev/null || declare -F -- "$typed" >/dev/null || typed=@NAME@
        program=("$typed")
    fi
    [[ $(bind -v 2>/dev/null) == *'completion-ignore-case on'* ]] && match=any-case

    local line mode='' count=0
    COMPREPLY=()
    while IFS= read -r line; do
        count=$((count + 1))
        case $count in
            1) [[ $line == 'underlay 1' ]] || break ;;
            2) mode=$line ;;
            *) COMPREPLY[count - 3]=$line ;;
        esac
    done <<<"$("${program[@]}" --underlay-complete 1 shell=bash \
        "before=${COMP_LINE:0:COMP_POINT}" "after=${COMP_LINE:COMP_POINT}" "word=${2-}" \
        "type=${COMP_TYPE-}" "columns=${COLUMNS-}" "alias=$alias" "match=$match" 2>/dev/null </dev/null)"

    # bash 3.2 has no compopt, so there the space goes into the reply.
    if [[ $mode == space* ]] && ! compopt +o nospace 2>/dev/null; then
        [[ $mode == space && ${#COMPREPLY[@]} -eq 1 ]] && COMPREPLY[0]="${COMPREPLY[0]} "
    fi
    return 0
}

complete -o nospace -F @FUNCTION@ @NAMES@
