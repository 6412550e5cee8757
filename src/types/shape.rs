//! One position in the program's type, and what it holds. `learn.rs` finds that out when it is
//! first asked for, so a type may be recursive.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};

use serde_core::de::DeserializeOwned;

use super::fault::Fault;
use super::node::{Content, Node, Position, Scalar, Sheet};
use crate::base::map::TextMap;
use crate::base::text;
use crate::formats::{Document, Entry, Value};

/// One of the program's types.
pub(crate) struct Type {
    pub(super) read: fn(&Node) -> Result<(), Fault>,
    pub(super) description: Option<Box<dyn Describe>>,
    /// The user's own values, for a required field that takes none of the made-up ones.
    pub(crate) examples: Mutex<Vec<Arc<Document>>>,
    /// Whether some required field had no example, so that more may be learnt once the files are
    /// read.
    pub(crate) lacked_example: AtomicBool,
}

impl Type {
    pub(crate) fn of<T: DeserializeOwned>(description: Option<Box<dyn Describe>>) -> Arc<Self> {
        let (examples, lacked_example) = Default::default();
        Arc::new(Self {
            read: |node| node.read::<T>().map(drop),
            description,
            examples,
            lacked_example,
        })
    }

    pub(crate) fn try_to_read(&self, node: &Node) -> Result<(), Fault> {
        (self.read)(node)
    }
}

/// What the author has written about a type, beyond what serde needs.
pub(crate) trait Describe: Send + Sync {
    /// What is written about one position. `path` has the name of each member on the way, and
    /// `None` for an item of a list.
    fn about(&self, path: &[Option<&str>]) -> About;
}

#[derive(Default)]
pub(crate) struct About {
    pub(crate) help: String,
    pub(crate) default: Option<Value>,
    pub(crate) members: Vec<String>,
    /// Each choice with its help.
    pub(crate) choices: Vec<(String, String)>,
    /// The least and the greatest number.
    pub(crate) bounds: [Option<String>; 2],
}

pub(crate) struct Shape {
    /// How to reach this position. `None` for a position that the type cannot be asked about.
    pub(super) way: Option<Way>,
    pub(super) form: OnceLock<Form>,
}

/// How to build a tree that takes the type's reading to one position.
#[derive(Clone)]
pub(super) struct Way {
    pub(super) of: Arc<Type>,
    pub(super) steps: Vec<Step>,
    /// For a variant of a tagged enum: the member that chooses it.
    pub(super) tag: Option<Node>,
    pub(super) attempt: Option<Attempt>,
    /// The other names of the member that the last step leads to.
    pub(super) aliases: Vec<&'static str>,
}

#[derive(Clone)]
pub(super) enum Step {
    Member(Cow<'static, str>, Arc<Beside>),
    Item,
}

/// What a table must hold beside a member for the type to read that member.
#[derive(Clone, Default)]
pub(super) struct Beside {
    pub(super) tag: Option<Node>,
    /// The required members, which serde looks for before it reads a flattened one.
    pub(super) others: Vec<Node>,
}

/// An untagged enum tries its variants in turn, and each that fails makes one fault.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// Which of the faults is this variant's.
    pub(super) number: usize,
    /// How many faults there are when every variant fails.
    pub(super) count: usize,
}

pub(crate) enum Form {
    /// Anything, as far as can be told. The value's own spelling decides what it is.
    Any,
    Scalar(Scalar),
    Unit,
    List(Arc<Shape>),
    Table(Table),
    Enum(Enum),
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) name: Cow<'static, str>,
    pub(crate) shape: Arc<Shape>,
}

