//! Each rule of docs/layers.md and docs/trust.md, on an option, on a field, and on the two as one setting.

use clap::{Arg, ArgAction, Command, value_parser};
use serde::Deserialize;
use underlay::{BoxError, Precedence, Rank, Setting, Source, Underlay};

use crate::support::{Sandbox, assert_has};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Option,
    Field,
    Both,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Settings {
    db: Db,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Db {
    host: Option<String>,
    port: Option<u16>,
    tls: bool,
    tags: Vec<String>,
    dir: Option<String>,
    token: Option<String>,
}

fn program(kind: Kind) -> Underlay {
    let option = |name: &str| Arg::new(format!("db-{name}")).long(format!("db-{name}"));
    let options = [
        option("host"),
        option("port").value_parser(value_parser!(u16)),
        option("tls").action(ArgAction::SetTrue),
        option("tags").action(ArgAction::Append),
        option("dir"),
        option("token"),
    ];
    let command = Command::new("app").args(options.into_iter().filter(|_| kind != Kind::Field));
    let underlay = Underlay::new(command)
        .project_file(".app.toml")
        .dotenv(".env")
        .setting("db.dir", Setting::new().path());
    if kind == Kind::Option { underlay } else { underlay.settings::<Settings>() }
}

/// All that the program gets or the user is told. Names are spelt as a field's, whatever the kind.
fn outcome(kind: Kind, rule: &Rule) -> String {
    let sandbox = Sandbox::new();
    let mut snapshot = sandbox.snapshot(rule.line);
    for (name, text) in rule.given {
        match *name {
            "user" => sandbox.write("home/.config/app/config.toml", text),
            _ if name.chars().all(|c| c.is_ascii_uppercase() || c == '_') => {
                snapshot = snapshot.var(name, text)
            }
            _ => sandbox.write(name, text),
        }
    }
    let values = |resolved: underlay::Resolved| {
        let mut all = Vec::new();
        if kind != Kind::Field {
            let raw =
                |id: &str| resolved.matches().get_raw(&format!("db-{id}")).into_iter().flatten();
            let joined =
                |id| raw(id).map(|word| word.to_string_lossy()).collect::<Vec<_>>().join("|");
            all.push(
                ["host", "port", "tls", "tags", "dir", "token"]
                    .map(|id| format!("{id}={};", joined(id)))
                    .concat(),
            );
        }
        if kind != Kind::Option {
            let Db { host, port, tls, tags, dir, token } = resolved.settings::<Settings>()?.db;
            let [host, port, dir, token] = [host, port.map(|port| port.to_string()), dir, token]
                .map(Option::unwrap_or_default);
            all.push(format!(
                "host={host};port={port};tls={tls};tags={};dir={dir};token={token};",
                tags.join("|")
            ));
        }
        assert_eq!(all.first(), all.last(), "{}: the option and the field differ", rule.name);
        Ok(format!(
            "{} from {};\n{}",
            all[0],
            resolved.origin("db.host").unwrap(),
            resolved.warnings().join("\n")
        ))
    };
    let text = (rule.choose)(program(kind)).try_resolve(&snapshot).and_then(values);
    let mut text = text
        .unwrap_or_else(|error: underlay::Error| format!("{error}{}", error.warnings().join("\n")));
    if rule.line.contains("--configure") {
        text += &std::fs::read_to_string(sandbox.root.join("home/.config/app/config.toml"))
            .map(|saved| format!("saved:{saved}"))
            .unwrap_or_default();
    }
    text.replace(sandbox.root.to_str().unwrap(), "")
        .replace("db-", "db.")
        .replace("DB__", "DB_")
        .replace('\\', "/")
}

struct Rule {
    name: &'static str,
    choose: fn(Underlay) -> Underlay,
    /// Variables, and files by their names. `user` is the user's file.
    given: &'static [(&'static str, &'static str)],
    line: &'static str,
    /// What must be in the outcome, or behind a `!` what must not.
    shows: &'static [&'static str],
}

struct Keyring;

