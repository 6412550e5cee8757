//! Finding keys and sections that nothing reads.

use super::names::{is_under, prefixed};
use crate::base::error::Diagnostics;
use crate::base::map::{TextMap, TextSet};
use crate::base::{secret, sort, text};
use crate::definition::structs::Stray;
use crate::definition::{
    Program, arguments, holds_list, is_flag, is_setting, joined, keys_for, name_of, spelling,
};
use crate::formats::document::EntryId;
use crate::formats::{Entry, FileFormat, Kind, Section};
use crate::layers::{FilePart, Layers, renamed};
use crate::{Error, Snapshot};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope<'a> {
    /// The top level and the sections on this path.
    Path(&'a [String]),
    /// Every section. Every command must be open.
    All,
}

/// Reports unknown keys and sections: as errors in strict mode and for [`Scope::All`], else as warnings.
pub(crate) fn keys(
    program: &mut Program,
    layers: &[&FilePart],
    scope: Scope<'_>,
    snapshot: &Snapshot,
    diagnostics: &mut Diagnostics,
) {
    let strict = program.choices.strict || scope == Scope::All;
    let mut audit = Audit { strict, ..Audit::new(program, scope, snapshot, diagnostics) };
    for layer in layers.iter().filter(|layer| !layer.foreign) {
        let mut unknown = TextSet::default();
        let sound = tables_of_fields(audit.program, layer);
        let is_in_doubt = |table: Entry<'_>| sound.binary_search(&table.id).is_err();
        let _ = layer.for_each_section(&is_in_doubt, &mut |section| {
            if !audit.has_seen_enough() {
                audit.section(layer, section, &mut unknown);
            }
            Ok(())
        });
    }
    if audit.has_seen_enough() {
        audit.diagnostics.is_cut_short = true;
        let more = || {
            Error::value(format_args!("after {MOST_ERRORS} unknown keys, no more are looked for"))
        };
        audit.diagnostics.errors.extend(strict.then(more));
    }
}

pub(crate) fn on_path(
    program: &mut Program,
    layers: &Layers<'_>,
    path: &[String],
    diagnostics: &mut Diagnostics,
) {
    let parts: Vec<&FilePart> = layers.file_parts().map(|(part, _)| part).collect();
    keys(program, &parts, Scope::Path(path), layers.snapshot, diagnostics);
    layers.warn_of_project_aliases(diagnostics);
}

/// The top-level tables of `layer` that hold nothing but fields, in ascending order.
fn tables_of_fields(program: &Program, layer: &FilePart) -> Vec<EntryId> {
    let Some(structs) = &program.choices.structs else { return Vec::new() };
    let mut tables = layer.file.document.tables_in(&layer.top_levels(), &|_| true);
    tables.retain(|id| structs.has_only_fields(layer.file.document.entry(*id)));
    sort::by_key(&mut tables, |id| *id);
    tables
}

const MOST_ERRORS: usize = 1000;

/// Whether an INI line is one word. The file may then hold a secret and no settings. In base 64
/// the word ends in `=`.
fn is_bare_line(entry: Entry<'_>) -> bool {
    let is_padded = || {
        entry.key().len() >= 16
            && entry.span().len() < 2
            && matches!(entry.value().text().as_deref(), Some("" | "="))
            && entry.kind() != Kind::Text
    };
    entry.kind() == Kind::Bare || is_padded()
}

/// The name that stands among the keys for a list option's table of `KEY=VALUE` items. No real key
/// can hold its NUL.
fn table_of(name: &str) -> String {
    format!("\0{}", text::fold(name))
}

fn unknown_line(layer: &FilePart, entry: Entry<'_>) -> String {
    format!(
        "{}: unknown key; the line is not shown, since it may be a secret",
        layer.file.origin(entry)
    )
}

/// The message for `entry` of the section `parts`. `name` is the setting that it would set, and
/// `known` are the names that it may have.
fn unknown_key(
    layer: &FilePart,
    parts: &[&str],
    entry: Entry<'_>,
    name: &str,
    known: &[&str],
) -> String {
    let is_near =
        |key: &str| name.len() < 64 && strsim::osa_distance(key, name) <= key.len().min(8) / 3;
    if is_bare_line(entry)
        && layer.file.document.format != FileFormat::Flags
        && !known.iter().copied().any(is_near)
    {
        return unknown_line(layer, entry);
    }
    let within = if parts.is_empty() {
        String::new()
    } else {
        format!(" in [{}]", secret::name_alone(&parts.join(".")))
    };
    let mut keys = known.to_vec();
    keys.retain(|key| {
        let is_opposite = key.strip_prefix("no-").is_some_and(|key| known.contains(&key));
        !key.starts_with(['\0', '-']) && (name.starts_with("no-") || !is_opposite)
    });
    let (origin, advice) = (layer.file.origin(entry), text::suggestion(name, keys));
    format!("{origin}: unknown key '{}'{within}{advice}", secret::name_alone(entry.key()))
}

