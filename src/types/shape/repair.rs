//! What to do when the type refuses a tree: find the values that it refuses, offer it another
//! reading of each, and report those that it will not take in any.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Form, Shape};
use crate::base::text;
use crate::formats::{Kind, Value};
use crate::types::de::split;
use crate::types::fault::{Cause, Fault};
use crate::types::node::{Content, Key, Node};
use crate::types::path::Verdict;
use crate::types::scalar::{Reading, Written};

/// The most scalars that are tried one by one in a value of which nothing could be learnt.
const MOST_TRIED: usize = 64;

/// A node that the type refuses for a reason of its own, and not for something inside it.
pub(crate) struct Culprit {
    /// The positions that lead to the node, outermost first.
    pub(crate) steps: Vec<usize>,
    pub(crate) shape: Arc<Shape>,
    pub(crate) fault: Fault,
    /// Whether the node's key is refused, and not its value.
    pub(crate) is_key: bool,
}

impl Shape {
    /// Changes the readings in `node` that the type refuses, and returns what it refuses still.
    pub(crate) fn repair(self: &Arc<Self>, node: &mut Node) -> Vec<Culprit> {
        let mut culprits = Vec::new();
        self.repair_at(node, &mut Vec::new(), &mut culprits);
        culprits
    }

    /// `value` in the reading that the type takes here, and what the type refuses in it.
    pub(crate) fn typed(self: &Arc<Self>, value: &Value) -> (Node, Vec<Culprit>) {
        let mut node = Node::untyped("", value);
        self.advise(&mut node);
        let culprits = self.repair(&mut node);
        (node, culprits)
    }

    /// `node` as a TOML file would hold it for this position. serde's own visitors get the kind that
    /// they ask for with no repair, and so that is shown.
    pub(crate) fn value_of(self: &Arc<Self>, node: &Node) -> Value {
        let inner = |child: &Node| self.shape_of(node, child).value_of(child);
        match (node.scalar(), self.form()) {
            (Some(scalar), Form::Scalar(kind))
                if self.is_certain() && scalar.allows((*kind).into()) =>
            {
                Written { reading: Some((*kind).into()), ..scalar }.value()
            }
            (Some(scalar), _) => scalar.value(),
            _ if node.is_list() => Value::List(node.children().iter().map(inner).collect()),
            _ => Value::Table(
                node.children()
                    .iter()
                    .map(|child| (child.name.to_string(), 0, inner(child)))
                    .collect(),
            ),
        }
    }

    fn accepts(&self, node: &Node) -> bool {
        matches!(self.judge(node), Verdict::Accepted)
    }

    fn repair_at(
        self: &Arc<Self>,
        node: &mut Node,
        steps: &mut Vec<usize>,
        culprits: &mut Vec<Culprit>,
    ) {
        let Verdict::Refused(mut faults) = self.judge(node) else { return };
        if let (Some(scalar), Form::List(_)) = (node.scalar(), self.form())
            && let Ok(items) = split(scalar)
            && !self.is_recursion()
        {
            node.content = Node::new("", Content::List(items)).set_by(node.origin()).content;
            return self.repair_at(node, steps, culprits);
        } else if node.scalar().is_some() {
            if self.repair_scalar(node, &faults) {
                return;
            }
        } else {
            while respell_keys(node, &faults) {
                let Verdict::Refused(now) = self.judge(node) else { return };
                faults = now;
            }
            let before = culprits.len();
            for position in 0..node.children().len() {
                let shape = self.shape_of(node, &node.children()[position]);
                steps.push(position);
                shape.repair_at(&mut node.children_mut()[position], steps, culprits);
                steps.pop();
            }
            let Verdict::Refused(now) = self.judge(node) else { return culprits.truncate(before) };
            faults = now;
            if culprits.len() > before {
                return culprits.extend(self.missing_field(node, steps));
            } else if respell_keys(node, &faults) {
                return self.repair_at(node, steps, culprits);
            } else if self.repair_keys(node, steps, culprits) || self.repair_blindly(node, &faults)
            {
                return;
            }
        }
        culprits.push(Culprit {
            steps: steps.clone(),
            shape: self.clone(),
            fault: self.reason(faults),
            is_key: false,
        });
    }

    /// A field that the table `node` lacks. serde looks for that only once the other fields are right.
    fn missing_field(self: &Arc<Self>, node: &Node, steps: &[usize]) -> Option<Culprit> {
        let name =
            self.required().into_iter().find(|name| node.is_table() && self.lacks(node, name))?;
        let fault = Fault { cause: Cause::Missing(name), message: String::new(), path: Vec::new() };
        Some(Culprit { steps: steps.to_vec(), shape: self.clone(), fault, is_key: false })
    }

    /// One fault for all of `faults`. For an untagged enum it says what each variant lacked.
    fn reason(&self, mut faults: Vec<Fault>) -> Fault {
        if matches!(self.form(), Form::Union(_)) && faults.len() > 1 {
            let mut reasons: Vec<&str> = faults.iter().map(|fault| &*fault.message).collect();
            reasons.dedup();
            let may_quote = faults.iter().any(|fault| fault.cause == Cause::Custom);
            let cause = match faults.iter().any(|fault| matches!(fault.cause, Cause::Missing(_))) {
                _ if may_quote => Cause::Custom,
                true => Cause::Incomplete,
                false => Cause::Value,
            };
            return Fault {
                cause,
                message: format!("it fits no variant: {}", reasons.join("; or ")),
                path: Vec::new(),
            };
        }
        faults.swap_remove(faults.len() - 1)
    }

