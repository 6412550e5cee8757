//! TAB in the real shells.

use crate::support::{Sandbox, assert_has, have};
use crate::terminal::Terminal;

const COMPINIT: &str = "autoload -Uz compinit; compinit -u -D";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with("sign = Come in\nlights = true\ndoor-code = hunter2\nstock = list\n[order]\nfrom = $(touch RAN)\n[alias]\nbegin = open")
        .with_examples()
        .program("bin/shop", "#!/bin/sh\ntouch RAN")
        .file("example.conf", "[qux]\nfoo = baz")
        .file("my other.conf", "sign = other")
        .file("home/mine.conf", "sign = mine")
        .file("big room/one.txt", "")
        .file("a$(touch RAN).txt", "");
    sandbox.sh("mkfifo pipe").ok();
    sandbox
}

fn load(shell: &str, command: &str) -> String {
    match shell {
        "fish" => format!("{command} | source"),
        "zsh" => format!("{COMPINIT}; eval \"$({command})\""),
        _ => format!("eval \"$({command})\""),
    }
}

/// Each line is typed, with TAB at its end or at `‸`. The second column is the line afterwards, as
/// words: the shells quote differently. A final `…` says that no space was added.
const INSERTIONS: &[(&str, &str)] = &[
    ("shop op", "shop open"),
    ("shop unl", "shop unlock"),
    ("shop beg", "shop begin"),
    ("shop begin --mus", "shop begin --music"),
    ("shop books c", "shop books close"),
    ("shop open --til", "shop open --tills"),
    ("shop open --no-li", "shop open --no-lights"),
    ("shop open --music j", "shop open --music jazz"),
    ("shop open --music=p", "shop open --music=pop"),
    ("shop open --muzak=p", "shop open --muzak=pop"),
    ("shop open -vsCo", "shop open '-vsCome in'"),
    ("shop open --days mon,t", "shop open --days mon,tue"),
    ("shop open --supplier a", "shop open --supplier acme"),
    ("shop open --slow ", "shop open --slow anyway"),
    ("shop open --sign ", "shop open --sign 'Come in'"),
    ("shop open --door-code ", "shop open --door-code"),
    ("shop order --from ", "shop order --from '$(touch RAN)'"),
    ("shop open --slogan host:8", "shop open --slogan host:80"),
    ("shop open --slogan tw", "shop open --slogan 'two words'"),
    ("shop open --slogan two\\ w", "shop open --slogan 'two words'"),
    ("shop open --slogan \"two w", "shop open --slogan 'two words'"),
    ("shop open --slogan 'two w", "shop open --slogan 'two words'"),
    ("shop open --slogan=\"two w", "shop open '--slogan=two words'"),
    ("shop open --slogan it", "shop open --slogan \"it's\""),
    ("shop open --slogan \"it", "shop open --slogan \"it's\""),
    ("shop open --slogan x", "shop open --slogan 'x$(touch RAN)y'"),
    ("shop open --slogan \"x", "shop open --slogan 'x$(touch RAN)y'"),
    ("shop open --slogan q", "shop open --slogan 'q\"`touch RAN`'"),
    ("shop open --slogan gl", "shop open --slogan 'glob*[a]'"),
    ("shop open --slogan ba", "shop open --slogan 'bang!'"),
    ("shop open --slogan caf", "shop open --slogan café"),
    ("shop open --sign é --mus", "shop open --sign é --music"),
    ("shop open --shelf big", "shop open --shelf 'big room/'…"),
    ("shop open --stock big\\ room/o", "shop open --stock 'big room/one.txt'"),
    ("shop open --stock a", "shop open --stock 'a$(touch RAN).txt'"),
    ("shop open --stock ~/mi", "shop open --stock ~/mine.conf"),
    ("shop open --stock=~/mi", "shop open --stock=~/mine.conf"),
    ("shop open --stock $HOME/mi", "shop open --stock $HOME/mine.conf"),
    ("shop -c my", "shop -c 'my other.conf'"),
    ("shop -c 'my other.conf' open --sign ", "shop -c 'my other.conf' open --sign other"),
    ("shop -c ~/mine.conf open --sign ", "shop -c ~/mine.conf open --sign mine"),
    ("shop --no-config open --sign ", "shop --no-config open --sign Welcome"),
    ("shop -c pipe open --sign ", "shop -c pipe open --sign Welcome"),
    ("shop -c missing open --til", "shop -c missing open --tills"),
    ("shop open --til‸ 3", "shop open --tills 3…"),
    ("shop open --lights --cand", "shop open --lights --cand…"),
    ("shop -- op", "shop -- op…"),
    ("shop say -- hel", "shop say -- hello"),
    ("shop open > out --til", "shop open > out --tills"),
    ("shop open > exam", "shop open > example.conf"),
    ("echo x | shop op", "echo x | shop open"),
    ("shop open --sign \"$(touch RAN)\" --til", "shop open --sign '$(touch RAN)' --tills"),
    ("shop config get open.til", "shop config get open.tills"),
    ("app qux --foo ", "app qux --foo baz"),
    ("./bin/app q", "./bin/app qux"),
];

