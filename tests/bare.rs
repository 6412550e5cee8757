//! What a program does not ask for is not linked into it. This file is that program, so it has one test.
#![cfg(target_os = "linux")]

use clap::{Command, arg};
use underlay::{Snapshot, Underlay};

#[test]
fn a_bare_program_holds_no_code_of_the_added_commands_of_plug_ins_or_of_fields() {
    let command = Command::new("app").arg(arg!(--port <PORT>));
    let resolved =
        Underlay::bare(command).try_resolve(&Snapshot::new(["app"]).var("APP_PORT", "1"));
    assert_eq!(resolved.unwrap().origin("port").unwrap().to_string(), "APP_PORT");

    let program = std::fs::read(std::env::current_exe().unwrap()).unwrap();
    let program = String::from_utf8_lossy(&program);
    // Each message is written with `_` for a space, so that this test does not put it there itself.
    let has = |message: &str| program.contains(&message.replace('_', " "));
    assert!(has("is_never_read_from_a_project_file"), "the search finds nothing");
    for message in [
        "Remove_a_saved_setting",
        "would_disturb_other_lines",
        "Save_the_script_where",
        "error:_cannot_run_",
        "is_neither_valid_JSON_nor_inline_TOML",
        "set_it_in_a_config_file",
        "expected_a_table",
    ] {
        assert!(!has(message), "{message}");
    }
}
