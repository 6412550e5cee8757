//! The merged settings as the program gets them, and the words for what its type finds wrong in them.

use std::sync::Arc;

use super::Request;
use super::marks::Marks;
use super::row::dotted;
use crate::base::error::Diagnostics;
use crate::base::{secret, text};
use crate::definition::field::{Refusal, variable_ending};
use crate::formats::list;
use crate::layers::strip;
use crate::merge::validate;
use crate::types::{Cause, Content, Fault, Node, Shape, Type};
use crate::{Error, ErrorKind, Origin};

/// Has one of the program's types read a tree.
type Read<'a> = &'a mut dyn FnMut(&Node) -> Result<(), Fault>;

/// The merged settings of every declared type. It is a trait so that a program with no type links none of this.
pub(crate) trait Filled: Send + Sync {
    /// Has `read` read the table with the dotted `name`, or with an empty one the settings struct.
    /// `None` if that was not declared.
    fn read(&self, name: &str, read: Read<'_>) -> Option<Result<(), Error>>;

    /// Where the field with this dotted key got its value.
    fn origin(&self, key: &str) -> Option<&Origin>;

    /// What the declared types find wrong. A table that no layer has is merely unset.
    fn faults(&self) -> Vec<Error>;
}

pub(super) struct Tree {
    pub(super) name: Vec<String>,
    pub(super) of: Arc<Type>,
    pub(super) shape: Arc<Shape>,
    pub(super) node: Node,
    /// What went wrong while the type was merged.
    pub(super) errors: Vec<(ErrorKind, String)>,
}

pub(super) struct Trees {
    all: Vec<Tree>,
    marks: Marks,
    /// What the names of the variables start with, unless the program reserves them all.
    stem: Option<String>,
    /// The path of each field that an option sets, and that option.
    setters: Vec<(Vec<String>, String)>,
}

impl Filled for Trees {
    fn read(&self, name: &str, read: Read<'_>) -> Option<Result<(), Error>> {
        let tree = self.all.iter().find(|tree| tree.name.join(".") == name)?;
        let errors = tree.errors.iter().map(|(kind, message)| Error::new(*kind, message)).collect();
        Some(Error::all(errors).map_or_else(|| self.read_tree(tree, read), Err))
    }

    fn origin(&self, key: &str) -> Option<&Origin> {
        let parts = list::split(key, '.').ok().filter(|parts| !parts.is_empty())?;
        self.all.iter().find_map(|tree| {
            let (mut node, mut shape) = (Some(&tree.node), tree.shape.clone());
            for part in strip(&parts, &tree.name)? {
                let member = shape.child(part)?;
                (node, shape) = (node.and_then(|node| node.child(&member.name)), member.shape);
            }
            Some(node.map_or(&Origin::Default, Node::origin))
        })
    }

    fn faults(&self) -> Vec<Error> {
        let is_read =
            |tree: &&Tree| tree.name.is_empty() || !matches!(tree.node.content, Content::Absent);
        let mut faults = Vec::new();
        for tree in self.all.iter().filter(|tree| tree.errors.is_empty()).filter(is_read) {
            if let Err(first) = self.read_tree(tree, &mut |node| tree.of.try_to_read(node)) {
                faults.push(first);
                self.add_missing(tree, &mut Vec::new(), &tree.node, &mut faults);
            }
        }
        faults
    }
}

impl Trees {
    pub(super) fn new(all: Vec<Tree>, marks: Marks, request: &Request<'_>) -> Self {
        let opts = request.merged.settings.iter().map(|setting| &setting.opt);
        let setters =
            opts.filter_map(|opt| Some((opt.field.as_ref()?.path.clone(), opt.spelling())));
        Self { all, marks, stem: request.program.free_variable(""), setters: setters.collect() }
    }

    /// Takes out each table or item that its type refuses as a whole, with a warning.
    pub(super) fn leave_out_faults(&mut self, diagnostics: &mut Diagnostics) {
        for index in 0..self.all.len() {
            for _ in 0..100 {
                let tree = &self.all[index];
                let mut read = |node: &Node| tree.of.try_to_read(node);
                let Err(fault) = read(&tree.node) else { break };
                let (steps, error) =
                    (culprit(&tree.node, fault).0, self.read_tree(tree, &mut read).err());
                let (path, node, _) = follow(tree, &steps);
                let Some(error) = error.filter(|_| !steps.is_empty()) else { break };
                let (origin, key) = (node.origin(), text::brief(&dotted(&path)));
                diagnostics.warn(|| {
                    format!("{origin}: '{key}' is ignored: {}", text::first_line(&error.message()))
                });
                self.all[index].node.remove(&steps);
            }
        }
    }

    fn read_tree(&self, tree: &Tree, read: Read<'_>) -> Result<(), Error> {
        let Err(fault) = read(&tree.node) else { return Ok(()) };
        let (steps, fault) = culprit(&tree.node, fault);
        let Cause::Missing(name) = fault.cause else {
            return Err(self.refused(tree, &steps, fault));
        };
        let in_item = follow(tree, &steps).2;

        // serde misses a whole struct. Given an empty one, it names the value that the user must set.
        let (mut copy, mut steps, mut name) = (tree.node.clone(), steps, name);
        let mut path = crate::definition::joined(&follow(tree, &steps).0, name);
        for _ in 0..16 {
            let Some(position) = copy.add_empty_table(&steps, name) else { break };
            steps.push(position);
            match read(&copy).err().map(|fault| culprit(&copy, fault)) {
                Some((at, Fault { cause: Cause::Missing(inner), .. })) if at == steps => {
                    name = inner
                }
                _ => break,
            }
            path.push(name.to_owned());
        }
        Err(self.missing(&path, in_item))
    }

