//! Splicing in `include file`, and substituting `$variables`.

use std::collections::BTreeMap;
use std::path::Path;

use super::syntax::{self, Body, Object, Place, is_name};
use super::words::Word;
use crate::base::text;
use crate::formats::read::{self, Identity};
use crate::formats::{MOST_BYTES, MOST_INCLUDES};
use crate::{Error, Snapshot};

/// Reads one source, with all that it includes.
pub(crate) struct Expander<'a> {
    snapshot: &'a Snapshot,
    /// A master's defaults stay as they are written.
    substitutes: bool,
    pub(crate) warnings: Vec<String>,
    /// For each open scope, its name and its definitions so far by dotted path, as indices into `values`.
    scopes: Vec<(String, BTreeMap<String, usize>)>,
    /// Each definition's words, and whether it was read as a variable.
    values: Vec<(Vec<Word>, bool)>,
    open: Vec<Identity>,
    includes: usize,
    substituted: usize,
    /// How many more names and words may be read.
    room: usize,
    /// The size of the included files, and of the dotted names of definitions.
    included: usize,
    may_include: &'a dyn Fn(&Path) -> bool,
    /// The includes that `may_include` refused, each with its line.
    pub(crate) skipped: Vec<(usize, std::path::PathBuf)>,
}

impl<'a> Expander<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, substitutes: bool) -> Self {
        Self {
            snapshot,
            substitutes,
            warnings: Vec::new(),
            scopes: vec![Default::default()],
            values: Vec::new(),
            open: Vec::new(),
            includes: 0,
            substituted: 0,
            room: usize::MAX,
            included: 0,
            may_include: &|_| true,
            skipped: Vec::new(),
        }
    }

    pub(crate) fn for_config(
        snapshot: &'a Snapshot,
        may_include: &'a dyn Fn(&Path) -> bool,
    ) -> Self {
        Self { room: syntax::MOST_CONFIG_WORDS, may_include, ..Self::new(snapshot, true) }
    }

    fn count(&mut self, bytes: usize, place: &Place) -> Result<(), Error> {
        self.included += bytes;
        if self.included > 2 * MOST_BYTES {
            return Err(place.error(format!(
                "the names and included files go past the limit of {} MiB",
                MOST_BYTES >> 19
            )));
        }
        Ok(())
    }

    pub(crate) fn file(&mut self, label: &Path) -> Result<Vec<Object>, Error> {
        let decoded = read::text(&self.snapshot.locate(label), label)?;
        self.warnings.extend(decoded.guess().map(|line_error| line_error.located(label)));
        self.text(&decoded.text, &Place::File(label.into(), 1))
    }

    pub(crate) fn text(&mut self, text: &str, place: &Place) -> Result<Vec<Object>, Error> {
        let identity = if let Place::File(label, _) = place { self.identity(label) } else { None };
        self.open.extend(identity);
        let objects = syntax::parse(text, place, 0, &mut self.room)?;
        // Most sources need no table of their definitions.
        if !(self.substitutes && text.contains('$') || has_include(&objects)) {
            return Ok(objects);
        }
        let mut objects = self.objects(objects)?;
        mark(&mut objects, &mut self.values.iter().map(|(_, read)| *read));
        Ok(objects)
    }

    fn identity(&self, label: &Path) -> Option<Identity> {
        let location = self.snapshot.locate(label);
        location.metadata().ok().map(|metadata| Identity::of(&location, &metadata))
    }

    fn objects(&mut self, objects: Vec<Object>) -> Result<Vec<Object>, Error> {
        let mut out = Vec::with_capacity(objects.len());
        for mut object in objects {
            object.body = match object.body {
                Body::Include(words) => {
                    out.append(&mut self.include(&words, &object.place)?);
                    continue;
                }
                Body::Scope(inner) => {
                    self.scopes.push((object.name.clone(), BTreeMap::new()));
                    let inner = self.objects(inner)?;
                    let (name, closed) = self.scopes.pop().unwrap_or_default();
                    self.count(name.len() * closed.len(), &object.place)?;
                    closed
                        .into_iter()
                        .for_each(|(path, index)| self.define(format!("{name}.{path}"), index));
                    Body::Scope(inner)
                }
                Body::Definition(words) => {
                    let body = if self.substitutes {
                        self.substitute(&words).map_or_else(Body::Unresolved, Body::Definition)
                    } else {
                        Body::Definition(words)
                    };
                    if self.substituted > MOST_BYTES {
                        return Err(object.place.error(format!(
                            "the variables expand past the limit of {} MiB",
                            MOST_BYTES >> 20
                        )));
                    }
                    self.define(object.name.clone(), self.values.len());
                    self.values.push((
                        if let Body::Definition(words) = &body {
                            words.clone()
                        } else {
                            Vec::new()
                        },
                        false,
                    ));
                    body
                }
                unresolved @ Body::Unresolved(_) => unresolved,
            };
            out.push(object);
        }
        Ok(out)
    }

    fn define(&mut self, path: String, index: usize) {
        if let Some((_, scope)) = self.scopes.last_mut() {
            scope.insert(path, index);
        }
    }

    fn include(&mut self, words: &[Word], place: &Place) -> Result<Vec<Object>, Error> {
        let words = self.substitute(words).map_err(|cause| place.error(cause))?;
        let name = match &words[..] {
            [kind, name] if kind.text.eq_ignore_ascii_case("file") => Path::new(&name.text),
            [kind, ..] if kind.text.eq_ignore_ascii_case("scope") => {
                return Err(place.error("`include scope` needs Python. Export the expanded master there, and use that: print(phil.parse(text, process_includes=True).as_str(attributes_level=2))"));
            }
            _ => return Err(place.error("expected `include file PATH`")),
        };
        let folder = if let Place::File(label, _) = place { label.parent() } else { None };
        let label = folder.unwrap_or(Path::new("")).join(name);
        self.includes += 1;
        if !(self.may_include)(&self.snapshot.locate(&label)) && self.includes <= MOST_INCLUDES {
            self.skipped.push((place.origin().line().unwrap_or(1), label));
            return Ok(Vec::new());
        } else if self.includes > MOST_INCLUDES {
            return Err(
                place.error(format!("more than the limit of {MOST_INCLUDES} files are included"))
            );
        } else if self.identity(&label).is_some_and(|identity| self.open.contains(&identity)) {
            return Err(place.error(format!(
                "{} includes itself, directly or through other files",
                text::path(&label)
            )));
        } else if self.snapshot.locate(&label).metadata().is_ok_and(|metadata| !metadata.is_file())
        {
            return Err(place
                .error(format!("cannot read {}: it is not a regular file", text::path(&label))));
        }
        let decoded = read::text(&self.snapshot.locate(&label), &label)
            .map_err(|error| place.error(error.message()))?;
        self.count(decoded.text.len(), place)?;
        self.warnings.extend(decoded.guess().map(|line_error| line_error.located(&label)));
        let objects = syntax::parse(
            &decoded.text,
            &Place::File(label.as_path().into(), 1),
            self.scopes.len() - 1,
            &mut self.room,
        )?;
        let outer = self.open.len();
        self.open.extend(self.identity(&label));
        let objects = self.objects(objects);
        self.open.truncate(outer);
        objects
    }

    fn substitute(&mut self, words: &[Word]) -> Result<Vec<Word>, String> {
        let mut out = Vec::with_capacity(words.len());
        for word in words {
            if word.quote == "'" || !word.text.contains('$') {
                out.push(word.clone());
                continue;
            }
            let (mut text, mut rest, mut changed) = (String::new(), word.text.as_str(), false);
            while let Some((before, after)) = rest.split_once('$') {
                text.push_str(before);
                if before.ends_with('\\') {
                    text.push('$');
                    rest = after;
                    continue;
                }
                let (name, after) = variable_name(after).ok_or(
                    "a $ must be followed by a name; put the value in single quotes to keep it",
                )?;
                let value = self.lookup(name)?;
                if word.is_bare()
                    && rest.len() == word.text.len()
                    && before.is_empty()
                    && after.is_empty()
                {
                    out.extend(value);
                    rest = after;
                    break;
                }
                text.push_str(&super::words::joined(&value));
                (rest, changed) = (after, true);
            }
            text.push_str(rest);
            if changed || !text.is_empty() {
                out.push(if changed { Word::quoted(text) } else { word.clone() });
            }
        }
        Ok(out)
    }

    /// The latest definition of `path` as seen from the open scope `level`. It may lie in a deeper open one.
    fn find(&self, level: usize, path: &str) -> Option<usize> {
        let inside = self
            .scopes
            .get(level + 1)
            .and_then(|(name, _)| path.strip_prefix(name.as_str())?.strip_prefix('.'));
        inside
            .and_then(|rest| self.find(level + 1, rest))
            .or_else(|| self.scopes[level].1.get(path).copied())
    }

    fn lookup(&mut self, name: &str) -> Result<Vec<Word>, String> {
        let index = match name.strip_prefix('.') {
            Some(path) => self.find(0, path),
            None => (0..self.scopes.len()).rev().find_map(|level| self.find(level, name)),
        };
        let words = match index.and_then(|index| self.values.get_mut(index)) {
            Some((words, read)) if self.substituted <= MOST_BYTES => {
                *read = true;
                Some(words.clone()).filter(|words| !words.is_empty())
            }
            Some(_) => None,
            None => self
                .snapshot
                .vars
                .iter()
                .find(|(known, _)| known == name)
                .and_then(|(_, value)| Some(vec![Word::quoted(value.to_str()?)])),
        };
        // A value with a `$` in it may be a password, so the name is not repeated unless it looks like a variable's.
        let shown = if name.bytes().any(|byte| byte.is_ascii_digit()) {
            String::new()
        } else {
            format!(" ${}", text::clip(name, 60))
        };
        let words = words.ok_or_else(|| format!("the variable{shown} is not defined earlier, nor in the environment; single quotes keep a $"))?;
        self.substituted +=
            words.iter().map(|word| word.text.len() + size_of::<Word>()).sum::<usize>();
        Ok(words)
    }
}

/// The name after a `$`, and what follows it.
fn variable_name(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = match text.strip_prefix('(') {
        Some(inner) => inner.split_once(')')?,
        None => text.split_at(
            text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()),
        ),
    };
    is_name(name.strip_prefix('.').unwrap_or(name)).then_some((name, rest))
}

/// `read` has an item for each definition, in order.
fn mark(objects: &mut [Object], read: &mut dyn Iterator<Item = bool>) {
    for object in objects {
        match &mut object.body {
            Body::Scope(inner) => mark(inner, read),
            _ => object.is_variable = read.next().unwrap_or(false),
        }
    }
}

fn has_include(objects: &[Object]) -> bool {
    objects.iter().any(|object| match &object.body {
        Body::Scope(inner) => has_include(inner),
        body => matches!(body, Body::Include(_)),
    })
}
