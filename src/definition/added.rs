//! The options and commands that this crate adds to a program.
//!
//! None of them is declared to clap for a run. Pass 1 takes them off the line, and only after it
//! has failed to find the name among the program's own, so the program's names always win.

use clap::{Arg, ArgAction, Command, ValueHint};

use super::in_place::{add_command, change_args};
use super::open::handed_down;
use super::{Program, arguments, has_long, is_flag, is_help_command, is_setting, name_of};
use crate::base::text;

/// Something this crate adds to a program, which [`Underlay::without`](crate::Underlay::without)
/// leaves out.
///
/// ```
/// # use clap::{Command, arg};
/// # use underlay::{Addition, Snapshot, Underlay};
/// let underlay = || Underlay::new(Command::new("app").arg(arg!(--color)));
/// let line = Snapshot::new(["app", "--no-color"]);
/// assert!(underlay().try_resolve(&line).is_ok());
/// assert!(underlay().without(Addition::Opposites).try_resolve(&line).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Addition {
    /// `--config FILE`. Without it, a `--config` of the program's own is an ordinary option.
    ConfigOption,
    /// `--no-config`.
    NoConfig,
    /// `--config-profile NAME`.
    ConfigProfile,
    /// The `config` command, or `--print-config`.
    ConfigCommand,
    /// The `completions` command, or `--completions`.
    Completions,
    /// `--no-x` for each flag `--x`, and `--x` for each `--no-x`.
    Opposites,
    /// The sections `[profile]`, `[alias]`, `[include]`, `[global]` and `[DEFAULT]`, and those of
    /// the commands. Without them, a settings struct that is a map gets those keys too.
    Sections,
}

/// Whether a verb of `config` takes any word as a value to save.
pub(crate) fn takes_values(verb: &str) -> bool {
    matches!(verb, "set" | "add" | "remove")
}

/// The functions that define our commands. Each lives beside the code that answers its command.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grammars {
    pub(crate) config: Option<fn() -> Command>,
    pub(crate) completions: Option<fn() -> Command>,
}

/// One of the options that we add.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AddedOption {
    Config,
    NoConfig,
    Profile,
    Configure,
    PrintConfig,
    Completions,
}

/// The name that the command behind `--configure` has in the tree. No typed word can be taken for
/// it.
pub(crate) const CONFIGURE: &str = "\0configure";

impl AddedOption {
    const ALL: [Self; 6] = [
        Self::Config,
        Self::NoConfig,
        Self::Profile,
        Self::Configure,
        Self::PrintConfig,
        Self::Completions,
    ];

    pub(crate) fn long(self) -> &'static str {
        match self {
            Self::Config => "config",
            Self::NoConfig => "no-config",
            Self::Profile => "config-profile",
            Self::Configure => "configure",
            Self::PrintConfig => "print-config",
            Self::Completions => "completions",
        }
    }

    fn addition(self) -> Addition {
        match self {
            Self::Config => Addition::ConfigOption,
            Self::NoConfig => Addition::NoConfig,
            Self::Profile => Addition::ConfigProfile,
            Self::Configure | Self::PrintConfig => Addition::ConfigCommand,
            Self::Completions => Addition::Completions,
        }
    }

    /// The option as help and TAB show it.
    pub(crate) fn arg(self) -> Arg {
        let (value_name, help) = match self {
            Self::Config => (Some("FILE"), "Read settings from this file too"),
            Self::NoConfig => (None, "Read no config files but those named"),
            Self::Profile => (Some("NAME"), "Use this profile of the config files"),
            Self::Configure => (
                Some("VERB"),
                "Show, explain and change settings; `--configure help` lists the verbs",
            ),
            Self::PrintConfig => (None, "Print every setting and where it came from"),
            Self::Completions => {
                (Some("SHELL"), "Print the TAB completion script; add --install to save it")
            }
        };
        let flag = shown_flag(self.long()).help(help);
        let Some(name) = value_name else { return flag };
        let option = flag.action(ArgAction::Append).num_args(1).value_name(name);
        if self == Self::Config { option.value_hint(ValueHint::FilePath) } else { option }
    }
}

