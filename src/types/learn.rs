//! Finding out what a position of a type holds, by having the type read probes.

use std::borrow::Cow;
use std::sync::Arc;

use super::de::BY_NUMBER;
use super::fault::{self, Asked, Cause, Fault};
use super::node::{Content, Node, Scalar};
use super::shape::{
    Attempt, Beside, Enum, Form, Member, Shape, Step, Table, Tagging, Way, position_among,
};
use crate::base::text;
use crate::formats::MOST_LEVELS;

/// A key that no struct has, and that a map with numbers for keys takes too.
const STRANGER: &str = "0";

/// The faults of one reading.
pub(super) struct Heard {
    /// The fault that ended the reading, or that ended this variant's attempt.
    pub(super) last: Option<Fault>,
    all: Vec<Fault>,
}

impl Heard {
    /// The first probe that the type met, and what it wanted there.
    fn probed(&self) -> Option<(usize, &Asked)> {
        self.all.iter().find_map(|fault| match &fault.cause {
            Cause::Probed(number, asked) if *asked != Asked::Optional => Some((*number, asked)),
            _ => None,
        })
    }

    pub(super) fn cause(&self) -> Option<&Cause> {
        self.last.as_ref().map(|fault| &fault.cause)
    }
}

pub(super) fn probe(name: impl Into<Cow<'static, str>>, number: usize) -> Node {
    Node::new(name, Content::Probe(number))
}

impl Beside {
    /// The table of `members` and of what they need beside them.
    pub(super) fn around(&self, mut members: Vec<Node>) -> Node {
        let given = members.len();
        for other in &self.others {
            if members[..given].iter().all(|member| member.name != other.name) {
                members.push(other.clone());
            }
        }
        let is_new = |tag: &&Node| members[..given].iter().all(|member| member.name != tag.name);
        if let Some(tag) = self.tag.as_ref().filter(is_new) {
            members.insert(0, tag.clone());
        }
        Node::new("", Content::Table(members))
    }
}

impl Way {
    /// Has the type read `node` at this position.
    pub(super) fn hear(&self, mut node: Node) -> Heard {
        for step in self.steps.iter().rev() {
            node = match step {
                Step::Member(name, beside) => {
                    node.name = name.clone();
                    beside.around(vec![node])
                }
                Step::Item => Node::new("", Content::List(vec![node])),
            };
        }
        let (last, mut all) = fault::listen(&|| (self.of.read)(&node));
        let Some(Attempt { number, count }) = self.attempt else { return Heard { last, all } };
        // Another untagged enum inside this one has made faults too, so they cannot be told apart.
        let is_muddled = all.len() > count;
        all = all.into_iter().skip(number).take(1).collect();
        if is_muddled {
            all = vec![Fault::probed(1, Asked::InWords(String::new()))];
        }
        Heard { last: all.first().cloned(), all }
    }

    /// Why the type refuses `node` here. Other settings that are missing are no reason.
    pub(super) fn refusal(&self, node: &Node) -> Option<Fault> {
        let fault = self.hear(node.clone()).last?;
        // The struct around it may refuse the values that were made up for its other fields.
        let is_of_parent = || {
            let Some((Step::Member(name, beside), above)) = self.steps.split_last() else {
                return false;
            };
            let parent = Self { steps: above.to_vec(), ..self.clone() };
            let without = parent.hear(beside.around(Vec::new())).last;
            beside.others.iter().all(|other| other.name != *name)
                && without.is_some_and(|other| other.message == fault.message)
        };
        match fault.cause {
            Cause::Missing(_) | Cause::Stopped | Cause::Probed(..) => None,
            Cause::Custom if is_of_parent() => None,
            _ => Some(fault),
        }
    }

    fn then(&self, step: Step) -> Self {
        let mut steps = self.steps.clone();
        steps.push(step);
        Self { of: self.of.clone(), steps, tag: None, attempt: self.attempt, aliases: Vec::new() }
    }

    pub(super) fn member(
        &self,
        name: impl Into<Cow<'static, str>>,
        beside: &Arc<Beside>,
    ) -> Member {
        let name = name.into();
        Member { shape: Shape::at(self.then(Step::Member(name.clone(), beside.clone()))), name }
    }

    fn asked(&self) -> Option<Asked> {
        self.hear(probe("", 0)).probed().map(|(_, asked)| asked.clone())
    }

