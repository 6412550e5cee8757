//! What differs between Unix and Windows. `.ci/windows` runs these under Wine too.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use clap::arg;
use serde_json::{Value, json};
use underlay::{Snapshot, Underlay};

const SPEC: &str = "name = 'app'\nproject-file = '.app.toml'\n[commands.go.options]\nport = { type = 'int', default = 1 }\nout = { type = 'path' }\ntag = { list = true }\n";

struct Folder {
    _kept: tempfile::TempDir,
    root: PathBuf,
}

impl Folder {
    fn new() -> Self {
        let kept = tempfile::tempdir().unwrap();
        let root = if cfg!(windows) {
            kept.path().to_owned()
        } else {
            kept.path().canonicalize().unwrap()
        };
        fs::write(root.join("app.toml"), SPEC).unwrap();
        Self { _kept: kept, root }
    }

    /// What `underlay` prints. It must succeed.
    fn underlay(&self, words: &[&str], variables: &[(&str, &str)]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_underlay"));
        command
            .args(words)
            .current_dir(&self.root)
            .env_remove("VISUAL")
            .env("XDG_CONFIG_HOME", self.root.join("config"));
        let output = command.envs(variables.iter().copied()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn run(&self, line: &str, variables: &[(&str, &str)]) -> String {
        self.underlay(
            &["run", "app.toml"].into_iter().chain(line.split(' ')).collect::<Vec<_>>(),
            variables,
        )
    }

    fn value(&self, name: &str, variables: &[(&str, &str)]) -> Value {
        serde_json::from_str::<Value>(&self.underlay(&["parse", "app.toml", "--", "go"], variables))
            .unwrap()["values"][name]
            .clone()
    }
}

#[test]
fn a_saved_setting_is_used_and_leaves_no_other_file() {
    let folder = Folder::new();
    folder.run("config set go.port 2", &[]);
    folder.run("config add go.tag a b", &[]);
    assert_eq!(
        (folder.value("port", &[("APP_PORT", "3")]), folder.value("tag", &[])),
        (json!(2), json!(["a", "b"]))
    );
    assert!(
        folder.run("config list", &[]).contains("config.toml:2")
            && folder.run("go -h", &[]).contains("[default: 2, from")
    );
    let names: Vec<_> = folder
        .root
        .join("config/app")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap().file_name())
        .collect();
    assert_eq!(names, ["config.toml"]);
}

#[test]
fn a_variables_letter_case_matters_only_where_the_system_says_so() {
    assert_eq!(
        Folder::new().value("port", &[("App_Go_Port", "3")]),
        json!(if cfg!(windows) { 3 } else { 1 })
    );
}

#[test]
fn a_path_in_a_project_file_is_relative_to_it_and_line_ends_are_kept() {
    let folder = Folder::new();
    fs::write(folder.root.join(".app.toml"), "[go]\r\nout = 'reports'\r\n").unwrap();
    assert_eq!(folder.value("out", &[]), json!(folder.root.join("reports")));
    folder.run("config set --project go.port 4", &[]);
    assert_eq!(
        fs::read_to_string(folder.root.join(".app.toml")).unwrap(),
        "[go]\r\nout = 'reports'\r\nport = 4\r\n"
    );
}

#[test]
fn tab_offers_options_with_their_values() {
    let line = [
        "run",
        "app.toml",
        "--underlay-complete",
        "1",
        "shell=nushell",
        "span=app",
        "span=go",
        "span=--po",
    ];
    assert!(Folder::new().underlay(&line, &[("APP_PORT", "3")]).contains("3 (from APP_PORT)"));
}

#[test]
fn a_bare_program_has_the_layers_and_only_the_commands_it_asks_for() {
    let folder = Folder::new();
    let program = || {
        Underlay::bare(
            clap::Command::new("app").subcommand(clap::Command::new("go").arg(arg!(--port <PORT>))),
        )
    };
    let line = |line: &str| Snapshot::new(line.split(' ')).dir(&folder.root).var("APP_PORT", "3");
    assert_eq!(
        program().try_resolve(&line("app go")).unwrap().origin("port").unwrap().to_string(),
        "APP_PORT"
    );
    let status =
        |program: Underlay, words: &str| program.try_resolve(&line(words)).unwrap_err().exit_code();
    assert_eq!(
        [
            status(program(), "app config list"),
            status(program().config_command(), "app config list")
        ],
        [2, 0]
    );
    assert_eq!(
        [
            status(program(), "app completions bash"),
            status(program().completions(), "app completions bash")
        ],
        [2, 0]
    );
}

#[cfg(windows)]
#[test]
fn an_editor_may_be_a_path_with_backslashes_or_a_cmd_file_on_path() {
    let folder = Folder::new();
    fs::write(folder.root.join("edit-it.cmd"), "@echo port = %NEW_PORT% > %1\r\n").unwrap();
    let (whole, path) = (
        folder.root.join("edit-it.cmd").display().to_string(),
        format!("{};{}", folder.root.display(), std::env::var("PATH").unwrap()),
    );
    for (editor, port) in [(&*whole, 5), ("edit-it", 6)] {
        folder.run(
            "config edit",
            &[("EDITOR", editor), ("PATH", &path), ("NEW_PORT", &port.to_string())],
        );
        assert_eq!(folder.value("port", &[]), json!(port));
    }
}

#[cfg(windows)]
#[test]
fn a_cmd_file_is_a_plug_in_and_can_be_a_commands_run() {
    let folder = Folder::new();
    let spec = "name = 'app'\nplugins = true\n[commands.go]\nrun = 'go.cmd'\noptions.port = { default = '1' }";
    fs::write(folder.root.join("app.toml"), spec).unwrap();
    fs::write(folder.root.join("go.cmd"), "@echo port %opt_port%\r\n").unwrap();
    fs::create_dir(folder.root.join("bin")).unwrap();
    fs::write(folder.root.join("bin/app-greet.cmd"), "@echo hello %1\r\n").unwrap();
    fs::write(folder.root.join("bin/app-notes.txt"), "").unwrap();
    let folders =
        format!("{};{}", folder.root.join("bin").display(), std::env::var("PATH").unwrap());
    let path = [("PATH", &*folders)];
    assert_eq!(folder.run("go --port 2", &path).trim(), "port 2");
    assert_eq!(folder.run("greet you", &path).trim(), "hello you");
    let help = folder.run("--help", &path);
    assert!(help.contains("greet") && !help.contains("notes"), "{help}");
}

#[test]
fn tab_follows_a_path_with_the_systems_separator() {
    let folder = Folder::new();
    fs::create_dir_all(folder.root.join("docs/guide")).unwrap();
    let typed = format!("docs{}gu", std::path::MAIN_SEPARATOR);
    let request =
        format!("--underlay-complete 1 shell=nushell span=app span=go span=--out span={typed}");
    let reply = folder.run(&request, &[]);
    assert!(reply.contains("guide/"), "{reply}");
}
