# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

$env.config.completions.external.enable = true
$env.config.completions.external.completer = do {|others|
    {|spans|
        if ($spans.0 | path basename) in [@NAMES@] {
            let program = [@PROGRAM@] | if ($in | is-empty) { [$spans.0] } else { $in }
            let words = $spans | each {|word| 'span=' + $word }
            let reply = ^$program.0 ...($program | skip 1) --underlay-complete 1 shell=nushell ...$words
                | complete | get stdout | lines
            if $reply.0? == 'underlay 1' { $reply | skip 1 | each { from json } } else { [] }
        } else if $others != null {
            do $others $spans
        }
    }
} $env.config.completions.external.completer?
