//! A `.phil` file as a config file for any program: scopes are sections.

use std::path::Path;
use std::sync::Arc;

use super::expand::Expander;
use super::syntax::{Body, Object, Place};
use super::words::{Word, is_just};
use crate::formats::{Document, Entry, FileFormat, Section, Value};
use crate::{Error, Snapshot};

pub(crate) fn document(text: &str, label: &Path, snapshot: &Snapshot) -> Result<Document, Error> {
    let objects = Expander::new(snapshot, true).text(text, &Place::File(label.into(), 1))?;
    let mut sections = vec![Section { line: 1, ..Section::default() }];
    add(&mut sections, 0, objects, label)?;
    Ok(Document { format: FileFormat::Phil, sections, warnings: Vec::new() })
}

fn add(
    sections: &mut Vec<Section>,
    index: usize,
    objects: Vec<Object>,
    label: &Path,
) -> Result<(), Error> {
    for object in objects {
        let Place::File(file, line) = &object.place else { continue };
        match object.body {
            Body::Scope(inner) => {
                let path =
                    sections[index].path.iter().cloned().chain([Arc::from(object.name)]).collect();
                sections.push(Section { path, line: *line, ..Section::default() });
                add(sections, sections.len() - 1, inner, label)?;
            }
            Body::Definition(words) => {
                let spliced_from = Some(file.clone()).filter(|file| **file != *label);
                sections[index].entries.push(Entry {
                    key: object.name,
                    line: *line,
                    value: value(&words),
                    key_at: 0,
                    span: 0..0,
                    spliced_from,
                    is_variable: object.is_variable,
                });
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
