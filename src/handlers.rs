//! Running a function for each command, inside hooks and a shared context.

use std::fmt;
use std::io::Write as _;
use std::process::ExitCode;

use crate::base::{secret, text};
use crate::{BoxError, Resolved};

/// What a command came to: an exit status, or an error, for which the status is 1.
///
/// ```
/// fn search(found: bool) -> underlay::Outcome {
///     Ok(if found { 0 } else { 1 })
/// }
/// assert!(matches!(search(false), Ok(1)));
/// ```
pub type Outcome = Result<u8, BoxError>;

type Handler<'a, C> = Box<dyn FnMut(&mut C, &Resolved) -> Outcome + 'a>;
type Before<'a, C> = Box<dyn FnMut(&mut C, &Resolved) -> Result<(), BoxError> + 'a>;
type After<'a, C> = Box<dyn FnMut(&mut C, &Resolved, &[Outcome]) -> Result<(), BoxError> + 'a>;
type Start<'a, C> = Box<dyn FnOnce(&Resolved) -> Result<C, BoxError> + 'a>;
type Finish<'a, C> = Box<dyn FnOnce(C, &Outcome) -> Result<(), BoxError> + 'a>;

/// A function for each command, with a context `C` that they share.
///
/// A path is command names separated by spaces; `""` is the program itself. Help, TAB and the
/// `config` commands never get this far, so they build no context.
///
/// ```
/// use clap::Command;
/// use underlay::{Handlers, Snapshot, Underlay};
///
/// let command = Command::new("app").subcommand(Command::new("add"));
/// let resolved = Underlay::new(command).try_resolve(&Snapshot::new(["app", "add"]))?;
/// let mut saved = Vec::new();
/// let outcome = Handlers::new(|_| Ok(Vec::new()))
///     .on("add", |pending, _| {
///         pending.push("a task");
///         Ok(0)
///     })
///     .finish(|pending, outcome| {
///         if matches!(outcome, Ok(0)) {
///             saved = pending;
///         }
///         Ok(())
///     })
///     .try_run(&resolved);
/// assert_eq!((outcome?, saved), (0, vec!["a task"]));
/// # Ok::<(), underlay::BoxError>(())
/// ```
#[must_use]
pub struct Handlers<'a, C> {
    start: Start<'a, C>,
    finish: Option<Finish<'a, C>>,
    table: Table<'a, C>,
}

struct Table<'a, C> {
    handlers: Vec<(Vec<String>, Handler<'a, C>)>,
    before: Vec<(Vec<String>, Before<'a, C>)>,
    after: Vec<(Vec<String>, After<'a, C>)>,
}

fn names(path: &str) -> Vec<String> {
    path.split_whitespace().map(str::to_owned).collect()
}

impl<'a, C> Handlers<'a, C> {
    /// No handlers yet. `start` builds the context, once, before any hook or handler.
    pub fn new(start: impl FnOnce(&Resolved) -> Result<C, BoxError> + 'a) -> Self {
        Self {
            start: Box::new(start),
            finish: None,
            table: Table { handlers: Vec::new(), before: Vec::new(), after: Vec::new() },
        }
    }

    /// Handles the command at `path` when it is the last on the line, or a link of a chain.
    /// A chain stops at the first outcome that is not `Ok(0)`.
    pub fn on(
        mut self,
        path: &str,
        handler: impl FnMut(&mut C, &Resolved) -> Outcome + 'a,
    ) -> Self {
        self.table.handlers.push((names(path), Box::new(handler)));
        self
    }

    /// Runs once before the subcommands of the group at `path`. If it fails, they do not run.
    pub fn before(
        mut self,
        path: &str,
        hook: impl FnMut(&mut C, &Resolved) -> Result<(), BoxError> + 'a,
    ) -> Self {
        self.table.before.push((names(path), Box::new(hook)));
        self
    }

    /// Runs once after the subcommands of the group at `path`, failed or not, with their outcomes in order.
    pub fn after(
        mut self,
        path: &str,
        hook: impl FnMut(&mut C, &Resolved, &[Outcome]) -> Result<(), BoxError> + 'a,
    ) -> Self {
        self.table.after.push((names(path), Box::new(hook)));
        self
    }

    /// Receives the context and the final outcome, also after an error: the place to commit or roll back.
    pub fn finish(mut self, finish: impl FnOnce(C, &Outcome) -> Result<(), BoxError> + 'a) -> Self {
        self.finish = Some(Box::new(finish));
        self
    }

    /// Runs the invoked commands, and prints an error to stderr. Return the result from `main`.
    pub fn run(self, resolved: &Resolved) -> ExitCode {
        self.try_run(resolved).map_or_else(
            |error| {
                let message = secret::masked(&error.to_string());
                let lines: Vec<String> =
                    message.trim_start_matches("error: ").lines().map(text::printable).collect();
                let _ = writeln!(std::io::stderr(), "error: {}", lines.join("\n"));
                ExitCode::FAILURE
            },
            ExitCode::from,
        )
    }

    /// Runs the invoked commands. If several things fail, the result is the first error.
    pub fn try_run(mut self, resolved: &Resolved) -> Outcome {
        let links: Vec<&Resolved> = if resolved.chain().is_empty() {
            vec![resolved]
        } else {
            resolved.chain().iter().collect()
        };
        if let Some(link) = links
            .iter()
            .find(|link| self.table.handlers.iter().all(|(path, _)| path != link.command()))
        {
            return Err(format!("the command '{}' has no handler", link.command().join(" ")).into());
        }
        let mut context = (self.start)(resolved)?;
        let outcome = self.table.descend(&mut context, resolved, &links, 0).pop().unwrap_or(Ok(0));
        let finished = self.finish.map_or(Ok(()), |finish| finish(context, &outcome));
        outcome.and_then(|status| finished.map(|()| status))
    }
}

impl<C> Table<'_, C> {
    /// Runs `links`, which share their first `depth` commands. Only the last outcome can be a failure.
    fn descend(
        &mut self,
        context: &mut C,
        whole: &Resolved,
        links: &[&Resolved],
        depth: usize,
    ) -> Vec<Outcome> {
        let path = &links[0].command()[..depth];
        if links[0].command().len() == depth {
            let handler = self.handlers.iter_mut().rfind(|(at, _)| at == path);
            return handler.map(|(_, handler)| handler(context, links[0])).into_iter().collect();
        }
        let view = if depth <= whole.command().len() { whole } else { links[0] };
        if let Err(error) = self
            .before
            .iter_mut()
            .filter(|(at, _)| at == path)
            .try_for_each(|(_, hook)| hook(context, view))
        {
            return vec![Err(error)];
        }
        let mut outcomes = Vec::new();
        for part in links.chunks(if depth < whole.command().len() { links.len() } else { 1 }) {
            outcomes.extend(self.descend(context, whole, part, depth + 1));
            if !matches!(outcomes.last(), Some(Ok(0))) {
                break;
            }
        }
        let after = self
            .after
            .iter_mut()
            .filter(|(at, _)| at == path)
            .try_for_each(|(_, hook)| hook(context, view, &outcomes));
        if let (Err(error), Some(last @ Ok(_))) = (after, outcomes.last_mut()) {
            *last = Err(error);
        }
        outcomes
    }
}

impl<C> fmt::Debug for Handlers<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths: Vec<String> =
            self.table.handlers.iter().map(|(path, _)| path.join(" ")).collect();
        f.debug_struct("Handlers").field("commands", &paths).finish_non_exhaustive()
    }
}
