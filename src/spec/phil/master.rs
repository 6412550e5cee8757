//! A master: the parameters, their defaults and their attributes.

use std::collections::BTreeMap;

use super::types::{Type, Value};
use crate::Error;
use crate::base::{secret, text};
use crate::formats::phil::syntax::{Body, Object, Place};
use crate::formats::phil::words::{Word, is_just};

#[derive(Debug)]
pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) path: String,
    pub(super) place: Place,
    pub(super) help: String,
    pub(super) alias: Option<String>,
    pub(super) expert_level: Option<i64>,
    pub(super) optional: Option<bool>,
    pub(super) multiple: bool,
    pub(super) deprecated: bool,
    /// The master's further occurrences of a multiple one.
    pub(super) instances: Vec<Object>,
    pub(super) shape: Shape,
}

#[derive(Debug)]
pub(super) enum Shape {
    Definition(Type, Vec<Word>),
    Scope(Vec<Parameter>),
}

/// The parameters of one scope. Where it is reopened the blocks merge, and a later definition wins.
pub(super) fn parameters(
    blocks: Vec<Vec<Object>>,
    scope: &str,
    errors: &mut Vec<Error>,
) -> Vec<Parameter> {
    let mut found: Vec<(Parameter, Vec<Vec<Object>>, usize)> = Vec::new();
    let mut by_name: BTreeMap<String, usize> = BTreeMap::new();
    for (block, object) in blocks
        .into_iter()
        .enumerate()
        .flat_map(|(block, objects)| objects.into_iter().map(move |object| (block, object)))
    {
        let Some((known, inner, known_block)) =
            by_name.get(&object.name).map(|index| &mut found[*index])
        else {
            by_name.insert(object.name.clone(), found.len());
            let (parameter, inner) = Parameter::new(object, scope, errors);
            found.push((parameter, vec![inner], block));
            continue;
        };
        match (&known.shape, &object.body) {
            (Shape::Scope(_), Body::Definition(_)) | (Shape::Definition(..), Body::Scope(_)) => {
                errors.push(object.place.error(format!(
                    "'{}' is both a scope and a definition; see {}",
                    known.path,
                    known.place.origin()
                )));
            }
            _ if known.multiple => known.instances.push(object),
            (Shape::Scope(_), _) => inner.push(Parameter::new(object, scope, errors).1),
            _ if *known_block == block => errors.push(object.place.error(format!(
                "'{}' is defined twice, and is not .multiple; see {}",
                known.path,
                known.place.origin()
            ))),
            _ => (*known, *known_block) = (Parameter::new(object, scope, errors).0, block),
        }
    }
    let finished = |(mut parameter, blocks, _): (Parameter, _, _)| {
        if let Shape::Scope(members) = &mut parameter.shape {
            *members = parameters(blocks, &format!("{}.", parameter.path), errors);
        }
        parameter
    };
    found.into_iter().map(finished).collect()
}

impl Parameter {
    /// With the objects inside it, if it is a scope.
    fn new(object: Object, scope: &str, errors: &mut Vec<Error>) -> (Self, Vec<Object>) {
        let (shape, inner) = match object.body {
            Body::Definition(words) => (Shape::Definition(Type::default(), words), Vec::new()),
            Body::Scope(inner) => (Shape::Scope(Vec::new()), inner),
            Body::Unresolved(_) | Body::Include(_) => (Shape::Scope(Vec::new()), Vec::new()),
        };
        let (path, name, place) = (format!("{scope}{}", object.name), object.name, object.place);
        let mut made = Self {
            name,
            path,
            place,
            help: String::new(),
            alias: None,
            expert_level: None,
            optional: None,
            multiple: false,
            deprecated: false,
            instances: Vec::new(),
            shape,
        };
        for attribute in object.attributes {
            if let Err(cause) = made.set(attribute.name, attribute.text) {
                errors.push(
                    made.place
                        .at(attribute.line)
                        .error(format!("invalid .{} of '{}': {cause}", attribute.name, made.path)),
                );
            }
        }
        (made, inner)
    }

    fn set(&mut self, attribute: &str, value: String) -> Result<(), String> {
        let boolean = || text::boolean(&value).ok_or("expected True or False");
        match (attribute, &mut self.shape) {
            ("help", _) => self.help = value,
            ("alias", _) => self.alias = Some(value),
            ("optional", _) => self.optional = Some(boolean()?),
            ("multiple", _) => self.multiple = boolean()?,
            ("deprecated", _) => self.deprecated = boolean().unwrap_or(true),
            ("expert_level", _) => {
                self.expert_level = Some(value.parse().map_err(|_| "expected a whole number")?)
            }
            ("type", Shape::Definition(of, _)) => *of = Type::parse(&value)?,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn is_secret(&self) -> bool {
        use super::types::Kind::{Qstr, Str, Strings};
        matches!(&self.shape, Shape::Definition(of, _) if matches!(of.kind, Str | Qstr | Strings))
            && secret::is_secret_name(&self.name)
    }

    /// `words` as they may be printed.
    pub(super) fn show(&self, words: &[Word]) -> String {
        let text = words.iter().map(Word::to_string).collect::<Vec<_>>().join(" ");
        secret::show(text.as_ref(), self.is_secret() && !is_just(words, "none"))
    }

    pub(super) fn invalid(&self, words: &[Word], place: Option<&Place>, cause: &str) -> Error {
        place.unwrap_or(&self.place).error(format!(
            "invalid value '{}' for '{}': {cause}",
            text::clip(&self.show(words), 200),
            self.path
        ))
    }

    pub(super) fn value(
        &self,
        words: &[Word],
        place: Option<&Place>,
        home: Option<&std::path::Path>,
    ) -> Result<Value, Error> {
        let Shape::Definition(of, _) = &self.shape else { return Ok(Value::None) };
        let value = of.convert(words, home).map_err(|cause| self.invalid(words, place, &cause))?;
        let unchosen = of.kind == super::types::Kind::Choice
            && (value == Value::None || value == Value::List(Vec::new()));
        if unchosen && self.optional == Some(false) {
            Err(self.invalid(words, place, "a choice must be selected"))
        } else {
            Ok(value)
        }
    }
}

/// A definition, with what it has from the scopes around it.
pub(super) struct Leaf<'a> {
    pub(super) parameter: &'a Parameter,
    /// The highest expert level among it and its scopes, which decides whether help shows it.
    pub(super) level: i64,
    /// The nearest expert level, which settles a tie between partial names.
    pub(super) nearest_level: i64,
    pub(super) in_multiple_scope: bool,
}

pub(super) fn leaves(parameters: &[Parameter]) -> Vec<Leaf<'_>> {
    fn collect<'a>(
        parameters: &'a [Parameter],
        (level, nearest, inside): (i64, i64, bool),
        out: &mut Vec<Leaf<'a>>,
    ) {
        for parameter in parameters {
            let (level, nearest_level) = (
                level.max(parameter.expert_level.unwrap_or(0)),
                parameter.expert_level.unwrap_or(nearest),
            );
            match &parameter.shape {
                Shape::Definition(..) => {
                    out.push(Leaf { parameter, level, nearest_level, in_multiple_scope: inside })
                }
                Shape::Scope(members) => {
                    collect(members, (level, nearest_level, inside || parameter.multiple), out)
                }
            }
        }
    }
    let mut out = Vec::new();
    collect(parameters, (0, 0, false), &mut out);
    out
}
