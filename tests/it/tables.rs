//! Settings that are not options.

use std::collections::BTreeMap;

use serde::Deserialize;
use underlay::{Error, Setting, Underlay};

use crate::support::{Sandbox, assert_has};

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Server {
    host: String,
    max_load: Option<u16>,
    tags: Vec<String>,
    tls: bool,
    token: Option<u32>,
    role: Option<Role>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Spare,
}

type Servers = BTreeMap<String, Server>;

fn read<T: serde::de::DeserializeOwned>(low: &str, high: &str) -> Result<T, Error> {
    let sandbox = Sandbox::new().file("low.conf", low).file("high.conf", high);
    let resolved = sandbox.resolve(
        Underlay::new(clap::Command::new("app")).table::<T>("servers").strict(),
        "--config low.conf --config high.conf",
    )?;
    resolved.table("servers")
}

#[test]
fn files_of_either_dialect_merge_by_key() {
    let low = "[servers.alpha]\nhost = 'a'\nmax_load = 1\ntags = ['x']\n[servers.beta]\n";
    let servers: Servers =
        read(low, "[servers \"alpha\"]\nMax-Load = 2\ntags = y, z\ntags = 007\ntls\nrole = spare")
            .unwrap();
    let alpha = Server {
        host: "a".into(),
        max_load: Some(2),
        tags: ["y", "z", "007"].map(Into::into).into(),
        tls: true,
        token: None,
        role: Some(Role::Spare),
    };
    assert_eq!(
        servers,
        Servers::from([("alpha".into(), alpha), ("beta".into(), Server::default())])
    );
}

#[test]
fn absent_tables_lists_of_tables_and_untyped_values() {
    assert_eq!(read::<Servers>("", "").unwrap(), Servers::new());
    assert_eq!(read::<Option<Servers>>("", "").unwrap(), None);
    assert_eq!(read::<Vec<Server>>("", "[[servers]]\nhost = 'a'\n[[servers]]\n").unwrap().len(), 2);
    let any: serde_json::Value =
        read("[servers]\na = 007\nb = 7\nc = true", "servers.d = [1.5, '2']").unwrap();
    assert_eq!(any, serde_json::json!({"a": "007", "b": 7, "c": true, "d": [1.5, "2"]}));
}

#[test]
fn errors_name_the_file_line_and_key() {
    let error =
        |high: &str| read::<Servers>("[servers.a]\nhost = h", high).unwrap_err().to_string();
    assert_has(
        &error("[servers.a]\n\nmax_load = 70000"),
        &["high.conf:3", "servers.a.max_load", "70000"],
    );
    assert_has(&error("[servers.a]\nhots = x"), &["high.conf:2", "unknown key 'hots'"]);
    assert_has(&error("[servers.a]\nhost = x\nhost = y"), &["high.conf:3", "already set"]);
    assert_eq!(
        error("[servers.a]\ntoken = hunter2"),
        "error: high.conf:2: invalid value '***' for 'servers.a.token': expected a whole number\n"
    );
    assert_has(
        &read::<Vec<Server>>("", "[[servers]]\nhost = 'a'\ntls = 3").unwrap_err().to_string(),
        &["high.conf:3"],
    );
}

#[test]
fn a_trusted_table_ignores_the_project_file() {
    let sandbox = Sandbox::new().file(".app.toml", "[servers.a]");
    for (setting, count) in [(Setting::new(), 1), (Setting::new().trusted(), 0)] {
        let underlay = Underlay::new(clap::Command::new("app"))
            .project_file(".app.toml")
            .table::<Servers>("servers")
            .setting("servers", setting);
        assert_eq!(
            sandbox.resolve(underlay, "").unwrap().table::<Servers>("servers").unwrap().len(),
            count
        );
    }
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Mirror {
    url: String,
    max_load: u16,
    tags: Option<Vec<String>>,
    password: Option<String>,
}

type Mirrors = BTreeMap<String, Mirror>;

const USER: &str = "home/.config/app/config.toml";

fn program() -> Underlay {
    let command = clap::Command::new("app").subcommand(clap::Command::new("go"));
    Underlay::new(command).project_file(".app.toml").table::<Mirrors>("mirrors")
}

/// What the line prints, warnings last.
fn said(sandbox: &Sandbox, line: &str) -> String {
    let answer = sandbox.resolve(program(), line).unwrap_err();
    format!("{answer}{}", answer.warnings().join("\n"))
}

fn two_files() -> Sandbox {
    let low = "[mirrors.a]\nurl = 'ftp://me:hunter2@a'\nmax_load = 1 # low\npassword = 'hunter2'\n";
    let high = "[mirrors.a]\nMax-Load = 2\n[mirrors.\"b.org\"]\nurl = '007'\nmax_load = 0x10\ntags = ['x y', 'z']";
    Sandbox::new().file(USER, low).file(".app.toml", high)
}

#[test]
fn config_shows_the_keys_that_a_run_would_get() {
    let sandbox = two_files();
    let listed: serde_json::Value =
        serde_json::from_str(&said(&sandbox, "config list --json")).unwrap();
    let values = serde_json::json!({
        "mirrors.a.Max-Load": 2,
        "mirrors.a.password": "***",
        "mirrors.a.url": "ftp://me:***@a",
        "mirrors.\"b.org\".max_load": 16,
        "mirrors.\"b.org\".tags": ["x y", "z"],
        "mirrors.\"b.org\".url": "007",
    });
    assert_eq!(listed["values"], values);
    assert_eq!(listed["origins"]["mirrors.a.Max-Load"]["line"], 2);
    assert_eq!(said(&sandbox, "config list mirrors.a").lines().count(), 4);
    for (key, value) in [
        ("mirrors.a.max_load", "2\n"),
        ("mirrors.a.password", "hunter2\n"),
        ("'mirrors.\"b.org\".tags'", "x y\nz\n"),
        ("mirrors.a.tags", ""),
        ("mirrors.A.url", ""),
    ] {
        assert_eq!(said(&sandbox, &format!("config get {key}")), value, "{key}");
    }
    assert_has(&said(&sandbox, "config get mirrors.a.ulr"), &["did you mean 'mirrors.a.url'?"]);
    assert_has(&said(&sandbox, "config get mirrors.a"), &["is a table"]);
    let explained = said(&sandbox, "config explain mirrors.a.max-load");
    let unpadded = explained.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&unpadded, &["= 2", ".app.toml:2 2 used", "config.toml:3 1 hidden"]);
    let tab = "--underlay-complete 1 shell=fish 'before=app config get mirrors.a.'";
    assert_has(&said(&sandbox, tab), &["mirrors.a.password\t***"]);
    for line in ["config list", "config diff", "config explain mirrors.a.password", tab] {
        assert!(!said(&sandbox, line).contains("hunter2"), "{line}");
    }
}

