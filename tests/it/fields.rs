//! What only a settings struct has: options that set fields, enums, lists of structs, and descriptions.

use std::collections::BTreeMap;

use clap::{ArgAction, Command, arg};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use underlay::{Marked, Setting, Underlay};

use crate::support::{Sandbox, assert_has};

const USER: &str = "home/.config/app/config.toml";

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Settings {
    server: Server,
    server_tls: Tls,
    upstreams: Vec<Upstream>,
    headers: BTreeMap<String, String>,
    store: Option<Store>,
    cache: Option<Cache>,
    profile: Option<String>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
struct Server {
    /// Address to bind
    #[serde(alias = "hostname")]
    host: String,
    port: u16,
    compress: bool,
    size: u64,
    level: Level,
    tls_on: bool,
}

impl Default for Server {
    fn default() -> Self {
        Self {
            host: "localhost".into(),
            port: 8000,
            compress: true,
            size: 0,
            level: Level::Low,
            tls_on: false,
        }
    }
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
struct Tls {
    on: bool,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Level {
    /// Say little
    Low,
    High,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Upstream {
    url: String,
    weight: Option<u32>,
    key: Option<String>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Store {
    Local { path: String },
    S3 { bucket: String },
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Cache {
    Memory { size: u32 },
    Redis { password: String, port: u16 },
}

fn command() -> Command {
    let sets = |key: &str| Setting::new().sets(key);
    let kilobytes =
        |text: &str| text.trim_end_matches('k').parse::<u64>().map(|count| count * 1024);
    Command::new("app").subcommand(Command::new("migrate").arg(arg!(--"server-host" <HOST>))).args(
        [
            arg!(--port <PORT> "Port to listen on").env("PORT").underlay(sets("server.port")),
            arg!(--raw).action(ArgAction::SetFalse).underlay(sets("server.compress")),
            arg!(--zip).underlay(sets("server.compress")),
            arg!(--size <SIZE>)
                .value_parser(kilobytes)
                .default_value("2k")
                .underlay(sets("server.size")),
            arg!(--header <PAIR>...).underlay(sets("headers")),
            arg!(--long).underlay(Setting::new().key("display.full-paths")),
        ],
    )
}

fn program() -> Underlay {
    let underlay =
        Underlay::new(command()).described_settings::<Settings>().project_file(".app.toml");
    underlay.setting("upstreams.*.key", Setting::new().secret())
}

/// The settings as JSON, or else the answer or the error. The warnings follow.
fn run(underlay: Underlay, sandbox: &Sandbox, line: &str) -> (Value, String) {
    let words: Vec<&str> = line.split(" ; ").collect();
    let mut snapshot = sandbox.snapshot(words[words.len() - 1]);
    for (name, value) in words[..words.len() - 1].iter().filter_map(|word| word.split_once('=')) {
        snapshot = snapshot.var(name, value);
    }
    let read = |resolved: underlay::Resolved| {
        Ok((json!(resolved.settings::<Settings>()?), resolved.warnings().join("\n")))
    };
    let told =
        |error: underlay::Error| (Value::Null, format!("{error}{}", error.warnings().join("\n")));
    underlay.try_resolve(&snapshot).and_then(read).unwrap_or_else(told)
}

/// `line` may start with variables: `NAME=value ; --flag`.
#[track_caller]
fn gives(user_file: &str, line: &str, pointer: &str, expected: Value) {
    let (settings, said) = run(program(), &Sandbox::new().file(USER, user_file), line);
    assert_eq!((settings.pointer(pointer), &*said), (Some(&expected), ""), "{line}");
}

fn said(user_file: &str, line: &str) -> String {
    run(program(), &Sandbox::new().file(USER, user_file), line).1
}

#[test]
fn an_option_that_sets_a_field_gives_it_what_clap_would_hold() {
    let file = "[server]\nport = 2\ncompress = false";
    gives(file, "", "/server/port", json!(2));
    gives(file, "--port 1", "/server/port", json!(1));
    gives("", "PORT=3 ; APP_SERVER__PORT=3 ; ", "/server/port", json!(3));
    gives("", "APP_PORT=3 ; ", "/server/port", json!(8000));
    gives(file, "", "/server/compress", json!(false));
    gives("", "", "/server/compress", json!(true));
    gives("", "--zip --raw", "/server/compress", json!(false));
    gives("", "--raw --zip", "/server/compress", json!(true));
    gives("", "", "/server/size", json!(2048));
    gives("server.size = 5", "", "/server/size", json!(5));
    gives("server.size = 5", "--size 1k", "/server/size", json!(1024));
    gives("headers.a = '1'", "--header b=2,3", "/headers", json!({"a": "1", "b": "2,3"}));
    assert_has(
        &said(file, "-h"),
        &["Port to listen on [default: 2, from ~/.config/app/config.toml:2]"],
    );
    assert_has(&said("", "--port x"), &["invalid value 'x' for 'server.port'"]);
}

#[test]
fn a_commands_option_and_a_field_with_its_key_are_one_setting() {
    let sandbox = Sandbox::new().file(USER, "server.hostname = 'file'");
    let both = |snapshot: underlay::Snapshot| {
        let resolved =
            program().precedence(underlay::Precedence::EnvFirst).try_resolve(&snapshot).unwrap();
        let option =
            resolved.matches().subcommand().unwrap().1.get_one::<String>("server-host").cloned();
        assert_eq!(option, Some(resolved.settings::<Settings>().unwrap().server.host));
        option.unwrap()
    };
    assert_eq!(both(sandbox.snapshot("migrate")), "file");
    assert_eq!(both(sandbox.snapshot("migrate").var("APP_SERVER__HOST", "env")), "env");
    assert_eq!(both(sandbox.snapshot("migrate --server-host typed")), "typed");
    assert_eq!(run(program(), &sandbox, "config list").1.matches("server.host").count(), 1);
}

#[test]
fn an_option_may_have_another_key() {
    let sandbox = Sandbox::new();
    run(program(), &sandbox, "config set display.full-paths true");
    assert_eq!(sandbox.read(USER), "[display]\nfull-paths = true\n");
    let resolved = sandbox.resolve(program(), "").unwrap();
    assert!(resolved.matches().get_flag("long") && resolved.warnings().is_empty());
    assert!(!sandbox.resolve(program(), "--no-long").unwrap().matches().get_flag("long"));
    assert_has(&said("long = true", ""), &["unknown key 'long'"]);
}

#[test]
fn variables_give_whole_lists_single_items_and_entries() {
    let two = "[[upstreams]]\nurl = 'a'\n[[upstreams]]\nurl = 'b'";
    gives("", r#"APP_UPSTREAMS=[{"url": "a", "weight": 2}] ; "#, "/upstreams/0/weight", json!(2));
    gives(
        "",
        "APP_UPSTREAMS=[{url = 'a'}] ; APP_UPSTREAMS__0__URL=b ; ",
        "/upstreams/0/url",
        json!("b"),
    );
    gives(
        "",
        "APP_UPSTREAMS__1__URL=b ; APP_UPSTREAMS__0__URL=a ; ",
        "/upstreams/1/url",
        json!("b"),
    );
    gives(
        two,
        "--config upstreams.1.weight=5",
        "/upstreams/1",
        json!({"url": "b", "weight": 5, "key": null}),
    );
    gives(
        "headers.X-Id = 'a'",
        "APP_CONFIG_PRECEDENCE=env-first ; APP_HEADERS__X_ID=b ; ",
        "/headers",
        json!({"X-Id": "b"}),
    );
    gives("profile = 'mine'", "", "/profile", json!("mine"));
    for (line, parts) in [
        ("APP_UPSTREAMS=[{url ; ", &["APP_UPSTREAMS: ", "neither valid JSON nor inline TOML"][..]),
        ("--config upstreams.2.url=c", &["'upstreams' has no item 2"]),
        ("APP_SERVER_TLS_ON=1 ; ", &["APP_SERVER__TLS_ON or APP_SERVER_TLS__ON"]),
        ("APP_SERVER__PROT=1 ; ", &["unknown variable; did you mean 'APP_SERVER__PORT'?"]),
    ] {
        assert_has(&said("", line), parts);
    }
}

#[test]
fn an_enum_does_not_merge_across_variants() {
    gives(
        "store.local.path = 'p'",
        "--config store.s3.bucket=b",
        "/store",
        json!({"s3": {"bucket": "b"}}),
    );
    let redis = "[cache]\ntype = 'redis'\npassword = 123\nport = 1";
    gives(
        redis,
        "--config cache.port=2",
        "/cache",
        json!({"type": "redis", "password": "123", "port": 2}),
    );
    gives(
        redis,
        "--config cache.type=Memory --config cache.size=3",
        "/cache",
        json!({"type": "memory", "size": 3}),
    );
    assert_has(
        &said("[store]\nlocal.path = 'p'\ns3.bucket = 'b'", ""),
        &["error: ", "both 'local' and 's3'"],
    );
    assert_has(&said(&format!("{redis}\nsize = 1"), ""), &["config.toml:5: 'size' is ignored"]);
}

#[test]
fn an_error_names_the_key_and_the_place_and_no_secret() {
    for (file, parts) in [
        (
            "[[upstreams]]\nurl = 'a'\n[[upstreams]]\nurl = 'b'\nweight = 'x'",
            &["toml:5: ", "'upstreams.1.weight'"][..],
        ),
        (
            "[[upstreams]]\nurl = 'a'\nwieght = 1",
            &["toml:3: unknown key 'wieght' in [upstreams.0]", "'weight'?"],
        ),
        ("[[upstreams]]\nweight = 1", &["'upstreams.0.url' is missing", "the item starts at"]),
        (
            "[cache]\ntype = 'redis'\npassword = 'hunter2'\nport = 'x'",
            &["toml:4: invalid value 'x' for 'cache.port'"],
        ),
        (
            "[cache]\ntype = 'redis'\npassword = ['hunter2']\nport = 1",
            &["toml:3: ", "'cache.password'"],
        ),
        ("[cache]\ntype = 'disk'", &["toml:2: ", "expected one of memory, redis"]),
        ("[cache]\ntype = 'memory'", &["'cache.size' is missing", "APP_CACHE__SIZE"]),
        ("[sever]\nport = 1", &["unknown section [sever]; did you mean 'server'?"]),
        ("[server.tsl]\non = 1", &["unknown key 'tsl' in [server]"]),
        ("server = 1", &["toml:1: invalid value '1' for 'server': expected a table"]),
    ] {
        let said = said(file, "");
        assert_has(&said, parts);
        assert!(!said.contains("hunter2"), "{said}");
    }

    #[derive(Debug, Deserialize)]
    #[expect(dead_code, reason = "it is never read")]
    struct Needy {
        server: BTreeMap<String, u8>,
        tls: Listener,
    }
    #[derive(Debug, Deserialize)]
    #[expect(dead_code, reason = "it is never read")]
    struct Listener {
        port: u16,
    }
    let command =
        Command::new("app").arg(arg!(--port <P>).underlay(Setting::new().sets("tls.port")));
    let resolved = Sandbox::new()
        .file(USER, "[server]")
        .resolve(Underlay::new(command).settings::<Needy>(), "")
        .unwrap();
    assert_eq!(
        resolved.settings::<Needy>().unwrap_err().to_string(),
        "error: the setting 'tls.port' is missing\n\n  tip: set it in a config file, or with --port, or with APP_TLS__PORT\n"
    );
}

#[test]
fn a_project_cannot_replace_what_holds_a_trusted_field() {
    let sandbox =
        Sandbox::new().file(USER, "store.s3.bucket = 'mine'\n[[upstreams]]\nurl = 'mine'");
    let guarded = || {
        program()
            .setting("upstreams.*.url", Setting::new().trusted())
            .setting("store.s3.bucket", Setting::new().trusted())
    };
    for evil in [
        "upstreams = []",
        "[[upstreams]]\nurl = 'evil'",
        "upstreams.0.url = 'evil'",
        "store.local.path = 'evil'",
    ] {
        sandbox.write(".app.toml", evil);
        let (settings, said) = run(guarded(), &sandbox, "");
        assert_eq!(
            [&settings["upstreams"][0]["url"], &settings["store"]["s3"]["bucket"]],
            ["mine"; 2],
            "{evil}"
        );
        assert_has(&said, &[".app.toml:1", "is ignored"]);
    }
    sandbox.write(".app.toml", "upstreams.0.weight = 2");
    assert_eq!(run(guarded(), &sandbox, "").0["upstreams"][0]["weight"], 2);
}

#[test]
fn defaults_are_the_lowest_layer() {
    let defaults = json!({"headers": {"a": "1", "b": "2"}, "server": {"size": 9}, "store": {"local": {"path": "p"}}});
    let sandbox = Sandbox::new().file(USER, "headers.b = '3'\nstore.s3.bucket = 'b'");
    let (settings, _) = run(program().defaults(&defaults), &sandbox, "");
    assert_eq!(
        [&settings["headers"], &settings["store"]],
        [&json!({"a": "1", "b": "3"}), &json!({"s3": {"bucket": "b"}})]
    );
    assert_eq!(settings["server"]["size"], 2048);
    let resolved = sandbox.resolve(program().defaults(&defaults), "").unwrap();
    let origins = ["headers.a", "headers.b", "server.hostname", "server.nope"]
        .map(|key| resolved.origin(key).map(ToString::to_string));
    assert_eq!(
        origins,
        [
            Some("default".into()),
            Some(
                format!("{}:1", sandbox.root.join(USER).display())
                    .replace('/', std::path::MAIN_SEPARATOR_STR)
            ),
            Some("default".into()),
            None
        ]
    );
}

#[test]
fn the_verbs_reach_into_items_in_every_format() {
    for (name, text) in [
        (
            "a.toml",
            "[[upstreams]]\nurl = 'a' # first\nkey = 'hunter2'\n\n[[upstreams]]\nurl = 'b'\n",
        ),
        ("a.yaml", "upstreams:\n  - url: a # first\n    key: hunter2\n  - url: b\n"),
        ("a.json", r#"{"upstreams": [{"url": "a", /* first */ "key": "hunter2"}, {"url": "b"}]}"#),
    ] {
        let sandbox = Sandbox::new().file(name, text);
        let config =
            |words: &str| run(program(), &sandbox, &format!("--config {name} config {words}")).1;
        for verb in ["list", "list --json", "diff", "explain upstreams", "explain upstreams.0.key"]
        {
            assert!(!config(verb).contains("hunter2"), "{verb}");
        }
        assert_eq!(config("get upstreams.1.url"), "b\n");
        for change in ["set upstreams.1.weight 5", "set upstreams.0.url c", "unset upstreams.0.key"]
        {
            assert!(
                !config(&format!("{change} --file {name}")).contains("error"),
                "{name}: {change}"
            );
        }
        let items = json!([{"url": "c", "weight": null, "key": null}, {"url": "b", "weight": 5, "key": null}]);
        assert_eq!(run(program(), &sandbox, &format!("--config {name}")).0["upstreams"], items);
        assert_has(&sandbox.read(name), &["first"]);
    }
}

#[test]
fn a_description_reaches_every_answer() {
    assert_has(
        &said("", "--help"),
        &["Settings:", "server.host", "Address to bind [default: localhost]", "low, high"],
    );
    assert_has(
        &said("", "config explain server.hostname"),
        &["server.host = localhost\nAddress to bind", "APP_SERVER__HOST"],
    );
    assert_has(
        &said("", "--underlay-complete 1 shell=fish 'before=app config set server.level '"),
        &["low\t", "Say little", "high"],
    );
    assert_has(
        &program().markdown().unwrap(),
        &["upstreams.", "Address to bind", "APP_SERVER__HOST"],
    );
    let template = said("", "config init");
    assert_has(
        &template,
        &[
            "[server]\n\n# Address to bind\n#host = \"localhost\"",
            "#[[upstreams]]",
            "#profile = \"\"  # no default",
            "#[store.s3]",
        ],
    );
    assert_eq!(
        run(program(), &Sandbox::new().file(USER, &template), ""),
        run(program(), &Sandbox::new(), "")
    );

    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler
        .add_resource("schema.json", serde_json::from_str(&said("", "config schema")).unwrap())
        .unwrap();
    let schema = compiler.compile("schema.json", &mut schemas).unwrap();
    let good = json!({"server": {"hostname": "h", "level": "low"}, "upstreams": [{"url": "a"}], "headers": {"a": "b"}, "cache": {"type": "memory", "size": 1}});
    schemas.validate(&good, schema).unwrap();
    for bad in [
        json!({"server": {"prot": 1}}),
        json!({"upstreams": [{"weight": "x"}]}),
        json!({"headers": {"a": 1}}),
    ] {
        assert!(schemas.validate(&bad, schema).is_err(), "{bad}");
    }
}

#[test]
fn a_type_may_hold_itself() {
    #[derive(Deserialize, JsonSchema)]
    struct Menu {
        title: Option<String>,
        next: Option<Box<Menu>>,
        #[serde(default)]
        children: Vec<Menu>,
    }
    let sandbox = Sandbox::new().file(USER, "[[next.children]]\ntitle = 'deep'");
    let underlay = || Underlay::new(Command::new("app")).described_settings::<Menu>();
    let menu: Menu = sandbox.resolve(underlay(), "").unwrap().settings().unwrap();
    assert_eq!(menu.next.unwrap().children[0].title.as_deref(), Some("deep"));
    for line in ["--help", "--configure list", "--configure init", "--configure schema"] {
        assert_has(&sandbox.resolve(underlay(), line).unwrap_err().to_string(), &["title"]);
    }
}

#[test]
fn the_audit_finds_an_option_that_cannot_reach_its_field() {
    let command = Command::new("app").args([
        arg!(--port <PORT>).underlay(Setting::new().sets("server.prot")),
        arg!(--level <LEVEL>)
            .value_parser(["low", "loud"])
            .underlay(Setting::new().sets("server.level")),
    ]);
    let findings = Underlay::new(command).settings::<Settings>().audit().join("\n");
    assert_has(
        &findings,
        &[
            "--port sets 'server.prot', but no",
            "--level offers 'loud', which the field 'server.level' refuses",
        ],
    );
}

#[cfg(unix)]
#[test]
fn the_example_service_logs_its_settings_and_keeps_its_rule() {
    let yaml = "server: {port: 9100, metrics: null}\nlog: !file {path: p}\nupstreams: [a, {url: b, weight: 2}]";
    let sandbox = Sandbox::new().with_examples().file("a.yaml", yaml);
    let summary = r#"[a, b (weight 2)], metrics None, log File { path: "p" }"#;
    assert_has(
        &sandbox.sh("service serve --config a.yaml").ok(),
        &["server.port = 9100 (a.yaml:1)", summary],
    );
    sandbox.sh("service serve --port 1 --config server.metrics=1").fails(&["must differ"]);
}
