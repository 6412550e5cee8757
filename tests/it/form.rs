//! `config form`, on a pseudo-terminal.

use std::io::Write as _;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

use crate::support::{Sandbox, assert_has};

const USER_FILE: &str = "home/.config/shop/config.toml";
const OPEN: &str = "underlay run $SPEC config form open";

/// A bash line on a screen of 24 rows.
struct Session {
    pty: Arc<Pty>,
    child: std::process::Child,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
}

impl Session {
    fn start(sandbox: &Sandbox, line: &str) -> Self {
        Self::of_width(80, sandbox, line)
    }

    fn of_width(columns: u16, sandbox: &Sandbox, line: &str) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, columns)).unwrap();
        let line = format!(
            "before=$(stty -g); {line}; status=$?; [ $before = $(stty -g) ] && echo restored $status; read -r"
        );
        let command =
            Command::new("bash").args(["-c", &line]).env_clear().envs(sandbox.variables());
        let child = command.current_dir(&sandbox.root).spawn(pts).unwrap();
        let (pty, output) = crate::terminal::listen(pty);
        let parser = vt100::Parser::new(24.try_into().unwrap(), columns.try_into().unwrap(), 0);
        let mut session = Self { pty, child, output, parser };
        session.press("", "Esc quit");
        session
    }

    /// Types `keys`, and returns the screen once it shows `awaited`.
    #[track_caller]
    fn press(&mut self, keys: &str, awaited: &str) -> String {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        loop {
            let screen = self.parser.screen().contents();
            if screen.contains(awaited) {
                return screen;
            }
            let Ok(bytes) = self.output.recv_timeout(Duration::from_secs(30)) else {
                panic!("{awaited:?} is not on:\n{screen}")
            };
            self.parser.process(&bytes);
        }
    }

    /// The colour of the first character of `text` on the screen.
    fn colour_of(&self, text: &str) -> vt100::Color {
        let screen = self.parser.screen();
        let (row, line) =
            screen.rows(0, 80).enumerate().find(|(_, line)| line.contains(text)).unwrap();
        screen.cell(row as u16, line.find(text).unwrap() as u16).unwrap().fgcolor()
    }

    /// Like [`press`](Self::press), for the keys that end the form.
    #[track_caller]
    fn end(mut self, keys: &str, status: u8) -> String {
        let screen = self.press(keys, &format!("restored {status}"));
        assert!(!self.parser.screen().alternate_screen() && !self.parser.screen().hide_cursor());
        screen
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn it_saves_only_what_was_changed() {
    let sandbox =
        Sandbox::new().file(USER_FILE, "# mine\n[open]\nsign = 'old'\ndoor-code = 'hunter2'\n");
    let mut form = Session::start(&sandbox, &format!("SHOP_DISCOUNT=0.5 {OPEN}"));
    let screen = form.press("", "door-code");
    assert_has(
        &screen,
        &["editing ~/.config/shop/config.toml", "[open]", "SHOP_DISCOUNT", "***", "config.toml:3"],
    );
    assert!(!screen.contains("hunter2"));
    form.press("tills\r\x15x", "expected a whole number");
    form.press("\r\x7f7\r\x15music\r\x1b[A\r\x15goods\ra b\r$(c)\r\r", "\"a b\", $(c)");
    form.press("\x15lights\r\r", "* lights");
    assert_has(&form.end("\x15sign\x04\x13", 0), &["Set open.tills", "Removed open.sign"]);
    let saved = "# mine\n[open]\ndoor-code = 'hunter2'\ntills = 7\nmusic = 'pop'\ngoods = ['a b', '$(c)']\nlights = false\n";
    assert_eq!(sandbox.read(USER_FILE), saved);
}

#[test]
fn it_prints_a_line_that_stays_text_and_never_a_secret() {
    let sandbox = Sandbox::new();
    let mut form = Session::start(&sandbox, &format!("{OPEN} >line"));
    assert!(!form.press("door\rhunter2", "*******").contains("hunter"));
    form.press("\r\x10", "is a secret");
    form.end("\x04\x15sign\r\x15-it's $(x)\r\x10", 0);
    let words = shell_words::split(&sandbox.read("line")).unwrap();
    assert_eq!(words[1..], ["open", "--sign=-it's $(x)"]);
}

#[test]
fn it_runs_a_clap_program_and_a_script() {
    let sandbox = Sandbox::new().with_examples().file(".tasks.toml", "");
    let mut form = Session::start(&sandbox, "tasks config form");
    form.press("\t", ".tasks.toml");
    form.end("owner\rme\r\x13", 0);
    assert_eq!(sandbox.read(".tasks.toml"), "[add]\nowner = \"me\"\n");
    Session::start(&sandbox, "tasks config form add").end("title\r-Buy milk\r\x12", 0);
    assert_has(&sandbox.sh("tasks list").ok(), &["-Buy milk", "me"]);
    Session::start(&sandbox, "tasks config form").end("\x03", 130);
    let script =
        "eval \"$(underlay parse --as bash $SPEC -- config form open)\"; echo \"got $opt_tills\"";
    assert_has(&Session::start(&sandbox, script).end("tills\r\x155\r\x12", 0), &["got 5"]);
}

#[test]
fn five_hundred_settings_can_be_searched_and_scrolled() {
    let options: String = (0..500)
        .map(|n| format!("[commands.c{}.options.o{n}]\nhelp = 'about {n}th'\n", n / 10))
        .collect();
    let sandbox = Sandbox::new().own_spec(&options);
    let mut form = Session::start(&sandbox, "underlay run $SPEC config form");
    form.press("\x1b[F", "c49.o499 is not set");
    assert!(!form.press("321th", "c32.o321 is not set").contains("o322"));
}

#[test]
fn every_way_out_restores_the_terminal() {
    let sandbox = Sandbox::new();
    let mut form = Session::start(&sandbox, OPEN);
    form.press("lights\r\x15", "* lights");
    form.press("\x1b", "Esc again");
    form.end("\x1b", 0);
    assert!(!sandbox.root.join(USER_FILE).exists());
    let form = Session::start(&sandbox, &format!("sh -c 'echo $$ >pid; exec {OPEN}'"));
    sandbox.sh("kill $(cat pid)").ok();
    form.end("", 143);
    sandbox.sh(OPEN).fails(&["needs a terminal", "config set"]);
}

#[test]
fn it_ends_when_its_terminal_hangs_up() {
    let sandbox = Sandbox::new();
    let (mut pty, pts) = pty_process::blocking::open().unwrap();
    let line = format!("exec {OPEN}");
    let command = Command::new("bash").args(["-c", &line]).env_clear().envs(sandbox.variables());
    let mut child = command.spawn(pts).unwrap();
    let mut drawn = Vec::new();
    while !String::from_utf8_lossy(&drawn).contains("Esc quit") {
        let mut byte = [0];
        std::io::Read::read_exact(&mut pty, &mut byte).unwrap();
        drawn.extend(byte);
    }
    drop(pty);
    let has_ended = (0..600).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        child.try_wait().unwrap().is_some()
    });
    let _ = child.kill();
    assert!(has_ended && !child.wait().unwrap().success());
}