/// The names that one command's section may hold. A key there also reaches the commands below, but
/// those are looked at only when a key is not found otherwise.
#[derive(Default)]
struct Known {
    keys: TextSet,
    /// The subcommands, sorted.
    commands: Vec<String>,
    unvisited: Vec<Vec<String>>,
    /// Whether a command below could not be looked at, so that an unknown key may be one of its
    /// own.
    unsure: bool,
}

struct Audit<'a> {
    program: &'a mut Program,
    scope: Scope<'a>,
    strict: bool,
    /// Whether names are those of marks, which may be any argument's id, and not keys.
    ids: bool,
    snapshot: &'a Snapshot,
    diagnostics: &'a mut Diagnostics,
    /// The names that each command's section may hold, by the command's dotted path.
    known: TextMap<Known>,
    reported: usize,
}

impl<'a> Audit<'a> {
    fn new(
        program: &'a mut Program,
        scope: Scope<'a>,
        snapshot: &'a Snapshot,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let known = TextMap::default();
        Self {
            program,
            scope,
            strict: false,
            ids: false,
            snapshot,
            diagnostics,
            known,
            reported: 0,
        }
    }

    /// Judges the keys of one section. `unknown` has the sections of this layer that were reported
    /// already.
    fn section(&mut self, layer: &FilePart, section: &Section<'_>, unknown: &mut TextSet) {
        let parts = &section.path;
        let strays =
            self.program.choices.structs.as_ref().and_then(|structs| structs.strays(section));
        // A section with no keys sets nothing, and `unset` may have left it.
        let is_empty = section.table.last_child().is_none();
        if is_empty
            || strays.as_ref().is_some_and(Vec::is_empty)
            || renamed::is_all_old(self.program, parts, section.table)
        {
            return;
        }
        let mut path = Vec::new();
        while let Some(name) = parts.get(path.len()).and_then(|part| self.command(&path, part)) {
            path.push(name);
            if matches!(self.scope, Scope::Path(invoked) if !invoked.starts_with(&path)) {
                return;
            }
        }
        if let Some(strays) = strays {
            return strays
                .iter()
                .for_each(|stray| self.stray(layer, section, &path, stray, unknown));
        } else if path.len() < parts.len() && !self.holds_keys(layer, section, &path, unknown) {
            return;
        }
        for entry in section.table.values() {
            if self.has_seen_enough() {
                return;
            } else if !self.has_a_use(layer, parts, &path, entry) && !self.known(&path).unsure {
                let name = text::fold(&prefixed(&parts[path.len()..], entry.key())).into_owned();
                let misplaced = self.named_after_option(layer, &path, entry, &name);
                self.report(&path, &|known| {
                    let unknown = || unknown_key(layer, parts, entry, &name, &known.keys.to_vec());
                    misplaced.clone().unwrap_or_else(unknown)
                });
            }
        }
    }

    /// The message for a key that has the `name` of an option which sets a field.
    fn named_after_option(
        &self,
        layer: &FilePart,
        path: &[String],
        entry: Entry<'_>,
        name: &str,
    ) -> Option<String> {
        let mut options = arguments(self.program.structs().map(|_| self.program.command(path))?);
        let option = options.find(|arg| text::eq_option_name(name_of(arg), name))?;
        let key = self.program.marks_of(path, option).sets.first()?.key.clone();
        let (origin, name) = (layer.file.origin(entry), entry.key());
        Some(format!("{origin}: unknown key '{name}'; {} is saved as '{key}'", spelling(option)))
    }

    /// Whether something other than a field reads `entry` of the section `parts`, which starts with the commands `path`.
    fn has_a_use(
        &mut self,
        layer: &FilePart,
        parts: &[&str],
        path: &[String],
        entry: Entry<'_>,
    ) -> bool {
        let name = text::fold(&prefixed(&parts[path.len()..], entry.key())).into_owned();
        // YAML leaves a null where `unset` has taken a mapping's last key.
        let is_empty_section = entry.kind() == Kind::Null
            && (entry.span().is_empty() && text::is_name(entry.key())
                || layer.reserves(entry.key())
                || self.command(path, entry.key()).is_some());
        // JSON files name their schema for editors.
        entry.is_variable()
            || entry.key() == "$schema"
            || is_empty_section
            || renamed::is_all_old(self.program, &[parts, &[entry.key()]].concat(), entry)
            || parts.is_empty() && self.program.choices.include_key.as_deref() == Some(entry.key())
            || self.search(path, &|keys| keys.contains(&name))
    }

