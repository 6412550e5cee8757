//! A field as a setting, which the rest of the crate cannot tell from an option.

use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction};

use crate::definition::field::{Field, Holds, Judge, Refusal};
use crate::definition::key::KeyPath;
use crate::definition::opt::{self, Access, Kind, Opt};
use crate::formats::Value;
use crate::merge::declared::Reached;
use crate::merge::marks::Marks;
use crate::types::{About, Cause, Culprit, Form, Node, Scalar, Shape};

/// What all the fields at one position of a type have in common, such as each item's `url`.
pub(in crate::merge) struct Template {
    /// The field's help and choices, held as an option's are.
    arg: Arc<Arg>,
    judge: Arc<dyn Judge>,
    /// The default that the type's description names. It is only shown.
    described_default: Option<Value>,
    bounds: [Option<String>; 2],
}

impl Template {
    pub(in crate::merge) fn of(shape: &Arc<Shape>) -> Self {
        Self::new(shape, &Shape::about)
    }

    /// A template without what the author has written about the field, which takes long to look up.
    pub(in crate::merge) fn bare(shape: &Arc<Shape>) -> Self {
        Self::new(shape, &|_| About::default())
    }

    pub(in crate::merge) fn described_default(&self) -> Option<Value> {
        self.described_default.clone()
    }

    fn new(shape: &Arc<Shape>, about_of: &dyn Fn(&Shape) -> About) -> Self {
        let (about, scalar) = (about_of(shape), shape.item().unwrap_or_else(|| shape.clone()));
        let mut arg =
            Arg::new("").action(ArgAction::Set).num_args(1).aliases(shape.aliases.clone());
        if !about.help.is_empty() {
            let summary = about.help.split("\n\n").next().unwrap_or_default().replace('\n', " ");
            arg = arg.help(summary).long_help(about.help.clone());
        }
        let described = about_of(&scalar).choices;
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
    pub(in crate::merge) fn opt(&self, reached: Reached, holds: Holds, marks: &Marks) -> Opt {
        let Reached { path, shape, within } = reached;
        let mut marks = marks.at(&path);
        marks.secret |= shape.is_secret() && !marks.public;
        let scalar = if let Form::List(item) = shape.form() { item } else { &shape }.only_scalar();
        let shape = match (&holds, shape.form()) {
            (Holds::Items { .. }, _) | (_, Form::List(_)) => opt::Shape::List,
            (_, Form::Scalar(Scalar::Bool)) if shape.is_certain() => opt::Shape::Flag,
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
            name: path.to_string(),
            home: 0,
            reach: 0,
            shape,
            kind,
            access: Access::Layered,
            exact_case: false,
            chooses_profile: false,
            marks,
            is_option: false,
            assigns: Vec::new(),
            field: Some(Arc::new(Field { path, holds, within, judge: self.judge.clone() })),
        }
    }
}

/// What a position holds, as far as its type tells.
pub(in crate::merge) fn holds(shape: &Arc<Shape>) -> Holds {
    match shape.item() {
        Some(item) if item.needs_tables() && !shape.takes_scalar() => {
            Holds::Items { masked: Value::Null }
        }
        None if shape.needs_tables() && !shape.takes_scalar() => table_of(shape),
        _ => Holds::Value,
    }
}

pub(in crate::merge) fn table_of(shape: &Arc<Shape>) -> Holds {
    Holds::Table { is_open: shape.may_have_unlisted_members() }
}

struct TypeJudge(Arc<Shape>);

impl Judge for TypeJudge {
    fn typed(&self, value: &Value) -> Value {
        match self.0.form() {
            Form::Scalar(_) if self.0.is_certain() => self.0.value_of(&Node::untyped("", value)),
            _ => self.0.value_of(&self.0.typed(value).0),
        }
    }

    fn refusal(&self, value: &Value) -> Option<Refusal> {
        let (whole, culprits) = self.0.typed(value);
        // Another layer may have the field that this value lacks.
        let Culprit { steps, fault, .. } = culprits.into_iter().find(|culprit| {
            !matches!(culprit.fault.cause, Cause::Missing(_) | Cause::Incomplete)
        })?;
        let (mut inside, mut node) = (KeyPath::default(), &whole);
        for step in steps.into_iter().filter(|_| value.holds_table()) {
            inside.push(super::mask::segment(node, step));
            node = node.children().get(step).unwrap_or(node);
        }
        Some(Refusal { may_quote: fault.cause == Cause::Custom, cause: fault.message, inside })
    }

    fn is_certain(&self) -> bool {
        self.0.is_certain()
            && self.0.item().is_none_or(|item| {
                if item.needs_tables() { !item.takes_scalar() } else { item.is_certain() }
            })
    }

    fn is_open_value(&self) -> bool {
        matches!(self.0.form(), Form::Any)
    }

    fn mixes_variants(&self, table: &Value) -> bool {
        matches!(self.0.form(), Form::Union(_)) && {
            let (node, culprits) = self.0.typed(table);
            culprits.is_empty()
                && (0..node.children().len()).any(|position| self.0.leaves_unread(&node, position))
        }
    }

    fn may_be_null(&self) -> bool {
        self.0.is_optional() || !self.0.is_direct()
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