/// A flag complete enough to be shown by a command that is already built.
#[inline(never)]
fn shown_flag(long: &str) -> Arg {
    Arg::new(format!("\u{1}{long}"))
        .long(long.to_owned())
        .action(ArgAction::SetTrue)
        .num_args(0)
        .help_heading(None)
}

/// Our opposite of `arg`, as help and TAB show it.
pub(crate) fn undo_flag(long: &str, arg: &Arg) -> Arg {
    shown_flag(long).help(undo_help(arg))
}

pub(crate) fn undo_help(arg: &Arg) -> String {
    format!("Undo {}", super::spelling(arg))
}

/// The name of the option that would undo `arg`.
pub(crate) fn opposite_of(arg: &Arg) -> String {
    if is_flag(arg) { text::opposite(name_of(arg)) } else { format!("no-{}", name_of(arg)) }
}

impl Program {
    pub(crate) fn has(&self, addition: Addition) -> bool {
        let is_linked = match addition {
            Addition::ConfigCommand => self.grammars.config.is_some(),
            Addition::Completions => self.grammars.completions.is_some(),
            _ => true,
        };
        is_linked && !self.choices.without.contains(&addition)
    }

    #[inline(never)]
    pub(crate) fn has_commands(&self) -> bool {
        let is_own = |child: &Command| !self.is_added_name(child.get_name());
        self.root().get_subcommands().any(is_own) || self.tree.notes.routing.plugins.is_some()
    }

    /// Whether a user can type `config` for our command.
    pub(crate) fn has_config_command(&self) -> bool {
        let is_free = self.is_added_name("config") || !self.has_child("config");
        let has_root = !self.root().is_multicall_set() && self.cargo_command.is_none();
        self.has(Addition::ConfigCommand) && self.has_commands() && is_free && has_root
    }

    /// What the user types for our command `name`.
    pub(crate) fn added_spelling(&self, name: &str) -> String {
        match name {
            CONFIGURE => "--configure".to_owned(),
            _ if self.has_commands() => name.to_owned(),
            _ => format!("--{name}"),
        }
    }

    /// The options of ours at `path` that help and TAB show.
    #[inline(never)]
    pub(crate) fn shown_options(&self, path: &[String]) -> Vec<AddedOption> {
        let mut options = self.added_options(path);
        options.retain(|option| *option != AddedOption::Configure || !self.has_config_command());
        options
    }

    /// Whether `path` leads into one of our commands.
    pub(crate) fn is_added(&self, path: &[String]) -> bool {
        path.first().is_some_and(|name| self.is_added_name(name))
    }

    /// Whether the top-level command `name` is one of ours.
    #[inline(never)]
    pub(crate) fn is_added_name(&self, name: &str) -> bool {
        matches!(name, "config" | "completions" | CONFIGURE)
            && self.tree.notes.children.get(name).is_some_and(|notes| notes.added)
    }

    /// Our options that the open command at `path` has room for.
    pub(crate) fn added_options(&self, path: &[String]) -> Vec<AddedOption> {
        let command = self.command(path);
        let is_taken = |name: &str| {
            arguments(command).any(|arg| has_long(arg, name))
                || command.get_subcommands().any(|child| {
                    child.get_long_flag() == Some(name)
                        || child.get_all_long_flag_aliases().any(|alias| alias == name)
                })
        };
        let fits = |option: &AddedOption| match option {
            AddedOption::Config => {
                self.choices.config_option.is_none() && self.own_config_option(path).is_none()
            }
            AddedOption::PrintConfig | AddedOption::Completions => {
                path.is_empty() && !self.has_commands()
            }
            AddedOption::Configure => self.choices.reads_files && !self.is_added(path),
            AddedOption::Profile => self.choices.profile_option.is_none(),
            AddedOption::NoConfig => true,
        };
        AddedOption::ALL
            .into_iter()
            .filter(|option| {
                self.has(option.addition()) && fits(option) && !is_taken(option.long())
            })
            .collect()
    }