impl Source for Keyring {
    fn get(&self, key: &str) -> Result<Option<String>, BoxError> {
        Ok(["db-host", "db.host"].contains(&key).then(|| "ring".to_owned()))
    }

    fn origin(&self, _: &str) -> String {
        "the keyring".to_owned()
    }
}

macro_rules! rules {
    ($($name:literal: $choose:expr, $given:expr, $line:literal => $shows:expr;)*) => {
        &[$(Rule { name: $name, choose: $choose, given: &$given, line: $line, shows: &$shows }),*]
    };
}

fn plain(underlay: Underlay) -> Underlay {
    underlay
}

const LOW: (&str, &str) = ("user", "[db]\nhost = 'user'\nport = 1\ntags = ['u']\n");
const SECRETS: (&str, &str) = ("user", "[db]\ntoken = 'hunter2'\nhost = 'pg://me:hunter2@h'\n");

#[rustfmt::skip]
const RULES: &[Rule] = rules! {
    "layers merge key by key": plain, [LOW, (".app.toml", "db.host = 'project'")], "" => ["host=project;port=1;", "from /.app.toml:1"];
    "a named file is highest": plain, [(".app.toml", "db.host = 'p'"), ("a.ini", "[db]\nhost = a")], "--config a.ini" => ["host=a;"];
    "a pair is a file": plain, [LOW], "--config db.port=0x10" => ["port=16;"];
    "a file hides a variable": plain, [LOW, ("APP_DB_HOST", "env")], "" => ["host=user;", "hides APP_DB_HOST"];
    "variables may be first": |u| u.precedence(Precedence::EnvFirst), [LOW, ("APP_DB_HOST", "env")], "" => ["host=env;", "from APP_DB_HOST", "!hides"];
    "a .env file is below variables": plain, [(".env", "APP_DB_HOST=a\nAPP_DB_PORT=2"), ("APP_DB_HOST", "b")], "" => ["host=b;port=2;"];
    "an empty variable is unset": plain, [("APP_DB_PORT", "")], "" => ["port=;"];
    "no-config leaves the variables": plain, [LOW, ("APP_DB_PORT", "2")], "--no-config" => ["host=;port=2;"];
    "case and separators do not matter": plain, [("user", "[DB]\nHOST = 'h'")], "" => ["host=h;"];
    "global is the top level": plain, [("a.ini", "[global]\ndb.host = h")], "--config a.ini" => ["host=h;"];
    "text stays as written": plain, [("a.ini", "[db]\nhost = 007\ntls = Yes")], "--config a.ini" => ["host=007;", "tls=true;"];
    "null leaves the key to lower layers": plain, [LOW, ("a.yaml", "db:\n  host: null")], "--config a.yaml" => ["host=user;"];
    "only the winner is checked": plain, [("user", "db.port = 'x'")], "--config db.port=1" => ["port=1;"];
    "a wrong value names its place": plain, [("user", "[db]\n\nport = 'x'")], "" => ["config.toml:3: invalid value 'x' for 'db.port'"];
    "a key stands once": plain, [("a.ini", "[db]\nhost = a\nhost = b")], "--config a.ini" => ["a.ini:3: 'db.host' is already set by a.ini:2"];
    "text is split into a list": plain, [("APP_DB_TAGS", "a,\"b,c\",*.{x,y}")], "" => ["tags=a|b,c|*.{x,y};"];
    "a variable may hold JSON": plain, [("APP_DB_TAGS", "[\"a,b\", \"c\"]")], "" => ["tags=a,b|c;"];
    "verbatim text is one item": |u| u.setting("db.tags", Setting::new().verbatim()), [("APP_DB_TAGS", "a,b")], "" => ["tags=a,b;"];
    "the highest list stands alone": plain, [LOW], "--config db.tags=x" => ["tags=x;"];
    "append joins lists": |u| u.setting("db.tags", Setting::new().append()), [LOW, ("APP_DB_TAGS", "e")], "--config db.tags=x" => ["tags=e|u|x;"];
    "a path starts at its file": plain, [("user", "db.dir = 'd'")], "" => ["dir=/home/.config/app/d;"];
    "a path may start at home": plain, [("APP_DB_DIR", "~/d")], "" => ["dir=/home/d;"];
    "a project expands no variable": plain, [(".app.toml", "db.dir = '$HOME/d'")], "" => ["dir=/$HOME/d;"];
    "a profile is above its file": plain, [("user", "db.host = 'a'\nprofile.p.db.host = 'p'")], "--config-profile p" => ["host=p;"];
    "the including file wins": plain, [("a.toml", "db.host = 'a'\ninclude.path = 'b.toml'"), ("b.toml", "db = {host = 'b', port = 2}")], "--config a.toml" => ["host=a;port=2;"];
    "a source is asked": |u| u.source(Rank::Lowest, Keyring), [], "" => ["host=ring;", "from the keyring"];
    "a source has its rank": |u| u.source(Rank::Middle, Keyring), [LOW], "" => ["host=user;"];
    "an unknown key warns": plain, [("user", "[db]\nhots = 'h'")], "" => ["host=;", "config.toml:2: unknown key 'hots'", "host'?"];
    "strict mode refuses it": Underlay::strict, [("user", "[db]\nhots = 'h'")], "" => ["error: ", "!host=;"];
    "a named variable is above the derived": |u| u.setting("db.host", Setting::new().variable("HOST")), [("HOST", "a"), ("APP_DB_HOST", "b")], "" => ["host=a;"];
    "a setting may have no variable": |u| u.setting("db.host", Setting::new().no_variable()), [("APP_DB_HOST", "b")], "" => ["host=;", "!unknown"];
    "a reserved variable is not read": |u| u.reserve_variables(["APP_DB_HOST"]), [("APP_DB_HOST", "b")], "" => ["host=;"];
    "a service link is passed over": plain, [("APP_DB_PORT", "tcp://10.0.0.1:80"), ("APP_DB_SERVICE_HOST", "10.0.0.1")], "" => ["port=;", "!unknown"];
    "an old key is read": |u| u.renamed("db.server", "db.host"), [("user", "[db]\nserver = 'old'")], "" => ["host=old;", "config.toml:2: 'db.server' is now called 'db.host'", "!unknown"];
    "the new key wins": |u| u.renamed("server", "db.host"), [("user", "server = 'old'\ndb.host = 'new'")], "" => ["host=new;"];
    "an old variable is read": |u| u.renamed("server", "db.host"), [("APP_SERVER", "old")], "" => ["host=old;", "APP_SERVER is now called APP_DB_HOST"];
    "set replaces an old key": |u| u.renamed("db.server", "db.host"), [("user", "[db]\nserver = 'old'\n")], "--configure set db.host new" => ["host = 'new'", "!server"];
    "a deprecated setting warns": |u| u.setting("db.host", Setting::new().deprecated("use a URL")), [LOW], "" => ["config.toml:2: 'db.host' is deprecated: use a URL"];
    "a trusted setting ignores the project": |u| u.setting("db.host", Setting::new().trusted()), [LOW, (".app.toml", "db = {host = 'evil', port = 2}")], "" => ["host=user;port=2;", "never read from a project file"];
    "and a .env file": |u| u.setting("db.host", Setting::new().trusted()), [(".env", "APP_DB_HOST=evil")], "" => ["host=;"];
    "and its old key": |u| u.renamed("server", "db.host").setting("db.host", Setting::new().trusted()), [(".app.toml", "server = 'evil'")], "" => ["host=;"];
    "and is not saved there": |u| u.setting("db.host", Setting::new().trusted()), [], "--configure set db.host h --project" => ["never read from a project file"];
    "a secret may be in a file": plain, [("pw", "s3\n"), ("APP_DB_TOKEN_FILE", "pw")], "" => ["token=s3;"];
    "but not beside its variable": plain, [("pw", "s3"), ("APP_DB_TOKEN_FILE", "pw"), ("APP_DB_TOKEN", "t")], "" => ["both APP_DB_TOKEN and APP_DB_TOKEN_FILE"];
    "nor at a project's word": plain, [("pw", "s3"), (".env", "APP_DB_TOKEN_FILE=pw")], "" => ["token=;"];
    "help masks secrets": plain, [SECRETS], "--help" => ["***, from", "pg://me:***@h", "!hunter2"];
    "list masks them": plain, [("APP_DB_TOKEN", "hunter2")], "--configure list --json" => ["\"db.token\": \"***\"", "!hunter2"];
    "explain masks them": plain, [("APP_DB_TOKEN", "hunter2")], "--configure explain db.token" => ["db.token = ***", "!hunter2"];
    "diff leaves them out": plain, [("APP_DB_TOKEN", "hunter2")], "--configure diff" => ["token is left out", "!hunter2"];
    "TAB masks them": plain, [("APP_DB_TOKEN", "hunter2")], "--underlay-complete 1 shell=fish 'before=app --configure get db'" => ["db.token\t***", "!hunter2"];
    "an error masks them": |u| u.setting("db.port", Setting::new().secret()), [("APP_DB_PORT", "hunter2")], "" => ["APP_DB_PORT: invalid value '***'", "!hunter2"];
    "public overrules the name": |u| u.setting("db.token", Setting::new().public()), [("APP_DB_TOKEN", "t0k")], "--configure list" => ["t0k"];
    "get masks nothing": plain, [("APP_DB_TOKEN", "hunter2")], "--configure get db.token" => ["hunter2\n"];
    "get stops where a run would": plain, [("APP_DB_PORT", "x")], "--configure get db.port" => ["error: APP_DB_PORT: invalid value"];
    "an expert setting is not listed": |u| u.setting("db.port", Setting::new().expert()), [], "--configure list" => ["db.host", "!db.port"];
    "explain has every layer": plain, [LOW, ("APP_DB_PORT", "2")], "--configure explain db.port" => ["db.port = 1", "* ~/.config/app/config.toml:3", "hidden", "A file hides APP_DB_PORT"];
    "set changes one line": plain, [LOW], "--configure set db.port 5" => ["saved:[db]\nhost = 'user'\nport = 5\ntags = ['u']\n"];
    "set checks the value": plain, [LOW], "--configure set db.port x" => ["invalid value 'x' for 'db.port'", "port = 1"];
    "set refuses an unknown key": plain, [], "--configure set db.prot 1" => ["did you mean 'db.port'?", "!saved:"];
    "set says what hides it": plain, [(".app.toml", "db.port = 2")], "--configure set db.port 5" => [".app.toml:1 still hides"];
    "unset removes the key": plain, [LOW], "--configure unset db.host" => ["saved:[db]\nport = 1\n"];
    "add adds an item": plain, [LOW], "--configure add db.tags v" => ["Added to db.tags", "v"];
    "check finds a hidden fault": plain, [("user", "db.port = 'x'"), (".app.toml", "db.port = 1")], "--configure check" => ["config.toml:1: invalid value 'x'"];
    "check finds an unknown variable": plain, [("APP_DB_PROT", "1")], "--configure check" => ["APP_DB_PROT: unknown variable; did you mean 'APP_DB_PORT'?"];
    "check knows the variables": plain, [LOW, ("APP_DB_PORT", "1")], "--configure check" => ["No faults in 1 file and 1 variable."];
    "init has each setting": plain, [], "--configure init" => ["port = 0  # no default", "token = \"\"  # a secret"];
    "a broken file stops no help": plain, [("user", "[db"), ("APP_DB_PORT", "2")], "--help" => ["2, from APP_DB_PORT", "invalid TOML"];
};

#[test]
fn each_rule_holds_for_an_option_a_field_and_the_two_as_one() {
    for kind in [Kind::Option, Kind::Field, Kind::Both] {
        for rule in RULES {
            let outcome = format!("{kind:?}, {}:\n{}", rule.name, outcome(kind, rule));
            for part in rule.shows {
                match part.strip_prefix('!') {
                    Some(part) => assert!(
                        !outcome.split_once(":\n").unwrap().1.contains(part),
                        "{part:?} is in {outcome}"
                    ),
                    None => assert_has(&outcome, &[part]),
                }
            }
        }
    }
}
