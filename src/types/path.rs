//! The way to one position in a type, and having the type read something there.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use serde_core::de::DeserializeOwned;

use super::about::Describe;
use super::examples::{Example, members};
use super::fault::{self, Cause, Fault, Question, Signal};
use super::node::{Content, Key, Node, Probe, Sheet};
use crate::base::text;
use crate::formats::document::EntryId;

/// One of the program's types.
pub(crate) struct Type {
    pub(super) read: fn(&Node) -> Result<(), Fault>,
    pub(super) description: Option<Box<dyn Describe>>,
    /// What each layer has for the whole type, highest first.
    pub(super) examples: Mutex<Vec<Example>>,
    /// Whether something has been learnt that the examples had a say in.
    has_used_examples: AtomicBool,
    pub(super) has_lacked_example: AtomicBool,
}

impl Type {
    pub(crate) fn of<T: DeserializeOwned>(description: Option<Box<dyn Describe>>) -> Arc<Self> {
        let (examples, has_used_examples, has_lacked_example) = Default::default();
        let read = |node: &Node| node.read::<T>().map(drop);
        Arc::new(Self { read, description, examples, has_used_examples, has_lacked_example })
    }

    /// Takes note of the top-level tables of the layers, in which the type stands at the key `name`.
    /// Returns whether what has been learnt of the type is now out of date.
    pub(crate) fn learn_from(&self, tops: &[(Arc<Sheet>, EntryId)], name: &[String]) -> bool {
        let mut found: Vec<Example> =
            tops.iter().map(|(sheet, id)| Example::new(sheet, *id)).collect();
        for part in name {
            found = members(&found, part);
        }
        if let Ok(mut examples) = self.examples.lock() {
            *examples = found;
        }
        self.has_used_examples.swap(false, Ordering::Relaxed)
    }

    /// Whether a table could not be read to its end since this was last asked, for want of a value.
    pub(crate) fn has_lacked_example(&self) -> bool {
        self.has_lacked_example.swap(false, Ordering::Relaxed)
    }
}

/// How to build a tree that takes the type's reading to one position.
pub(super) struct TypePath {
    pub(super) of: Arc<Type>,
    /// The position above, and the step from there. The type itself has none.
    pub(super) parent: Option<(Arc<Self>, Step)>,
    first_probe: OnceLock<FirstProbe>,
    pub(super) examples: OnceLock<Vec<Example>>,
}

#[derive(Clone)]
pub(super) enum Step {
    /// A struct's field.
    Field(Cow<'static, str>, Arc<Siblings>),
    /// Any entry of a map, reached by a key that the user wrote, or by none.
    Entry(Cow<'static, str>, Key, Arc<Siblings>),
    /// What an externally tagged variant holds.
    Variant(&'static str),
    Item,
    /// The same table, once its tag names this variant. The name of the tag comes first.
    Tagged(&'static str, &'static str),
}

/// What a table must hold beside a member for the type to read that member.
#[derive(Default)]
pub(super) struct Siblings {
    /// The required members, which serde looks for before it reads a flattened one. Without them
    /// the reading stops right after the member.
    pub(super) required: Option<Vec<Node>>,
}

/// What the type did with `Probe::Ask` at a position.
#[derive(Default)]
pub(super) struct FirstProbe {
    /// What the type wanted. An untagged enum asks once for each variant.
    pub(super) questions: Vec<Question>,
    pub(super) is_optional: bool,
    /// The faults that have nothing to do with this position, such as those of the other variants
    /// of an untagged enum around it.
    noise: Vec<Fault>,
}

/// The faults of one reading, without the noise.
pub(super) struct ProbeResult {
    pub(super) faults: Vec<Fault>,
    /// Whether the whole tree was read.
    is_ok: bool,
}

/// What the type says of a value at one position, whatever the other settings are.
pub(crate) enum Verdict {
    Accepted,
    /// The reasons, of which an untagged enum has one for each variant.
    Refused(Vec<Fault>),
    /// The position cannot be asked about on its own.
    Unknown,
}

impl ProbeResult {
    pub(super) fn causes(&self) -> impl Iterator<Item = &Cause> {
        self.faults.iter().map(|fault| &fault.cause)
    }

    pub(super) fn has(&self, signal: &Signal) -> bool {
        self.causes().any(|cause| matches!(cause, Cause::Signal(own) if own == signal))
    }

    pub(super) fn question(&self) -> Option<&Question> {
        self.causes().find_map(|cause| match cause {
            Cause::Signal(Signal::Asked(question)) => Some(question),
            _ => None,
        })
    }

    pub(super) fn missing(&self) -> impl Iterator<Item = &'static str> {
        self.causes()
            .filter_map(|cause| if let Cause::Missing(name) = cause { Some(*name) } else { None })
    }

    /// The own name of a field that was given twice.
    pub(super) fn twice(&self) -> Option<&'static str> {
        self.causes()
            .find_map(|cause| if let Cause::Twice(name) = cause { Some(*name) } else { None })
    }

    pub(super) fn is_accepted(&self) -> bool {
        self.is_ok || self.has(&Signal::Accepted) || self.twice().is_some()
    }
}

impl Siblings {
    /// The table of `members` and of what they need beside them.
    pub(super) fn around(&self, mut members: Vec<Node>) -> Node {
        members.reserve_exact(self.required.as_ref().map_or(1, Vec::len));
        let Some(required) = &self.required else {
            members.push(Node::probe_key(Probe::Stop));
            return Node::new("", Content::Trial(members));
        };
        let given = members.len();
        for other in required {
            if members[..given].iter().all(|member| member.name != other.name) {
                members.push(other.clone());
            }
        }
        Node::new("", Content::Trial(members))
    }
}

impl Step {
    /// The table or list that holds `node` at this step. It takes `sentinel` if it has room for one.
    fn wrap(&self, mut node: Node, sentinel: &mut Option<Node>) -> Node {
        let mut members = |mut node: Node, name: &Cow<'static, str>, key: Key| {
            (node.name, node.key) = (name.clone(), key);
            let again = sentinel.take().map(|mut again| {
                (again.name, again.key) = (name.clone(), key);
                again
            });
            [node].into_iter().chain(again).collect()
        };
        match self {
            Self::Field(name, siblings) => siblings.around(members(node, name, Key::Text)),
            Self::Entry(name, key, siblings) => siblings.around(members(node, name, *key)),
            Self::Variant(name) => Node::table(vec![node.named((*name).into())]),
            Self::Item => {
                Node::new("", Content::List([node].into_iter().chain(sentinel.take()).collect()))
            }
            Self::Tagged(tag, variant) => {
                if node.child(tag).is_none()
                    && let Content::Table(inside) | Content::Trial(inside) | Content::List(inside) =
                        &mut node.content
                {
                    inside.insert(0, Node::text(*tag, variant));
                }
                node
            }
        }
    }
}

