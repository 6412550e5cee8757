//! The merged settings as the program's types get them, and the words for what a type finds wrong in them.

use std::sync::Arc;

use super::validate;
use crate::base::map::TextSet;
use crate::base::{secret, text};
use crate::definition::field::Refusal;
use crate::definition::key::{KeyPath, Segment};
use crate::formats::{Value, list};
use crate::layers::strip;
use crate::merge::Request;
use crate::merge::declared::Reached;
use crate::merge::marks::Marks;
use crate::merge::rules::{Faults, Rule};
use crate::merge::show::mask;
use crate::types::{Cause, Content, Culprit, Fault, Node, Shape};
use crate::{Error, Origin};

/// The most faults that are reported for one type.
const MOST_FAULTS: usize = 100;

/// Has one of the program's types read a tree.
type Read<'a> = &'a mut dyn FnMut(&Node) -> Result<(), Fault>;

/// The merged settings of every declared type. It is a trait so that a program with no type links none of this.
pub(crate) trait Filled: Send + Sync {
    /// Has `read` read the table with the dotted `name`, or with an empty one the settings struct.
    /// `None` if that was not declared.
    fn read(&self, name: &str, read: Read<'_>) -> Option<Result<(), Error>>;

    /// Where the field with this dotted key got its value.
    fn origin(&self, key: &str) -> Option<&Origin>;

    /// What the declared types and the program's rules find wrong. A table that no layer has is merely unset.
    fn faults(&self) -> Vec<Error>;

    fn trees(&self) -> &Trees;
}

pub(crate) struct Tree {
    pub(in crate::merge) start: Reached,
    pub(crate) node: Node,
    /// What went wrong while the type was merged.
    pub(crate) errors: Vec<Error>,
}

pub(crate) struct Trees {
    pub(crate) all: Vec<Tree>,
    pub(crate) marks: Marks,
    rules: Vec<Rule>,
    /// What the names of the variables start with, unless the program reserves them all.
    stem: Option<String>,
    /// The variables that are set to nothing, which counts as unset.
    empty_variables: Vec<String>,
    /// The path of each field that an option sets, and that option.
    setters: Vec<(KeyPath, String)>,
}

impl Tree {
    /// The key, the node and the shape that `steps` lead to.
    pub(crate) fn follow(&self, steps: &[usize]) -> (KeyPath, &Node, Arc<Shape>) {
        let (mut path, mut node, mut shape) =
            (self.start.path.clone(), &self.node, self.start.shape.clone());
        for step in steps {
            let Some(child) = node.children().get(*step) else { break };
            path.push(mask::segment(node, *step));
            (shape, node) = (shape.shape_of(node, child), child);
        }
        (path, node, shape)
    }

    /// Shows `visit` each value of the tree, as [`mask::each_value`] does.
    pub(crate) fn each_value(
        &self,
        marks: &Marks,
        visit: &mut dyn FnMut(&KeyPath, &Node, Value, bool),
    ) {
        mask::each_value(&self.node, &self.start.shape, &mut self.start.path.clone(), marks, visit);
    }

    /// The node of the field with this key, or `Some(None)` if it is a field and is not set.
    fn node_at(&self, parts: &[String]) -> Option<Option<&Node>> {
        let (mut node, mut shape) = (Some(&self.node), self.start.shape.clone());
        for part in strip(parts, &self.start.path.names())? {
            let member = shape.child(part)?;
            let child = node.and_then(|node| member.names().find_map(|name| node.child(name)));
            (node, shape) = (child, member.shape);
        }
        Some(node)
    }
}

impl Filled for Trees {
    fn read(&self, name: &str, read: Read<'_>) -> Option<Result<(), Error>> {
        let tree = self.all.iter().find(|tree| tree.start.path.names().join(".") == name)?;
        let mut errors: Vec<Error> = tree.errors.iter().map(Error::duplicate).collect();
        if errors.is_empty() {
            errors = self.read_tree(tree, read);
        }
        Some(Error::all(errors).map_or(Ok(()), Err))
    }

    fn origin(&self, key: &str) -> Option<&Origin> {
        let parts = list::split(key, '.').ok().filter(|parts| !parts.is_empty())?;
        self.all
            .iter()
            .find_map(|tree| Some(tree.node_at(&parts)?.map_or(&Origin::Default, Node::origin)))
    }

