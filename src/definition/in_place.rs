//! Changing a command where it stands.
//!
//! clap's methods take a command by value. Moving one is about a KiB of code at each call, so the
//! usual changes are compiled here, once.

use clap::{Arg, Command};

/// The command at `path` below `root`.
#[inline(never)]
pub(crate) fn descend<'a>(root: &'a mut Command, path: &[String]) -> &'a mut Command {
    path.iter().fold(root, |command, name| {
        let child = command.get_subcommands_mut().find(|child| child.get_name() == name);
        child.expect("paths are made of names found in the tree")
    })
}

/// Applies one of clap's by-value methods.
pub(crate) fn change(command: &mut Command, change: impl FnOnce(Command) -> Command) {
    *command = change(take(command));
}

#[inline(never)]
pub(crate) fn take(command: &mut Command) -> Command {
    std::mem::take(command)
}

#[inline(never)]
pub(crate) fn add_args(command: &mut Command, args: Vec<Arg>) {
    change(command, |command| command.args(args));
}

#[inline(never)]
pub(crate) fn add_command(command: &mut Command, child: Command) {
    change(command, |command| command.subcommand(child));
}

/// Replaces each argument of `command`. The arguments keep their order, which a built command's
/// table of names depends on.
#[inline(never)]
pub(crate) fn change_args(command: &mut Command, redefined: &mut dyn FnMut(Arg) -> Arg) {
    change(command, |command| command.mut_args(redefined));
}

/// Has clap build this command alone. `Command::build` would build all of its subcommands too.
#[inline(never)]
pub(super) fn build(command: &mut Command) {
    let _ = command.render_usage();
}
