//! The terminal while the form has it. It is drawn on stderr, since a script may capture stdout.

use std::io::{self, IsTerminal as _, Write as _};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
#[cfg(unix)]
use nix::sys::signal::Signal;

#[cfg(unix)]
use crate::base::signals;

/// What was drawn last, which is drawn again after a signal that did not end the process.
static LAST_FRAME: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Dropping it gives the terminal back as it was.
pub(super) struct Screen {
    is_closed: Arc<AtomicBool>,
    #[cfg(unix)]
    signals: signals::Taken,
}

impl Screen {
    pub(super) fn open() -> io::Result<Self> {
        // With `panic = "abort"` nothing is dropped, and a program's own value parser may panic.
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let before = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |info| {
                leave();
                before(info);
            }));
        });
        let screen = Self {
            is_closed: Arc::default(),
            #[cfg(unix)]
            signals: signals::Taken::new(&[Signal::SIGHUP, Signal::SIGQUIT, Signal::SIGTERM])?,
        };
        let is_closed = screen.is_closed.clone();
        std::thread::Builder::new().spawn(move || watch(&is_closed))?;
        enter()?;
        Ok(screen)
    }

    /// Columns and rows.
    pub(super) fn size(&self) -> (usize, usize) {
        let size = terminal::size().ok().filter(|(columns, rows)| *columns > 0 && *rows > 0);
        size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
    }

    pub(super) fn draw(&self, lines: &[String]) -> io::Result<()> {
        let mut frame = LAST_FRAME.lock().unwrap_or_else(PoisonError::into_inner);
        frame.clear();
        for (row, line) in (0..u16::MAX).zip(lines) {
            queue!(frame, cursor::MoveTo(0, row))?;
            frame.extend(line.as_bytes());
            queue!(frame, Clear(ClearType::UntilNewLine))?;
        }
        io::stderr().write_all(&frame)
    }

    pub(super) fn next_event(&self) -> io::Result<Event> {
        #[cfg(unix)]
        return self.signals.during(event::read, |signal| away(&|| signals::pass_on(signal)));
        #[cfg(not(unix))]
        event::read()
    }

    /// Stops the job as Ctrl-Z does outside the form, and returns when the shell continues it.
    pub(super) fn suspend(&self) {
        #[cfg(unix)]
        away(&|| _ = rustix::process::kill_current_process_group(rustix::process::Signal::TSTP));
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        leave();
    }
}

/// Ends the process when the terminal is gone. It has a thread of its own, since crossterm never
/// returns from reading a terminal that has hung up.
fn watch(is_closed: &AtomicBool) {
    while !is_closed.load(Ordering::SeqCst) {
        if !io::stdin().is_terminal() {
            std::process::exit(2);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// Gives the terminal back while `action` runs, which may end or stop the process.
#[cfg(unix)]
fn away(action: &dyn Fn()) {
    let frame = LAST_FRAME.lock().unwrap_or_else(PoisonError::into_inner);
    leave();
    action();
    let _ = enter().and_then(|()| io::stderr().write_all(&frame));
}

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(io::stderr(), EnterAlternateScreen, cursor::Hide)?;
    // An old Windows console has no bracketed paste.
    let _ = execute!(io::stderr(), EnableBracketedPaste);
    Ok(())
}

fn leave() {
    if terminal::is_raw_mode_enabled().unwrap_or(false) {
        let _ = execute!(io::stderr(), DisableBracketedPaste);
        let _ = execute!(io::stderr(), cursor::Show, LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}
