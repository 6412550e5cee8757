//! Which layer wins, and where files are found.

use serde_json::json;

use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/shop/config.toml";

#[test]
fn argv_then_files_then_variables_then_the_default() {
    let sandbox = Sandbox::with("[open]\nsign = file\n");
    for (line, value, origin) in [
        ("SHOP_SIGN=env open --sign Welcome", "Welcome", json!({"kind": "argv"})),
        ("SHOP_SIGN=env open", "file", json!({"kind": "file", "path": "shop.conf", "line": 2})),
        (
            "SHOP_SIGN=env SHOP_CONFIG_PRECEDENCE=env-first open",
            "env",
            json!({"kind": "env", "name": "SHOP_SIGN"}),
        ),
        ("SHOP_SIGN=007 open --no-config", "007", json!({"kind": "env", "name": "SHOP_SIGN"})),
        ("SHOP_SIGN= --no-config open", "Welcome", json!({"kind": "default"})),
    ] {
        let result = sandbox.parse(line);
        assert_eq!(
            (&result["values"]["sign"], &result["origins"]["sign"]),
            (&json!(value), &origin),
            "{line}"
        );
    }
    assert_has(
        &sandbox.answer("SHOP_SIGN=env open -h"),
        &["[default: file, from shop.conf:2, hiding SHOP_SIGN]"],
    );
    assert!(!sandbox.answer("SHOP_SIGN=file open -h").contains("hiding"));
    sandbox.refuses(
        "SHOP_CONFIG_PRECEDENCE=both open",
        &["SHOP_CONFIG_PRECEDENCE", "file-first, env-first"],
    );
}

#[test]
fn the_most_specific_section_and_variable_win() {
    let year = |config: &str, variables: &str| {
        Sandbox::with(config).value(&format!("{variables} books close"), "year")
    };
    assert_eq!(year("year = 1\n[books close]\nyear = 3\n[books]\nyear = 2", ""), 3);
    assert_eq!(year("year = 1\n[books]\nyear = 2", ""), 2);
    assert_eq!(year("[global]\nYEAR = 1", ""), 1);
    assert_eq!(year("books.close.year = 4", ""), 4);
    assert_eq!(year("", "SHOP_YEAR=1 SHOP_BOOKS_CLOSE_YEAR=3 SHOP_BOOKS_YEAR=2"), 3);
    assert_eq!(year("", "SHOP_YEAR=1 SHOP_BOOKS_YEAR=2"), 2);
    assert_eq!(year("", "SHOP_CLOSE_YEAR=1"), 2000);
    assert_eq!(year("", "SHOP_year=1"), if cfg!(windows) { 1 } else { 2000 });
}

#[test]
fn files_rank_and_merge_by_key() {
    let files =
        ["b.conf", "a.conf", ".shop.toml", USER, "xdg1/shop/config.conf", "xdg2/shop/config.toml"];
    for first in 0..files.len() {
        let sandbox = Sandbox::new();
        for (index, name) in files.iter().enumerate() {
            // Lower files are more specific, which must not help them.
            let sign = if index == first { format!("sign = \"{name}\"\n") } else { String::new() };
            let lower = if index > first { "sign = \"lower\"\n" } else { "" };
            sandbox.write(name, format!("{sign}[open]\n{lower}notice = \"{index}\"\n"));
        }
        let values = &sandbox.parse(&format!(
            "XDG_CONFIG_DIRS={} -c a.conf open -c b.conf --notice typed",
            std::env::join_paths([sandbox.path("xdg1"), sandbox.path("xdg2")]).unwrap().display()
        ))["values"];
        assert_eq!(values["sign"], files[first]);
        assert_eq!(values["notice"], json!(["5", "4", "3", "2", "1", "0", "typed"]));
    }
}

