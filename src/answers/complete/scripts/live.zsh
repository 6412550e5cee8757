#compdef @NAMES@
# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

@FUNCTION@() {
    local -a program reply fields spaced spaced_rows open open_rows
    program=(@PROGRAM@)
    if (( ! $#program )); then
        local typed=${(Q)words[1]}
        [[ $typed == (\~|\$HOME|\$\{HOME\})/* ]] && typed=$HOME/${typed#*/}
        whence -- "$typed" >/dev/null 2>&1 || typed=@NAME@
        program=("$typed")
    fi

    reply=("${(@f)$("${program[@]}" --underlay-complete 1 shell=zsh \
        "before=${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX" \
        "after= ${(j: :)words[CURRENT+1,-1]}" "context=$PREBUFFER$LBUFFER" \
        "columns=$COLUMNS" 2>/dev/null </dev/null)}")
    [[ $reply[1] == 'underlay 1' ]] && (( $#reply > 2 )) || return 1

    local line
    for line in "${(@)reply[3,-1]}"; do
        fields=("${(@ps:\t:)line}")
        if [[ $fields[1] == space ]]; then
            spaced+=("$PREFIX$fields[2]") spaced_rows+=("$fields[3]")
        else
            open+=("$PREFIX$fields[2]") open_rows+=("$fields[3]")
        fi
    done

    local -a layout
    [[ $reply[2] == rows ]] && layout=(-l)
    (( $#spaced )) && compadd -Q -U -i "$IPREFIX" -I "$ISUFFIX" -V values $layout -d spaced_rows -a spaced
    (( $#open )) && compadd -Q -U -i "$IPREFIX" -I "$ISUFFIX" -V values $layout -S '' -d open_rows -a open
    return 0
}

if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    @FUNCTION@ "$@"
else
    (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
    compdef @FUNCTION@ @NAMES@
fi
