# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.
# shellcheck shell=bash

@FUNCTION@() {
    local -a program=(@PROGRAM@)
    if [[ ${#program[@]} -eq 0 ]]; then
        local typed=${1//[\"\'\\]/}
        case $typed in
            \~/*) typed=$HOME/${typed#*/} ;;
            \$HOME/* | \$\{HOME\}/*) typed=$HOME/${typed#*/} ;;
        esac
        type -- "$typed" >/dev/null 2>&1 || typed=@NAME@
        program=("$typed")
    fi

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
        "type=${COMP_TYPE-}" "columns=${COLUMNS-}" 2>/dev/null </dev/null)"

    # bash 3.2 has no compopt, so there the space goes into the reply.
    if [[ $mode == space* ]] && ! compopt +o nospace 2>/dev/null; then
        [[ $mode == space && ${#COMPREPLY[@]} -eq 1 ]] && COMPREPLY[0]="${COMPREPLY[0]} "
    fi
    return 0
}

complete -o nospace -F @FUNCTION@ @NAMES@
