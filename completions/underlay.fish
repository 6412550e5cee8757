# TAB completion for underlay, made by Underlay. It asks the program at each TAB.

function _underlay_underlay
    set -l program 
    if not set -q program[1]
        commandline -pc | read --null --list --tokenize --local words
        set program (string match -v -r -- '^\w+=' $words)[1]
        if string match -q -r -- '^(~|\$HOME)/' "$program"
            set program $HOME/(string split -m 1 / -- $program)[2]
        end
        type -q -- "$program"; or set program underlay
    end
    type -q -- $program[1]; or return

    set -l before (commandline -pc | string collect)
    set -l whole (commandline -p | string collect)
    set -l reply ($program --underlay-complete 1 shell=fish "before=$before" "whole=$whole" \
        "columns=$COLUMNS" match=loose 2>/dev/null </dev/null)
    if test "$reply[1]" = 'underlay 1'; and set -q reply[2]
        printf '%s\n' $reply[2..-1]
    end
end

for name in underlay
    complete --command $name --erase
    complete --command $name --no-files --keep-order --arguments '(_underlay_underlay)'
end