impl TypePath {
    pub(super) fn of(of: &Arc<Type>) -> Arc<Self> {
        Self::new(of, None)
    }

    fn new(of: &Arc<Type>, parent: Option<(Arc<Self>, Step)>) -> Arc<Self> {
        let (first_probe, examples) = Default::default();
        Arc::new(Self { of: of.clone(), parent, first_probe, examples })
    }

    pub(super) fn then(self: &Arc<Self>, step: Step) -> Arc<Self> {
        Self::new(&self.of, Some((self.clone(), step)))
    }

    /// Each position above this one with the step from it, innermost first.
    pub(super) fn steps(&self) -> impl Iterator<Item = &(Arc<Self>, Step)> {
        std::iter::successors(self.parent.as_ref(), |(above, _)| above.parent.as_ref())
    }

    fn read(&self, node: Node, mut sentinel: Option<Node>) -> ProbeResult {
        let tree = self.steps().fold(node, |node, (_, step)| step.wrap(node, &mut sentinel));
        let (last, faults) = fault::listen(&|| (self.of.read)(&tree));
        ProbeResult { faults, is_ok: last.is_none() }
    }

    pub(super) fn first_probe(&self) -> &FirstProbe {
        self.first_probe.get_or_init(|| {
            let mut first = FirstProbe::default();
            for fault in self.read(Node::probe("", Probe::Ask), None).faults {
                match fault.cause {
                    Cause::Signal(Signal::Asked(question)) => first.questions.push(question),
                    Cause::Signal(Signal::Optional) => first.is_optional = true,
                    _ => first.noise.push(fault),
                }
            }
            first
        })
    }

    fn without_noise(&self, mut result: ProbeResult) -> ProbeResult {
        for noise in &self.first_probe().noise {
            let is_same = |own: &Fault| own.cause == noise.cause && own.message == noise.message;
            if let Some(position) = result.faults.iter().position(is_same) {
                result.faults.remove(position);
            }
        }
        result
    }

    /// Has the type read `node`, which holds a probe, at this position.
    pub(super) fn probe(&self, node: Node) -> ProbeResult {
        self.without_noise(self.read(node, None))
    }

    /// Has the type read `node` at this position, and then a sentinel that shows whether it went well.
    pub(super) fn try_value(&self, node: Node) -> ProbeResult {
        let result = self.read(node, Some(Node::probe("", Probe::Sentinel)));
        if result.faults.len() == 1 && result.is_accepted() {
            result
        } else {
            self.without_noise(result)
        }
    }

    /// The name by which the type complains when `member` comes twice in the table here.
    pub(super) fn probe_twice(&self, siblings: &Siblings, member: Node) -> Option<&'static str> {
        let again = Node::probe(member.name.clone(), Probe::Sentinel);
        self.probe(siblings.around(vec![member, again])).twice()
    }

    pub(super) fn judge(&self, node: &Node) -> Verdict {
        let mut result = self.try_value(node.clone());
        if result.is_accepted() {
            return Verdict::Accepted;
        }
        result.faults.retain(|fault| !matches!(fault.cause, Cause::Signal(_)));
        if result.faults.is_empty() { Verdict::Unknown } else { Verdict::Refused(result.faults) }
    }

    /// What the layers have at this position, highest first.
    pub(super) fn examples(&self) -> &[Example] {
        self.of.has_used_examples.store(true, Ordering::Relaxed);
        self.examples.get_or_init(|| {
            let Some((parent, step)) = &self.parent else {
                return self.of.examples.lock().map(|all| all.clone()).unwrap_or_default();
            };
            let above = parent.examples();
            match step {
                Step::Field(name, _) => members(above, name),
                Step::Variant(name) => members(above, name),
                Step::Entry(..) | Step::Item => above.iter().flat_map(Example::inside).collect(),
                Step::Tagged(tag, variant) => {
                    let names = |table: &Example, wanted: &dyn Fn(&str) -> bool| {
                        let tags = members(std::slice::from_ref(table), tag);
                        tags.iter().any(|own| wanted(own.entry().text()))
                    };
                    let is_chosen = |name: &str| text::eq_field_name(name, variant);
                    // A table with no tag is this variant's only if some layer chooses it.
                    let is_used = above.iter().any(|table| names(table, &is_chosen));
                    let is_its = |table: &&Example| !names(table, &|name| !is_chosen(name));
                    above.iter().filter(|_| is_used).filter(is_its).cloned().collect()
                }
            }
        })
    }
}
