# TAB completion for @NAME@, made by Underlay. It asks the program at each TAB.

for name [@NAMES@] {
    set edit:completion:arg-completer[$name] = {|@words|
        var program = [@PROGRAM@]
        if (== (count $program) 0) { set program = [$words[0]] }
        var fields = [(each {|word| put 'arg='$word } $words)]
        var reply = []
        try {
            set reply = [((external $program[0]) (all $program[1..]) --underlay-complete 1 shell=elvish $@fields 2>&- | from-lines)]
        } catch { }
        if (and (> (count $reply) 0) (eq $reply[0] 'underlay 1')) {
            for line $reply[1..] {
                var row = (print $line | from-json)
                edit:complex-candidate $row[value] &display=$row[display] &code-suffix=$row[suffix]
            }
        }
    }
}