    fn faults(&self) -> Vec<Error> {
        let is_read = |tree: &&Tree| {
            tree.start.path.is_empty() || !matches!(tree.node.content, Content::Absent)
        };
        let trees = self.all.iter().filter(|tree| tree.errors.is_empty()).filter(is_read);
        trees
            .flat_map(|tree| self.read_tree(tree, &mut |node| tree.start.shape.try_to_read(node)))
            .collect()
    }

    fn trees(&self) -> &Trees {
        self
    }
}

impl Trees {
    pub(crate) fn new(marks: Marks, request: &Request<'_>, rules: Vec<Rule>) -> Self {
        let opts = request.merged.settings.iter().map(|setting| &setting.opt);
        let setters = opts
            .flat_map(|opt| opt.fields().map(|field| (field.path.clone(), opt.spelling())))
            .collect();
        let empty = request.layers.snapshot.vars.iter().filter(|(_, value)| value.is_empty());
        let empty_variables = empty.map(|(name, _)| name.to_string_lossy().into_owned()).collect();
        Self {
            all: Vec::new(),
            marks,
            rules,
            stem: request.program.variable_of_field(""),
            empty_variables,
            setters,
        }
    }

    /// Has `read` read the tree as it is written, or else as it is repaired. Returns what is wrong.
    fn read_tree(&self, tree: &Tree, read: Read<'_>) -> Vec<Error> {
        if read(&tree.node).is_ok() {
            return self.broken_rules(tree);
        }
        let mut repaired =
            Tree { start: tree.start.clone(), node: tree.node.clone(), errors: Vec::new() };
        let mut culprits = repaired.start.shape.repair(&mut repaired.node);
        let Err(fault) = read(&repaired.node) else { return self.broken_rules(&repaired) };
        // The program may ask for another type than the one that it declared.
        if culprits.is_empty() {
            let steps = fault.path.iter().rev().copied().collect();
            culprits.push(Culprit { steps, shape: Shape::any(), fault, is_key: false });
        }
        culprits
            .iter()
            .take(MOST_FAULTS)
            .flat_map(|culprit| self.errors_of(&repaired, culprit))
            .collect()
    }

    fn broken_rules(&self, tree: &Tree) -> Vec<Error> {
        let mut faults = Faults { found: Vec::new() };
        for rule in self.rules.iter().filter(|_| tree.start.path.is_empty()) {
            rule(&tree.node, &mut faults);
        }
        let error = |(key, message): (String, String)| {
            let message = mask::quotes_in(
                message,
                &tree.node,
                &tree.start.shape,
                &mut KeyPath::default(),
                &self.marks,
            );
            let origin = self.origin(&key).filter(|origin| **origin != Origin::Default);
            let place = origin.map(|origin| format!("{origin}: ")).unwrap_or_default();
            Error::value(format_args!("{place}{} {}", subject(&key), text::printable(&message)))
                .at(&key, origin)
        };
        faults.found.into_iter().map(error).collect()
    }

    pub(crate) fn errors_of(&self, tree: &Tree, culprit: &Culprit) -> Vec<Error> {
        let Cause::Missing(name) = culprit.fault.cause else {
            let error = self.refused(tree, culprit);
            return vec![if culprit.fault.cause == Cause::Incomplete {
                error.about_missing()
            } else {
                error
            }];
        };
        let (path, node, _) = tree.follow(&culprit.steps);
        let is_item = |count: &usize| tree.follow(&culprit.steps[..count - 1]).1.is_list();
        let item = (1..=culprit.steps.len())
            .rfind(is_item)
            .map(|count| tree.follow(&culprit.steps[..count]).1.origin());
        let shape = culprit.shape.variant_in(node);
        let mut names = vec![name];
        names.extend(
            shape.required().into_iter().filter(|other| *other != name && shape.lacks(node, other)),
        );
        let mut paths = Vec::new();
        names.into_iter().for_each(|name| required_values(shape, name, &path, &mut paths));
        paths.iter().map(|path| self.missing(path, item)).collect()
    }

