#compdef @NAMES@
# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

@FUNCTION@() {
    emulate -L zsh
    local -a program reply fields spaced spaced_rows open open_rows matching
    local typed=${(Q)words[1]} line word how
    local expansion=${aliases[$typed]-}
    if [[ -n $expansion ]]; then
        typed=${expansion%% *}
        [[ ${typed:t} == @NAME@ ]] || typed=@NAME@
    fi
    program=(@PROGRAM@)
    if (( ! $#program )); then
        case $typed in
            '~/'* | '$HOME/'* | '${HOME}/'*) typed=$HOME/${typed#*/} ;;
        esac
        whence -p -- "$typed" >/dev/null || (( $+functions[$typed] )) || typed=@NAME@
        program=("$typed")
    fi

    # With a matcher-list, zsh chooses among all that could match.
    matching=(-U -i "$IPREFIX" -I "$ISUFFIX")
    [[ -n ${_matcher-} ]] && how=loose matching=(-M "$_matcher")

    reply=("${(@f)$("${program[@]}" --underlay-complete 1 shell=zsh \
        "before=${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX" \
        "after= ${(j: :)words[CURRENT+1,-1]}" "context=$PREBUFFER$LBUFFER" \
        "columns=$COLUMNS" "alias=$expansion" "match=$how" 2>/dev/null </dev/null)}")
    [[ $reply[1] == 'underlay 1' ]] && (( $#reply > 2 )) || return 1

    for line in "${(@)reply[3,-1]}"; do
        fields=("${(@ps:\t:)line}")
        word=${PREFIX[1,-1-${fields[4]:-0}]}$fields[2]
        if [[ $fields[1] == space ]]; then
            spaced+=("$word") spaced_rows+=("$fields[3]")
        else
            open+=("$word") open_rows+=("$fields[3]")
        fi
    done

    local -i failed=1
    [[ $reply[2] == rows ]] && matching+=(-l)
    (( $#spaced )) && compadd -Q "${matching[@]}" -V values -d spaced_rows -a spaced && failed=0
    (( $#open )) && compadd -Q "${matching[@]}" -V values -S '' -d open_rows -a open && failed=0
    return failed
}

if [[ ${zsh_eval_context[-1]} == loadautofunc ]]; then
    @FUNCTION@ "$@"
else
    (( ${+functions[compdef]} )) || emulate zsh -c 'autoload -Uz compinit && compinit -i'
    compdef @FUNCTION@ @NAMES@
fi