    pub(super) fn learn(&self) -> Form {
        if self.steps.len() > MOST_LEVELS {
            return Form::Any;
        } else if self.tag.is_some() {
            return self.open_table(String::new());
        }
        let heard = self.hear(probe("", 0));
        let Some((_, asked)) = heard.probed() else { return Form::Any };
        match asked.clone() {
            Asked::InWords(_) if heard.cause() == Some(&Cause::Custom) => self.untagged(&heard),
            Asked::InWords(words) => self.by_words(words),
            Asked::Bool => Form::Scalar(Scalar::Bool),
            Asked::Int => Form::Scalar(Scalar::Int),
            Asked::Float => Form::Scalar(Scalar::Float),
            Asked::Text | Asked::Tag(_) => Form::Scalar(Scalar::Text),
            Asked::Unit => Form::Unit,
            Asked::List => Form::List(Shape::at(self.then(Step::Item))),
            Asked::Tuple => Form::List(Shape::any()),
            Asked::Map(words) if words.starts_with("struct ") => self.open_table(words),
            Asked::Map(_) => self.map(vec![Node::new("", Content::Stop)]),
            Asked::Struct(words, _) if words.starts_with("adjacently") => self.open_table(words),
            Asked::Struct(words, names) => {
                let others = vec![Node::new("", Content::Stop)];
                self.listed_table(words, names, Arc::new(Beside { tag: None, others }))
            }
            Asked::Enum(names) => self.external(names),
            Asked::Optional => Form::Any,
        }
    }

    /// The form of a position where serde tells only the `words` of its error.
    fn by_words(&self, words: String) -> Form {
        let number = words.strip_prefix("a nonzero ").unwrap_or(&words);
        let is_width = |width: &str| width == "size" || width.parse::<u8>().is_ok();
        let starts = |starts: &[&str]| starts.iter().any(|start| words.starts_with(start));
        match &*words {
            "a boolean" => Form::Scalar(Scalar::Bool),
            "f32" | "f64" => Form::Scalar(Scalar::Float),
            _ if number.strip_prefix(['i', 'u']).is_some_and(is_width) => Form::Scalar(Scalar::Int),
            "a sequence" => Form::List(Shape::at(self.then(Step::Item))),
            "a map" => self.map(Vec::new()),
            "string or map" => match self.hear(Node::text("", "\u{fffd}0")).probed() {
                Some((_, Asked::Tag(names))) => self.external(names),
                _ => Form::Any,
            },
            _ if starts(&["struct ", "internally ", "adjacently "]) => self.open_table(words),
            _ if starts(&["a tuple", "an array", "tuple variant"]) => Form::List(Shape::any()),
            _ if starts(&["unit"]) => Form::Unit,
            _ if words.contains("string") && !words.contains(" or ") => Form::Scalar(Scalar::Text),
            "a character" => Form::Scalar(Scalar::Text),
            _ => Form::Any,
        }
    }

    fn map(&self, others: Vec<Node>) -> Form {
        let beside = Arc::new(Beside { tag: None, others });
        // The keys of a map may be an enum's variants.
        let key = match self.hear(beside.around(vec![probe(STRANGER, 0)])).cause() {
            Some(Cause::UnknownVariant([first, ..])) => first,
            _ => STRANGER,
        };
        Form::Table(Table { rest: Some(self.member(key, &beside).shape), ..Table::default() })
    }