    /// The error for a field with no value. No file is to blame, unless it is for an item of a list there.
    fn missing(&self, path: &KeyPath, item: Option<&Origin>) -> Error {
        let (marks, key) = (self.marks.at(path), text::brief(&path.to_string()));
        let options = self.setters.iter().filter(|(field, _)| field == path);
        let mut ways: Vec<String> = options.map(|(_, option)| option.clone()).collect();
        ways.extend(marks.variables.first().cloned());
        let derived = self.stem.as_ref().filter(|_| !marks.no_variable);
        ways.extend(derived.map(|stem| format!("{stem}{}", text::brief(&path.variable_ending()))));
        let others: String = ways.iter().map(|way| format!(", or with {way}")).collect();
        let mut notes =
            item.map(|origin| format!("\n  note: the item starts at {origin}")).unwrap_or_default();
        let is_its = |name: &&String| {
            ways.iter().any(|way| way == *name || way.replace("__", "_") == **name)
        };
        if let Some(name) = self.empty_variables.iter().find(is_its) {
            notes += &format!("\n  note: {name} is set, but it is empty");
        }
        Error::value(format_args!(
            "the setting '{key}' is missing\n\n  tip: set it in a config file{others}{notes}"
        ))
        .at(&key, None)
        .about_missing()
    }

    fn refused(&self, tree: &Tree, culprit: &Culprit) -> Error {
        let (mut path, node, shape) = tree.follow(&culprit.steps);
        let (origin, key, fault) = (node.origin(), text::brief(&path.to_string()), &culprit.fault);
        let refusal = Refusal {
            may_quote: fault.cause == Cause::Custom,
            cause: fault.message.clone(),
            inside: KeyPath::default(),
        };
        if culprit.is_key {
            let (name, cause) = (
                path.pop().map(|last| text::brief(&last.name())).unwrap_or_default(),
                validate::gist(&refusal.cause),
            );
            return Error::value(format_args!(
                "{origin}: invalid key '{name}' in {}: {cause}",
                subject(&path.to_string())
            ))
            .at(&key, Some(origin));
        } else if let Some(scalar) = node.scalar() {
            let is_secret = mask::is_secret(node, &shape, &path, &self.marks);
            return validate::refused_by_type(
                Some(origin),
                &key,
                Some(scalar.text),
                is_secret,
                &refusal,
            );
        }
        // The type's own words on a whole table may quote any value in it.
        let message = mask::quotes_in(refusal.cause, node, &shape, &mut path, &self.marks);
        let message =
            text::clip(&text::printable(text::first_line(&secret::masked(&message))), 400);
        let mut places = TextSet::default();
        collect_places(node, &mut places);
        match (&fault.cause, &places.to_vec()[..]) {
            (Cause::Custom, several @ [_, _, ..]) => {
                let note = format!(
                    "\n  note: its keys are set by {}",
                    text::clip(&several.join(", "), 400)
                );
                Error::value(format_args!("in {}: {message}{note}", subject(&key))).at(&key, None)
            }
            _ if *origin == Origin::Default => {
                Error::value(format_args!("in {}: {message}", subject(&key))).at(&key, None)
            }
            _ => Error::value(format_args!("{origin}: in {}: {message}", subject(&key)))
                .at(&key, Some(origin)),
        }
    }
}

fn subject(key: &str) -> String {
    if key.is_empty() { "the settings".to_owned() } else { format!("'{}'", text::brief(key)) }
}

/// Adds the files and variables that set the values in `node`.
fn collect_places(node: &Node, places: &mut TextSet) {
    if node.scalar().is_some() && *node.origin() != Origin::Default {
        places.insert(&node.origin().place());
    }
    node.children().iter().for_each(|child| collect_places(child, places));
}

/// Adds the keys that the user must set for the missing field `name` of the table at `path`. For a
/// struct those are its own required fields.
fn required_values(table: &Shape, name: &'static str, path: &KeyPath, found: &mut Vec<KeyPath>) {
    let path = path.then(Segment::Field(name.into()));
    let member =
        table.first_named(name).map(|member| member.shape).filter(|shape| !shape.is_recursion());
    let inside = member.as_ref().map(|shape| shape.required()).unwrap_or_default();
    match member {
        Some(shape) if !inside.is_empty() && found.len() < MOST_FAULTS => {
            inside.into_iter().for_each(|name| required_values(&shape, name, &path, found));
        }
        _ => found.push(
            member
                .and_then(|shape| Some(path.then(Segment::Field(shape.tag()?.name.clone()))))
                .unwrap_or(path),
        ),
    }
}
