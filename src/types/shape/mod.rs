//! One position in the program's type, and what it holds. That is learnt when it is first asked
//! for, so a recursive type is opened only as deep as someone looks.

mod exact;
mod judge;
mod keys;
mod learn;
mod open;
mod repair;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use self::open::{Effort, OpenKeys};
pub(crate) use self::repair::Culprit;
use crate::base::text;
use crate::types::about::{About, Described};
use crate::types::fault::{Question, Wants, is_serdes_own};
use crate::types::path::{Step, Type, TypePath};
use crate::types::scalar::Scalar;

pub(crate) struct Shape {
    /// How to reach this position. `None` for a position that the type cannot be asked about.
    path: Option<Arc<TypePath>>,
    form: OnceLock<Form>,
    /// The other names of the field or variant at this position.
    pub(crate) aliases: Vec<&'static str>,
    /// For a variant of a tagged enum, the member that chooses it.
    tag: Option<Member>,
}

pub(crate) enum Form {
    /// Anything, as far as can be told.
    Any,
    Scalar(Scalar),
    Unit,
    List(Arc<Shape>),
    Table(Table),
    Enum(Enum),
    Union(Union),
}

#[derive(Clone)]
pub(crate) struct Member {
    pub(crate) name: Cow<'static, str>,
    pub(crate) shape: Arc<Shape>,
}

/// A struct or a map.
pub(crate) struct Table {
    /// The fields that serde lists.
    fields: Vec<Member>,
    keys: Keys,
    /// Whether the type has `deny_unknown_fields`.
    pub(crate) denies: bool,
    /// Whether the type surely takes no scalar here, as a hand-written one may.
    takes_only_tables: bool,
}

/// The keys that a table has beside those that serde lists.
enum Keys {
    Closed,
    /// Any key, with the shape of its value.
    Map(MapKey, Arc<Shape>),
    Open(Box<OpenKeys>),
}

enum MapKey {
    Text,
    Number,
    /// The variants of an enum, each with its aliases.
    Choice(Vec<Vec<&'static str>>),
}

/// An enum with a tag.
pub(crate) struct Enum {
    pub(crate) tagging: Tagging,
    pub(crate) variants: Vec<Member>,
    /// Whether two of `variants` may be one under two names.
    pub(crate) has_unknown_aliases: bool,
    /// Whether the enum has `#[serde(other)]`, so that no name is refused, and none may be respelt.
    takes_any_name: bool,
}

pub(crate) enum Tagging {
    /// The variant's name is the value, or the one key of a table.
    External,
    /// One member of the table names the variant. If the enum is flattened, the table has members
    /// that are not the enum's.
    Internal { tag: Member, is_flattened: bool },
}

/// What the variants of an untagged enum take between them. Only the type can say which one takes a value.
pub(crate) struct Union {
    scalars: Vec<Scalar>,
    item: Option<Arc<Shape>>,
    table: Option<Table>,
    /// Whether some variant is none of std's scalars, a list or a table.
    has_others: bool,
}

impl Member {
    fn new(name: impl Into<Cow<'static, str>>, path: Arc<TypePath>) -> Self {
        Self { name: name.into(), shape: Shape::at(path) }
    }

    fn with_aliases(mut self, aliases: Vec<&'static str>) -> Self {
        if let Some(shape) = Arc::get_mut(&mut self.shape) {
            shape.aliases = aliases;
        }
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        [&*self.name].into_iter().chain(self.shape.aliases.iter().copied())
    }
}

/// The one of `members` that `key` spells: exactly, or else in any letter case and with any separators.
fn position_among(members: &[Member], key: &str, effort: Effort) -> Option<usize> {
    let position =
        |is_it: &dyn Fn(&str) -> bool| members.iter().position(|own| own.names().any(is_it));
    let loosely =
        || (effort != Effort::Exact).then(|| position(&|name| text::eq_field_name(name, key)))?;
    position(&|name| name == key).or_else(loosely)
}

impl Enum {
    pub(crate) fn variant(&self, name: &str) -> Option<usize> {
        let effort = if self.takes_any_name { Effort::Exact } else { Effort::Words };
        position_among(&self.variants, name, effort)
    }
}

impl MapKey {
    /// The one spelling of all the keys that the type reads as it reads `key`.
    fn canonical(&self, key: &str) -> Cow<'static, str> {
        let group = |is_it: &dyn Fn(&str) -> bool| match self {
            Self::Choice(groups) => {
                groups.iter().find(|group| group.iter().any(|name| is_it(name)))
            }
            _ => None,
        };
        match (self, key.trim().parse::<i128>()) {
            (Self::Number, Ok(number)) => number.to_string().into(),
            _ => match group(&|name| name == key)
                .or_else(|| group(&|name| text::eq_field_name(name, key)))
            {
                // The longest name is the likeliest to be no alias.
                Some(group) => {
                    group.iter().copied().max_by_key(|name| name.len()).unwrap_or_default().into()
                }
                None => key.to_owned().into(),
            },
        }
    }
}

