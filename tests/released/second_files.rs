//! The files and the nushell script that the second release wrote.

use serde_json::json;

use crate::support::{Output, Sandbox, have, project};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new().spec("fixtures/release-2/stall.toml");
    sandbox.sh(&format!("cp -p '{}'/* .", project("fixtures/release-2").display())).ok();
    sandbox
}

#[test]
fn saved_files_of_each_format_open_whole() {
    let sandbox = sandbox();
    for file in ["saved.yaml", "saved.json", "saved.env", "saved.flags"] {
        // A flag file cannot hold a line break.
        let slogan = (file != "saved.flags").then_some("two\nlines");
        let saved = json!({
            "sign": "It's \"open\" # now --lit",
            "note": " $HOME ${X} $$ ",
            "price": 1.5,
            "lit": true,
            "loud": 2,
            "goods": ["tea", "salt, coarse", "'q'", "--x", "a b"],
            "empty": [],
            "header": {"a": "1", "b": "x y"},
            "tills": 3,
            "from": r"C:\temp",
            "slogan": slogan,
        });
        assert_eq!(sandbox.parse(&format!("--config {file} open"))["values"], saved, "{file}");
        assert!(sandbox.answer(&format!("--config {file} config check")).contains("No faults"));
    }
}

#[test]
fn the_installed_nushell_script_completes() {
    if !have("nu") {
        return;
    }
    let sandbox = sandbox().with_examples();
    let code = "'app ser' | commandline complete | str join ','";
    let mut nu = sandbox.command("nu");
    assert_eq!(Output::of(nu.args(["--config", "app.nu", "--commands", code])).ok(), "serve ");
}
