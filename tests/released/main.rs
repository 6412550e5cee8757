//! The two promises: programs written against release 0.1.0 keep working, and its files still open.
//!
//! These tests are frozen. A change that needs an edit here breaks a promise.

mod api;
#[cfg(unix)]
mod files;
#[cfg(unix)]
#[allow(dead_code, reason = "it also serves the other test program")]
#[path = "../it/support.rs"]
mod support;
#[cfg(unix)]
#[allow(dead_code, reason = "it also serves the other test program")]
#[path = "../it/terminal.rs"]
mod terminal;