impl Table {
    /// Whether the type may have fields that nothing lists.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.keys, Keys::Open(_))
    }

    /// Whether the table surely reads keys of the user's own choosing.
    pub(crate) fn is_map(&self) -> bool {
        match &self.keys {
            Keys::Closed => false,
            Keys::Map(..) => true,
            Keys::Open(keys) => keys.is_map(),
        }
    }

    fn field(&self, key: &str, effort: Effort) -> Option<Member> {
        match &self.keys {
            Keys::Open(keys) => keys.field(key, effort),
            _ => Some(self.fields[position_among(&self.fields, key, effort)?].clone()),
        }
    }
}

impl Shape {
    pub(crate) fn of(of: &Arc<Type>) -> Arc<Self> {
        Self::at(TypePath::of(of))
    }

    fn new(path: Arc<TypePath>) -> Self {
        Self { path: Some(path), form: OnceLock::new(), aliases: Vec::new(), tag: None }
    }

    fn at(path: Arc<TypePath>) -> Arc<Self> {
        Arc::new(Self::new(path))
    }

    fn known(path: Option<Arc<TypePath>>, form: Form) -> Self {
        Self { path, form: form.into(), aliases: Vec::new(), tag: None }
    }

    pub(crate) fn any() -> Arc<Self> {
        static ANY: OnceLock<Arc<Shape>> = OnceLock::new();
        ANY.get_or_init(|| Arc::new(Self::known(None, Form::Any))).clone()
    }

    pub(crate) fn form(&self) -> &Form {
        self.form.get_or_init(|| self.path.as_ref().map_or(Form::Any, TypePath::learn))
    }

    /// The first thing that the type asked for here.
    fn question(&self) -> Option<&Question> {
        self.path.as_ref()?.first_probe().questions.first()
    }

    fn table(&self) -> Option<&Table> {
        match self.form() {
            Form::Table(table) => Some(table),
            Form::Union(union) => union.table.as_ref(),
            _ => None,
        }
    }

    /// What each item is, if this may be a list.
    pub(crate) fn item(&self) -> Option<Arc<Self>> {
        match self.form() {
            Form::List(item) => Some(item.clone()),
            Form::Union(union) => union.item.clone(),
            _ => None,
        }
    }

    /// Whether the type names a table here or among its items, under some variant.
    pub(crate) fn needs_tables(&self) -> bool {
        let of_items =
            || !self.is_recursion() && self.item().is_some_and(|item| item.needs_tables());
        match self.form() {
            Form::Enum(Enum { tagging: Tagging::External, variants, .. }) => {
                !variants.iter().all(|variant| matches!(variant.shape.form(), Form::Unit))
            }
            Form::Enum(_) => true,
            _ => self.table().is_some() || of_items(),
        }
    }

    /// Whether the value here is one scalar, or may be.
    pub(crate) fn takes_scalar(&self) -> bool {
        match self.form() {
            Form::Any | Form::Scalar(_) | Form::Unit => true,
            Form::Union(union) => union.has_others || !union.scalars.is_empty(),
            Form::Table(table) => !table.takes_only_tables,
            _ => !self.choices().is_empty(),
        }
    }

    /// Whether a table here may have keys that [`members`](Self::members) does not know.
    pub(crate) fn may_have_unlisted_members(&self) -> bool {
        match self.form() {
            Form::Table(table) => !matches!(table.keys, Keys::Closed),
            form => !matches!(form, Form::Enum(Enum { tagging: Tagging::External, .. })),
        }
    }