#[test]
fn a_diff_reproduces_the_table() {
    let ini = "[mirrors \"a.b\"]\nurl = 007\nmax_load = 3\ntags = x, y\ntags = z\n\
               [mirrors.c]\nurl = one\n  two\nmax_load = 0\ntags = p, q\n  r";
    let sandbox = Sandbox::new().file("a.ini", ini);
    sandbox.write("diff.toml", said(&sandbox, "config diff --config a.ini"));
    let [before, after] = ["a.ini", "diff.toml"].map(|file| {
        let resolved = sandbox.resolve(program(), &format!("go --config {file}")).unwrap();
        resolved.table::<Mirrors>("mirrors").unwrap()
    });
    assert_eq!((before.len(), &before), (2, &after));

    let lists = || program().table::<Vec<serde_json::Value>>("jobs");
    sandbox.write("a.toml", "[[jobs]]\nn = 1\nenv.a = ['b']\n[[jobs]]");
    let diff = sandbox.resolve(lists(), "config diff --config a.toml").unwrap_err();
    assert_eq!(diff.to_string(), "jobs = [{n = 1, env = {a = [\"b\"]}}, {}]\n");
}

#[test]
fn set_holds_a_key_to_the_programs_type() {
    let sandbox = two_files();
    let before = sandbox.read(USER);
    for (words, cause) in [
        ("a.max_load 70000", "70000"),
        ("a.max_load 1 2", "takes one value"),
        ("a.ulr x", "did you mean 'mirrors.a.url'?"),
        ("a.zzz x", "unknown key"),
        ("a x", "is a table"),
        ("new x", "is a table"),
    ] {
        assert_has(&said(&sandbox, &format!("config set mirrors.{words}")), &["error: ", cause]);
    }
    assert_eq!(sandbox.read(USER), before);

    assert_has(&said(&sandbox, "config set mirrors.a.MAX-LOAD 5"), &[".app.toml:2 still hides"]);
    assert_eq!(sandbox.read(USER), before.replace("1 # low", "5 # low"));
    assert_has(&said(&sandbox, "config unset mirrors.a.max_load --project"), &["still set by"]);
    assert_has(
        &said(&sandbox, "config set mirrors.c.url 1.10"),
        &["'mirrors.c.max_load' is missing"],
    );
    said(&sandbox, "config set mirrors.c.max_load 9");
    said(&sandbox, "config set mirrors.c.tags p,q r");
    let mirrors: Mirrors = sandbox.resolve(program(), "go").unwrap().table("mirrors").unwrap();
    let tags = Some(vec!["p,q".into(), "r".into()]);
    assert_eq!(mirrors["c"], Mirror { url: "1.10".into(), max_load: 9, tags, password: None });
    assert_eq!(mirrors["a"].max_load, 5);
}

#[test]
fn check_reads_a_table_under_every_profile() {
    assert_has(&said(&Sandbox::new(), "config check"), &["No faults"]);
    let sandbox = two_files();
    assert_has(&said(&sandbox, "config check"), &["No faults"]);
    sandbox.write(".app.toml", "[profile.p.mirrors.a]\nmax_load = 'many'");
    assert_has(&said(&sandbox, "config check"), &["error: ", ".app.toml:2", "mirrors.a.max_load"]);
    sandbox.write(".app.toml", "[profile.p]\n[mirrors.b]\nurl = 'b'");
    assert_eq!(
        said(&sandbox, "config check").matches("'mirrors.b.max_load' is missing").count(),
        1
    );
}

#[test]
fn set_says_when_a_profile_of_the_same_file_hides_the_key() {
    let sandbox = Sandbox::new().file(USER, "[profile.p.mirrors.a]\nurl = 'p'\nmax_load = 1");
    let warnings = |line: &str| {
        let snapshot = sandbox.snapshot(line).var("APP_CONFIG_PROFILE", "p");
        program().try_resolve(&snapshot).unwrap_err().warnings().join("\n")
    };
    assert_has(&warnings("config set mirrors.a.url x"), &["still hides the new value"]);
    assert_eq!(warnings("config set mirrors.a.url y --config-profile p"), "");
}
