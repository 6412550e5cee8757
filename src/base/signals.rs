//! Taking signals for a while, and leaving the program's own handling as it was.
//!
//! A handler could not be taken out again without unsafe code. So no handler is installed: the
//! signals are blocked, and a thread waits for them.

use std::io;
use std::os::unix::thread::JoinHandleExt as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// Signals that we have taken. Until this is dropped, they go to a function of ours and not to this
/// thread.
pub(crate) struct Taken {
    mask_before: SigSet,
    waiter: Option<JoinHandle<()>>,
    is_over: Arc<AtomicBool>,
}

impl Taken {
    /// Takes `SIGINT` and `others`. A process that is started meanwhile would have them blocked too.
    pub(crate) fn new(others: &[Signal], on_signal: fn(Signal)) -> io::Result<Self> {
        let signals: SigSet = others.iter().copied().chain([Signal::SIGINT]).collect();
        let mask_before = signals.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
        let mut taken = Self { mask_before, waiter: None, is_over: Arc::default() };
        let is_over = taken.is_over.clone();
        taken.waiter = Some(std::thread::Builder::new().spawn(move || {
            while let Some(signal) = signals.wait().ok().filter(|_| !is_over.load(Ordering::SeqCst))
            {
                on_signal(signal);
            }
        })?);
        Ok(taken)
    }
}

impl Drop for Taken {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::SeqCst);
        if let Some(waiter) = self.waiter.take() {
            let _ = nix::sys::pthread::pthread_kill(waiter.as_pthread_t() as _, Signal::SIGINT);
            let _ = waiter.join();
        }
        let _ = self.mask_before.thread_set_mask();
    }
}

/// Lets a signal that was taken do what the program would have had it do. By default that ends the process.
#[cfg(feature = "form")]
pub(crate) fn pass_on(signal: Signal) {
    let only = SigSet::from(signal);
    let _ = only.thread_unblock().and_then(|()| nix::sys::signal::raise(signal));
    let _ = only.thread_block();
}