#[test]
fn the_config_option_is_found_wherever_it_stands() {
    let sandbox = Sandbox::with("sign = default")
        .file("o.conf", "sign = other")
        .file("home/h.conf", "sign = other");
    for line in [
        "-c o.conf open",
        "open --config=o.conf",
        "-vco.conf open",
        "open -c '~/h.conf'",
        "SHOP_CONFIG=o.conf open",
        "SHOP_CONFIG=nope open -c o.conf",
    ] {
        assert_eq!(sandbox.value(line, "sign"), "other", "{line}");
    }
    for line in
        ["open --help -c o.conf", "-c o.conf open -h", "help open -c o.conf", "help -co.conf open"]
    {
        assert_has(&sandbox.answer(line), &["[default: other, from o.conf:1]"]);
    }
    assert_eq!(sandbox.value("say -- --config nope", "words"), json!(["--config", "nope"]));
    sandbox.refuses("open -c nope.conf", &["cannot read nope.conf"]);
    sandbox
        .refuses("open --config-profile", &["a value is required for '--config-profile <NAME>'"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_once_and_a_file_counts_once() {
    let sandbox = Sandbox::with("notice = a\n[alias]\ngo = open");
    assert_has(&sandbox.sh("underlay run $SPEC -c <(cat shop.conf) go").ok(), &["notice     a "]);
    assert_has(
        &sandbox.sh("echo stock = s | underlay parse $SPEC -- open -c /dev/stdin").ok(),
        &[r#""stock": "s""#],
    );
    sandbox.sh("ln -s shop.conf link").ok();
    assert_eq!(sandbox.value("open -c shop.conf -c link", "notice"), json!(["a"]));
}

#[test]
fn two_user_files_are_an_error() {
    let sandbox = Sandbox::new().file(USER, "").file("home/.config/shop/config.conf", "");
    sandbox.refuses("open", &["config.toml and", "config.conf exist"]);
    sandbox.write("elsewhere/shop/config.toml", "tills = 7");
    assert_eq!(
        sandbox.value(&format!("XDG_CONFIG_HOME={} open", sandbox.path("elsewhere")), "tills"),
        7
    );
}

#[test]
fn keys_have_many_spellings_and_values_their_own_parser() {
    for (config, name, value) in [
        ("Door_Code = 1.10", "door-code", json!("1.10")),
        ("[open.door]\ncode = 007", "door-code", json!("007")),
        ("[unlock]\nmuzak = pop", "music", json!("pop")),
        ("verbose = 2", "verbose", json!(2)),
        ("lights = ON", "lights", json!(true)),
        ("goods = a, \"b,c\"", "goods", json!(["a", "b,c"])),
        ("size = [3, -4]", "size", json!([3, -4])),
        ("stock = \"-\"", "stock", json!("-")),
    ] {
        let sandbox = Sandbox::with(config);
        assert_eq!(
            (sandbox.value("open", name), sandbox.warnings("open")),
            (value, String::new()),
            "{config}"
        );
    }
    assert_eq!(Sandbox::new().value("SHOP_GOODS='a,\"b,c\"' open", "goods"), json!(["a", "b,c"]));
    assert_eq!(Sandbox::with("goods = a, b").value("open --goods c", "goods"), json!(["c"]));
}

#[test]
fn a_path_is_relative_to_its_file() {
    let sandbox = Sandbox::new()
        .file("etc/a.toml", "stock = './list'")
        .file("etc/b.toml", "stock = '~/list'");
    assert_eq!(sandbox.value("open -c etc/a.toml", "stock"), sandbox.path("etc/list"));
    assert_eq!(sandbox.value("open -c etc/b.toml", "stock"), sandbox.path("home/list"));
    assert_eq!(sandbox.value("SHOP_STOCK=list open", "stock"), "list");
}

#[test]
fn only_the_winner_is_validated() {
    let sandbox = Sandbox::with("\ntills = many");
    sandbox.refuses("open", &["shop.conf:2", "'many'", "'tills'", "whole number"]);
    assert_eq!(sandbox.value("open -t 3", "tills"), 3);
    assert_eq!(sandbox.value("books close", "year"), 2000);
    sandbox.refuses("SHOP_TILLS=10 open --no-config", &["SHOP_TILLS", "from 1 to 9"]);
}

#[test]
fn unknown_keys_warn_or_in_strict_mode_fail() {
    let sandbox = Sandbox::with(
        "year = 1\nsing = x\n[open]\nyear = 1\n[order]\nnot-checked = 1\n[boks.close]\na = 1\nb = 1",
    );
    let expected = [
        "shop.conf:2: unknown key 'sing'; did you mean 'sign'?",
        "shop.conf:4: unknown key 'year' in [open]",
        "shop.conf:7: unknown section [boks]; did you mean 'books'?",
    ];
    assert_eq!(sandbox.warnings("open").lines().collect::<Vec<_>>(), expected);
    Sandbox::new()
        .own_spec("strict = true\noptions.a = {}")
        .file("f", "b = 1")
        .refuses("--config f", &["f:1: unknown key 'b'"]);
}

#[test]
fn a_project_file_is_found_upward_and_trusted_less() {
    let sandbox = Sandbox::new()
        .file(
            ".shop.toml",
            "include.path = 'more.toml'\nalias.go = 'open'\n[order]\nfrom = 'p'\nyes = true",
        )
        .file("more.toml", "server = 'https://other.example'")
        .file("a/b/.keep", "");
    let (result, warnings) =
        sandbox.try_parse(&sandbox.snapshot("order").dir(sandbox.path("a/b"))).unwrap();
    let values = &result["values"];
    assert_eq!(
        (&values["from"], &values["server"], &values["yes"]),
        (&json!("p"), &json!("https://shop.example"), &json!(false))
    );
    assert_has(
        &warnings,
        &[
            "more.toml:1: 'server' is ignored",
            ".shop.toml:5: 'yes' is ignored",
            "aliases are not read from a project file",
        ],
    );
    sandbox.refuses("go", &["unrecognized subcommand 'go'"]);
    assert_eq!(sandbox.value("order -c more.toml", "server"), "https://other.example");

    // Only root can give a file away.
    #[cfg(unix)]
    if std::os::unix::fs::chown(sandbox.path(".shop.toml"), Some(54321), None).is_ok() {
        assert_has(&sandbox.warnings("open"), &[".shop.toml is skipped: another user owns it"]);
        sandbox.refuses("order", &["--from"]);
    }
}

#[test]
fn marks_warn() {
    let sandbox = Sandbox::with("from = x\nfax = 1");
    assert_eq!(sandbox.warnings("order"), "shop.conf:2: 'fax' is deprecated: use --server");
    assert_eq!(sandbox.warnings("order --fax 2"), "'--fax' is deprecated: use --server");
    assert_has(&sandbox.warnings("SHOP_YES=1 order"), &["SHOP_YES: 'yes' is ignored"]);
    assert!(
        !sandbox.answer("open -h").contains("--voltage")
            && sandbox.answer("open --help").contains("--voltage")
    );
}

#[test]
fn a_broken_file_blocks_only_a_run() {
    let sandbox = Sandbox::with("[open\n");
    sandbox.refuses("open", &["shop.conf:1"]);
    for (line, shows) in [("open --help", "--tills"), ("config list", "open.tills")] {
        assert_has(&sandbox.answer(line), &[shows]);
        assert_has(&sandbox.warnings(line), &["shop.conf:1"]);
    }
    assert_eq!(sandbox.answer("--version"), "shop 2.1\n");
}

#[test]
fn includes_rank_below_their_file_and_keep_their_own_origins() {
    let sandbox = Sandbox::with("[include]\npath = d/a.conf, d/b.conf\n[open]\ntills = 1")
        .file("d/a.conf", "tills = 2\nsign = a\nstock = s")
        .file("d/b.conf", "\nsign = b");
    let result = sandbox.parse("open");
    assert_eq!(
        (&result["values"]["tills"], &result["values"]["stock"]),
        (&json!(1), &json!(sandbox.path("d/s")))
    );
    assert_eq!(result["origins"]["sign"], json!({"kind": "file", "path": "d/b.conf", "line": 2}));
    sandbox.write("d/b.conf", "[include]\npath = ../shop.conf");
    sandbox.refuses("open", &["d/b.conf:2", "includes itself"]);
    sandbox.write("d/b.conf", "[include]\npath = gone");
    sandbox.refuses("open", &["d/b.conf:2: cannot read d/gone"]);
}

#[test]
fn a_profile_is_above_the_rest_of_its_file_only() {
    let sandbox = Sandbox::with(
        "[open]\ntills = 1\n[profile.sale]\ntills = 9\n[profile.sale.open]\nsign = Sale",
    )
    .file("top.conf", "sign = top");
    assert_eq!(
        (sandbox.value("open", "tills"), sandbox.warnings("open")),
        (json!(1), String::new())
    );
    assert_eq!(sandbox.parse("SHOP_CONFIG_PROFILE=sale open")["origins"]["tills"]["line"], 4);
    assert_eq!(sandbox.value("open --config-profile sale", "sign"), "Sale");
    assert_eq!(sandbox.value("open --config-profile sale -c shop.conf -c top.conf", "sign"), "top");
    sandbox.refuses("open --config-profile slae", &["unknown profile 'slae'", "sale"]);
}

#[test]
fn aliases_expand_without_a_shell_and_hide_no_command() {
    let sandbox = Sandbox::with("[alias]\nup = go -t 5\ngo = open --sign '$(a b)'\nopen = order\nloop = loop\nbad = open 'x\nelse = -c o.conf open").file("o.conf", "tills = 8");
    let values = &sandbox.parse("-v up --music pop")["values"];
    assert_eq!(
        (&values["sign"], &values["tills"], &values["music"], &values["verbose"]),
        (&json!("$(a b)"), &json!(5), &json!("pop"), &json!(1))
    );
    assert_eq!(sandbox.value("else", "tills"), 8);
    assert_has(&sandbox.answer("-h"), &["up ", "Alias for 'go ...', from shop.conf:2"]);
    assert_has(&sandbox.answer("help up"), &["Usage: shop open"]);
    sandbox.refuses("loop", &["shop.conf:5", "32 expansions"]);
    sandbox.refuses("bad", &["shop.conf:6", "quote"]);
}

#[test]
fn a_command_keeps_a_section_name_that_would_be_ours() {
    let sandbox = Sandbox::new()
        .own_spec("[commands.include]\noptions.path = {}")
        .file("f", "[include]\npath = x");
    assert_eq!(sandbox.value("--config f include", "path"), "x");
}