#[test]
fn it_has_claps_colours_unless_the_user_turns_them_off() {
    let sandbox = Sandbox::new();
    for (variable, colour) in [("", vt100::Color::Idx(1)), ("NO_COLOR=1", vt100::Color::Default)] {
        let mut form = Session::start(&sandbox, &format!("{variable} {OPEN}"));
        form.press("tills\rx", "expected a whole number");
        assert_eq!(form.colour_of("invalid value"), colour);
    }
}

#[test]
fn a_search_may_leave_out_letters() {
    let sandbox = Sandbox::new().with_examples();
    Session::start(&sandbox, "tasks config form").press("ownr", "add.owner");
}

#[test]
fn the_effective_column_previews_an_edit_and_says_what_would_hide_it() {
    let sandbox =
        Sandbox::new().file(USER_FILE, "open.sign = 'mine'").file("shop.conf", "tills = 4");
    let mut form = Session::start(&sandbox, &format!("SHOP_DISCOUNT=0.5 SHOP_SIGN=low {OPEN}"));
    form.press("discount\r\x150.25", "open.discount = 0.25, from this edit");
    form.press("\r\x15sign\x04", "open.sign = low, from SHOP_SIGN");
    form.press("\x15tills\r\x159\r", "shop.conf:1 would still hide the new value");

    // A file that is yet to be made has its place among the layers too.
    let line = format!("SHOP_CONFIG_PRECEDENCE=env-first SHOP_TILLS=2 {OPEN}");
    Session::start(&Sandbox::new(), &line).press("tills\r\x159", "SHOP_TILLS would still hide");
    Session::start(&Sandbox::new(), &format!("SHOP_TILLS=2 {OPEN}"))
        .press("tills\r\x159", "= 9, from this edit");
}

