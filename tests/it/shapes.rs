//! Chosen types whose right values show one rule each: nulls, serde's conventions, variants, trust,
//! secrets and old keys.

use std::collections::BTreeMap;
use std::fmt::Debug;

use clap::{Command, arg};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use underlay::{Addition, Marked, Place, Setting, Underlay};

use crate::support::{Sandbox, assert_has};

pub(crate) const USER: &str = "home/.config/app/config.toml";

pub(crate) fn app() -> Underlay {
    Underlay::new(Command::new("app")).project_file(".app.toml")
}

/// All that the line gives or prints: the settings or the answer, and the warnings.
pub(crate) fn output<T: DeserializeOwned + Debug>(
    app: Underlay,
    sandbox: &Sandbox,
    line: &str,
) -> String {
    match sandbox.resolve(app.settings::<T>(), line) {
        Ok(resolved) => {
            let settings = resolved
                .settings::<T>()
                .map_or_else(|error| error.to_string(), |own| format!("{own:?}"));
            settings + &resolved.warnings().concat()
        }
        Err(answer) => answer.to_string() + &answer.warnings().concat(),
    }
}

/// The output for a program that has one field `v`.
#[track_caller]
fn of<T: DeserializeOwned + Debug>(app: Underlay, files: &[(&str, &str)], line: &str) -> String {
    #[derive(Debug, Deserialize)]
    #[expect(dead_code)]
    struct S<T> {
        v: T,
    }
    let sandbox =
        files.iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.file(name, text));
    output::<S<T>>(app, &sandbox, line)
}

fn yaml<T: DeserializeOwned + Debug>(text: &str) -> String {
    of::<T>(app(), &[("a.yaml", text)], "--config a.yaml")
}

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Debug, Deserialize)] #[allow(dead_code)] $item)*};
}

