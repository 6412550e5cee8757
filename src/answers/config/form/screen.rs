//! The terminal while the form has it. It is drawn on stderr, since a script may capture stdout.

use std::io::{self, IsTerminal as _, Write as _};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Once};
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
use signal_hook::consts::TERM_SIGNALS;

/// Dropping it gives the terminal back as it was.
pub(super) struct Screen {
    /// A handler cannot be removed, so from then on it does the default.
    is_closed: Arc<AtomicBool>,
}

impl Screen {
    pub(super) fn open() -> io::Result<Self> {
        // With `panic = "abort"` nothing is dropped, and a program's own value parser may panic.
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let before = std::panic::take_hook();
            std::panic::set_hook(Box::new(move |info| {
                restore();
                before(info);
            }));
        });
        let (screen, received) =
            (Self { is_closed: Arc::default() }, Arc::<AtomicUsize>::default());
        #[cfg(unix)]
        let signals = TERM_SIGNALS.iter().chain(&[signal_hook::consts::SIGHUP]);
        #[cfg(not(unix))]
        let signals = TERM_SIGNALS;
        for signal in signals {
            signal_hook::flag::register_conditional_default(*signal, screen.is_closed.clone())?;
            signal_hook::flag::register_usize(*signal, received.clone(), *signal as usize)?;
        }
        let is_closed = screen.is_closed.clone();
        std::thread::Builder::new().spawn(move || watch(&received, &is_closed))?;
        terminal::enable_raw_mode()?;
        execute!(io::stderr(), EnterAlternateScreen, cursor::Hide)?;
        // An old Windows console has no bracketed paste.
        let _ = execute!(io::stderr(), EnableBracketedPaste);
        Ok(screen)
    }

    /// Columns and rows.
    pub(super) fn size(&self) -> (usize, usize) {
        let size = terminal::size().ok().filter(|(columns, rows)| *columns > 0 && *rows > 0);
        size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
    }

    pub(super) fn draw(&self, lines: &[String]) -> io::Result<()> {
        let mut frame = Vec::new();
        for (row, line) in (0..u16::MAX).zip(lines) {
            queue!(frame, cursor::MoveTo(0, row))?;
            frame.extend(line.as_bytes());
            queue!(frame, Clear(ClearType::UntilNewLine))?;
        }
        io::stderr().write_all(&frame)
    }

    pub(super) fn next_event(&self) -> io::Result<Event> {
        event::read()
    }
}

/// Ends the process on a signal, or when the terminal is gone. It has a thread of its own, since
/// crossterm never returns from reading a terminal that has hung up.
fn watch(signal: &AtomicUsize, is_closed: &AtomicBool) {
    while !is_closed.load(Ordering::SeqCst) {
        if let signal @ 1.. = signal.load(Ordering::SeqCst) {
            restore();
            let _ = signal_hook::low_level::emulate_default_handler(signal as i32);
        } else if !io::stdin().is_terminal() {
            std::process::exit(2);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
        self.is_closed.store(true, Ordering::SeqCst);
    }
}

fn restore() {
    if terminal::is_raw_mode_enabled().unwrap_or(false) {
        let _ = execute!(io::stderr(), DisableBracketedPaste);
        let _ = execute!(io::stderr(), cursor::Show, LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}
