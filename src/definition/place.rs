//! Where a program looks for its config files.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Program;
use super::typed::Typed;
use crate::base::text;
use crate::formats::FileFormat;

/// One place in a program's search for config files. [`Underlay::places`](crate::Underlay::places)
/// takes a list of them, highest first.
///
/// ```
/// use underlay::{Place, Underlay};
///
/// let underlay = Underlay::new(clap::Command::new("app")).places([
///     Place::first([
///         Place::named(),
///         Place::upward([Place::at("app.toml"), Place::at("Cargo.toml").table("package.metadata.app")]),
///         Place::at("$APP_CONFIG_DIR/config.toml"),
///         Place::at("{config}/app/config.toml"),
///     ]),
///     Place::text("defaults.toml", "width = 100"),
/// ]);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Place {
    pub(crate) kind: Kind,
    pub(crate) rules: Rules,
    pub(crate) is_required: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    At(String),
    Path(PathBuf),
    /// A path that may start with `~/`, and may be a glob.
    Glob(PathBuf),
    /// `config.toml`, `config.conf` and these other names, in each folder that the pattern gives.
    Folder(String, Vec<PathBuf>),
    /// A folder that has one file for each key.
    Secrets(String),
    Upward(Vec<Place>),
    Ancestors(Vec<Place>),
    First(Vec<Place>),
    All(Vec<Place>),
    Named,
    Standard,
    Text(String, Cow<'static, str>),
}

/// What a place says of its file, or of all the places inside it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub(crate) table: Vec<String>,
    pub(crate) is_trusted: bool,
    /// Whether a named file, or the file of a chosen profile, may be missing.
    pub(crate) is_optional: bool,
    /// Whether the file holds variables, whatever its name.
    pub(crate) is_dotenv: bool,
    /// Whether the place is part of the standard search, in which a `.env` name changes no file's rank.
    pub(crate) is_standard: bool,
    /// The last folder of an upward search.
    pub(crate) until: Option<PathBuf>,
}

impl Place {
    fn of(kind: Kind) -> Self {
        Self { kind, rules: Rules::default(), is_required: false }
    }

    /// A file, or the files that a glob names, of which the last is highest.
    ///
    /// | the pattern starts with | which is |
    /// | --- | --- |
    /// | `~/` | the home folder |
    /// | `$NAME/` | that variable. If it is unset, there is no such place. `$NAME` alone names a file. |
    /// | `{config}/` | `$XDG_CONFIG_HOME` or `~/.config`, and on Windows `%APPDATA%` |
    /// | `{native}/` | the same, but `~/Library/Application Support` on macOS |
    /// | `{system}/` | each of `$XDG_CONFIG_DIRS` and `/etc`, and on Windows `%PROGRAMDATA%` |
    /// | anything else that is relative | the working directory |
    ///
    /// `{profile}` may stand anywhere, and is the name of the chosen profile.
    pub fn at(pattern: impl Into<String>) -> Self {
        Self::of(Kind::At(pattern.into()))
    }

    /// A path that the program has worked out itself. Nothing in it is special.
    pub fn path(path: impl Into<PathBuf>) -> Self {
        Self::of(Kind::Path(path.into()))
    }