types! {
    struct Login { url: Option<String>, password: Option<String> }
    #[serde(untagged)]
    enum Store { Disk { path: String }, Cloud { url: String, zone: Option<u8> }, Name(String) }
    #[serde(rename_all = "lowercase")]
    enum Proxy { None, #[serde(alias = "web")] Relay { url: Option<String>, code: Option<String> } }
    #[serde(rename_all = "lowercase")]
    enum Query { Word(String), Not(Box<Query>), Both(Vec<Query>) }
    struct Job { name: String, note: Option<String> }
    struct Rest { size: Option<u8>, #[serde(flatten)] rest: BTreeMap<String, serde_json::Value> }
    #[serde(try_from = "(u8, u8)")]
    struct Span(u8, u8);
    struct Limits { min: Option<u8>, max: Option<u8>, name: Option<String> }
    #[serde(try_from = "Limits")]
    struct Checked(Limits);
}

impl TryFrom<(u8, u8)> for Span {
    type Error = &'static str;
    fn try_from((start, end): (u8, u8)) -> Result<Self, Self::Error> {
        if start <= end { Ok(Self(start, end)) } else { Err("it ends too soon") }
    }
}

impl TryFrom<Limits> for Checked {
    type Error = &'static str;
    fn try_from(limits: Limits) -> Result<Self, Self::Error> {
        if limits.min > limits.max { Err("min is above max") } else { Ok(Self(limits)) }
    }
}

#[test]
fn null_clears_a_field_that_takes_it_and_leaves_any_other_to_lower_layers() {
    let over_five = |text| [("a.yaml", text), (USER, "v = 5")];
    assert_eq!(of::<Option<u8>>(app(), &over_five("v: ~"), "--config a.yaml"), "S { v: None }");
    assert_eq!(of::<Option<u8>>(app(), &over_five("v:"), "--config a.yaml"), "S { v: Some(5) }");
    assert_eq!(of::<u8>(app(), &over_five("v: null"), "--config a.yaml"), "S { v: 5 }");
    assert_has(
        &of::<Option<u8>>(app(), &over_five("v: ~"), "--config a.yaml --configure explain v"),
        &["* a.yaml:1"],
    );
    assert_eq!(yaml::<BTreeMap<String, Option<u8>>>("v:\n  a:\n"), r#"S { v: {"a": None} }"#);
}

#[test]
fn serdes_conventions_work() {
    serde_with::with_prefix!(db "db_");
    #[derive(Debug, Deserialize)]
    #[expect(dead_code)]
    struct Prefixed {
        #[serde(flatten, with = "db")]
        login: Login,
    }
    assert_has(
        &yaml::<serde_json::Value>("v: [TRUE, -.25, ~]"),
        &["[Bool(true), Number(-0.25), Null]"],
    );
    assert_eq!(yaml::<Query>("v: !both [!word a]"), r#"S { v: Both([Word("a")]) }"#);
    assert_eq!(yaml::<Proxy>("v: !none"), "S { v: None }");
    assert_has(&yaml::<String>("v: !vault a"), &[r#"v: "a""#, "tag is ignored"]);
    assert_eq!(yaml::<Job>("v: [a, b]"), r#"S { v: Job { name: "a", note: Some("b") } }"#);
    assert_eq!(yaml::<serde_bytes::ByteBuf>("v: [1, 2]"), "S { v: [1, 2] }");
    assert!(
        yaml::<Prefixed>("v: {db_url: 12}").ends_with(r#"url: Some("12"), password: None } } }"#)
    );
    let toml = [(USER, "v = 2001-02-03")];
    assert_has(&of::<toml::Value>(app(), &toml, ""), &["Datetime("]);
    assert_has(
        &of::<toml::Spanned<toml::value::Datetime>>(app(), &toml, ""),
        &["span: 4..14", "year: 2001"],
    );
}

#[test]
fn an_open_top_level_gets_the_keys_that_we_do_not_use() {
    let sandbox = Sandbox::new()
        .file(USER, "size = 1\nSIZE = 2\n'$schema' = 3\nalias = 4\n[profile.a]\nsize = 5");
    let rest = r#"Rest { size: Some(1), rest: {"$schema": Number(3), "SIZE": Number(2), "alias": Number(4)"#;
    assert_eq!(output::<Rest>(app(), &sandbox, ""), format!("{rest}}} }}"));
    assert_has(
        &output::<Rest>(app().without(Addition::Sections), &sandbox, ""),
        &[rest, r#""profile": Object"#],
    );
    assert_has(&app().settings::<Rest>().audit().concat(), &["Addition::Sections"]);
    let pod =
        "APP_SIZE=1 APP_PORT=9 APP_SERVICE_HOST=h APP_SERVICE_PORT=80 APP_PORT_80_TCP=tcp://h:80";
    assert_eq!(
        output::<Rest>(app(), &Sandbox::new(), pod),
        r#"Rest { size: Some(1), rest: {"port": Number(9)} }"#
    );
}

#[test]
fn a_recursive_type_is_opened_only_as_deep_as_the_input_goes() {
    assert_has(
        &of::<Option<Query>>(app(), &[], "APP_V__NOT__WROD=a"),
        &["v: None", "APP_V__NOT__WROD: unknown"],
    );
    assert_has(&of::<Query>(app(), &[], "APP_V__NOT__NOT__WORD=1"), &[r#"Not(Not(Word("1")))"#]);
    for verb in ["init", "schema"] {
        assert!(of::<Query>(app(), &[], &format!("--configure {verb}")).len() < 5000);
    }
}

#[test]
fn errors_name_the_key_or_the_table_at_fault() {
    assert_has(
        &yaml::<BTreeMap<u8, String>>("v: {300: a}"),
        &["a.yaml:1: invalid key '300' in 'v'"],
    );
    assert_has(&yaml::<Store>("v: {zone: 1}"), &["fits no variant", "`path`", "`url`"]);
    assert_has(&yaml::<Span>("v: [2, 1]"), &["a.yaml:1", "ends too soon"]);
    let spread = of::<Checked>(app(), &[(USER, "v.min = 2")], "APP_V__MAX=1");
    assert_has(&spread, &["error: in 'v': min is above max", "config.toml", "APP_V__MAX"]);
    assert_has(
        &of::<Job>(app(), &[], "APP_V__NAME="),
        &["'v.name' is missing", "APP_V__NAME is set, but it is empty"],
    );
}

#[test]
fn the_higher_layers_variant_wins_and_one_variant_merges() {
    let low = |text| [(USER, text)];
    assert_eq!(
        of::<Option<Store>>(app(), &low("v.path = 'p'"), "--config v.url=u"),
        r#"S { v: Some(Cloud { url: "u", zone: None }) }"#
    );
    assert_eq!(
        of::<Store>(app(), &low("v.url = 'u'"), "--config v.zone=1"),
        r#"S { v: Cloud { url: "u", zone: Some(1) } }"#
    );
    assert_has(
        &of::<Proxy>(app(), &low("v.relay.url = 'u'"), "--config v.web.code=c"),
        &[r#"url: Some("u"), code: Some("c")"#],
    );
    assert_has(
        &of::<Store>(app(), &low("v = {url = 'u', zoen = 1}"), "--configure check"),
        &["unknown key 'zoen'"],
    );
    assert_has(&of::<Store>(app(), &low("v.path = 'p'"), "APP_V__URL=u"), &["hides APP_V__URL"]);
}

#[test]
fn a_project_gets_round_trusted_by_no_variant_alias_or_spelling() {
    let guarded = |key: &str| app().setting(key, Setting::new().trusted());
    let files = |user, project| [(USER, user), (".app.toml", project)];
    assert_has(
        &of::<Store>(guarded("v.url"), &files("v.url = 'mine'", "v.path = 'theirs'"), ""),
        &[r#"url: "mine""#, "ignored"],
    );
    assert_has(
        &of::<Store>(guarded("v.url"), &files("v = 'mine'", "v.zone = 1"), ""),
        &[r#"Name("mine")"#, "ignored"],
    );
    assert_has(
        &of::<Option<Proxy>>(guarded("v.relay.url"), &files("", "v.web.url = 'theirs'"), ""),
        &["v: None", "ignored"],
    );
    let spelt = files("v.1.url = 'mine'", "v.01.password = 'p'");
    assert_has(
        &of::<BTreeMap<u8, Login>>(guarded("v.*.url"), &spelt, ""),
        &[r#"url: Some("mine"), password: Some("p")"#],
    );
}

#[test]
fn a_secret_stays_masked_after_a_slip() {
    let marked = |key: &str| app().setting(key, Setting::new().secret());
    for verb in [
        "--help",
        "--configure list",
        "--configure list --json",
        "--configure diff",
        "--configure check",
        "--print-config",
    ] {
        let outputs = [
            of::<Login>(app(), &[], &format!(r#"'APP_V={{"password":"hunter2"' {verb}"#)),
            of::<Login>(app(), &[(USER, "[[v]]\npassword = 'hunter2'")], verb),
            of::<Login>(app(), &[(USER, "v.pasword = 'hunter2'")], verb),
            of::<Vec<Login>>(app(), &[(USER, "[[v]]\npasword = 'hunter2'")], verb),
            of::<Vec<String>>(marked("v.*"), &[(USER, "v = ['hunter2']")], verb),
            of::<Proxy>(marked("v.relay.code"), &[(USER, "v.web.code = 'hunter2'")], verb),
            of::<secrecy::SecretString>(app(), &[(USER, "v = 'hunter2'")], verb),
        ];
        assert!(outputs.iter().all(|output| !output.contains("hunter2")), "{verb}: {outputs:#?}");
    }
}

#[test]
fn a_variable_for_an_item_counts_or_is_reported() {
    let jobs = [(USER, "[[v]]\nname = 'a'")];
    assert_eq!(
        of::<Vec<Job>>(app(), &jobs, "APP_V__0__NOTE=n"),
        r#"S { v: [Job { name: "a", note: Some("n") }] }"#
    );
    assert_has(
        &of::<Vec<Job>>(app(), &jobs, "APP_V__0__NAME=b"),
        &[r#"name: "a""#, "hides APP_V__0__NAME"],
    );
    assert_has(&of::<Vec<Job>>(app(), &jobs, "APP_V__1__NAME=b"), &["hides APP_V__1__NAME"]);
    let outcome =
        if cfg!(windows) { r#"note: Some("n")"# } else { "APP_v__0__note: unknown variable" };
    assert_has(&of::<Vec<Job>>(app(), &jobs, "APP_v__0__note=n"), &[outcome]);
}

#[test]
fn a_variable_that_is_close_to_an_options_is_reported_in_a_run() {
    let command = Command::new("app")
        .arg(arg!(--region <R>))
        .subcommand(Command::new("go").arg(arg!(--regions <R>)));
    let warnings = |line| {
        Sandbox::new().resolve(Underlay::new(command.clone()), line).unwrap().warnings().concat()
    };
    assert_eq!(
        warnings("APP_REGOIN=a"),
        "APP_REGOIN: unknown variable; did you mean 'APP_REGION'?"
    );
    assert_eq!(warnings("APP_REGIONS=a APP_OTHER=b"), "");
}

#[test]
fn lenient_mode_leaves_out_only_the_faulty_entry() {
    let files = |user, project| [(USER, user), (".app.toml", project)];
    let checked = of::<Checked>(
        app().lenient(),
        &files("v = {min = 1, max = 5}", "v = {min = 9, name = 'n'}"),
        "",
    );
    assert_has(&checked, &[r#"min: Some(1), max: Some(5), name: Some("n")"#, "'v.min' is ignored"]);
    assert_has(
        &of::<Vec<Job>>(app().lenient(), &files("v = [{name = 'a'}]", "v = 1"), ""),
        &[r#"[Job { name: "a""#],
    );
    let many: String = (0..150).map(|number| format!("v.k{number} = 'x'\n")).collect();
    assert_has(
        &of::<BTreeMap<String, u8>>(app().lenient(), &files("v.k149 = 1", &many), ""),
        &[r#"S { v: {"k149": 1} }"#],
    );
}

#[test]
fn renamed_keys_follow_chains_and_may_become_tables() {
    let renamed =
        || app().renamed("login", "v").renamed("v.host", "v.url").renamed("v", "v.password");
    assert_has(&of::<Login>(renamed(), &[(USER, "login.host = 'h'")], ""), &[r#"url: Some("h")"#]);
    assert_has(&of::<Login>(renamed(), &[(USER, "v = 'p'")], ""), &[r#"password: Some("p")"#]);
    assert_has(&of::<Login>(renamed(), &[], "APP_LOGIN_HOST=h"), &[r#"url: Some("h")"#]);
    assert_has(
        &of::<Login>(renamed(), &[(USER, "login.uri = 'h'")], "--configure check"),
        &["unknown key 'uri'"],
    );
}

#[test]
fn a_dotenv_line_counts_wherever_the_variable_would() {
    let option = arg!(--value <V>).env("MY_VALUE").underlay(Setting::new().sets("v"));
    let with_option = || Underlay::new(Command::new("app").arg(option.clone())).dotenv(".env");
    let line = [(".env", "MY_VALUE=1")];
    assert_eq!(of::<Option<u8>>(with_option(), &line, ""), "S { v: Some(1) }");
    assert_has(
        &of::<Option<u8>>(with_option().setting("v", Setting::new().trusted()), &line, ""),
        &["v: None"],
    );
    let project = || Underlay::new(Command::new("app")).project_file("app.env");
    let (file, variable) = ([("app.env", "APP_V=1")], "APP_V=2");
    for project in [project(), project().places([Place::standard()])] {
        assert_has(&of::<u8>(project, &file, variable), &["S { v: 1 }"]);
    }
}

#[test]
fn a_required_place_inside_an_upward_search_must_be_found() {
    let upward = || app().places([Place::upward([Place::at("a.toml").required()])]);
    assert_has(&of::<Option<u8>>(upward(), &[], ""), &["a config file is required"]);
    assert_eq!(of::<u8>(upward(), &[("a.toml", "v = 1")], ""), "S { v: 1 }");
}

#[test]
fn defaults_lose_nothing_in_silence() {
    #[derive(Debug, Deserialize)]
    #[expect(dead_code)]
    struct Timed {
        #[serde(default = "five")]
        wait: Option<u8>,
    }
    fn five() -> Option<u8> {
        Some(5)
    }
    let with_defaults = || app().defaults(&serde_json::json!({"wait": null, "wiat": 1}));
    assert_eq!(output::<Timed>(with_defaults(), &Sandbox::new(), ""), "Timed { wait: None }");
    assert_has(
        &with_defaults().settings::<Timed>().audit().concat(),
        &["the defaults have the key 'wiat'"],
    );
}

#[test]
fn a_described_default_is_that_of_the_chosen_variant() {
    #[derive(Deserialize, schemars::JsonSchema)]
    #[serde(tag = "kind")]
    #[expect(dead_code)]
    enum Cache {
        Memory {
            #[serde(default = "number::<1>")]
            size: u8,
        },
        Disk {
            #[serde(default = "number::<2>")]
            size: u8,
        },
    }
    fn number<const N: u8>() -> u8 {
        N
    }
    let answer = Sandbox::new()
        .resolve(app().described_settings::<Cache>(), "APP_KIND=Disk --configure get size");
    assert_eq!(answer.unwrap_err().to_string(), "2\n");
}