#[test]
fn a_line_is_edited_with_a_shells_keys() {
    let sandbox = Sandbox::new();
    let mut form = Session::start(&sandbox, OPEN);
    form.press("wrong\x17sign\r\x15two three four\x17\x01one \x05five", "> one two three five");
    form.end("\x01\x06\x06\x06\x0b\r\x13", 0);
    assert_eq!(sandbox.value("open", "sign"), "one");
}

#[test]
fn a_pasted_line_break_or_tab_is_kept_or_refused() {
    let (sandbox, pasted) = (Sandbox::new(), |text: &str| format!("\x1b[200~{text}\x1b[201~"));
    let mut form = Session::start(&sandbox, OPEN);
    form.press(
        &format!("sign\r\x15{}", pasted("a\rb")),
        "Nothing was pasted: the text has a line break",
    );
    form.end(&format!("{}\r\x15goods\r{}\r\x13", pasted("a\tb"), pasted("c\rd\r")), 0);
    let values = &sandbox.parse("open")["values"];
    assert_eq!(
        (&values["sign"], &values["goods"]),
        (&"a\tb".into(), &serde_json::json!(["c", "d"]))
    );
}

#[test]
fn ctrl_z_gives_the_shell_its_terminal_and_ctrl_c_is_status_130() {
    let sandbox = Sandbox::new();
    let line = format!("set -m; {OPEN}; [ $before = $(stty -g) ] && echo suspended; read -r; fg");
    let mut form = Session::start(&sandbox, &line);
    form.press("tills", "Search: tills");
    form.press("\x1a", "suspended");
    form.press("\n", "Search: tills");
    form.end("\x03", 130);
    let script = "(eval \"$(underlay parse --as bash $SPEC -- config form open)\"; echo went on)";
    assert!(!Session::start(&sandbox, script).end("\x03", 130).contains("went on"));
}

#[test]
fn at_40_columns_the_way_out_stays_on_screen() {
    let sandbox = Sandbox::new();
    let mut form = Session::of_width(40, &sandbox, OPEN);
    assert_has(&form.press("", "Esc quit"), &["^S save", "EFFECTIVE"]);
    form.press("goods\r", "Esc cancel");
}

#[test]
fn a_secret_that_was_typed_before_the_form_is_not_printed() {
    let sandbox = Sandbox::new().own_spec("options.token = {}\noptions.name = {}");
    for typed in ["--token hunter2", "--config token=hunter2"] {
        let mut form =
            Session::start(&sandbox, &format!("underlay run $SPEC {typed} --configure form"));
        assert!(!form.press("\x10", "a secret was typed").contains("hunter2"));
    }
}

#[test]
fn signals_are_handled_beside_another_thread() {
    let program =
        format!("'{}' --configure", crate::support::examples().join("threaded").display());
    let sandbox =
        Sandbox::new().program("ed", "#!/bin/sh\ntrap '' INT; sleep 0.3; kill -INT 0; sleep 0.3");
    let form = Session::start(&sandbox, &format!("(echo $BASHPID >pid; exec {program} form)"));
    sandbox.sh("sleep 0.3; kill -TERM $(cat pid)").ok();
    form.end("", 143);

    let terminal = crate::terminal::Terminal::start(&sandbox, "bash", "");
    assert_has(&terminal.press(&format!("EDITOR=./ed {program} edit\n")).1, &["No faults"]);
}