    /// The nearest folder, from the working directory upward, that has one of `places`; and there, the first.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("app.toml"), "width = 72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .places([Place::upward([".app.toml", "app.toml"])])
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path().join("src/deep")))?;
    /// assert_eq!(resolved.files(), [dir.path().join("app.toml")]);
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn upward(places: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Kind::Upward(places.into_iter().map(Into::into).collect()))
    }

    /// As [`upward`](Self::upward), but every folder that has one of `places` counts. The nearest is highest.
    pub fn ancestors(places: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Kind::Ancestors(places.into_iter().map(Into::into).collect()))
    }

    /// All of `places`, highest first. Inside [`first`](Self::first) or [`upward`](Self::upward) they count as one.
    ///
    /// ```
    /// # use underlay::Place;
    /// // The user's file is read only where the project has neither of its own two.
    /// let place = Place::first([Place::all(["app.local.toml", "app.toml"]), Place::at("~/.app.toml")]);
    /// ```
    pub fn all(places: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Kind::All(places.into_iter().map(Into::into).collect()))
    }

    /// Only the first of `places` that exists.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("b.toml"), "")?;
    /// std::fs::write(dir.path().join("c.toml"), "")?;
    ///
    /// let resolved = Underlay::new(Command::new("app"))
    ///     .places([Place::first(["a.toml", "b.toml", "c.toml"])])
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.files(), [dir.path().join("b.toml")]);
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn first(places: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self::of(Kind::First(places.into_iter().map(Into::into).collect()))
    }

    /// The files of `--config` and its variable. If a list lacks this place, they are on top of it.
    ///
    /// ```
    /// # use underlay::Place;
    /// // A file that the user names is read in place of the usual one, and not on top of it.
    /// let place = Place::first([Place::named(), Place::at("~/.app.toml")]);
    /// ```
    pub fn named() -> Self {
        Self::of(Kind::Named)
    }

    /// The standard search: the project's file, the user's files and the system's files.
    pub fn standard() -> Self {
        Self::of(Kind::Standard)
    }

    /// A folder with one file for each key, as Docker, Kubernetes and systemd mount secrets. `folder`
    /// may start as the pattern of [`at`](Self::at) does.
    ///
    /// A file's name is a dotted key, or a variable's name with or without the prefix. Its text, less
    /// the last newline, is the value, which is always masked. Hidden files, and files that name no
    /// setting, are not read.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("pin"), "1234\n")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--pin <PIN>)))
    ///     .places([Place::secrets("$CREDENTIALS_DIRECTORY")])
    ///     .try_resolve(&Snapshot::new(["app"]).var("CREDENTIALS_DIRECTORY", dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("pin").unwrap(), "1234");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn secrets(folder: impl Into<String>) -> Self {
        Self::of(Kind::Secrets(folder.into()))
    }

    /// Defaults that the program carries, in the format that `name` has. They rank below the variables.
    pub fn text(name: impl Into<String>, text: impl Into<Cow<'static, str>>) -> Self {
        Self::of(Kind::Text(name.into(), text.into()))
    }

    /// Reads only the table with this dotted name. A file without it does not count.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("Cargo.toml"), "[package.metadata.app]\nwidth = 72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .places([Place::at("Cargo.toml").table("package.metadata.app")])
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn table(mut self, name: impl AsRef<str>) -> Self {
        self.rules.table =
            name.as_ref().split('.').filter(|part| !part.is_empty()).map(str::to_owned).collect();
        self
    }

    /// Ends an upward search at `folder`, which is still looked in. A relative one starts at the
    /// working directory, so `"."` keeps the search inside that. A search that does not pass `folder` goes to the top.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("app.toml"), "")?;
    ///
    /// let resolved = Underlay::new(Command::new("app"))
    ///     .places([Place::upward(["app.toml"]).until(".")])
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path().join("below")))?;
    /// assert!(resolved.files().is_empty());
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn until(mut self, folder: impl Into<PathBuf>) -> Self {
        self.rules.until = Some(folder.into());
        self
    }

    /// Makes it an error if nothing is there.
    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// Skips a [`named`](Self::named) file that is missing, and lets a chosen profile go without its
    /// `{profile}` file. Any other place is optional already.
    pub fn optional(mut self) -> Self {
        self.rules.is_optional = true;
        self
    }

    /// Trusts a relative or upward place as the user's own file. Without this, it is trusted as
    /// little as a project file, since it comes with the working directory.
    ///
    /// ```
    /// # use clap::{Command, arg};
    /// # use underlay::{Place, Setting, Snapshot, Underlay};
    /// let dir = tempfile::tempdir()?;
    /// std::fs::write(dir.path().join("app.toml"), "width = 72")?;
    ///
    /// let resolved = Underlay::new(Command::new("app").arg(arg!(--width <N>)))
    ///     .setting("width", Setting::new().trusted())
    ///     .places([Place::at("app.toml").trusted()])
    ///     .try_resolve(&Snapshot::new(["app"]).dir(dir.path()))?;
    /// assert_eq!(resolved.matches().get_one::<String>("width").unwrap(), "72");
    /// # Ok::<(), underlay::BoxError>(())
    /// ```
    pub fn trusted(mut self) -> Self {
        self.rules.is_trusted = true;
        self
    }

    /// Shows `visit` this place and each one inside it, with the table that it reads.
    pub(crate) fn walk(&self, table: &[String], visit: &mut dyn FnMut(&Self, &[String])) {
        let table = if self.rules.table.is_empty() { table } else { &self.rules.table };
        visit(self, table);
        if let Kind::Upward(inside)
        | Kind::Ancestors(inside)
        | Kind::First(inside)
        | Kind::All(inside) = &self.kind
        {
            inside.iter().for_each(|place| place.walk(table, visit));
        }
    }

    /// The place as its author wrote it, if it is one path.
    pub(crate) fn written(&self) -> Option<&Path> {
        match &self.kind {
            Kind::At(pattern) | Kind::Secrets(pattern) => Some(Path::new(pattern)),
            Kind::Path(path) | Kind::Glob(path) => Some(path),
            _ => None,
        }
    }
}

