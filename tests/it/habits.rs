//! Flag files as ripgrep reads them, and what the users of git and jj expect of `config`.

use serde_json::json;

use crate::support::{Sandbox, assert_has};

fn matches(command: clap::Command, file: &str, line: &str) -> clap::ArgMatches {
    let (sandbox, line) = (Sandbox::new().file("rc", file), format!("--config rc {line}"));
    let resolved = sandbox.resolve(underlay::Underlay::new(command), &line).unwrap();
    assert_eq!(resolved.warnings(), [""; 0]);
    resolved.into_matches()
}

fn flag(name: &'static str, short: char) -> clap::Arg {
    clap::Arg::new(name).long(name).short(short).action(clap::ArgAction::SetTrue)
}

#[test]
fn a_flag_file_has_odd_short_flags_overrides_and_values_with_hyphens() {
    let grep = || {
        clap::Command::new("app").args([
            flag("hidden", '.'),
            flag("null", '0'),
            flag("ignore-case", 'i').overrides_with("sensitive"),
            flag("sensitive", 's'),
            clap::arg!(--glob <GLOB>).allow_hyphen_values(true),
            clap::arg!(--offset <N>),
        ])
    };
    let on = |file| {
        let found = matches(grep(), file, "");
        ["hidden", "null", "ignore-case", "sensitive"].map(|id| found.get_flag(id))
    };
    assert_eq!(on("-0\n-i\n-.\n"), [true, true, true, false]);
    assert_eq!(on("-i\n-s\n"), [false, false, false, true]);
    assert_eq!(on("-s -i -0\n"), [false, true, true, false]);
    let found = matches(grep(), "--glob\n-foo\n--offset\n-0\n", "");
    assert_eq!(
        ["glob", "offset"].map(|id| &**found.get_one::<String>(id).unwrap()),
        ["-foo", "-0"]
    );
}

#[test]
fn a_value_waits_for_a_required_flag_that_another_excuses() {
    let format = || {
        let write = flag("write", 'w').required_unless_present("check");
        let backup = flag("backup", 'b').requires("write");
        clap::Command::new("app").args([write, backup, flag("check", 'k'), flag("quiet", 'q')])
    };
    for (file, line) in [("", "--check"), ("check = true", "")] {
        let found = matches(format(), &format!("backup = true\nquiet = true\n{file}"), line);
        assert!(!found.get_flag("backup") && found.get_flag("quiet"));
    }
    assert!(matches(format(), "backup = true", "--write").get_flag("backup"));
}

#[test]
fn a_password_among_the_parts_of_a_value_is_masked() {
    let user = clap::Arg::new("user").long("user").value_name("NAME:PASSWORD");
    let app = underlay::Underlay::new(clap::Command::new("app").arg(user));
    let help = Sandbox::new().resolve(app, "APP_USER=me:hush --help").unwrap_err().to_string();
    assert_has(&help, &["[default: ***", "Config files win over environment variables."]);
}

#[test]
fn every_brace_in_a_default_of_a_dotenv_file_counts() {
    let sandbox = Sandbox::new().file("a.env", "X=1\nSHOP_SIGN=${X:-{\"a\":1}}${Y:-{a}b}\n");
    assert_eq!(sandbox.value("open --config a.env", "sign"), json!("1{a}b"));
}

#[cfg(unix)]
#[test]
fn the_systems_file_can_be_chosen_and_anyone_may_read_a_new_one() {
    use std::os::unix::fs::PermissionsExt as _;
    let sandbox = Sandbox::new();
    sandbox.answer(&format!("XDG_CONFIG_DIRS={} config set tills 4 --system", sandbox.path("etc")));
    assert_eq!(sandbox.read("etc/shop/config.toml"), "tills = 4\n");
    let mode =
        std::fs::metadata(sandbox.path("etc/shop/config.toml")).unwrap().permissions().mode();
    assert_eq!(mode & 0o044, 0o044);
}

#[test]
fn a_program_with_no_commands_and_no_project_file_says_what_it_has() {
    let app = || underlay::Underlay::new(clap::Command::new("app"));
    let answer = |app, line| Sandbox::new().resolve(app, line).unwrap_err().to_string();
    assert_has(&answer(app(), "config list"), &["`--configure list`"]);
    assert!(!answer(app(), "--configure set --help").contains("--project"));
    assert_has(&answer(app().project_file("a.toml"), "--configure set --help"), &["--project"]);
}
