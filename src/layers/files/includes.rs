//! The files that a config file includes.

use std::path::Path;

use super::Stack;
use crate::Error;
use crate::base::{secret, text};
use crate::formats::{Entry, Kind, MOST_INCLUDES, Value};
use crate::layers::file::File;
use crate::layers::places::Location;
use crate::layers::{FilePart, glob};

impl<'a> Stack<'a> {
    /// Adds the files that `whole` includes. A later include is higher than an earlier one.
    pub(super) fn add_includes(&mut self, place: &'a Location, whole: &FilePart) {
        let file = &*whole.file;
        for entry in whole.entries_of("include").into_iter().take(MOST_INCLUDES + 1).rev() {
            let is_optional = text::eq_option_name(entry.key(), "optional");
            if is_optional || text::eq_option_name(entry.key(), "path") {
                self.include(place, file, entry, is_optional);
                continue;
            }
            self.diagnostics.warn(|| {
                format!(
                    "{}: unknown key '{}' in [include]; did you mean 'path' or 'optional'?",
                    file.origin(entry),
                    secret::name_alone(entry.key())
                )
            });
        }
        let Some(key) = &self.program.choices.include_key else { return };
        let top_level = file.tops.iter().flat_map(|top| file.document.entry(*top).children());
        let entries: Vec<Entry<'_>> = top_level.filter(|entry| entry.key() == key).collect();
        for entry in entries.into_iter().rev().filter(|entry| entry.kind() != Kind::Null) {
            self.include(place, file, entry, false);
        }
    }

    /// Adds the files that `entry` names.
    fn include(&mut self, place: &'a Location, file: &File, entry: Entry<'_>, is_optional: bool) {
        let at = file.origin(entry);
        // A URL may hold a password, which no message about a path could mask.
        let is_url = |entry: Entry<'_>| entry.text().contains("://");
        if is_url(entry) || entry.children().any(is_url) {
            let message = format!("{at}: only files can be included, and not a URL");
            return if is_optional {
                self.diagnostics.warn(|| message)
            } else {
                self.diagnostics.errors.push(Error::file(message))
            };
        }
        let items = entry.value().items(',').and_then(|items| {
            if items.iter().all(|item| item.text().is_some()) {
                Ok(items)
            } else {
                Err("a path is text")
            }
        });
        let items = match items {
            Ok(items) => items,
            Err(cause) => {
                return self
                    .diagnostics
                    .errors
                    .push(Error::value(format_args!("{at}: cannot include: {cause}")));
            }
        };
        for name in items.iter().rev().filter_map(Value::text) {
            if self.includes > MOST_INCLUDES {
                return;
            } else if let Err(error) = self.include_named(place, file, &name, is_optional) {
                self.diagnostics
                    .errors
                    .push(Error::file(format_args!("{at}: {}", error.message())));
            }
        }
    }

    fn include_named(
        &mut self,
        place: &'a Location,
        file: &File,
        name: &str,
        is_optional: bool,
    ) -> Result<(), Error> {
        self.count_include()?;
        let lost =
            |cause: &str| Error::file(format_args!("cannot find {}: {cause}", text::brief(name)));
        let path = match if place.is_trusted {
            self.snapshot.expand_variable(name)
        } else {
            Ok(name.into())
        } {
            Err(_) if is_optional => return Ok(()),
            path => self
                .snapshot
                .expand_home(&path.map_err(|cause| lost(&cause))?)
                .ok_or_else(|| lost("HOME is not set"))?,
        };
        let label =
            file.label.parent().filter(|_| file.regular).unwrap_or(Path::new("")).join(path);
        let location = self.snapshot.locate(&label);
        self.watched.push(location.clone());
        // Whether something outside the project exists is not for a project file to find out.
        if self.repository.as_ref().is_some_and(|repository| !repository.holds(&location))
            || location.symlink_metadata().is_ok()
        {
            return self.add(place, &label);
        } else if !glob::is_pattern(&label, self.snapshot) {
            let tip =
                "\n\n  tip: name a file that may be missing with `optional` in place of `path`";
            let tip = if self.program.choices.include_key.is_some() { "" } else { tip };
            return if is_optional {
                Ok(())
            } else {
                self.add(place, &label).map_err(|error| Error::file(error.message() + tip))
            };
        }
        for matched in self
            .globs
            .expand(&label, self.repository.as_ref(), self.snapshot)?
            .iter()
            .rev()
            .filter(|matched| self.snapshot.locate(matched) != file.location)
        {
            self.count_include()?;
            self.add(place, matched)?;
        }
        Ok(())
    }

    fn count_include(&mut self) -> Result<(), Error> {
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            Err(Error::file(format_args!(
                "more than the limit of {MOST_INCLUDES} files are included"
            )))
        } else {
            Ok(())
        }
    }
}