impl From<&str> for Place {
    fn from(pattern: &str) -> Self {
        Self::at(pattern)
    }
}

/// The variable that `pattern` starts with, and what follows it.
pub(crate) fn leading_variable(pattern: &str) -> Option<(&str, &str)> {
    let after = pattern.strip_prefix('$')?;
    let (first, rest) = after.split_once(std::path::is_separator).unwrap_or((after, ""));
    let name = first.strip_prefix('{').and_then(|name| name.strip_suffix('}')).unwrap_or(first);
    (!name.is_empty() && text::is_ascii_word(name)).then_some((name, rest))
}

type PlacesOfLine = Rc<dyn Fn(&Typed) -> Vec<Place>>;

/// What the author has said about the search.
#[derive(Default)]
pub(crate) struct Search {
    /// The list that replaces the standard search.
    pub(crate) own: Option<Vec<Place>>,
    /// Each function that makes places from the command line, with the position in `own` that they take.
    pub(crate) of_line: Vec<(usize, PlacesOfLine)>,
    /// The names and tables that a project's file may have. In one folder the first wins.
    pub(crate) project: Vec<Place>,
    pub(crate) user_files: Vec<PathBuf>,
    pub(crate) dotenv_files: Vec<PathBuf>,
}

/// Whether a path starts at the working directory, or at some folder that it is looked for in.
fn is_relative(file: &Path) -> bool {
    file.is_relative() && !file.starts_with("~")
}

impl Program {
    /// Reserves the variables that `place` starts a path with, so that they set no option.
    pub(crate) fn reserve_variables_of(&mut self, place: &Place) {
        place.walk(&[], &mut |place, _| {
            let variable = place.written().and_then(|path| leading_variable(path.to_str()?));
            self.choices.reserved_variables.extend(variable.map(|(name, _)| name.to_owned()));
        });
    }

    /// Settles the places that depend on the command line.
    pub(crate) fn choose_places(&mut self, typed: &dyn Fn(&Self) -> Typed) {
        for (position, make) in self.choices.search.of_line.clone() {
            let place = Place::all(make(&typed(self)));
            self.reserve_variables_of(&place);
            self.choices.search.own.get_or_insert_default()[position] = place;
        }
    }

