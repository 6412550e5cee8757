//! A field as a setting, which the rest of the crate cannot tell from an option.

use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction};

use super::Fields;
use super::declared::{Joints, Reached};
use super::marks::Marks;
use crate::base::text;
use crate::definition::Program;
use crate::definition::field::{Field, Holds, Judge, Refusal, Tie, Within, is_wildcard};
use crate::definition::opt::{self, Access, Kind, Opt};
use crate::definition::structs::{Stray, Structs};
use crate::formats::{Document, Entry, Section, Value, spell};
use crate::types::{Cause, Form, Position, Scalar, Shape};

/// What all the fields at one position of a type have in common, such as each item's `url`.
pub(super) struct Template {
    /// The field's help and choices, held as an option's are.
    arg: Arc<Arg>,
    judge: Arc<dyn Judge>,
    /// The default that the type's description names. It is only shown.
    pub(super) described_default: Option<Value>,
    bounds: [Option<String>; 2],
}

impl Template {
    pub(super) fn of(shape: &Arc<Shape>) -> Self {
        let (about, scalar) = (shape.about(), shape.item().unwrap_or_else(|| shape.clone()));
        let mut arg = Arg::new("").action(ArgAction::Set).num_args(1).aliases(shape.aliases());
        if !about.help.is_empty() {
            let summary = about.help.split("\n\n").next().unwrap_or_default().replace('\n', " ");
            arg = arg.help(summary).long_help(about.help.clone());
        }
        let described = scalar.about().choices;
        let choice = |name: &str| {
            let help = described.iter().find(|(known, help)| known == name && !help.is_empty());
            let choice = PossibleValue::new(name.to_owned());
            help.into_iter().fold(choice, |choice, (_, help)| choice.help(help.clone()))
        };
        let choices: Vec<PossibleValue> = scalar.choices().into_iter().map(choice).collect();
        if !choices.is_empty() {
            arg = arg.value_parser(PossibleValuesParser::new(choices));
        }
        let judge = Arc::new(TypeJudge(shape.clone()));
        Self { arg: Arc::new(arg), judge, described_default: about.default, bounds: about.bounds }
    }

    /// The setting for the field that has been `reached`.
    pub(super) fn opt(&self, reached: Reached, holds: Holds, marks: &Marks) -> Opt {
        let Reached { path, shape, within } = reached;
        let mut marks = marks.at(&path);
        let scalar = shape.item().unwrap_or_else(|| shape.clone()).only_scalar();
        let shape = match (&holds, shape.form()) {
            (Holds::Items { .. }, _) | (_, Form::List(_)) => opt::Shape::List,
            (_, Form::Scalar(Scalar::Bool)) => opt::Shape::Flag,
            _ => opt::Shape::Single,
        };
        let kind = match scalar {
            Some(Scalar::Bool) => Kind::Bool,
            Some(Scalar::Int) => Kind::Int,
            Some(Scalar::Float) => Kind::Float,
            _ if marks.path => Kind::Path,
            Some(Scalar::Text) => Kind::Text,
            None => Kind::Other,
        };
        marks.secret &= kind != Kind::Bool && self.arg.get_possible_values().is_empty();
        marks.append &= shape == opt::Shape::List;
        marks.bounds = self.bounds.clone();
        Opt {
            arg: self.arg.clone(),
            name: dotted(&path),
            home: 0,
            reach: 0,
            shape,
            kind,
            access: Access::Layered,
            exact_case: false,
            chooses_profile: false,
            marks,
            field: Some(Arc::new(Field {
                path,
                tie: Tie::Itself,
                holds,
                within,
                judge: self.judge.clone(),
            })),
        }
    }
}

/// A field's key as the user writes it.
pub(super) fn dotted(path: &[String]) -> String {
    let part = |part: &String| if is_wildcard(part) { "*".to_owned() } else { spell::key(part) };
    path.iter().map(part).collect::<Vec<_>>().join(".")
}

/// What a position holds, as far as its type tells.
pub(super) fn holds(shape: &Arc<Shape>) -> Holds {
    match shape.item() {
        Some(item) if item.needs_tables() => Holds::Items { masked: Value::Null },
        None if shape.needs_tables() && !shape.takes_scalar() => table_of(shape),
        _ => Holds::Value,
    }
}

pub(super) fn table_of(shape: &Arc<Shape>) -> Holds {
    Holds::Table { is_open: shape.may_have_unlisted_members() }
}

struct TypeJudge(Arc<Shape>);

impl Judge for TypeJudge {
    fn typed(&self, value: &Value) -> Value {
        self.0.node("".into(), value).value()
    }

    fn refusal(&self, value: &Value) -> Option<Refusal> {
        let fault = self.0.refusal(&self.0.node("".into(), value))?;
        Some(Refusal { may_quote: fault.cause == Cause::Custom, cause: fault.message })
    }

    fn takes_empty(&self) -> bool {
        self.0.only_scalar().is_none_or(|scalar| scalar == Scalar::Text)
            && self.0.choices().is_empty()
            || self.0.is_optional()
    }

    fn ignores_empty_section(&self) -> bool {
        self.0.ignores_empty_table()
    }
}

impl Fields {
    fn opt(&self, program: &Program, reached: Reached) -> Opt {
        let (template, holds) = (Template::of(&reached.shape), holds(&reached.shape));
        template.opt(reached, holds, &Marks::of(&self.declared, program, &[]))
    }
}

impl Structs for Fields {
    fn owns(&self, name: &str) -> bool {
        self.declared.owns(name)
    }

    fn top_level_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for root in &self.declared.roots {
            match root.name.first() {
                Some(first) => names.push(first.clone()),
                None => names.extend(
                    root.shape().members().into_iter().map(|member| member.name.into_owned()),
                ),
            }
        }
        names
    }

    fn at(&self, program: &Program, parts: &[&str]) -> Option<Opt> {
        Some(self.opt(program, self.declared.at(parts)?))
    }

    fn path_of(&self, parts: &[&str]) -> Option<Vec<String>> {
        Some(self.declared.at(parts)?.path)
    }

    fn sharing(&self, program: &Program, key: &str) -> Option<Opt> {
        let mut found = self.declared.spelt(&text::shout(key), Joints::Any);
        found.retain(|field| field.within < Within::Entry);
        Some(self.opt(program, found.pop().filter(|_| found.is_empty())?))
    }

    fn has_only_fields(&self, table: Entry<'_>) -> bool {
        super::strays::has_none(&self.declared, table)
    }

    fn strays<'a>(&self, section: &Section<'a>) -> Option<Vec<Stray<'a>>> {
        super::strays::of(&self.declared, section)
    }

    fn learn_from(&self, documents: Vec<Arc<Document>>) {
        self.declared.learn_from(&documents);
    }
}
