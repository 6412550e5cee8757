//! Finding keys and sections that nothing reads.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::error::Diagnostics;
use crate::base::{secret, sort, text};
use crate::definition::{Program, arguments, holds_list, is_flag, is_setting, joined, name_of};
use crate::formats::{Entry, FileFormat, Kind, Section};
use crate::layers::wanted::{is_under, prefixed};
use crate::layers::{FilePart, Layers, strip};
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
    let strict = program.strict || scope == Scope::All;
    let mut audit = Audit {
        program,
        scope,
        strict,
        ids: false,
        snapshot,
        diagnostics,
        known: BTreeMap::new(),
        reported: 0,
    };
    for layer in layers.iter().filter(|layer| !layer.foreign) {
        let mut unknown = BTreeSet::new();
        for section in layer.sections(&|_| true) {
            if !audit.has_seen_enough() {
                audit.section(layer, &section, &mut unknown);
            }
        }
    }
    if audit.has_seen_enough() {
        audit.diagnostics.is_cut_short = true;
        let more =
            || Error::value(format!("after {MOST_ERRORS} unknown keys, no more are looked for"));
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

/// Stands among the keys for a list option's table of `KEY=VALUE` items. No key can hold a NUL.
fn table_of(name: &str) -> String {
    format!("\0{}", text::fold(name))
}

fn unknown_line(layer: &FilePart, entry: Entry<'_>) -> String {
    format!(
        "{}: unknown key; the line is not shown, since it may be a secret",
        layer.file.origin(entry)
    )
}

/// The names that one command's section may hold. A key there also reaches the commands below, but
/// those are looked at only when a key is not found otherwise.
#[derive(Default)]
struct Known {
    keys: BTreeSet<String>,
    /// The subcommands, sorted.
    commands: Vec<String>,
    unvisited: Vec<Vec<String>>,
    /// A command below could not be looked at, so an unknown key may be one of its own.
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
    /// By dotted path.
    known: BTreeMap<String, Known>,
    reported: usize,
}

impl Audit<'_> {
    fn section(
        &mut self,
        layer: &FilePart,
        Section { path: parts, table }: &Section<'_>,
        unknown: &mut BTreeSet<String>,
    ) {
        if self
            .program
            .tables
            .iter()
            .any(|table| strip(parts, &table.name.split('.').collect::<Vec<_>>()).is_some())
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
        let prefix = &parts[path.len()..];
        if let Some(first) = prefix.first() {
            let dotted = parts.join(".");
            let names_list = |keys: &BTreeSet<String>| {
                (1..=prefix.len())
                    .any(|length| keys.contains(&table_of(&prefix[..length].join("-"))))
            };
            if self.search(&path, names_list) {
                return;
            }
            let holds_table =
                self.program.tables.iter().any(|table| is_under(&table.name, &dotted));
            let is_prefix = |keys: &BTreeSet<String>| keys.iter().any(|key| is_under(key, first));
            if self.program.plugin(&path, first, self.snapshot).is_some()
                || holds_table && table.values().next().is_none()
            {
                return;
            }
            if !holds_table && !self.search(&path, is_prefix) {
                let name = &parts[..=path.len()];
                if let Some(line) = table
                    .values()
                    .next()
                    .filter(|first| table.opens_at().is_none() && is_bare_line(*first))
                {
                    return self.report(&path, |_| unknown_line(layer, line));
                }
                // Below a command that cannot be looked at, a table may be a prefix. One slip from a command's name, it is not.
                let is_slip = |known: &Known| {
                    known
                        .commands
                        .iter()
                        .any(|command| strsim::osa_distance(command, &text::fold(first)) == 1)
                };
                if (!self.known(&path).unsure || first.len() < 64 && is_slip(self.known(&path)))
                    && unknown.insert(name.join("."))
                {
                    self.report(&path, |known| {
                        let advice = if known.keys.contains(&*text::fold(first)) {
                            "; that is a key, not a section".into()
                        } else {
                            text::suggestion(first, &known.commands)
                        };
                        format!(
                            "{}: unknown section [{}]{advice}",
                            layer.file.origin(*table),
                            text::brief(&name.join("."))
                        )
                    });
                }
                return;
            }
        }
        for entry in table.values() {
            if self.has_seen_enough() {
                return;
            }
            let name = text::fold(&prefixed(prefix, entry.key())).into_owned();
            let is_empty_section = entry.kind() == Kind::Null
                && (layer.reserves(entry.key()) || self.command(&path, entry.key()).is_some());
            let is_table = || {
                self.program
                    .tables
                    .iter()
                    .any(|table| text::same(&table.name, &prefixed(parts, entry.key())))
            };
            // JSON files name their schema for editors.
            if entry.is_variable()
                || entry.key() == "$schema"
                || is_empty_section
                || is_table()
                || self.search(&path, |keys| keys.contains(&name))
                || self.known(&path).unsure
            {
                continue;
            }
            self.report(&path, |known| {
                let is_near = |key: &String| {
                    name.len() < 64 && strsim::osa_distance(key, &name) <= key.len().min(8) / 3
                };
                if is_bare_line(entry)
                    && layer.file.document.format != FileFormat::Flags
                    && !known.keys.iter().any(is_near)
                {
                    return unknown_line(layer, entry);
                }
                // In `token abc=`, the `=` is missing and the rest of the key is the secret.
                let shown = entry
                    .key()
                    .split_once(char::is_whitespace)
                    .filter(|(first, _)| secret::is_secret_name(first))
                    .map_or(entry.key(), |(first, _)| first);
                let within = if parts.is_empty() {
                    String::new()
                } else {
                    format!(" in [{}]", text::brief(&parts.join(".")))
                };
                let advice = text::suggestion(
                    &name,
                    known.keys.iter().filter(|key| {
                        let is_opposite = key.starts_with("no-") && known.keys.contains(&key[3..]);
                        !key.starts_with(['\0', '-']) && (name.starts_with("no-") || !is_opposite)
                    }),
                );
                format!(
                    "{}: unknown key '{}'{within}{advice}",
                    layer.file.origin(entry),
                    text::brief(shown)
                )
            });
        }
    }

    /// Past this, even counting the rest would take too long.
    fn has_seen_enough(&self) -> bool {
        self.reported > if self.strict { MOST_ERRORS } else { 50 * MOST_ERRORS }
    }

    fn report(&mut self, path: &[String], message: impl FnOnce(&Known) -> String) {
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
        let program = &*self.program;
        self.known.entry(path.join(".")).or_insert_with(|| {
            let commands = crate::base::text::distinct(program.children(path));
            Known { commands, unvisited: vec![path.to_vec()], ..Known::default() }
        })
    }

    /// Looks at more commands at and below `path` until `wanted` is satisfied, the invoked ones first.
    fn search(&mut self, path: &[String], wanted: impl Fn(&BTreeSet<String>) -> bool) -> bool {
        let mut known = std::mem::take(self.known(path));
        let mut found = wanted(&known.keys);
        while !found && let Some(next) = known.unvisited.pop() {
            if !(self.strict || self.program.is_free(&next)) || self.program.open(&next).is_err() {
                known.unsure = true;
                continue;
            }
            let mut names = self.keys_of(&next);
            found = wanted(&names);
            known.keys.extend(std::mem::take(&mut names));
            let mut below: Vec<_> = self
                .program
                .children(&next)
                .into_iter()
                .rev()
                .map(|name| joined(&next, name))
                .collect();
            sort::by_key(
                &mut below,
                |path| matches!(self.scope, Scope::Path(invoked) if invoked.starts_with(path)),
            );
            known.unvisited.append(&mut below);
        }
        *self.known(path) = known;
        found
    }

    fn keys_of(&self, path: &[String]) -> BTreeSet<String> {
        let mut keys = BTreeSet::new();
        for arg in arguments(self.program.command(path)).filter(|arg| is_setting(arg)) {
            if self.ids {
                keys.extend(
                    [name_of(arg), arg.get_id().as_str()].map(|name| text::fold(name).into_owned()),
                );
                continue;
            }
            let marks = self.program.marks_of(path, arg);
            if arg.is_positional() && !marks.layered || self.program.leaves_out(&marks) {
                continue;
            }
            for name in std::iter::once(name_of(arg))
                .chain(arg.get_all_aliases().into_iter().flatten())
                .map(text::fold)
            {
                keys.extend(
                    is_flag(arg)
                        .then(|| text::opposite(&name))
                        .filter(|_| !matches!(arg.get_action(), clap::ArgAction::Count)),
                );
                keys.extend(holds_list(arg).then(|| table_of(&name)));
                keys.insert(name.into_owned());
            }
            // A flag file may use the short name.
            keys.extend(
                arg.get_short_and_visible_aliases()
                    .into_iter()
                    .flatten()
                    .map(|short| format!("-{}", short.to_lowercase())),
            );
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
    let mut audit = Audit {
        program,
        scope: Scope::Path(path),
        strict: false,
        ids: true,
        snapshot,
        diagnostics,
        known: BTreeMap::new(),
        reported: 0,
    };
    let mut reaches = |depth: usize, key: &str| {
        let (mut at, mut rest) = (path[..depth].to_vec(), key);
        while let Some((name, after)) =
            rest.split_once('.').and_then(|(part, after)| Some((audit.command(&at, part)?, after)))
        {
            (at, rest) = (joined(&at, name), after);
            if !path.starts_with(&at) {
                return true;
            }
        }
        audit.program.tables.iter().any(|table| table.name == key)
            || audit.search(&at, |keys| keys.contains(&*text::fold(rest)))
            || audit.known(&at).unsure
    };
    let stray = keys.into_iter().filter(|(depth, key)| !reaches(*depth, key));
    stray
        .map(|(_, key)| {
            Error::new(
                crate::ErrorKind::Definition,
                format!("the program marks the setting '{key}', but has no such option"),
            )
        })
        .collect()
}