    fn external(&self, names: &'static [&'static str]) -> Form {
        let alone = Arc::default();
        let variants = names.iter().map(|name| self.member(*name, &alone)).collect();
        Form::Enum(Enum { tagging: Tagging::External, variants })
    }

    fn untagged(&self, heard: &Heard) -> Form {
        // The fault that says `Optional` is made only for a probe.
        let is_made_always =
            |fault: &&Fault| !matches!(fault.cause, Cause::Probed(_, Asked::Optional));
        let faults: Vec<&Fault> = heard.all.iter().filter(is_made_always).collect();
        let mut variants = Vec::new();
        for (number, fault) in faults.iter().enumerate() {
            if matches!(fault.cause, Cause::Probed(..)) {
                let attempt = Some(Attempt { number, count: faults.len() });
                variants.push(Member {
                    name: "".into(),
                    shape: Shape::at(Self { attempt, ..self.clone() }),
                });
            }
        }
        Form::Enum(Enum { tagging: Tagging::Untagged, variants })
    }

    /// A struct whose `names` serde has told. Its aliases are among them.
    fn listed_table(
        &self,
        type_name: String,
        names: &'static [&'static str],
        beside: Arc<Beside>,
    ) -> Form {
        let hear = |name: String| self.hear(beside.around(vec![probe(name, 0)]));
        let has_aliases =
            hear(format!("{BY_NUMBER}{}", names.len().saturating_sub(1))).probed().is_none();
        let denies = matches!(hear(STRANGER.to_owned()).cause(), Some(Cause::UnknownField(_)));
        let mut table = Table { type_name, denies, ..Table::default() };
        for name in names {
            let own_name =
                if has_aliases { self.own_name((*name).into(), &beside) } else { (*name).into() };
            let known = table.listed.iter().position(|member| member.name == own_name);
            if own_name != *name {
                table.aliases.push((name, known.unwrap_or(table.listed.len())));
            }
            if known.is_none() {
                table.listed.push(self.member(own_name, &beside));
            }
        }
        for (alias, index) in &table.aliases {
            let member = &mut table.listed[*index];
            if let Some(mut way) = member.shape.way.clone() {
                way.aliases.push(alias);
                member.shape = Shape::at(way);
            }
        }
        Form::Table(Table { beside, ..table })
    }

    /// The name of the field that `name` may be an alias of. serde tells it when a field comes twice.
    fn own_name(&self, name: Cow<'static, str>, beside: &Arc<Beside>) -> Cow<'static, str> {
        let Some(sample) = self.member(name.clone(), beside).sample() else { return name };
        match self.hear(beside.around(vec![sample, probe(name.clone(), 0)])).cause() {
            Some(Cause::Twice(own)) => (*own).into(),
            _ => name,
        }
    }

    /// A table whose fields serde does not list. Its required ones are found as it misses them, and
    /// one of those may turn out to be the tag of an enum.
    fn open_table(&self, type_name: String) -> Form {
        let mut beside = Beside { tag: self.tag.clone(), others: Vec::new() };
        let mut required: Vec<&'static str> = Vec::new();
        let is_complete = loop {
            let heard = self.hear(beside.around(Vec::new()));
            let name = match heard.cause() {
                Some(Cause::Missing(name)) if !required.contains(name) => *name,
                // A flattened enum that finds none of its variants hides the fields after it.
                Some(Cause::Custom) => break false,
                _ => break true,
            };
            let member = self.member(name, &Arc::new(beside.clone()));
            match member.shape.way.as_ref().and_then(Self::asked) {
                None => break false,
                Some(Asked::Tag(names)) if self.tag.is_none() => {
                    return self.internal(member, names.to_vec(), type_name.starts_with("struct "));
                }
                Some(_) if type_name.starts_with("adjacently") => {
                    let names = member.shape.members().into_iter().filter_map(|variant| {
                        match variant.name {
                            Cow::Borrowed(name) => Some(name),
                            Cow::Owned(_) => None,
                        }
                    });
                    return self.internal(member, names.collect(), false);
                }
                Some(_) => required.push(name),
            }
            let Some(sample) = member.sample() else { break false };
            beside.others.push(sample);
        };
        let beside = Arc::new(beside);
        let mut table = Table { asked: Some(Default::default()), ..Table::default() };
        let stranger = self.hear(beside.around(vec![probe(STRANGER, 0)]));
        match stranger.last.as_ref().map(|fault| (&fault.cause, &*fault.message)) {
            Some((Cause::UnknownField(names), _)) => required = names.to_vec(),
            _ if stranger.probed().is_some() => {
                table.rest = Some(self.member(STRANGER, &beside).shape)
            }
            // What cannot be asked about is handed to the type as it is written.
            _ if !is_complete => table.rest = Some(Shape::any()),
            _ => {}
        }
        table.denies =
            stranger.last.is_some_and(|fault| fault.message.starts_with("unknown field"));
        table.listed.extend(self.tag.as_ref().and_then(|tag| self.tag_member(tag)));
        for name in required {
            if !table.denies || self.own_name(name.into(), &beside) == name {
                table.listed.push(self.member(name, &beside));
            }
        }
        Form::Table(Table { type_name, beside, ..table })
    }

    /// The member that is the tag, as the enum itself has it.
    fn tag_member(&self, tag: &Node) -> Option<Member> {
        match (Self { tag: None, ..self.clone() }).learn() {
            Form::Enum(Enum { tagging: Tagging::Internal { tag: own, .. }, .. })
                if own.name == tag.name =>
            {
                Some(own)
            }
            _ => None,
        }
    }

    fn internal(&self, tag: Member, names: Vec<&'static str>, is_flattened: bool) -> Form {
        let unit = Arc::new(Shape { way: None, form: Form::Unit.into() });
        let (mut variants, mut choices) = (Vec::new(), Vec::new());
        for name in names {
            let way = Self { tag: Some(Node::text(tag.name.clone(), name)), ..self.clone() };
            variants.push(Member { name: name.into(), shape: Shape::at(way) });
            choices.push(Member { name: name.into(), shape: unit.clone() });
        }
        let form = Form::Enum(Enum { tagging: Tagging::External, variants: choices }).into();
        let shape = Arc::new(Shape { way: tag.shape.way.clone(), form });
        Form::Enum(Enum {
            tagging: Tagging::Internal { tag: Member { shape, ..tag }, is_flattened },
            variants,
        })
    }

    /// The field of an open `table` that `key` spells. Each spelling is given a probe of its own.
    pub(super) fn ask(&self, table: &Table, key: &str) -> Option<Member> {
        let mut names = spellings(key);
        let described = Shape::at(self.clone()).about().members;
        names.extend(described.into_iter().filter(|name| text::alike(name, key)));
        // A flattened map takes every key, and so meets the stranger first.
        let stranger = (!table.denies).then(|| probe(STRANGER, 0));
        let mut probes: Vec<Node> = stranger.into_iter().collect();
        probes.extend(names.iter().zip(1..).map(|(name, number)| probe(name.clone(), number)));
        let hear = |probes: Vec<Node>| {
            self.hear(table.beside.around(probes)).probed().map(|(number, _)| number)
        };
        // A struct that denies unknown fields stops at the first wrong spelling.
        let number = if table.denies {
            probes.into_iter().find_map(|one| hear(vec![one]))
        } else {
            hear(probes)
        };
        let name = self.own_name(names.swap_remove(number?.checked_sub(1)?).into(), &table.beside);
        let listed = position_among(&table.listed, &name).map(|index| table.listed[index].clone());
        Some(listed.unwrap_or_else(|| self.member(name, &table.beside)))
    }
}

