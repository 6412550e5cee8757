//! A folder of secrets. Each of its files becomes a file of one key, as `--config KEY=VALUE` does.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::Stack;
use crate::Error;
use crate::base::{sort, text};
use crate::definition::Program;
use crate::formats::document::{Position, TOP};
use crate::formats::{Document, FileFormat, Kind, LineError, MOST_KEYS, list, read};
use crate::layers::file::File;
use crate::layers::places::Location;
use crate::layers::repository::is_ours;

/// The most names that a folder of secrets may have.
const MOST_NAMES: usize = 10_000;

/// What the name of a file stands for.
enum Name {
    /// The parts of a dotted key.
    Key(Vec<String>),
    Variable(String),
}

impl Name {
    /// `None` if `program` has no such setting, so that the file is some other program's.
    fn of(name: &str, program: &Program, is_option: &dyn Fn(&str) -> bool) -> Option<Self> {
        let (stem, variable) = (program.variable(""), text::to_env_name(name));
        let parts = list::split(name, '.').ok().filter(|_| !name.starts_with('.'))?;
        let words: Vec<&str> = parts.iter().map(String::as_str).collect();
        let is_in_command = |first: &str| program.has_child(&first.to_lowercase());
        let is_key = program.field(&words).is_some()
            || is_option(&words.join("-"))
            || words.len() > 1 && is_in_command(words[0]);
        let is_derived = |ending: &&str| {
            program.structs().is_some_and(|structs| structs.has_variable(ending))
                || is_option(ending)
                || ending.split_once('_').is_some_and(|(first, _)| is_in_command(first))
        };
        if program.has_own_variable(name) {
            Some(Self::Variable(name.to_owned()))
        } else if is_key && name != variable {
            Some(Self::Key(parts))
        } else {
            let mut endings = variable.strip_prefix(&stem).into_iter().chain([&*variable]);
            let ending = endings.find(is_derived).filter(|_| parts.len() == 1)?;
            Some(Self::Variable(format!("{stem}{ending}")))
        }
    }

    fn document(&self, secret: &str) -> Result<Document, LineError> {
        let (format, path) = match self {
            Self::Key(parts) => (FileFormat::Ini, &parts[..]),
            Self::Variable(name) => (FileFormat::Dotenv, std::slice::from_ref(name)),
        };
        let mut document = Document::new(format, MOST_KEYS);
        if let Some((key, tables)) = path.split_last() {
            let table = document.add_tables(TOP, tables, 1)?;
            let position = Position { line: 1, ..Position::default() };
            let id = document.add(table, key, Kind::Whole, secret, &position)?;
            document.mark_secret(id);
        }
        Ok(document)
    }
}

impl<'a> Stack<'a> {
    /// Adds each file in the folder `place` whose name is a setting's.
    pub(super) fn add_secrets(&mut self, place: &'a Location) -> Result<(), Error> {
        let folder = self.snapshot.locate(&place.path);
        if self.leaves_repository(&folder, &place.path) {
            return Ok(());
        }
        let options = self.program.flags();
        let is_option = |name: &str| options.get(&text::fold(name)).is_some();
        for file_name in names_in(&folder, &place.path)? {
            let name = file_name.to_str().and_then(|name| Name::of(name, self.program, &is_option));
            if let Some(name) = name {
                let added = self.add_secret(place, &name, &place.path.join(file_name));
                self.diagnostics.errors.extend(added.err());
            }
        }
        Ok(())
    }

    fn add_secret(&mut self, place: &'a Location, name: &Name, label: &Path) -> Result<(), Error> {
        let location = self.snapshot.locate(label);
        let is_foreign =
            || !location.symlink_metadata().is_ok_and(|seen| is_ours(&location, &seen));
        // Kubernetes makes each name a link into `..data`, and `is_file` follows it.
        if self.leaves_repository(&location, label)
            || !location.is_file()
            || !place.is_trusted && is_foreign()
        {
            return Ok(());
        }
        let bytes =
            read::bytes_of(&location).map_err(|error| read::failure(error, &location, label))?;
        self.reads.count(bytes.len(), label)?;
        let secret =
            String::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).ok_or_else(|| {
                Error::file(format_args!("cannot read {}: it is not UTF-8 text", text::path(label)))
            })?;
        let document = name
            .document(text::without_last_newline(&secret))
            .map_err(|error| Error::file(error.located(label)))?;
        let (label, document) = (label.to_owned(), document.into());
        self.push(
            place,
            Rc::new(File { label, location, regular: true, document, tops: vec![TOP] }),
        );
        Ok(())
    }
}

fn names_in(folder: &Path, label: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries = folder.read_dir().map_err(|error| Error::io("look in", label, &error))?;
    let mut names: Vec<PathBuf> =
        entries.flatten().take(MOST_NAMES + 1).map(|entry| entry.file_name().into()).collect();
    if names.len() > MOST_NAMES {
        let folder = text::path(label);
        return Err(Error::file(format_args!(
            "{folder} has more than the limit of {MOST_NAMES} files"
        )));
    }
    sort::by(&mut names, Ord::cmp);
    Ok(names)
}