fn completes(shell: &str) {
    if !have(shell) {
        return;
    }
    let sandbox = sandbox();
    let setup = [
        load(shell, &format!("underlay run $SPEC completions {shell}")),
        load(shell, &format!("app completions {shell}")).replace(COMPINIT, ":"),
    ];
    let terminal = Terminal::start(&sandbox, shell, &setup.join("\n"));
    // bash does not show a completion function the variables in front of the command.
    let prefixes = [
        ("SHOP_TILLS=7 shop open -t ", "SHOP_TILLS=7 shop open -t 7"),
        ("SHOP_CONFIG=~/mine.conf shop open -s ", "SHOP_CONFIG=~/mine.conf shop open -s mine"),
    ];
    // fish does not show it the words after the cursor.
    let later = [("shop open --sign ‸ -c ~/mine.conf", "shop open --sign mine -c ~/mine.conf…")];
    let mut faults = Vec::new();
    for (typed, expected) in INSERTIONS
        .iter()
        .chain(prefixes.iter().filter(|_| shell != "bash"))
        .chain(later.iter().filter(|_| shell != "fish"))
    {
        let (before, after) = typed.split_once('‸').unwrap_or((typed, ""));
        let (line, screen) =
            terminal.press(&format!("{before}{after}{}\t", "\x02".repeat(after.len())));
        let words = |line: &str| shell_words::split(line.trim_end_matches('…')).ok();
        // Equal words would not show a `~` or `$` that gained a backslash, or a `$(` that lacks one.
        let is_faithful = ["~/", "$HOME"].iter().all(|part| !line.contains(&format!("\\{part}")))
            && (typed.contains("$(") || !line.replace("\\$", "").contains("$("));
        if words(&line) != words(expected)
            || line.ends_with(' ') == expected.ends_with('…')
            || !is_faithful
            || screen.contains("error")
        {
            faults.push(format!("{typed:?} became {line:?}"));
        }
    }
    assert!(faults.is_empty(), "in {shell}:\n{}", faults.join("\n"));

    let listed = |line: &str| {
        terminal.press(&format!("{line}\t{}", if shell == "bash" { "\t" } else { "" })).1
    };
    let options = listed("shop open --");
    assert_has(
        &options,
        &[
            "--sign",
            "\"Come in\" (from shop.conf:1) | What the sign",
            "default: 2 | How many tills",
            "*** (from shop.conf:3)",
            "--no-lights",
        ],
    );
    assert!(!options.contains("hunter2"));
    assert_has(&listed("shop o"), &["Open the doors", "Order goods $(touch RAN)"]);
    assert_has(&listed("app qux --"), &["--foo", "baz (from example.conf:2)"]);
    sandbox.write("example.conf", "foo = edited");
    assert_has(&listed("app qux --"), &["edited (from example.conf:1)"]);
    assert!(!sandbox.root.join("RAN").exists(), "{shell} ran something");
}

#[test]
fn bash() {
    completes("bash");
}

#[test]
fn zsh() {
    completes("zsh");
}

#[test]
fn fish() {
    completes("fish");
}