    /// Adds an error for each value that is missing at or below `node`, since serde stops at its first fault.
    fn add_missing(
        &self,
        tree: &Tree,
        steps: &mut Vec<usize>,
        node: &Node,
        faults: &mut Vec<Error>,
    ) {
        let required = node
            .position
            .iter()
            .filter(|_| node.scalar().is_none())
            .flat_map(|position| position.required_values());
        for name in required.filter(|name| node.child(name).is_none()) {
            let (path, _, item) = follow(tree, steps);
            faults.push(self.missing(&crate::definition::joined(&path, name), item));
        }
        for (step, child) in node.children().iter().enumerate() {
            if faults.len() < 100 {
                steps.push(step);
                self.add_missing(tree, steps, child, faults);
                steps.pop();
            }
        }
    }

    /// The error for a field with no value. No file is to blame, unless it is for an item of a list there.
    fn missing(&self, path: &[String], item: Option<&Origin>) -> Error {
        let (marks, key) = (self.marks.at(path), text::brief(&dotted(path)));
        let mut ways: Vec<String> = self
            .setters
            .iter()
            .filter(|(field, _)| field == path)
            .map(|(_, option)| option.clone())
            .collect();
        ways.extend(marks.variables.first().cloned());
        let derived = self.stem.as_ref().filter(|_| !marks.no_variable);
        ways.extend(derived.map(|stem| format!("{stem}{}", text::brief(&variable_ending(path)))));
        let others: String = ways.iter().map(|way| format!(", or with {way}")).collect();
        let note =
            item.map(|origin| format!("\n  note: the item starts at {origin}")).unwrap_or_default();
        Error::value(format_args!(
            "the setting '{key}' is missing\n\n  tip: set it in a config file{others}{note}"
        ))
    }

    fn refused(&self, tree: &Tree, steps: &[usize], fault: Fault) -> Error {
        let (mut path, node, _) = follow(tree, steps);
        let (origin, key) = (node.origin(), text::brief(&dotted(&path)));
        if let (Some((_, written)), Cause::Value | Cause::Custom | Cause::UnknownVariant(_)) =
            (node.scalar(), &fault.cause)
        {
            let refusal = Refusal { may_quote: fault.cause == Cause::Custom, cause: fault.message };
            return validate::refused_by_type(
                Some(origin),
                &key,
                Some(written),
                self.marks.at(&path).secret,
                &refusal,
            );
        }
        // The type's own words on a whole table may quote any value in it.
        let mut message = fault.message;
        self.mask_quotes(node, &mut path, &mut message);
        let place = if *origin == Origin::Default { String::new() } else { format!("{origin}: ") };
        let subject = if key.is_empty() { "the settings".to_owned() } else { format!("'{key}'") };
        Error::value(format_args!(
            "{place}in {subject}: {}",
            validate::gist(&secret::masked(&message))
        ))
    }

    fn mask_quotes(&self, node: &Node, path: &mut Vec<String>, message: &mut String) {
        if let Some((_, text)) = node.scalar().filter(|(_, text)| !text.is_empty())
            && [text.to_owned(), text.escape_debug().to_string()]
                .iter()
                .any(|quoted| message.contains(quoted))
            && self.marks.at(path).secret
        {
            *message = message
                .replace(text, secret::MASK)
                .replace(&text.escape_debug().to_string(), secret::MASK);
        }
        for (position, child) in node.children().iter().enumerate() {
            path.push(node.key_of(position));
            self.mask_quotes(child, path, message);
            path.pop();
        }
    }
}

/// The path and the node that `steps` lead to, and the origin of the innermost list item on the way.
fn follow<'a>(tree: &'a Tree, steps: &[usize]) -> (Vec<String>, &'a Node, Option<&'a Origin>) {
    let (mut path, mut node, mut item) = (tree.name.clone(), &tree.node, None);
    for step in steps {
        path.push(node.key_of(*step));
        let is_list = matches!(node.content, Content::List(_));
        node = &node.children()[*step];
        item = if is_list { Some(node.origin()) } else { item };
    }
    (path, node, item)
}

/// The positions that lead from `root` to the node at fault, and its own fault. Under `flatten` and
/// tagged enums serde reads a copy, so its fault stops at the table that was copied.
fn culprit(root: &Node, mut fault: Fault) -> (Vec<usize>, Fault) {
    let (mut steps, mut node) = (Vec::new(), root);
    for step in fault.path.iter().rev() {
        let Some(child) = node.children().get(*step) else { break };
        steps.push(*step);
        node = child;
    }
    if let Cause::Missing(name) = fault.cause {
        steps.extend(lacking(node, name).unwrap_or_default());
        return (steps, fault);
    }
    let refusal =
        |(step, child): (usize, &Node)| Some((step, child.position.as_ref()?.refusal(child)?));
    while let Some((step, own)) = node.children().iter().enumerate().find_map(refusal) {
        steps.push(step);
        (node, fault) = (&node.children()[step], own);
    }
    (steps, fault)
}

/// The positions that lead from `node` to the first table that should have a member `name` and has none.
fn lacking(node: &Node, name: &str) -> Option<Vec<usize>> {
    if node.child(name).is_none()
        && node.position.as_ref().is_some_and(|position| position.has_member(name))
    {
        return Some(Vec::new());
    }
    let below = |(step, child): (usize, &Node)| Some([vec![step], lacking(child, name)?].concat());
    node.children().iter().enumerate().find_map(below)
}
