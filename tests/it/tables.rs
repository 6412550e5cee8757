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
        Underlay::new(clap::Command::new("app")).table("servers").strict(),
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
    assert_has(&error("[servers.a]\nhots = x"), &["high.conf:2", "unknown field `hots`"]);
    assert_has(&error("[servers.a]\nhost = x\nhost = y"), &["high.conf:3", "repeated"]);
    assert_eq!(
        error("[servers.a]\ntoken = hunter2"),
        "error: high.conf:2: in 'servers.a.token': invalid value\n"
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
            .table("servers")
            .setting("servers", setting);
        assert_eq!(
            sandbox.resolve(underlay, "").unwrap().table::<Servers>("servers").unwrap().len(),
            count
        );
    }
}
