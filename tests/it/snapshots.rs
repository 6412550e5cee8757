//! What the user sees, whole. `SNAPSHOTS=overwrite cargo test` writes the expected files anew.

use snapbox::{Data, assert_data_eq};

use crate::support::{Sandbox, project};

/// Runs each line in a copy of the fixtures, and compares the transcript with `name`.
fn transcript(name: &str, lines: &[&str]) {
    let sandbox = Sandbox::new()
        .with_examples()
        .program("bin/shop", "#!/bin/sh\nexec underlay run shop.toml \"$@\"");
    sandbox
        .sh(&format!(
            "cp -r {}/* {} .",
            project("fixtures").display(),
            project("example.conf").display()
        ))
        .ok();
    let run = |line: &&str| {
        let output = sandbox.sh(&format!("{line} 2>&1"));
        format!(
            "$ {line}\n{}[exit {}]\n\n",
            output.out.replace(&sandbox.path(""), "./"),
            output.status
        )
    };
    let actual: String = lines.iter().map(run).collect();
    assert_data_eq!(
        actual,
        Data::read_from(&project(&format!("fixtures/snapshots/{name}.txt")), None).raw()
    );
}

#[test]
fn help() {
    transcript(
        "help",
        &[
            "app",
            "app qux --help",
            "APP_FOO=hi app help lux",
            "SHOP_SIGN=hidden SHOP_NOTICE='a,b c' shop open --help",
            "shop order -h",
            "shop config --help",
        ],
    );
}

#[test]
fn errors() {
    transcript(
        "errors",
        &[
            "APP_PORT=70000 app serve --no-config",
            "shop order --no-config",
            "shop order -c faulty.conf --from x",
            "SHOP_MUSIC=jaz shop open",
            "SHOP_TILLS=$'\\e[2J' shop open",
            "shop open -c faulty.conf",
            "shop opne",
            "shop open --no-confg",
            "SHOP_TILS=1 shop config check -c faulty.conf",
            "underlay check mistakes.toml",
        ],
    );
}

#[test]
fn config_commands() {
    transcript(
        "config",
        &[
            "shop config list",
            "shop config list books --json",
            "SHOP_SIGN=hidden shop config explain open.sign",
            "SHOP_CANDLES=1 shop config explain candles",
            "shop config diff",
            "app config init",
            "shop config path | grep -v system",
        ],
    );
}

#[test]
fn other_definitions() {
    transcript(
        "imported",
        &["underlay import ns-xml/pack.xml", "BAKE_OVEN_HEAT=200 underlay run phil/bake.phil -h"],
    );
}
