//! The two promises: programs written against a release keep working, and its files still open.
//! `api` and `files` hold commit 54f6a6b to that, the `second_` modules commit 8255d98, and the
//! `third_` modules commit c6a6aa9.
//!
//! These tests are frozen. A change that needs an edit here breaks a promise.

mod api;
#[cfg(unix)]
mod files;
mod second_api;
#[cfg(unix)]
mod second_files;
#[cfg(unix)]
#[allow(dead_code, reason = "it also serves the other test program")]
#[path = "../it/support.rs"]
mod support;
#[cfg(unix)]
#[allow(dead_code, reason = "it also serves the other test program")]
#[path = "../it/terminal.rs"]
mod terminal;
mod third_api;
#[cfg(unix)]
mod third_files;
