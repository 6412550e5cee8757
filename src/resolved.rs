//! The result of resolving: the values, and where each came from.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, process};

use clap::{ArgMatches, Command, FromArgMatches, Id};
use serde_core::de::DeserializeOwned;

use crate::base::text;
use crate::definition::opt::Opt;
use crate::definition::plugins::Plugin;
use crate::definition::{Program, name_of};
use crate::merge::Merged;
use crate::merge::deliver::tree::Filled;
use crate::types::Node;
use crate::{Error, ErrorKind, Origin};

/// A command line with its layers applied.
///
/// ```
/// use clap::{CommandFactory, Parser};
/// use underlay::{Snapshot, Underlay};
///
/// #[derive(Parser)]
/// #[command(name = "app")]
/// struct Cli {
///     #[arg(long)]
///     port: u16,
/// }
///
/// let line = Snapshot::new(["app", "--config", "prot=1"]).var("APP_PORT", "81");
/// let resolved = Underlay::new(Cli::command()).try_resolve(&line)?;
/// assert_eq!(resolved.parse::<Cli>()?.port, 81);
/// assert_eq!(resolved.origin("port").unwrap().to_string(), "APP_PORT");
/// assert!(resolved.warnings()[0].contains("unknown key 'prot'"));
/// # Ok::<(), underlay::Error>(())
/// ```
#[derive(Default)]
pub struct Resolved {
    pub(crate) matches: ArgMatches,
    pub(crate) path: Vec<String>,
    pub(crate) settings: Vec<(Opt, Origin)>,
    /// The ids of the arguments and groups on each level.
    ids: Vec<Vec<Id>>,
    pub(crate) chain: Vec<Resolved>,
    unknown: Vec<OsString>,
    pub(crate) fields: Option<Arc<dyn Filled>>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) watched: Vec<PathBuf>,
    warnings: Vec<String>,
    pub(crate) warnings_are_printed: bool,
    /// The program's definition, for the usage line of an error that the program's own type makes.
    pub(crate) definition: Arc<Command>,
    is_plugin: bool,
    pub(crate) plugin: Option<Box<Plugin>>,
}

impl Resolved {
    pub(crate) fn new(
        program: &Program,
        mut merged: Merged,
        matches: ArgMatches,
        fields: Option<Arc<dyn Filled>>,
        unknown: &[OsString],
    ) -> Self {
        // With `ignore_errors`, clap may stop short of the last command.
        let depth = crate::parse::levels(&matches).count() - 1;
        merged.path.truncate(depth);
        merged.settings.retain(|setting| setting.opt.home <= depth);
        let ids = |command: &Command| {
            let mut ids: Vec<Id> =
                command.get_arguments().map(|arg| arg.get_id().clone()).collect();
            ids.extend(command.get_groups().map(|group| group.get_id().clone()));
            ids
        };
        let settings = merged.settings.into_iter().map(|setting| {
            let origin = setting.origin();
            (setting.opt, origin)
        });
        Self {
            matches,
            ids: program.commands(&merged.path).into_iter().map(ids).collect(),
            path: merged.path,
            settings: settings.collect(),
            unknown: unknown.to_vec(),
            fields,
            ..Self::default()
        }
    }

    pub(crate) fn for_plugin(path: Vec<String>, plugin: Box<Plugin>) -> Self {
        Self { path, is_plugin: true, plugin: Some(plugin), ..Self::default() }
    }

    /// The one result in `links`, or with the depth of a chain's group, that group with all of them.
    pub(crate) fn of_links(mut links: Vec<Self>, group: Option<usize>) -> Self {
        let (Some(depth), Some(first)) = (group, links.first()) else {
            return links.pop().unwrap_or_default();
        };
        Self {
            matches: first.matches.clone(),
            path: first.path[..depth].to_vec(),
            settings: first.settings.iter().filter(|(opt, _)| opt.home <= depth).cloned().collect(),
            ids: first.ids[..=depth].to_vec(),
            unknown: first.unknown.clone(),
            fields: first.fields.clone(),
            files: first.files.clone(),
            watched: first.watched.clone(),
            chain: links,
            ..Self::default()
        }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<String>) -> Self {
        Self { warnings, ..self }
    }

    pub(crate) fn with_definition(mut self, root: Command) -> Self {
        self.definition = Arc::new(root);
        self.chain.iter_mut().for_each(|link| link.definition = self.definition.clone());
        self
    }

    fn read<T: FromArgMatches>(&self, matches: &ArgMatches) -> Result<T, Error> {
        T::from_arg_matches(matches)
            .map_err(|error| error.format(&mut Command::clone(&self.definition)).into())
    }

    /// The matches of the command `level` levels down.
    pub(crate) fn matches_at(&self, level: usize) -> &ArgMatches {
        (0..level).fold(&self.matches, |matches, _| {
            matches.subcommand().map_or(matches, |(_, below)| below)
        })
    }

    /// The program's own struct. For a chain it holds the first command; see [`chain`](Self::chain).
    pub fn parse<T: FromArgMatches>(&self) -> Result<T, Error> {
        if self.is_plugin {
            return Err(Error::new(
                ErrorKind::Definition,
                "the line names a plug-in, so there is nothing to parse; see `Resolved::take_plugin`",
            ));
        }
        self.read(&self.matches)
    }