    /// Whether the two positions surely take the same values.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let is_std = self.is_certain() && matches!(self.form(), Form::Scalar(_));
        is_std && self.only_scalar() == other.only_scalar()
            || self.tag().is_none() && self.path.is_none() && other.path.is_none()
    }

    /// The member that names the variant, if this is an enum with one.
    pub(crate) fn tag(&self) -> Option<&Member> {
        match self.form() {
            Form::Enum(Enum { tagging: Tagging::Internal { tag, .. }, .. }) => Some(tag),
            _ => None,
        }
    }

    /// The names of the variants that are written as a name alone.
    pub(crate) fn choices(&self) -> Vec<&str> {
        let Form::Enum(Enum { tagging: Tagging::External, variants, .. }) = self.form() else {
            return Vec::new();
        };
        let units = variants.iter().filter(|variant| matches!(variant.shape.form(), Form::Unit));
        units.flat_map(Member::names).collect()
    }

    /// What every scalar here is read as, if the type takes only one kind.
    pub(crate) fn only_scalar(&self) -> Option<Scalar> {
        match self.form() {
            Form::Scalar(scalar) => Some(*scalar),
            Form::Enum(Enum { tagging: Tagging::External, .. }) => Some(Scalar::Text),
            _ => None,
        }
    }

    /// Whether the type surely takes nothing here but what the form says. A visitor that is written
    /// by hand may take more than it asks for.
    pub(crate) fn is_certain(&self) -> bool {
        match (self.form(), self.question()) {
            (Form::Any | Form::Union(_), _) => false,
            (Form::Scalar(_) | Form::List(_), Some(asked)) => {
                matches!(asked.wants, Wants::InWords(_)) || is_serdes_own(asked.visitor)
            }
            (Form::Table(table), _) => table.takes_only_tables,
            (Form::Enum(choice), _) => !choice.takes_any_name,
            _ => true,
        }
    }

    /// Whether the type asks for an `Option` here. Where serde buffers, that cannot be seen.
    pub(crate) fn is_optional(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.first_probe().is_optional)
    }

    /// Whether the value here is of a type from the `secrecy` crate, or holds such values.
    pub(crate) fn is_secret(&self) -> bool {
        self.question().is_some_and(|asked| asked.seed.contains("secrecy::"))
    }

    /// Whether a position above this one has the same type.
    pub(crate) fn is_recursion(&self) -> bool {
        let (Some(path), Some(own)) = (&self.path, self.question()) else { return false };
        let is_same = |other: &Question| other.wants == own.wants && other.visitor == own.visitor;
        let is_named =
            !matches!(&own.wants, Wants::InWords(words) if !words.starts_with("struct "));
        let mut above = path.steps().filter(|(_, step)| !matches!(step, Step::Tagged(..)));
        let repeats = above
            .by_ref()
            .filter(|(above, _)| above.first_probe().questions.first().is_some_and(is_same));
        // Where serde tells only words such as "a sequence", two types may share them.
        self.tag.is_none() && repeats.count() >= if is_named { 1 } else { 3 }
    }

    /// Whether another variant may take a table here and leave some of its known keys unread.
    pub(crate) fn has_alternatives(&self) -> bool {
        matches!(self.table(), Some(Table { keys: Keys::Open(keys), .. }) if keys.has_alternatives())
    }

    /// Whether this is a struct or a map that is there anyway, and that needs no key.
    pub(crate) fn ignores_empty_table(&self) -> bool {
        matches!(self.form(), Form::Table(_))
            && !self.is_optional()
            && self.is_direct()
            && self.required().is_empty()
    }

    /// Whether serde asks the deserializer for the value here, and does not read it from its buffer.
    pub(crate) fn is_direct(&self) -> bool {
        self.question().is_some_and(|asked| !matches!(asked.wants, Wants::InWords(_)))
    }

    pub(crate) fn about(&self) -> About {
        let Some((path, description)) =
            self.path.as_ref().and_then(|path| Some((path, path.of.description.as_ref()?)))
        else {
            return About::default();
        };
        let mut steps: Vec<Described<'_>> = Vec::new();
        for (_, step) in path.steps() {
            steps.push(match step {
                Step::Field(name, _) => Described::Member(name),
                Step::Variant(name) => Described::Member(name),
                Step::Entry(..) => Described::Entry,
                Step::Item => Described::Item,
                Step::Tagged(tag, variant) => Described::Tagged(tag, variant),
            });
        }
        steps.reverse();
        description.about(&steps)
    }
}