    /// Reports a key or a table that no field has, unless an option has it.
    fn stray(
        &mut self,
        layer: &FilePart,
        section: &Section<'_>,
        path: &[String],
        stray: &Stray<'_>,
        unknown: &mut TextSet,
    ) {
        let (parts, entry) = (&section.path[..], stray.entry);
        let is_in_section = entry.parent().is_some_and(|table| table.id == section.table.id);
        let is_used = if is_in_section {
            self.has_a_use(layer, parts, path, entry)
        } else {
            // The stray is the section itself or a table above that, unless it is in an item of a
            // list.
            let is_section = entry.is_table() && entry.id <= section.table.id;
            let has_only_options = |audit: &mut Self| {
                section.table.values().all(|key| audit.has_a_use(layer, parts, path, key))
            };
            is_section && (has_only_options(self) || !unknown.insert(&entry.id.to_string()))
        };
        let is_top_level = is_in_section && parts.is_empty();
        if is_used || self.has_seen_enough() || is_top_level && self.known(path).unsure {
            return;
        }
        // Below the top level, a type that denies unknown fields has its own error.
        let strict = self.strict;
        self.strict |= stray.is_denied && is_top_level && !self.program.choices.lenient;
        if self.strict || !stray.is_denied || is_top_level {
            self.known(path);
            let misplaced = self.named_after_option(layer, path, entry, entry.key());
            self.report(path, &|known| {
                if let Some(message) = misplaced.as_ref().filter(|_| is_top_level) {
                    return message.clone();
                }
                let mut names: Vec<&str> = stray.names.iter().map(String::as_str).collect();
                names.extend(known.keys.to_vec().into_iter().filter(|_| is_top_level));
                unknown_key(layer, &entry.section(), entry, entry.key(), &names)
            });
        }
        self.strict = strict;
    }

    /// For a section whose name goes on past the command at `path`: whether its keys are to be
    /// judged one by one, with the rest of that name as their prefix. An unknown section is reported.
    fn holds_keys(
        &mut self,
        layer: &FilePart,
        Section { path: parts, table }: &Section<'_>,
        path: &[String],
        unknown: &mut TextSet,
    ) -> bool {
        let prefix = &parts[path.len()..];
        let (first, first_key) = (prefix[0], table.values().next());
        let names_list = |keys: &TextSet| {
            (1..=prefix.len()).any(|length| keys.contains(&table_of(&prefix[..length].join("-"))))
        };
        if self.search(path, &names_list)
            || self.program.plugin(path, first, self.snapshot).is_some()
        {
            return false;
        } else if self.search(path, &|keys| keys.any(&|key| is_under(key, first))) {
            return true;
        } else if let Some(line) =
            first_key.filter(|key| table.opens_at().is_none() && is_bare_line(*key))
        {
            self.report(path, &|_| unknown_line(layer, line));
            return false;
        }
        let (name, folded) = (parts[..=path.len()].join("."), text::fold(first));
        // Below a command that cannot be looked at, a table may be a prefix. One slip from a command's name, it is not.
        let is_slip =
            |command: &String| first.len() < 64 && strsim::osa_distance(command, &folded) == 1;

        let fields = self
            .program
            .choices
            .structs
            .as_ref()
            .filter(|_| path.is_empty())
            .map(|structs| structs.top_level_names());
        let known = self.known(path);
        if (!known.unsure || known.commands.iter().any(is_slip)) && unknown.insert(&name) {
            self.report(path, &|known| {
                let advice = if known.keys.contains(&folded) {
                    "; that is a key, not a section".into()
                } else {
                    text::suggestion(first, known.commands.iter().chain(fields.iter().flatten()))
                };
                format!(
                    "{}: unknown section [{}]{advice}",
                    layer.file.origin(*table),
                    secret::name_alone(&name)
                )
            });
        }
        false
    }

    /// Whether so much has been reported that even counting the rest would take too long.
    fn has_seen_enough(&self) -> bool {
        self.reported > if self.strict { MOST_ERRORS } else { 50 * MOST_ERRORS }
    }

    fn report(&mut self, path: &[String], message: &dyn Fn(&Known) -> String) {
        let Some(known) = self.known.get(&path.join(".")) else { return };
        self.reported += 1;
        if !self.strict {
            return self.diagnostics.warn(|| message(known));
        }
        if self.reported <= MOST_ERRORS {
            self.diagnostics.errors.push(Error::value(message(known)));
        }
    }

