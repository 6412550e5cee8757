//! A save keeps all that a file has, and `config edit` starts an editor as git does.

use std::os::unix::fs::MetadataExt as _;

use crate::support::{Sandbox, assert_has, have};
use crate::terminal::Terminal;

const SET: &str = "underlay run $SPEC config set --file";

#[test]
fn acls_and_extended_attributes_stay() {
    let sandbox = Sandbox::new().file("f.toml", "");
    let show = "getfacl -n f.toml; getfattr -d f.toml";
    // Not every file system has them.
    if have("setfacl") && have("setfattr") && sandbox.sh("chmod 600 f.toml && setfacl -m u:12345:r f.toml && setfattr -n user.note -v hi f.toml").status == 0 {
        let before = sandbox.sh(show).ok();
        sandbox.sh(&format!("{SET} f.toml open.tills 3")).ok();
        assert_eq!(sandbox.sh(show).ok(), before);
        assert_has(&before, &["user:12345:r--", "group::---", "user.note"]);
    }
}

#[test]
fn a_file_that_cannot_be_replaced_is_written_in_place() {
    // A folder in the temporary file's place stands for a bind mount or a read-only folder.
    let sandbox = Sandbox::new()
        .file("d/f.toml", "sign = 'a long old value'\n")
        .file("d/.underlay.tmp/x", "");
    let inode = || sandbox.root.join("d/f.toml").metadata().unwrap().ino();
    let before = inode();
    sandbox.sh(&format!("{SET} d/f.toml sign x")).ok();
    assert_eq!((sandbox.read("d/f.toml"), inode()), ("sign = 'x'\n".to_owned(), before));
    assert_eq!(sandbox.sh("ls d").ok(), "f.toml\n");
}

#[test]
fn a_save_removes_what_a_killed_one_left_and_says_when_it_waits() {
    let sandbox = Sandbox::new().file("d/.underlay.tmp", "half");
    let lock = std::fs::File::open(sandbox.path("d")).unwrap();
    lock.lock().unwrap();
    let mut save = sandbox
        .command("bash")
        .args(["-c", &format!("{SET} d/f.toml sign x")])
        .stdout(std::process::Stdio::null())
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let (mut errors, mut said) =
        (std::io::BufReader::new(save.stderr.take().unwrap()), String::new());
    std::io::BufRead::read_line(&mut errors, &mut said).unwrap();
    assert_has(&said, &["waiting for"]);
    lock.unlock().unwrap();
    assert!(save.wait().unwrap().success());
    assert_eq!(sandbox.sh("ls -A d").ok(), "f.toml\n");
}

#[test]
fn comments_inside_a_list_stay_where_they_are() {
    for (name, before, after) in [
        (
            "f.toml",
            "goods = [\n  'a', # first\n  # slow\n  'b',\n  'gone', # why\n]\n",
            "goods = [\n  # first\n  # slow\n  'b',\n  # why\n  'a',\n  'c',\n]\n",
        ),
        (
            "f.ini",
            "goods =\n  a # first\n  # slow\n  b\nsign = x\n",
            "goods =\n  # first\n  # slow\n  b\n  a\n  c\nsign = x\n",
        ),
    ] {
        let sandbox = Sandbox::new().file(name, before);
        sandbox.answer(&format!("config set --file {name} goods b a c"));
        assert_eq!(sandbox.read(name), after);
        sandbox.answer(&format!("config set --file {name} goods ''"));
        assert_has(&sandbox.read(name), &["# slow", "# first"]);
        assert_eq!(sandbox.value(&format!("-c {name} open"), "goods"), serde_json::json!([]));
    }
}

#[test]
fn a_system_file_that_the_user_may_not_read_is_skipped() {
    let sandbox = Sandbox::new().file("etc/shop/config.toml", "tills = 3");
    // Root may read anything, unless it gives up that right.
    let is_root = sandbox.root.metadata().unwrap().uid() == 0;
    let user = if is_root { "setpriv --bounding-set -dac_override,-dac_read_search" } else { "" };
    let run = sandbox.sh(&format!("chmod 0 etc/shop/config.toml; XDG_CONFIG_DIRS=$PWD/etc {user} underlay run $SPEC config get tills"));
    assert_has(&run.err, &["warning", "you may not read it"]);
    assert_eq!(run.ok(), "2\n");
}

#[test]
fn the_editor_is_a_shell_line_and_the_files_name_stays_text() {
    let sandbox =
        Sandbox::new().program("home/ed", "#!/bin/sh\necho \"sign = '$MARK $1'\" >\"$2\"");
    let name = "a $(touch RAN) 'b'.toml";
    sandbox
        .sh(&format!(
            "EDITOR='MARK=m ~/ed one' underlay run $SPEC config edit --file {}",
            shell_words::quote(name)
        ))
        .ok();
    assert_eq!(sandbox.read(name), "sign = 'm one'\n");
    assert!(!sandbox.root.join("RAN").exists());
}

#[test]
fn ctrl_c_is_left_to_the_editor() {
    // The editor sends the signal to the whole foreground group, as the terminal would.
    let sandbox = Sandbox::new()
        .program("ed", "#!/bin/sh\ntrap 'echo tills = 3 >\"$1\"' INT\nsleep 0.3; kill -INT 0");
    let terminal = Terminal::start(&sandbox, "bash", "");
    assert_has(
        &terminal.press("EDITOR=./ed underlay run $SPEC config edit --file f.toml\n").1,
        &["No faults"],
    );
    assert_eq!(sandbox.read("f.toml"), "tills = 3\n");
}

#[test]
fn on_a_terminal_the_editor_is_vi_unless_one_is_named() {
    let sandbox = Sandbox::new().program("own/vi", "#!/bin/sh\necho tills = 3 >\"$1\"");
    let line = "PATH=$PWD/own:$PATH underlay run $SPEC config edit --file f.toml";
    sandbox.sh(line).fails(&["set VISUAL or EDITOR"]);
    Terminal::start(&sandbox, "bash", "").press(&format!("{line}\n"));
    assert_eq!(sandbox.read("f.toml"), "tills = 3\n");
}