/// A struct or a map.
#[derive(Default)]
pub(crate) struct Table {
    /// What serde calls the type, such as "struct Server".
    pub(crate) type_name: String,
    pub(super) listed: Vec<Member>,
    /// Each alias, with the index of its member.
    pub(super) aliases: Vec<(&'static str, usize)>,
    /// Under `flatten` and in a tagged variant, serde lists no fields. Each name is then asked
    /// about, and the answers are kept here.
    pub(super) asked: Option<Mutex<TextMap<Option<Option<Member>>>>>,
    /// What a map holds under any other key.
    pub(crate) rest: Option<Arc<Shape>>,
    /// Whether the type has `deny_unknown_fields`.
    pub(crate) denies: bool,
    pub(super) beside: Arc<Beside>,
    pub(super) required: OnceLock<Vec<String>>,
}

pub(crate) struct Enum {
    pub(crate) tagging: Tagging,
    pub(crate) variants: Vec<Member>,
}

pub(crate) enum Tagging {
    /// The variant's name is the value, or the one key of a table.
    External,
    /// One member of the table names the variant. If the enum is flattened, the table has members
    /// that are not the enum's.
    Internal {
        tag: Member,
        is_flattened: bool,
    },
    Untagged,
}

/// The one of `members` that `key` spells: exactly, or else in any letter case and with any separators.
pub(super) fn position_among(members: &[Member], key: &str) -> Option<usize> {
    let exactly = members.iter().position(|member| member.name == key);
    exactly.or_else(|| members.iter().position(|member| text::alike(&member.name, key)))
}

impl Enum {
    pub(crate) fn variant(&self, name: &str) -> Option<usize> {
        position_among(&self.variants, name)
    }
}

impl Table {
    /// Whether the type may have members that nothing lists.
    pub(crate) fn is_open(&self) -> bool {
        self.asked.is_some()
    }
}

impl Shape {
    pub(crate) fn of(of: &Arc<Type>) -> Arc<Self> {
        Self::at(Way {
            of: of.clone(),
            steps: Vec::new(),
            tag: None,
            attempt: None,
            aliases: Vec::new(),
        })
    }

    pub(super) fn at(way: Way) -> Arc<Self> {
        Arc::new(Self { way: Some(way), form: OnceLock::new() })
    }

    pub(crate) fn any() -> Arc<Self> {
        static ANY: OnceLock<Arc<Shape>> = OnceLock::new();
        ANY.get_or_init(|| Arc::new(Self { way: None, form: OnceLock::new() })).clone()
    }

    pub(crate) fn form(&self) -> &Form {
        self.form.get_or_init(|| self.way.as_ref().map_or(Form::Any, Way::learn))
    }

    /// The struct's own member that `key` spells. The keys of a map are not among those.
    pub(crate) fn member(&self, key: &str) -> Option<Member> {
        let Form::Table(table) = self.form() else { return None };
        let aliased = || table.aliases.iter().find(|(alias, _)| text::alike(alias, key));
        if let Some(index) = position_among(&table.listed, key).or_else(|| Some(aliased()?.1)) {
            return Some(table.listed[index].clone());
        }
        let mut asked = table.asked.as_ref()?.lock().ok()?;
        asked.entry(key).get_or_insert_with(|| self.way.as_ref()?.ask(table, key)).clone()
    }