    fn command(&mut self, path: &[String], part: &str) -> Option<String> {
        if let Scope::Path(invoked) = self.scope
            && invoked.get(path.len()).is_some_and(|name| name == part)
        {
            return Some(part.to_owned());
        }
        let is_exact =
            self.known(path).commands.binary_search_by(|name| name.as_str().cmp(part)).is_ok();
        if is_exact { Some(part.to_owned()) } else { self.program.child_for_key(path, part) }
    }

    fn known(&mut self, path: &[String]) -> &mut Known {
        let dotted = path.join(".");
        if self.known.get(&dotted).is_none() {
            let known = self.known.entry(&dotted);
            known.commands = text::distinct(self.program.children(path));
            known.unvisited.push(path.to_vec());
        }
        self.known.entry(&dotted)
    }

    /// Looks at more commands at and below `path` until `wanted` is satisfied, the invoked ones first.
    fn search(&mut self, path: &[String], wanted: &dyn Fn(&TextSet) -> bool) -> bool {
        let mut found = wanted(&self.known(path).keys);
        while !found && let Some(next) = self.known(path).unvisited.pop() {
            if !(self.strict || self.program.is_free(&next)) || self.program.open(&next).is_err() {
                self.known(path).unsure = true;
                continue;
            }
            let (keys, mut below) = (self.keys_of(&next), Vec::new());
            for name in self.program.children(&next).iter().rev() {
                below.push(joined(&next, name));
            }
            sort::by_key(
                &mut below,
                |path| matches!(self.scope, Scope::Path(invoked) if invoked.starts_with(path)),
            );
            found = wanted(&keys);
            let known = self.known(path);
            known.unvisited.append(&mut below);
            for key in keys.to_vec() {
                known.keys.insert(key);
            }
        }
        found
    }

    fn keys_of(&self, path: &[String]) -> TextSet {
        let mut keys = TextSet::default();
        for arg in arguments(self.program.command(path)).filter(|arg| is_setting(arg)) {
            if self.ids {
                keys.insert(&text::fold(name_of(arg)));
                keys.insert(&text::fold(arg.get_id().as_str()));
                if let Some(key) = crate::Setting::on(arg).and_then(|marks| marks.key.as_ref()) {
                    keys.insert(&text::fold(key));
                }
                continue;
            }
            let marks = self.program.marks_of(path, arg);
            if arg.is_positional() && !marks.layered || self.program.leaves_out(&marks) {
                continue;
            }
            let mut names = keys_for(arg);
            names[0] = marks.key.as_deref().unwrap_or(names[0]);
            for name in names {
                let name = text::fold(name);
                if is_flag(arg) && !matches!(arg.get_action(), clap::ArgAction::Count) {
                    keys.insert(&text::opposite(&name));
                } else if holds_list(arg) {
                    keys.insert(&table_of(&name));
                }
                keys.insert(&name);
            }
            // A flag file may use the short name.
            for short in arg.get_short_and_visible_aliases().unwrap_or_default() {
                keys.insert(&text::fold(&format!("-{short}")));
            }
        }
        keys
    }
}

/// The author's marks along `path` whose keys reach no option. A misspelt `secret` or `argv_only`
/// would otherwise fail in silence.
pub(crate) fn stray_marks(
    program: &mut Program,
    path: &[String],
    snapshot: &Snapshot,
) -> Vec<Error> {
    let notes = (0..=path.len()).filter_map(|depth| Some((depth, program.notes(&path[..depth])?)));
    let keys: Vec<(usize, String)> = notes
        .flat_map(|(depth, notes)| notes.marks.iter().map(move |(key, _)| (depth, key.clone())))
        .collect();
    let diagnostics = &mut Diagnostics::default();
    let mut audit =
        Audit { ids: true, ..Audit::new(program, Scope::Path(path), snapshot, diagnostics) };
    let mut reaches = |depth: usize, key: &str| {
        let (mut at, mut rest) = (path[..depth].to_vec(), key);
        while let Some((name, after)) =
            rest.split_once('.').and_then(|(part, after)| Some((audit.command(&at, part)?, after)))
        {
            (at, rest) = (joined(&at, &name), after);
            if !path.starts_with(&at) {
                return true;
            }
        }
        audit.program.structs().is_some_and(|structs| structs.is_marked_by(key))
            || audit.search(&at, &|keys| keys.contains(&text::fold(rest)))
            || audit.known(&at).unsure
    };
    let stray = keys.into_iter().filter(|(depth, key)| !reaches(*depth, key));
    stray
        .map(|(_, key)| {
            Error::new(
                crate::ErrorKind::Definition,
                format_args!(
                    "the program marks the setting '{key}', but has no such option or field"
                ),
            )
        })
        .collect()
}