    /// The program's own config option nearest to `path`, and the level that has it.
    pub(crate) fn own_config_option(&self, path: &[String]) -> Option<(usize, &Arg)> {
        self.commands(path).into_iter().enumerate().rev().find_map(|(level, command)| {
            Some((level, arguments(command).find(|arg| self.is_config_option(arg))?))
        })
    }

    /// The name of the opposite that we add for `arg` of the command at `path`.
    pub(crate) fn added_opposite(&self, path: &[String], arg: &Arg) -> Option<String> {
        let can_be_undone = is_setting(arg)
            && !arg.is_positional()
            && !self.is_config_option(arg)
            && !self.choices.is_profile_option(arg);
        if !can_be_undone || !self.has(Addition::Opposites) || self.is_added(path) {
            return None;
        }
        let (name, marks) = (opposite_of(arg), self.marks_of(path, arg));
        let is_taken = self.index(path).has_long(&name)
            || AddedOption::ALL.iter().any(|option| option.long() == name);
        (!is_taken && !marks.argv_only && !self.leaves_out(&marks)).then_some(name)
    }

    /// Our commands whose names the program has left free.
    pub(crate) fn added_commands(&mut self) -> Vec<&'static str> {
        let wanted = [("config", Addition::ConfigCommand), ("completions", Addition::Completions)];
        let mut is_free = |name: &str| self.is_added_name(name) || self.child(&[], name).is_none();
        let free: Vec<_> = wanted.into_iter().filter(|(name, _)| is_free(name)).collect();
        free.into_iter()
            .filter(|(_, addition)| self.has(*addition) && self.has_commands())
            .map(|(name, _)| name)
            .collect()
    }

    fn grammar(&self, name: &str) -> Command {
        let make =
            if name == "completions" { self.grammars.completions } else { self.grammars.config };
        let mut command = make.map_or_else(Command::default, |make| make());
        for verb in command.get_subcommands_mut().filter(|_| !self.has_project_places()) {
            change_args(verb, &mut |arg| {
                if arg.get_id() == "project" { arg.hide(true) } else { arg }
            });
        }
        command
    }

    /// Whether `next` shows that the word `name` before it means our command: it is a verb, a
    /// shell or an option of that. If `next` is still being typed, it need only start as one does.
    pub(crate) fn confirms(&self, name: &str, next: &str, is_unfinished: bool) -> bool {
        let command = self.grammar(name);
        let is_meant = |word: &str| word == next || is_unfinished && word.starts_with(next);
        let means = |arg: &Arg| {
            arg.get_long().is_some_and(|long| is_meant(&format!("--{long}")))
                || super::choices(arg).iter().any(|choice| is_meant(choice))
        };
        command.get_subcommands().any(|verb| is_meant(verb.get_name()))
            || command.get_arguments().any(means)
    }

    /// Puts our command `name` into the tree. It is parsed on its own, so the program's required
    /// and global options do not concern it.
    pub(crate) fn add_command(&mut self, name: &str) {
        if self.is_added_name(name) {
            return;
        }
        let command = self.grammar(name).name(name.to_owned()).hide(name == CONFIGURE);
        // clap's own `help` command has the program's colours and widths, and none of its options.
        let command = match self
            .root()
            .find_subcommand("help")
            .filter(|_| is_help_command(self.root(), "help"))
        {
            Some(help) => handed_down(help.clone(), command).name(name.to_owned()),
            None => command,
        };
        let command = command
            .no_binary_name(false)
            .ignore_errors(false)
            .disable_help_flag(false)
            .display_order(998);
        add_command(&mut self.tree.command, command);
        self.tree.notes.children.entry(name).added = true;
    }
}