#[test]
fn bash_inserts_only_the_value_in_every_mode() {
    let sandbox = sandbox();
    for (setup, keys, expected) in [
        ("bind 'TAB: menu-complete'", "app qux --f\t", "app qux --foo "),
        ("bind 'TAB: menu-complete'", "app co\t\t", "app config "),
        ("bind 'set show-all-if-ambiguous on'", "app qux --co\t", "app qux --config"),
        ("bind 'set show-all-if-ambiguous on'", "app qux --f\t", "app qux --foo "),
        // bash 3.2 has no compopt.
        ("enable -n compopt", "app q\t", "app qux "),
        ("enable -n compopt", "app serve --root big\t", "app serve --root big\\ room/"),
    ] {
        let terminal = Terminal::start(
            &sandbox,
            "bash",
            &format!("{setup}; {}", load("bash", "app completions bash")),
        );
        assert_eq!(terminal.press(keys).0, expected, "{setup}");
    }
}

#[test]
fn tab_matches_as_the_shell_is_set_to() {
    let sandbox = sandbox().file("src/main.c", "");
    let matcher = |list: &str| format!("zstyle ':completion:*' matcher-list {list}");
    let any_case = [
        ("app serve --root SR\t", "app serve --root src/"),
        ("app serve --root=SR\t", "app serve --root=src/"),
        ("app QU\t", "app qux "),
    ];
    let inside = [("app serve --root oom\t", "app serve --root big\\ room/")];
    for (shell, setup, lines) in [
        ("bash", String::new(), &[("app serve --root SR\t", "app serve --root SR")][..]),
        ("bash", "bind 'set completion-ignore-case on'".into(), &any_case),
        ("zsh", String::new(), &[("app QU\t", "app QU")]),
        ("zsh", matcher("'m:{a-zA-Z}={A-Za-z}'"), &any_case),
        ("zsh", matcher("'' 'l:|=* r:|=*'"), &inside),
        ("fish", String::new(), &any_case),
        ("fish", String::new(), &inside),
    ] {
        if have(shell) {
            let terminal = Terminal::start(
                &sandbox,
                shell,
                &format!("{}\n{setup}", load(shell, &format!("app completions {shell}"))),
            );
            for (keys, expected) in lines {
                assert_eq!(terminal.press(keys).0, *expected, "{shell}: {setup}");
            }
        }
    }
}

#[test]
fn tab_works_through_wrappers_and_aliases() {
    let sandbox = sandbox();
    let wrapper = "app() { command app --debug \"$@\"; }";
    let completion = "/usr/share/bash-completion/bash_completion";
    let behind_sudo = format!("source {completion}; complete -F _command sudo");
    for (shell, setup, keys, expected) in [
        ("bash", wrapper, "app se\t", "app serve "),
        ("zsh", wrapper, "app se\t", "app serve "),
        ("fish", "alias app 'app --debug'", "app se\t", "app serve "),
        ("fish", "alias a 'app serve'", "a --wa\t", "a --watch "),
        (
            "bash",
            "alias a='app serve'; complete -o nospace -F _underlay_app a",
            "a --wa\t",
            "a --watch ",
        ),
        ("zsh", "alias a='app serve'", "a --wa\t", "a --watch "),
        (
            "zsh",
            "setopt completealiases; alias a='app serve'; compdef a=app",
            "a --wa\t",
            "a --watch ",
        ),
        (
            "bash",
            &behind_sudo,
            "sudo app ser --watch\x02\x02\x02\x02\x02\x02\x02\x02\t",
            "sudo app serve --watch",
        ),
    ] {
        if have(shell) && (setup != behind_sudo || std::path::Path::new(completion).exists()) {
            let setup = format!("{}\n{setup}", load(shell, &format!("app completions {shell}")));
            assert_eq!(
                Terminal::start(&sandbox, shell, &setup).press(keys).0,
                expected,
                "{shell}: {setup}"
            );
        }
    }
}

#[test]
fn zsh_options_do_not_break_the_script() {
    let sandbox = sandbox();
    for option in ["shglob", "ignorebraces", "ksharrays"].into_iter().filter(|_| have("zsh")) {
        let setup = format!("{COMPINIT}; setopt {option}\neval \"$(app completions zsh)\"");
        assert_eq!(
            Terminal::start(&sandbox, "zsh", &setup).press("app q\t").0,
            "app qux ",
            "{option}"
        );
    }
}

