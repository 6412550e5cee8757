//! Taking signals for a while, and leaving the program's own handling as it was.
//!
//! A handler could not be taken out again without unsafe code. So no handler is installed: the
//! calling thread blocks the signals and waits for them, while another does the work. The system
//! offers a signal to the main thread first, so this holds even if the program has other threads.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use nix::sys::pthread::{pthread_kill, pthread_self};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// How the working thread tells the waiting one that it is done.
const WAKE_UP: Signal = Signal::SIGUSR2;

/// Signals that we have taken. They stay blocked in this thread until this is dropped.
pub(crate) struct Taken {
    signals: SigSet,
    mask_before: SigSet,
}

impl Taken {
    /// Takes `SIGINT` and `others`. A process that is started meanwhile would have them blocked too.
    pub(crate) fn new(others: &[Signal]) -> io::Result<Self> {
        let signals: SigSet = others.iter().copied().chain([Signal::SIGINT, WAKE_UP]).collect();
        Ok(Self { signals, mask_before: signals.thread_swap_mask(SigmaskHow::SIG_BLOCK)? })
    }

    /// Runs `work`, and gives each signal that comes meanwhile to `on_signal`.
    pub(crate) fn during<T: Send>(
        &self,
        work: impl FnOnce() -> io::Result<T> + Send,
        on_signal: fn(Signal),
    ) -> io::Result<T> {
        // On some systems a thread's id is a pointer, which cannot be sent.
        let (waiter, is_done) = (pthread_self() as usize, AtomicBool::new(false));
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, || {
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
                is_done.store(true, Ordering::SeqCst);
                let _ = pthread_kill(waiter as _, WAKE_UP);
                outcome
            })?;
            while let Ok(signal) = self.signals.wait() {
                match signal {
                    WAKE_UP if is_done.load(Ordering::SeqCst) => break,
                    WAKE_UP => pass_on(signal),
                    _ => on_signal(signal),
                }
            }
            worker
                .join()
                .and_then(|outcome| outcome)
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

impl Drop for Taken {
    fn drop(&mut self) {
        let _ = self.mask_before.thread_set_mask();
    }
}

/// Lets a signal that was taken do what the program would have had it do. By default that ends the process.
pub(crate) fn pass_on(signal: Signal) {
    let only = SigSet::from(signal);
    let _ = only.thread_unblock().and_then(|()| nix::sys::signal::raise(signal));
    let _ = only.thread_block();
}
