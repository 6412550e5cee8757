//! A `.phil` file as a config file for any program: scopes are sections.

use std::path::Path;

use super::expand::Expander;
use super::syntax::{Body, Object, Place};
use super::words::{Word, is_just};
use crate::formats::document::{Document, EntryId, Kind, Position, TOP};
use crate::formats::{FileFormat, LineError, Value};
use crate::{Error, Snapshot};

pub(crate) fn document(
    text: &str,
    label: &Path,
    snapshot: &Snapshot,
    may_include: &dyn Fn(&Path) -> bool,
    room: usize,
) -> Result<Document, Error> {
    let mut expander = Expander::for_config(snapshot, may_include);
    let objects = expander.text(text, &Place::File(label.into(), 1))?;
    let mut document = Document::new(FileFormat::Phil, room);
    add(&mut document, TOP, objects, label)?;
    for (line, skipped) in expander.skipped {
        document.warn(
            line,
            format!(
                "{} leads outside the project, so it is skipped",
                crate::base::text::path(&skipped)
            ),
        );
    }
    Ok(document.finished())
}

fn add(
    document: &mut Document,
    table: EntryId,
    objects: Vec<Object>,
    label: &Path,
) -> Result<(), Error> {
    for object in objects {
        let Place::File(file, line) = &object.place else { continue };
        let (position, spliced_from) = (
            Position { line: *line, ..Position::default() },
            Some(file).filter(|file| ***file != *label),
        );
        let too_much = |error: LineError| Error::file(error.located(file));
        match object.body {
            Body::Scope(inner) => {
                let scope = document
                    .add(table, &object.name, Kind::Table, "", &position)
                    .map_err(too_much)?;
                add(document, scope, inner, label)?;
            }
            Body::Definition(words) => {
                let entry = document
                    .add_value(table, &object.name, &value(&words), &position)
                    .map_err(too_much)?;
                document.splice(entry, spliced_from, object.is_variable);
            }
            Body::Unresolved(_) if crate::base::secret::is_secret_name(&object.name) => {
                return Err(object
                    .place
                    .error("a $ here names no variable; single quotes keep a $"));
            }
            Body::Unresolved(cause) => return Err(object.place.error(cause)),
            Body::Include(_) => {}
        }
    }
    Ok(())
}

/// A clap option has no Auto, so like None it leaves the setting to the layers below.
fn value(words: &[Word]) -> Value {
    let is_starred = |word: &&Word| {
        word.is_bare()
            && word
                .text
                .strip_prefix('*')
                .is_some_and(|name| name.starts_with(char::is_alphanumeric))
    };
    let starred: Vec<String> =
        words.iter().filter(is_starred).map(|word| word.text[1..].to_owned()).collect();
    match words {
        _ if is_just(words, "none") && words[0].text != "none"
            || is_just(words, "auto") && words[0].text != "auto" =>
        {
            Value::Empty
        }
        [one] if one.is_bare() => Value::Plain(one.text.clone()),
        [_, _, ..] if !starred.is_empty() => Value::Words(starred),
        _ => Value::Words(words.iter().map(|word| word.text.clone()).collect()),
    }
}