    /// The members that are known by name.
    pub(crate) fn members(&self) -> Vec<Member> {
        match self.form() {
            Form::Table(table) => {
                let described = if table.is_open() { self.about().members } else { Vec::new() };
                let mut all = table.listed.clone();
                for member in described.iter().filter_map(|name| self.member(name)) {
                    if position_among(&all, &member.name).is_none() {
                        all.push(member);
                    }
                }
                all
            }
            Form::Enum(Enum { tagging: Tagging::External, variants }) => variants.clone(),
            Form::Enum(Enum { variants, .. }) => {
                variants.iter().flat_map(|variant| variant.shape.members()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What `key` may name here by the type's own names, under any variant.
    pub(crate) fn named(&self, key: &str) -> Vec<Member> {
        match self.form() {
            Form::Enum(choice @ Enum { tagging: Tagging::External, variants }) => {
                choice.variant(key).map(|index| variants[index].clone()).into_iter().collect()
            }
            Form::Enum(Enum { variants, .. }) => {
                variants.iter().flat_map(|variant| variant.shape.named(key)).collect()
            }
            Form::List(item) if key.parse::<usize>().is_ok() => {
                vec![Member { name: key.to_owned().into(), shape: item.clone() }]
            }
            _ => self.member(key).into_iter().collect(),
        }
    }

    /// The first of [`named`](Self::named).
    pub(crate) fn first_named(&self, key: &str) -> Option<Member> {
        match self.form() {
            Form::Table(_) => self.member(key),
            _ => self.named(key).into_iter().next(),
        }
    }

    /// What each item is, if this may be a list.
    pub(crate) fn item(&self) -> Option<Arc<Self>> {
        match self.form() {
            Form::List(item) => Some(item.clone()),
            Form::Enum(Enum { tagging: Tagging::Untagged, variants }) => {
                variants.iter().find_map(|variant| variant.shape.item())
            }
            _ => None,
        }
    }

    /// Whether a table may stand here.
    pub(crate) fn takes_table(&self) -> bool {
        matches!(self.form(), Form::Any) || self.item().is_none() && self.needs_tables()
    }

    /// Whether the type names a table here or among its items, under some variant.
    pub(crate) fn needs_tables(&self) -> bool {
        match self.form() {
            Form::Table(_) | Form::Enum(Enum { tagging: Tagging::Internal { .. }, .. }) => true,
            Form::Enum(Enum { tagging: Tagging::External, variants }) => {
                self.choices().len() < variants.len()
            }
            Form::Enum(Enum { variants, .. }) => {
                variants.iter().any(|variant| variant.shape.needs_tables())
            }
            Form::List(item) => item.needs_tables(),
            Form::Any | Form::Scalar(_) | Form::Unit => false,
        }
    }

    /// Whether a table here may have keys that [`members`](Self::members) does not know.
    pub(crate) fn may_have_unlisted_members(&self) -> bool {
        match self.form() {
            Form::Table(table) => table.rest.is_some() || table.is_open(),
            Form::Enum(Enum { tagging: Tagging::External, .. }) => false,
            _ => true,
        }
    }

    /// The other names that the member at this position has.
    pub(crate) fn aliases(&self) -> Vec<&'static str> {
        self.way.as_ref().map(|way| way.aliases.clone()).unwrap_or_default()
    }

    /// What stands here under a key of the user's own choosing, if there may be one.
    pub(crate) fn rest(self: &Arc<Self>) -> Option<Arc<Self>> {
        match self.form() {
            Form::Any => Some(Self::any()),
            Form::Table(table) => table.rest.clone(),
            Form::Enum(Enum {
                tagging: Tagging::Internal { .. } | Tagging::Untagged,
                variants,
            }) => variants.iter().find_map(|variant| variant.shape.rest()),
            _ => None,
        }
    }

    /// What `key` leads to: one of the type's own members, or else an entry of a map.
    pub(crate) fn child(self: &Arc<Self>, key: &str) -> Option<Member> {
        let of_map = || Some(Member { name: key.to_owned().into(), shape: self.rest()? });
        self.first_named(key).or_else(of_map)
    }

    /// The variants that are written as a name alone.
    pub(crate) fn choices(&self) -> Vec<&str> {
        let Form::Enum(Enum { tagging: Tagging::External, variants }) = self.form() else {
            return Vec::new();
        };
        let units = variants.iter().filter(|variant| matches!(variant.shape.form(), Form::Unit));
        units.map(|variant| &*variant.name).collect()
    }

    /// Whether the value here is one scalar, or may be.
    pub(crate) fn takes_scalar(&self) -> bool {
        match self.form() {
            Form::Any | Form::Scalar(_) | Form::Unit => true,
            Form::Enum(Enum { tagging: Tagging::Untagged, variants }) => {
                variants.iter().any(|variant| variant.shape.takes_scalar())
            }
            _ => !self.choices().is_empty(),
        }
    }

    pub(crate) fn about(&self) -> About {
        let Some((way, description)) =
            self.way.as_ref().and_then(|way| Some((way, way.of.description.as_ref()?)))
        else {
            return About::default();
        };
        let mut path = Vec::new();
        for step in &way.steps {
            path.push(if let Step::Member(name, _) = step { Some(&**name) } else { None });
        }
        description.about(&path)
    }

    /// `value` as the node for this position.
    pub(crate) fn node(self: &Arc<Self>, name: Cow<'static, str>, value: &Value) -> Node {
        let below = |key: &str, value: &Value| match self.child(key) {
            Some(child) => child.shape.node(child.name, value),
            None => Node::untyped(key, value),
        };
        let mut node = match value {
            Value::List(items) => {
                Node::new(name, Content::List(items.iter().map(|item| below("0", item)).collect()))
            }
            Value::Table(members) => {
                let members = members.iter().map(|(key, _, member)| below(key, member));
                Node::new(name, Content::Table(members.collect()))
            }
            scalar => {
                let text = scalar.text().unwrap_or_default();
                let text = self.choice(&text).map_or(text, str::to_owned);
                Node::new(name, Content::Scalar(scalar.kind(), text))
            }
        };
        node.position = Some(self.clone());
        node
    }

    /// The type's own spelling of the variant that `text` names.
    pub(super) fn choice(&self, text: &str) -> Option<&str> {
        let Form::Enum(choice @ Enum { tagging: Tagging::External, .. }) = self.form() else {
            return None;
        };
        Some(&choice.variants[choice.variant(text)?].name)
    }

    /// What every scalar here is read as, if the type takes only one kind.
    pub(crate) fn only_scalar(&self) -> Option<Scalar> {
        match self.form() {
            Form::Scalar(scalar) => Some(*scalar),
            Form::Enum(Enum { tagging: Tagging::External, .. }) => Some(Scalar::Text),
            _ => None,
        }
    }
}

impl Position for Shape {
    fn scalar(&self, guess: Scalar) -> Scalar {
        let Form::Enum(Enum { tagging: Tagging::Untagged, variants }) = self.form() else {
            return self.only_scalar().unwrap_or(guess);
        };
        let takes =
            |scalar| variants.iter().any(|variant| variant.shape.only_scalar() == Some(scalar));
        let is_taken = takes(guess) || guess == Scalar::Int && takes(Scalar::Float);
        if !is_taken && takes(Scalar::Text) { Scalar::Text } else { guess }
    }

    fn refusal(&self, node: &Node) -> Option<Fault> {
        self.way.as_ref()?.refusal(node)
    }

    fn has_member(&self, name: &str) -> bool {
        self.named(name).iter().any(|member| member.name == name)
    }

    fn required_values(&self) -> &[String] {
        let Form::Table(table) = self.form() else { return &[] };
        table.required.get_or_init(|| {
            let least = self.way.as_ref().and_then(|way| self.structure(way));
            let Some(Content::Table(members)) = least else { return Vec::new() };
            let names = members.iter().map(|member| member.name.to_string());
            names.filter(|name| self.empty_member(name).is_none()).collect()
        })
    }

    fn of_exact(&self, entry: Entry<'_>) -> Option<&dyn Position> {
        Some(&**self.exact_member(entry)?.1)
    }

    fn open(&self, sheet: &Arc<Sheet>, table: Entry<'_>) -> Vec<Node> {
        self.exact_members(sheet, table)
    }

    fn empty_member(&self, name: &str) -> Option<Node> {
        let Member { name, shape } = self.first_named(name)?;
        let is_table = matches!(
            shape.form(),
            Form::Table(_) | Form::Enum(Enum { tagging: Tagging::Internal { .. }, .. })
        );
        is_table.then(|| shape.node(name, &Value::Table(Vec::new())))
    }
}
