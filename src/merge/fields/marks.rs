//! The author's marks on fields. A mark reaches the field at its key, and all below that.

use super::declared::Declared;
use crate::Setting;
use crate::base::{secret, text};
use crate::definition::Program;
use crate::definition::field::is_wildcard;
use crate::formats::Value;
use crate::merge::MergedOpt;

/// Each mark, with the path of its field as the type spells it.
pub(super) struct Marks(pub(super) Vec<(Vec<String>, Setting)>);

/// Whether `pattern` and `path` agree as far as both go.
fn agree(pattern: &[String], path: &[impl AsRef<str>]) -> bool {
    pattern
        .iter()
        .zip(path)
        .all(|(wanted, part)| is_wildcard(wanted) || text::same(wanted, part.as_ref()))
}

impl Marks {
    /// The marks that were given by key, and what those of `options` say of the fields that they set.
    pub(super) fn of(declared: &Declared, program: &Program, options: &[MergedOpt]) -> Self {
        let mut all = Vec::new();
        for (key, setting) in &program.tree.notes.marks {
            let field = declared.at(&text::parts(key, '.'));
            all.extend(field.map(|field| (field.path, setting.clone())));
        }
        for MergedOpt { opt, .. } in options {
            if let Some(field) = &opt.field {
                let Setting { secret, trusted, append, .. } = opt.marks;
                all.push((
                    field.path.clone(),
                    Setting { secret, trusted, append, ..Setting::new() },
                ));
            }
        }
        Self(all)
    }

    fn reaching<'a>(
        &'a self,
        path: &'a [impl AsRef<str>],
    ) -> impl Iterator<Item = &'a (Vec<String>, Setting)> {
        self.0.iter().filter(|(pattern, _)| pattern.len() <= path.len() && agree(pattern, path))
    }

    /// Whether some mark that passes `test` reaches the field at `path`.
    pub(super) fn any(&self, path: &[impl AsRef<str>], test: fn(&Setting) -> bool) -> bool {
        self.reaching(path).any(|(_, setting)| test(setting))
    }

    /// Whether some mark that passes `test` reaches the field at `path`, or one below it.
    pub(super) fn any_near(&self, path: &[impl AsRef<str>], test: fn(&Setting) -> bool) -> bool {
        self.0.iter().any(|(pattern, setting)| test(setting) && agree(pattern, path))
    }

    /// Whether some field below `path` is marked `trusted`.
    pub(super) fn guards_below(&self, path: &[impl AsRef<str>]) -> bool {
        self.0.iter().any(|(pattern, setting)| {
            setting.trusted && pattern.len() > path.len() && agree(pattern, path)
        })
    }

    /// The marks of the field at `path`. `secret` is set whichever way it came to be one.
    pub(super) fn at(&self, path: &[String]) -> Setting {
        let mut marks = Setting::new();
        for (pattern, setting) in self.reaching(path) {
            let own_variables = marks.variables.len();
            marks.absorb(setting);
            if pattern.len() < path.len() {
                marks.variables.truncate(own_variables);
            }
        }
        marks.secret |= !marks.public && secret::is_secret_name(&path.join("."));
        marks
    }

    /// `value`, which stands at `path`, with each secret in it masked.
    pub(super) fn masked(&self, path: &mut Vec<String>, value: &Value) -> Value {
        let mut below = |key: String, value: &Value| {
            path.push(key);
            let masked = self.masked(path, value);
            path.pop();
            masked
        };
        match value {
            Value::List(items) => Value::List(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| below(index.to_string(), item))
                    .collect(),
            ),
            Value::Table(members) => Value::Table(
                members
                    .iter()
                    .map(|(key, line, member)| (key.clone(), *line, below(key.clone(), member)))
                    .collect(),
            ),
            scalar => scalar.masked(self.at(path).secret),
        }
    }
}