    /// The whole search, highest first. The standard search is spelt out in it.
    pub(crate) fn places(&self) -> Vec<Place> {
        let Search { own, project, user_files, dotenv_files, .. } = &self.choices.search;
        let mut of_project: Vec<Place> = Vec::new();
        if !project.is_empty() {
            of_project.push(Place::of(Kind::Upward(project.clone())));
        }
        for name in dotenv_files {
            let kind = if is_relative(name) {
                Kind::Upward(vec![Place::path(name)])
            } else {
                Kind::Glob(name.clone())
            };
            of_project.push(Place {
                rules: Rules { is_dotenv: true, ..Rules::default() },
                ..Place::of(kind)
            });
        }
        let (in_folder, elsewhere): (Vec<PathBuf>, _) =
            user_files.iter().cloned().partition(|file| is_relative(file));
        let folder = |start: &str| {
            Place::of(Kind::Folder(format!("{start}/{}", self.name), in_folder.clone()))
        };
        let of_user: Vec<Place> =
            elsewhere.into_iter().map(|file| Place::of(Kind::Glob(file))).collect();
        let standard =
            [&of_project[..], &[folder("{config}")], &of_user, &[folder("{system}")]].concat();

        let mut list = own.clone().unwrap_or_else(|| vec![Place::standard()]);
        let (mut has_named, mut has_standard) = (false, false);
        for place in &list {
            place.walk(&[], &mut |place, _| {
                has_named |= matches!(place.kind, Kind::Named);
                has_standard |= matches!(place.kind, Kind::Standard);
            });
        }
        spell_out(&mut list, &standard);
        if !has_standard {
            // What the author added to the standard search is still looked for.
            let in_own_folder = in_folder
                .iter()
                .map(|name| Place::at(format!("{{config}}/{}/{}", self.name, name.display())));
            list = [of_project, list, in_own_folder.collect(), of_user].concat();
        }
        if !has_named {
            list.insert(0, Place::named());
        }
        list
    }

    /// Whether the search may find a file that comes with the working directory.
    pub(crate) fn has_project_places(&self) -> bool {
        let Search { own, of_line, project, .. } = &self.choices.search;
        let mut has_one = !project.is_empty() || !of_line.is_empty();
        for place in own.iter().flatten() {
            place.walk(&[], &mut |place, _| {
                let is_pattern = |path: &Path| path.to_string_lossy().starts_with(['$', '{']);
                has_one |=
                    place.written().is_some_and(|path| is_relative(path) && !is_pattern(path));
            });
        }
        has_one
    }

    /// The format of the first file in the program's own places, which is the one that a template is for.
    pub(crate) fn usual_format(&self) -> Option<FileFormat> {
        let mut formats = Vec::new();
        for place in self.choices.search.own.iter().flatten() {
            place.walk(&[], &mut |place, _| match place.kind {
                Kind::Standard => formats.push(FileFormat::Toml),
                _ => formats.extend(place.written().and_then(FileFormat::of)),
            });
        }
        formats.into_iter().find(|format| *format != FileFormat::Dotenv)
    }

    /// The tables that may hold the program's settings in a file of this name, if the search knows it as a shared file.
    pub(crate) fn tables_of(&self, file: &Path) -> Vec<Vec<String>> {
        let mut tables = Vec::new();
        for place in self.choices.search.own.iter().flatten().chain(&self.choices.search.project) {
            place.walk(&[], &mut |place, table| {
                if !table.is_empty()
                    && place.written().is_some_and(|name| name.file_name() == file.file_name())
                {
                    tables.push(table.to_vec());
                }
            });
        }
        tables
    }
}

/// Puts `standard` in the place of each [`Place::standard`] of `list`.
fn spell_out(list: &mut Vec<Place>, standard: &[Place]) {
    for mut place in std::mem::take(list) {
        if let Kind::Upward(inside)
        | Kind::Ancestors(inside)
        | Kind::First(inside)
        | Kind::All(inside) = &mut place.kind
        {
            spell_out(inside, standard);
        }
        if matches!(place.kind, Kind::Standard) {
            (place.kind, place.rules.is_standard) = (Kind::All(standard.to_vec()), true);
        }
        list.push(place);
    }
}