#[test]
fn nushell() {
    if !have("nu") {
        return;
    }
    let sandbox = sandbox();
    sandbox
        .sh("underlay run $SPEC completions nushell >rc.nu; app completions nushell >>rc.nu")
        .ok();
    let nu = |code: &str| {
        crate::support::Output::of(sandbox.command("nu").args([
            "--config",
            "rc.nu",
            "--commands",
            code,
        ]))
        .ok()
    };
    for (line, expected) in [
        ("shop op", "open "),
        ("app q", "qux "),
        ("sudo app q", "qux "),
        ("~/../bin/app q", "qux "),
        ("shop open --music=p", "--music=pop "),
        ("shop open --sign ", "\"Come in\" "),
        ("shop -c \"my other.conf\" open --sign ", "other "),
        ("shop open --slogan x", "\"x$(touch RAN)y\" "),
        ("shop open --slogan q", "\"q\\\"`touch RAN`\" "),
        ("shop open --shelf big", "\"big room/\""),
    ] {
        assert_eq!(
            nu(&format!("'{line}' | commandline complete | str join ','")),
            expected,
            "{line}"
        );
    }
    assert_has(
        &nu("'app qux --f' | commandline complete --detailed | to json"),
        &["baz (from example.conf:2)"],
    );
    // A completer that was there before still gets the other commands, in the form that it asks for.
    let mut earlier = vec!["{|spans| [$'($spans.1)ly'] }"];
    earlier.extend(
        (nu("version | get minor").trim().parse::<u32>().unwrap() >= 116)
            .then_some("{|token, place: record| [$'($place.command.1)ly'] }"),
    );
    let ours = sandbox.read("rc.nu");
    for completer in earlier {
        sandbox.write(
            "rc.nu",
            format!("$env.config.completions.external.completer = {completer}\n{ours}"),
        );
        assert_eq!(nu("'other ear' | commandline complete | str join ','"), "early");
    }
    assert!(!sandbox.root.join("RAN").exists());
}

#[test]
fn installed_scripts_work_on_the_first_tab() {
    let sandbox = sandbox();
    for (shell, setup) in [
        ("zsh", format!("fpath=(~/.local/share/zsh/site-functions $fpath); {COMPINIT}")),
        ("zsh", "eval \"$(app completions zsh)\"".to_owned()),
        ("fish", "set fish_complete_path ~/.config/fish/completions".to_owned()),
    ] {
        if have(shell) {
            sandbox.sh(&format!("app completions {shell} --install")).ok();
            assert_eq!(
                Terminal::start(&sandbox, shell, &setup).press("app q\t").0,
                "app qux ",
                "{setup}"
            );
        }
    }
}

#[test]
fn static_scripts_show_values_and_run_nothing() {
    let nasty = r#"$(touch RAN) `touch RAN` (touch RAN) ' \" \\' ] : $(touch RAN)\\"#;
    let spec = format!(
        "name = 'shop'\n[commands.go]\nabout = \"{nasty}\"\nargs = [{{ name = 'w', help = \"{nasty}:{{touch RAN}}\" }}]\n[commands.get.options]\nsign = {{}}\n\
                        pick = {{ choices = [\"{nasty}\", '$(touch${{IFS}}RAN)', 'plain'], help = \"{nasty}\" }}\ntext = {{ default = \"{nasty}\", values = [\"{nasty}\"] }}"
    );
    let sandbox = sandbox().own_spec(&spec);
    for shell in ["bash", "zsh", "fish"].into_iter().filter(|shell| have(shell)) {
        let terminal = Terminal::start(
            &sandbox,
            shell,
            &load(
                shell,
                &format!("env SHOP_SIGN=today underlay run $SPEC completions {shell} --static"),
            ),
        );
        assert_eq!(terminal.press("shop get --pick \t").0, "shop get --pick plain ", "{shell}");
        let screens = ["shop g\t", "shop go \t", "shop get --text \t", "shop get --\t"]
            .map(|keys| terminal.press(keys).1);
        assert!(shell == "bash" || screens[3].contains("today (from SHOP_SIGN)"), "{}", screens[3]);
        assert!(!sandbox.root.join("RAN").exists(), "{shell} ran something");
    }
}

