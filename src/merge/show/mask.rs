//! Which of a type's values are secrets, also where they are malformed or in the wrong place.

use std::sync::Arc;

use crate::base::secret;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::{Entry, Kind, Value};
use crate::merge::candidate::Candidate;
use crate::merge::marks::Marks;
use crate::types::{Form, Node, Shape};

/// How far below a malformed table a secret field is looked for.
const MOST_LEVELS: usize = 4;

/// The step from `node` to its child number `position`.
pub(crate) fn segment(node: &Node, position: usize) -> Segment {
    let key = node.key_of(position);
    match key.parse() {
        Ok(index) if node.is_list() => Segment::Item(index),
        _ => Segment::Field(key.into()),
    }
}

/// Whether some field at or below `shape` is a secret by its name or its type.
fn has_secret_field(shape: &Shape, levels: usize) -> bool {
    let below =
        |inner: &Shape| levels > 0 && !inner.is_recursion() && has_secret_field(inner, levels - 1);
    shape.is_secret()
        || shape
            .members()
            .iter()
            .any(|member| secret::is_secret_name(&member.name) || below(&member.shape))
        || shape.item().into_iter().chain(shape.rest()).any(|inner| below(&inner))
}

/// Whether a value that is shown whole at `path` may hold a secret that has no row of its own to mask
/// it. It may be a broken table, have the wrong shape, or be a list of secrets.
fn hides_secret(kind: Kind, text: &str, shape: &Shape, path: &KeyPath, marks: &Marks) -> bool {
    let is_broken_table = text.trim_start().starts_with(['{', '[']) && text.contains(['=', ':']);
    let is_misplaced = match shape.form() {
        Form::Table(_) => kind != Kind::Null,
        Form::Scalar(_) | Form::List(_) if kind == Kind::Table => return true,
        Form::Scalar(_) => false,
        Form::List(item) => kind != Kind::List && item.needs_tables(),
        _ => kind == Kind::List,
    };
    let is_marked = || marks.any_below(path, |marks| marks.secret);
    is_broken_table && !matches!(shape.form(), Form::Scalar(_))
        || is_misplaced && (is_marked() || has_secret_field(shape, MOST_LEVELS))
        || matches!(shape.form(), Form::List(_)) && is_marked()
}

/// Whether `candidate`, for a position that has one row, must be masked whatever that row's marks are.
pub(crate) fn may_hold_secret(
    candidate: &Candidate,
    shape: &Shape,
    path: &KeyPath,
    marks: &Marks,
) -> bool {
    let has_table = |entry: Entry<'_>| entry.kind() == Kind::List && entry.value().holds_table();
    candidate.entry().is_some_and(|entry| {
        has_table(entry) || hides_secret(entry.kind(), entry.text(), shape, path, marks)
    })
}

/// Whether the scalar `node` at `path` is a secret.
pub(crate) fn is_secret(node: &Node, shape: &Shape, path: &KeyPath, marks: &Marks) -> bool {
    let (own, is_from_secret) = (
        marks.at(path),
        node.written.as_ref().is_some_and(|(sheet, id)| sheet.document.entry(*id).is_secret()),
    );
    own.secret
        || is_from_secret
        || shape.is_secret() && !own.public
        || node
            .scalar()
            .is_some_and(|scalar| hides_secret(scalar.kind, scalar.text, shape, path, marks))
}

/// Shows `visit` each scalar and each empty list or table in `node`, with its key, its value, and
/// whether it is a secret. What stands where the type reads nothing may be a misspelt secret.
pub(crate) fn each_value(
    node: &Node,
    shape: &Arc<Shape>,
    path: &mut KeyPath,
    marks: &Marks,
    visit: &mut dyn FnMut(&KeyPath, &Node, Value, bool),
) {
    if node.children().is_empty() {
        return visit(
            path,
            node,
            shape.value_of(node),
            node.scalar().is_some() && is_secret(node, shape, path, marks),
        );
    }
    for (position, child) in node.children().iter().enumerate() {
        path.push(segment(node, position));
        match shape.known_shape_of(node, child) {
            Some(inner) => each_value(child, &inner, path, marks, visit),
            None => each_value(child, &Shape::any(), path, marks, &mut |path, node, value, _| {
                visit(path, node, value, true)
            }),
        }
        path.pop();
    }
}

/// The value of `node`, which stands at `path`, with each secret in it masked.
pub(crate) fn value(node: &Node, shape: &Arc<Shape>, path: &mut KeyPath, marks: &Marks) -> Value {
    fn rebuilt(node: &Node, leaves: &mut impl Iterator<Item = Value>) -> Value {
        let inside = node.children();
        match inside {
            [] => leaves.next().unwrap_or(Value::Null),
            _ if node.is_list() => {
                Value::List(inside.iter().map(|item| rebuilt(item, leaves)).collect())
            }
            _ => Value::Table(
                inside.iter().map(|own| (own.name.to_string(), 0, rebuilt(own, leaves))).collect(),
            ),
        }
    }
    let mut leaves = Vec::new();
    each_value(node, shape, path, marks, &mut |_, _, value, is_secret| {
        leaves.push(value.masked(is_secret))
    });
    rebuilt(node, &mut leaves.into_iter())
}

/// `message`, which may quote any value in `node`, with the secrets among those masked.
pub(crate) fn quotes_in(
    mut message: String,
    node: &Node,
    shape: &Arc<Shape>,
    path: &mut KeyPath,
    marks: &Marks,
) -> String {
    each_value(node, shape, path, marks, &mut |_, node, _, is_secret| {
        if let Some(scalar) = node.scalar().filter(|scalar| is_secret && scalar.text.len() > 1) {
            let escaped = scalar.text.escape_debug().to_string();
            message = message.replace(scalar.text, secret::MASK).replace(&escaped, secret::MASK);
        }
    });
    message
}
