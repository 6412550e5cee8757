//! A real interactive shell on a pseudo-terminal.

use std::io::{Read as _, Write as _};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

use crate::support::Sandbox;

/// What the key bound to Ctrl-G prints once it has saved the line. Keys are handled in order, so by
/// then every TAB before it is done.
const DONE: &str = "\x1b]777;done\x07";
const SAY_DONE: &str = r"printf '\033]777;done\007'";

pub(crate) struct Terminal<'a> {
    sandbox: &'a Sandbox,
    pty: Arc<Pty>,
    child: std::process::Child,
    output: Receiver<Vec<u8>>,
}

/// Reads `pty` on a thread of its own, so that a test can wait for its output with a timeout.
pub(crate) fn listen(pty: Pty) -> (Arc<Pty>, Receiver<Vec<u8>>) {
    let (pty, (sender, output)) = (Arc::new(pty), channel());
    let reader = pty.clone();
    std::thread::spawn(move || {
        let mut bytes = [0; 8192];
        while let Ok(count @ 1..) = (&*reader).read(&mut bytes)
            && sender.send(bytes[..count].to_vec()).is_ok()
        {}
    });
    (pty, output)
}

impl<'a> Terminal<'a> {
    /// Starts `shell` with no user's settings, and runs `setup` in it.
    pub(crate) fn start(sandbox: &'a Sandbox, shell: &str, setup: &str) -> Self {
        let (arguments, rc): (&[&str], _) = match shell {
            "bash" => (
                &["--noprofile", "--norc", "-i"],
                format!(
                    "unset PROMPT_COMMAND; bind 'set page-completions off'\n{setup}\nsave() {{ printf %s \"$READLINE_LINE\" >~/line; READLINE_LINE=; {SAY_DONE}; }}\nbind -x '\"\\C-g\": save'; PS1='ready> '"
                ),
            ),
            "zsh" => (
                &["-d", "-i"],
                format!(
                    "bindkey -e; LISTMAX=9999\n{setup}\nsave() {{ print -rn -- $BUFFER >~/line; {SAY_DONE}; zle send-break; }}\nzle -N save; bindkey '^G' save; PS1='ready> '"
                ),
            ),
            "elvish" => (
                &["-rc", "home/.zshrc"],
                format!(
                    "{setup}\nset edit:rprompt = {{ }}; set edit:prompt = {{ put 'ready> ' }}\nfn save {{ edit:close-mode; print $edit:current-command >~/line; set edit:current-command = ''; print \"\\e]777;done\\a\" >/dev/tty }}\nset edit:insert:binding[Ctrl-L] = $edit:clear~\nset edit:insert:binding[Ctrl-G] = $save~\nset edit:completion:binding[Ctrl-G] = {{ edit:completion:accept; save }}"
                ),
            ),
            _ => (
                &["--no-config", "--private", "-i", "-C", "source ~/.zshrc"],
                format!(
                    "set -g fish_autosuggestion_enabled 0; fish_default_key_bindings\n{setup}\nfunction save; printf %s (commandline) >~/line; commandline -f cancel; commandline ''; {SAY_DONE}; end\nbind \\cg save; function fish_prompt; printf 'ready> '; end"
                ),
            ),
        };
        sandbox.write("home/.zshrc", rc);
        // A script's background job ignores SIGINT, and so would the shell. A handler is not inherited.
        signal_hook::flag::register_conditional_default(
            signal_hook::consts::SIGINT,
            Arc::new(true.into()),
        )
        .unwrap();
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(80, 120)).unwrap();
        let extra = [
            ("TERM", "xterm"),
            ("INPUTRC", "/dev/null"),
            ("PROMPT_COMMAND", "source ~/.zshrc"),
            ("COLUMNS", "120"),
        ];
        let child = Command::new(shell)
            .args(arguments)
            .env_clear()
            .envs(sandbox.variables())
            .envs(extra)
            .current_dir(&sandbox.root)
            .spawn(pts)
            .unwrap();
        let (pty, output) = listen(pty);
        let terminal = Self { sandbox, pty, child, output };
        terminal.until("ready>");
        terminal
    }

    fn until(&self, mark: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        loop {
            let text = String::from_utf8_lossy(&bytes).into_owned();
            if let Some((before, _)) = text.split_once(mark) {
                return before.into();
            }
            bytes.extend(
                self.output
                    .recv_timeout(Duration::from_secs(30))
                    .unwrap_or_else(|_| panic!("the shell hangs or is gone, after {text:?}")),
            );
        }
    }

    /// Types `keys` on an empty line, and returns the line and the screen.
    pub(crate) fn press(&self, keys: &str) -> (String, String) {
        // Ctrl-L first, so that nothing of the last listing is taken for this one's.
        (&*self.pty).write_all(format!("\x0c{keys}\x07").as_bytes()).unwrap();
        let mut screen = vt100::Parser::new(80.try_into().unwrap(), 120.try_into().unwrap(), 0);
        screen.process(&self.until(DONE));
        (self.sandbox.read("home/line"), screen.screen().contents())
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