#[test]
fn elvish() {
    if !have("elvish") {
        return;
    }
    let sandbox = sandbox();
    let advice = sandbox.sh("underlay run $SPEC completions elvish --install").ok();
    let setup =
        format!("{}\neval (app completions elvish | slurp)", advice.lines().last().unwrap());
    let terminal = Terminal::start(&sandbox, "elvish", &setup);
    for (typed, expected) in [
        ("shop op", "shop open "),
        ("app qux --foo ", "app qux --foo baz "),
        ("shop open --music=p", "shop open '--music=pop' "),
        ("shop open --days mon,t", "shop open --days 'mon,tue' "),
        ("shop -c 'my other.conf' open --sign ", "shop -c 'my other.conf' open --sign other "),
        ("shop open --slogan '' --sign ", "shop open --slogan '' --sign 'Come in' "),
        ("shop open --slogan x", "shop open --slogan 'x$(touch RAN)y' "),
        ("shop open --slogan it", "shop open --slogan 'it''s' "),
        ("shop open --shelf big", "shop open --shelf 'big room/'"),
        ("shop open --door-code ", "shop open --door-code "),
    ] {
        assert_eq!(terminal.press(&format!("{typed}\t")).0, expected);
    }
    assert!(!sandbox.root.join("RAN").exists());
}

#[test]
fn powershell() {
    if !have("pwsh") {
        return;
    }
    // Each line is completed at `‸` or at its end, and the first result is put in.
    let cases = [
        ("shop op", "shop open "),
        ("app qux --foo ", "app qux --foo baz "),
        ("echo x | ./bin/app q", "echo x | ./bin/app qux "),
        ("shop open --music=p", "shop open --music=pop "),
        ("shop open --days mon,t", "shop open --days mon,tue "),
        ("shop open --days=mon,t", "shop open --days=mon,tue "),
        ("shop open --sign   ", "shop open --sign   'Come in' "),
        ("shop -c ‘my other.conf’ open --sign ", "shop -c ‘my other.conf’ open --sign other "),
        ("shop open --sign ‸ -c $HOME/mine.conf", "shop open --sign mine  -c $HOME/mine.conf"),
        ("shop open --slogan \"two w", "shop open --slogan 'two words' "),
        ("shop open --slogan x", "shop open --slogan 'x$(touch RAN)y' "),
        ("shop open --slogan it", "shop open --slogan 'it''s' "),
        ("shop open --slogan caf", "shop open --slogan café "),
        ("shop open --stock cur", "shop open --stock 'curly’’;touch RAN' "),
        ("shop open --shelf big", "shop open --shelf 'big room/'"),
        ("shop open --sign $(touch RAN) --til", "shop open --sign $(touch RAN) --tills "),
        ("shop open --music ex", "shop open --music ex"),
    ];
    let sandbox = sandbox().file("curly’;touch RAN", "");
    sandbox.write("lines", cases.map(|(typed, _)| typed).join("\n"));
    let advice = sandbox.sh("underlay run $SPEC completions powershell --install").ok();
    let script = r#"
        app completions powershell | Out-String | Invoke-Expression
        foreach ($typed in Get-Content lines) {
            $line = $typed.Replace('‸', '')
            $found = TabExpansion2 $line ($typed + '‸').IndexOf([char]'‸')
            $line.Remove($found.ReplacementIndex, $found.ReplacementLength).Insert($found.ReplacementIndex, $found.CompletionMatches[0].CompletionText)
        }
        (TabExpansion2 'app qux --f' 11).CompletionMatches[0].ToolTip
    "#;
    let mut pwsh = sandbox.command("pwsh");
    pwsh.envs([
        ("POWERSHELL_TELEMETRY_OPTOUT", "1"),
        ("POWERSHELL_UPDATECHECK", "Off"),
        ("LANG", "C.UTF-8"),
    ]);
    pwsh.args(["-NoProfile", "-Command", &format!("{}{script}", advice.lines().last().unwrap())]);
    let output = crate::support::Output::of(&mut pwsh).ok();
    assert_eq!(
        output.lines().take(cases.len()).collect::<Vec<_>>(),
        cases.map(|(_, expected)| expected)
    );
    assert_has(&output, &["baz (from example.conf:2)"]);
    assert!(!sandbox.root.join("RAN").exists());
}
