//! Asking the type what it makes of a value at one position.

use std::sync::Arc;

use super::{Enum, Form, Keys, Shape, Tagging, Union};
use crate::base::text;
use crate::formats::Kind;
use crate::types::fault::{Cause, Fault};
use crate::types::node::{Content, Node, Probe};
use crate::types::path::Verdict;
use crate::types::scalar::Reading;

impl Shape {
    /// The fields that a table here must have, as far as they can be found.
    pub(crate) fn required(&self) -> Vec<&'static str> {
        match self.table().map(|table| &table.keys) {
            Some(Keys::Open(keys)) => keys.required().to_vec(),
            _ => self.required_of_struct(),
        }
    }

    /// serde stops at the first field that it misses, so each gets a sample in turn.
    fn required_of_struct(&self) -> Vec<&'static str> {
        let mut members = Vec::new();
        let mut missing = Vec::new();
        while let Some(path) =
            self.path.as_ref().filter(|_| self.is_direct() && self.table().is_some())
            && let Some(name) =
                path.probe(Node::new("", Content::Trial(members.clone()))).missing().next()
            && !missing.contains(&name)
            && self.has_field(name)
        {
            missing.push(name);
            members.push(Node::probe(name, Probe::Sample));
        }
        missing
    }

    /// What the type says of `node` here.
    pub(crate) fn judge(&self, node: &Node) -> Verdict {
        match (&self.path, self.form.get(), node.scalar()) {
            (Some(path), ..) => path.judge(node),
            (None, Some(Form::Enum(choice)), Some(name)) if choice.variant(name.text).is_none() => {
                let message = format!("expected one of {}", self.choices().join(", "));
                Verdict::Refused(vec![Fault { cause: Cause::Value, message, path: Vec::new() }])
            }
            _ => Verdict::Unknown,
        }
    }

    /// Has the whole type read `node`.
    pub(crate) fn try_to_read(&self, node: &Node) -> Result<(), Fault> {
        self.path.as_ref().map_or(Ok(()), |path| (path.of.read)(node))
    }

    /// Whether the type takes a null here as a value. `null` is the one that a layer has.
    pub(crate) fn takes_null(&self, null: &Node) -> bool {
        self.is_optional() || !matches!(self.judge(null), Verdict::Refused(_))
    }

    /// Whether some variant may have the member number `position` of the table `node`, and the one
    /// that takes the table does not read it. If it does, a probe in that member changes serde's faults.
    pub(crate) fn leaves_unread(&self, node: &Node, position: usize) -> bool {
        let is_known = || self.child(&node.children()[position].name).is_some();
        let Some(path) = self.path.as_ref().filter(|_| is_known()) else { return false };
        let mut probed = node.clone();
        probed.children_mut()[position].content = Content::Probe(Probe::Ask);
        let (before, after) = (path.try_value(node.clone()), path.try_value(probed));
        after.is_accepted() && after.faults.len() == before.faults.len()
    }

    /// Gives each text with no type in `node` the reading that the type is likeliest to take.
    pub(crate) fn advise(self: &Arc<Self>, node: &mut Node) {
        let Some(scalar) = node.scalar() else {
            for position in 0..node.children().len() {
                self.shape_of(node, &node.children()[position])
                    .advise(&mut node.children_mut()[position]);
            }
            return;
        };
        let reading = match self.form() {
            Form::Enum(choice @ Enum { tagging: Tagging::External, .. })
                if scalar.allows(Reading::Text) =>
            {
                let names = choice.variant(scalar.text).map(|index| choice.variants[index].names());
                let mut names: Vec<&str> = names.into_iter().flatten().collect();
                names.retain(|name| text::eq_field_name(name, scalar.text));
                let name =
                    names.first().filter(|_| !names.contains(&scalar.text)).unwrap_or(&scalar.text);
                node.content = Content::Scalar(Kind::Text, (*name).to_owned(), Some(Reading::Text));
                return;
            }
            _ if scalar.reading.is_some() => return,
            Form::Scalar(kind) if self.is_certain() => Reading::from(*kind),
            Form::Union(union) => {
                union.reading(scalar.guess(), self.is_inside_union(), &|own| scalar.allows(own))
            }
            _ => return,
        };
        if scalar.allows(reading) {
            node.read_as(reading);
        }
    }

    /// Whether several variants of an untagged enum above this position have it.
    fn is_inside_union(&self) -> bool {
        let parent = self.path.as_ref().and_then(|path| path.parent.as_ref());
        parent.is_some_and(|(above, _)| above.first_probe().questions.len() > 1)
    }
}

impl Union {
    /// The reading for text with no type that looks like `guess`. Among the tables of an untagged
    /// enum it goes to the first that can take it.
    fn reading(
        &self,
        guess: Reading,
        is_in_tables: bool,
        allows: &dyn Fn(Reading) -> bool,
    ) -> Reading {
        let mut readings = self.scalars.iter().map(|scalar| Reading::from(*scalar));
        let fits = |own: Reading| own == guess || own == Reading::Float && guess == Reading::Signed;
        match readings.clone().find(|own| fits(*own) || *own == Reading::Text && allows(*own)) {
            Some(first) if is_in_tables && !fits(first) => first,
            Some(first) if !self.has_others && !readings.any(fits) => first,
            _ => guess,
        }
    }
}