/// `key` as it is written, then as each of serde's `rename_all` rules would spell its words.
fn spellings(key: &str) -> Vec<String> {
    let mut all = vec![key.to_owned()];
    let spaced = text::split_camel_case(key).to_lowercase();
    let mut readings = vec![spaced.split(['-', '_']).collect::<Vec<_>>()];
    // In a variable's name, the two words of `poolSize` may have nothing between them.
    if readings[0].len() == 1 && spaced.len() < 32 {
        let cuts = spaced.char_indices().skip(1).map(|(at, _)| spaced.split_at(at));
        readings.extend(cuts.map(|(start, rest)| vec![start, rest]));
    }
    let capital = |word: &&str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    for words in readings {
        let later: String = words[1..].iter().map(capital).collect();
        let lower = ["_", "-", ""].map(|joint| words.join(joint));
        let upper = lower.each_ref().map(|name| name.to_uppercase());
        let camel = [format!("{}{later}", words[0]), capital(&words[0]) + &later];
        for name in lower.into_iter().chain(upper).chain(camel) {
            if !all.contains(&name) {
                all.push(name);
            }
        }
    }
    all
}

impl Shape {
    /// Whether this is a struct or a map that is there anyway, and that needs no key.
    pub(crate) fn ignores_empty_table(&self) -> bool {
        let is_read = |way: &Way| {
            matches!(
                way.hear(Node::new("", Content::Table(Vec::new()))).cause(),
                None | Some(Cause::Stopped)
            )
        };
        matches!(self.form(), Form::Table(_))
            && !self.is_optional()
            && self.way.as_ref().is_some_and(is_read)
    }

    /// Whether the type takes `None` here, as far as it tells.
    pub(crate) fn is_optional(&self) -> bool {
        let is_optional = |fault: &Fault| matches!(fault.cause, Cause::Probed(_, Asked::Optional));
        self.way.as_ref().is_some_and(|way| way.hear(probe("", 0)).all.iter().any(is_optional))
    }
}