    /// A module's own options, from the deepest invoked command that has them all.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Snapshot, Tree, Underlay};
    /// #[derive(clap::Args)]
    /// struct Logging {
    ///     #[arg(long)]
    ///     quiet: bool,
    /// }
    ///
    /// let tree = Tree::new(Command::new("app")).args::<Logging>();
    /// let resolved = Underlay::new(tree).try_resolve(&Snapshot::new(["app"]).var("APP_QUIET", "yes"))?;
    /// assert!(resolved.args::<Logging>()?.quiet);
    /// # Ok::<(), underlay::Error>(())
    /// ```
    pub fn args<T: clap::Args>(&self) -> Result<T, Error> {
        let own = T::augment_args(Command::new(""));
        let wanted = || {
            own.get_arguments()
                .map(clap::Arg::get_id)
                .chain(own.get_groups().map(clap::ArgGroup::get_id))
        };
        let level = self.ids.iter().rposition(|ids| wanted().all(|id| ids.contains(id)));
        let absent = || {
            Error::new(
                ErrorKind::Definition,
                format_args!(
                    "no invoked command has the options of {}",
                    std::any::type_name::<T>()
                ),
            )
        };
        self.read(self.matches_at(level.ok_or_else(absent)?))
    }

    /// clap's matches for the whole line. They report a configured value as coming from the
    /// command line; [`origin`](Self::origin) knows better.
    pub fn matches(&self) -> &ArgMatches {
        &self.matches
    }

    /// The matches to keep. Warnings that nothing has printed yet go to stderr first, since
    /// [`ArgMatches`] cannot hold them.
    pub fn into_matches(self) -> ArgMatches {
        if !self.warnings_are_printed {
            crate::base::error::print_warnings(&self.warnings, Some(&self.definition));
        }
        self.matches
    }

    /// The names of the invoked commands, without the program's own.
    pub fn command(&self) -> &[String] {
        &self.path
    }

    /// Where the value of a dotted key like `serve.port` came from. `None` if no invoked command
    /// has that option, and no declared type that field. Commands may be left off the end of an
    /// option's key: `port` finds `serve.port`.
    pub fn origin(&self, key: &str) -> Option<&Origin> {
        let names = |opt: &Opt, depth: usize| {
            let section = opt.key_at(&self.path, depth);
            let section = &section[..section.len() - opt.name.len()];
            opt.names().into_iter().chain([name_of(&opt.arg), opt.arg.get_id().as_str()]).any(
                |name| {
                    text::eq_option_name(key, &format!("{section}{name}"))
                        && (!opt.exact_case || key.ends_with(name))
                },
            )
        };
        let exact = self.settings.iter().find(|(opt, _)| names(opt, opt.home));
        let reached = || {
            self.settings.iter().rfind(|(opt, _)| {
                (0..=opt.reach.min(self.path.len())).any(|depth| names(opt, depth))
            })
        };
        let option = exact.or_else(reached);
        // An option that sets a field may have that field's name.
        let of_field = || self.fields.as_ref()?.origin(key);
        match option {
            Some((opt, origin)) if !opt.marks.sets.is_empty() => of_field().or(Some(origin)),
            _ => option.map(|(_, origin)| origin).or_else(of_field),
        }
    }

    /// The settings struct that was declared with [`Underlay::settings`](crate::Underlay::settings).
    /// A wrong or missing value is an error here, which names its key and its place.
    pub fn settings<T: DeserializeOwned>(&self) -> Result<T, Error> {
        self.read_type("", || "no settings were declared with `Underlay::settings`".to_owned())
    }

    /// A table that was declared with [`Underlay::table`](crate::Underlay::table). If no layer has
    /// it, it reads as `None`, or as an empty table or list.
    pub fn table<T: DeserializeOwned>(&self, name: &str) -> Result<T, Error> {
        self.read_type(name, || {
            format!("the table '{name}' was not declared with `Underlay::table`")
        })
    }

    fn read_type<T: DeserializeOwned>(
        &self,
        name: &str,
        undeclared: impl FnOnce() -> String,
    ) -> Result<T, Error> {
        let mut value = None;
        let mut read = |node: &Node| node.read().map(|read| value = Some(read));
        let outcome = self.fields.as_ref().and_then(|fields| fields.read(name, &mut read));
        outcome.transpose().map_err(|error| error.styled(&self.definition))?;
        value.ok_or_else(|| Error::new(ErrorKind::Definition, undeclared()))
    }

    /// The commands of a [chain](crate::Tree::chain), in order, each resolved in its own section.
    /// [`command`](Self::command) then ends at the group that holds them. Empty without a chain.
    pub fn chain(&self) -> &[Self] {
        &self.chain
    }

    /// The words collected by [`Tree::allow_unknown`](crate::Tree::allow_unknown).
    pub fn unknown(&self) -> &[OsString] {
        &self.unknown
    }

    /// The config files that were read, highest first, with those that they include.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Every file and folder whose change could change the result, with those that do not exist yet.
    /// A program that reloads its settings watches these.
    pub fn watched(&self) -> Vec<PathBuf> {
        let mut paths = [&self.watched[..], &self.files].concat();
        let mut seen = std::collections::HashSet::new();
        paths.retain(|path| seen.insert(path.clone()));
        paths
    }

    /// Unknown keys, ignored values and the like. [`Underlay::resolve`](crate::Underlay::resolve) has printed them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The process to start, if the line names a [plug-in](crate::Tree::plugins).
    /// [`Underlay::resolve`](crate::Underlay::resolve) starts it and does not return.
    pub fn take_plugin(&mut self) -> Option<process::Command> {
        self.plugin.take().map(|plugin| plugin.command())
    }
}

impl fmt::Debug for Resolved {
    /// Shows origins and no values, since any of those may be secret.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origins: Vec<_> =
            self.settings.iter().map(|(opt, origin)| (opt.key(&self.path), origin)).collect();
        f.debug_struct("Resolved")
            .field("command", &self.path)
            .field("origins", &origins)
            .field("chain", &self.chain)
            .finish_non_exhaustive()
    }
}