    /// Tries the other readings of a scalar, and says whether the type takes one.
    fn repair_scalar(self: &Arc<Self>, node: &mut Node, faults: &[Fault]) -> bool {
        let Some(scalar) = node.scalar() else { return false };
        let mut contents = other_readings(node, faults);
        if scalar.kind == Kind::Empty {
            contents.push(Node::untyped("", &Value::Null).content);
        }
        // A scalar that a list would take is that list's one item, or its items with commas between.
        if (self.item().is_some() || matches!(self.form(), Form::Any))
            && !self.is_recursion()
            && let Ok(items) = split(scalar)
        {
            let mut list = Node::new("", Content::List(items)).set_by(node.origin());
            if self.repair(&mut list).is_empty() {
                contents.push(list.content);
            }
        }
        let written = node.content.clone();
        for content in contents {
            node.content = content;
            if self.accepts(node) {
                return true;
            }
        }
        node.content = written;
        false
    }

    /// Offers a map's keys as numbers, or else blames each key that it refuses. Says whether it did either.
    fn repair_keys(
        self: &Arc<Self>,
        node: &mut Node,
        steps: &[usize],
        culprits: &mut Vec<Culprit>,
    ) -> bool {
        let Some(path) = self
            .path
            .as_ref()
            .filter(|_| node.is_table() && self.table().is_some_and(|own| own.is_map()))
        else {
            return false;
        };
        let mut numbered = node.clone();
        let is_number = |child: &&mut Node| child.name.parse::<i128>().is_ok();
        numbered
            .children_mut()
            .iter_mut()
            .filter(is_number)
            .for_each(|child| child.key = Key::Number);
        if self.accepts(&numbered) {
            *node = numbered;
            return true;
        }
        let before = culprits.len();
        for (position, child) in numbered.children().iter().enumerate() {
            let refusal = |key: Key| {
                let mut alone = Node::probe(child.name.clone(), crate::types::node::Probe::Ask);
                alone.key = key;
                let result =
                    path.probe(crate::types::path::Siblings::default().around(vec![alone]));
                let is_refused = result.causes().all(|cause| !matches!(cause, Cause::Signal(_)));
                result.faults.into_iter().next().filter(|_| is_refused)
            };
            if let Some(fault) = refusal(Key::Text).and_then(|_| refusal(child.key)) {
                culprits.push(Culprit {
                    steps: [steps, &[position]].concat(),
                    shape: Self::any(),
                    fault,
                    is_key: true,
                });
            }
        }
        culprits.len() > before
    }

    /// Tries other readings of the scalars inside `node` where the parts cannot be judged alone: in
    /// a tuple, an untagged enum or an open value.
    fn repair_blindly(&self, node: &mut Node, faults: &[Fault]) -> bool {
        let is_of_a_value =
            |fault: &Fault| matches!(fault.cause, Cause::Value | Cause::UnknownVariant(_));
        if !faults.iter().any(is_of_a_value) {
            return false;
        }
        let mut leaves = Vec::new();
        collect_leaves(node, &mut Vec::new(), &mut leaves);
        for steps in &leaves {
            let mut tried = node.clone();
            for content in other_readings(leaf(&mut tried, steps), faults) {
                leaf(&mut tried, steps).content = content;
                if self.accepts(&tried) {
                    *node = tried;
                    return true;
                }
            }
        }
        // Text with no type may all be meant as text, and so may the items of one list.
        let (mut tried, is_list) = (node.clone(), node.is_list());
        for steps in &leaves {
            let one = leaf(&mut tried, steps);
            if one.scalar().is_some_and(|own| {
                own.allows(Reading::Text) && (is_list || own.kind == Kind::Plain)
            }) {
                one.read_as(Reading::Text);
            }
        }
        let is_accepted = self.accepts(&tried);
        if is_accepted {
            *node = tried;
        }
        is_accepted
    }
}

/// Gives each field that `faults` miss the member of `table` that spells it another way, and says
/// whether there was one.
fn respell_keys(table: &mut Node, faults: &[Fault]) -> bool {
    let mut has_changed = false;
    for fault in faults.iter().filter(|_| table.is_table()).collect::<Vec<_>>() {
        // A name that is borrowed from the type is one of its own already.
        if let Cause::Missing(name) = fault.cause
            && table.child(name).is_none()
            && let Some(position) =
                table.children().iter().position(|own| text::eq_field_name(&own.name, name))
            && matches!(table.children()[position].name, Cow::Owned(_))
        {
            table.children_mut()[position].name = Cow::Borrowed(name);
            has_changed = true;
        }
    }
    has_changed
}

/// What else the scalar `node` may mean. `faults` have the names of an enum that has refused it.
fn other_readings(node: &Node, faults: &[Fault]) -> Vec<Content> {
    let Some(scalar) = node.scalar() else { return Vec::new() };
    let mut contents = Vec::new();
    for fault in faults {
        if let Cause::UnknownVariant(names) = fault.cause
            && let Some(name) = names.iter().find(|name| text::eq_field_name(name, scalar.text))
        {
            contents.push(Node::text("", name).content);
        }
    }
    let read_as = |reading| Content::Scalar(scalar.kind, scalar.text.to_owned(), Some(reading));
    contents.extend(scalar.alternatives().into_iter().map(read_as));
    contents
}

fn collect_leaves(node: &Node, steps: &mut Vec<usize>, leaves: &mut Vec<Vec<usize>>) {
    if node.scalar().is_some() {
        return leaves.push(steps.clone());
    }
    for (position, child) in node.children().iter().enumerate() {
        if leaves.len() < MOST_TRIED {
            steps.push(position);
            collect_leaves(child, steps, leaves);
            steps.pop();
        }
    }
}

fn leaf<'a>(node: &'a mut Node, steps: &[usize]) -> &'a mut Node {
    steps.iter().fold(node, |node, step| &mut node.children_mut()[*step])
}
