# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

$env.config.completions.external.enable = true
$env.config.completions.external.completer = do {|others|
    # From 0.116 on, nushell fills these by name. Before that, the first one gets the list of words.
    {|place, token?, buffer?|
        let has_record = $place | describe | str starts-with record
        let spans = if $has_record { $place.command } else { $place }
        let command = $spans | skip while {|word| $word in [sudo doas] }
        let name = $command.0? | default ''
        if ($command | length) > 1 and ($name | path basename) in [@NAMES@] {
            let typed = if ($name | str starts-with '~') { $name | path expand --no-symlink } else { $name }
            let program = [@PROGRAM@] | if ($in | is-empty) { [$typed] } else { $in }
            let words = $command | each {|word| 'span=' + $word }
            let reply = ^$program.0 ...($program | skip 1) --underlay-complete 1 shell=nushell ...$words
                | complete | get stdout | lines
            if $reply.0? == 'underlay 1' { $reply | skip 1 | each { from json } } else { [] }
        } else if $others != null and $has_record {
            let given = {place: $place, token: $token, buffer: $buffer}
            let wanted = view source $others | parse --regex '^\{\s*\|(?<list>[^|]*)\|' | get list | str join
                | str replace --all --regex '[:=][^,]*' '' | parse --regex '(?<name>\w+)' | get name
            do $others ...($wanted | each --keep-empty {|name| if $name in $given { $given | get $name } else { $spans } })
        } else if $others != null {
            do $others $spans
        }
    }
} $env.config.completions.external.completer?
