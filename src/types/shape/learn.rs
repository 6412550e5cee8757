//! Finding out what a position of a type holds.
//!
//! Where serde asks a deserializer directly, its question says it all. Where serde reads a buffer,
//! the answer comes from which of its errors it makes for a few probes. The words of those errors
//! only tell std's scalars and lists apart, as advice on which reading to try first.

use std::sync::Arc;

use super::open::OpenKeys;
use super::{Enum, Form, Keys, MapKey, Member, Shape, Table, Tagging, Union};
use crate::base::text;
use crate::formats::MOST_LEVELS;
use crate::types::fault::{Cause, Names, Question, Signal, Wants};
use crate::types::node::{Content, Key, Node, Probe};
use crate::types::path::{ProbeResult, Siblings, Step, TypePath};
use crate::types::scalar::Scalar;

/// A name that no field or variant has.
const NO_NAME: &str = "\0";

/// The scalar that one of serde's own visitors expects in these words.
fn scalar_in_words(words: &str) -> Option<Scalar> {
    let number = words.strip_prefix("a nonzero ").unwrap_or(words);
    let is_width = |width: &str| width == "size" || width.parse::<u8>().is_ok();
    match words {
        "a boolean" => Some(Scalar::Bool),
        "f32" | "f64" => Some(Scalar::Float),
        "a string" | "a borrowed string" | "path string" | "a character" => Some(Scalar::Text),
        _ => number.strip_prefix(['i', 'u']).is_some_and(is_width).then_some(Scalar::Int),
    }
}

fn words_of(question: &Question) -> &str {
    if let Wants::InWords(words) = &question.wants { words } else { "" }
}

fn stopped(members: Vec<Node>) -> Node {
    Siblings::default().around(members)
}

fn variant_names(result: &ProbeResult) -> Option<Names> {
    result.causes().find_map(|cause| match cause {
        Cause::UnknownVariant(names) => Some(*names),
        _ => None,
    })
}

/// `names` in groups of a name and its aliases. `identify` tells which field or variant a probe
/// stands for, if that can be told.
fn groups(names: Names, identify: &dyn Fn(Probe) -> Option<u64>) -> Vec<Vec<&'static str>> {
    // With aliases there are fewer fields than names, so the last number is that of none.
    let last = identify(Probe::Index(names.len().saturating_sub(1)));
    if last.is_some() && last != identify(Probe::Name(NO_NAME)) {
        return names.iter().map(|name| vec![*name]).collect();
    }
    let mut groups: Vec<(Option<u64>, Vec<&'static str>)> = Vec::new();
    for name in names {
        let identity = identify(Probe::Name(name));
        match groups.iter_mut().find(|(other, _)| identity.is_some() && *other == identity) {
            Some((_, group)) => group.push(name),
            None => groups.push((identity, vec![name])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

impl TypePath {
    pub(super) fn learn(self: &Arc<Self>) -> Form {
        if self.steps().count() > MOST_LEVELS {
            return Form::Any;
        } else if let Some((_, Step::Tagged(..))) = &self.parent {
            return Form::Table(self.tagged_table());
        }
        let question = match &self.first_probe().questions[..] {
            [] => return Form::Any,
            [only] => only,
            several => return Form::Union(self.union(several)),
        };
        match &question.wants {
            Wants::InWords(words) => self.buffered(words),
            Wants::Scalar(scalar) => Form::Scalar(*scalar),
            Wants::Identifier => Form::Scalar(Scalar::Text),
            Wants::Bytes => Form::Any,
            Wants::Unit => Form::Unit,
            Wants::List => Form::List(Shape::at(self.then(Step::Item))),
            Wants::Tuple => Form::List(Shape::any()),
            Wants::Map => self.map_or_flattened(),
            Wants::Struct(names, _) => self.structure(names),
            Wants::Enum(names) => Form::Enum(self.external(names, true)),
        }
    }

    fn identify(&self, node: Node) -> Option<u64> {
        self.probe(node).causes().find_map(|cause| match cause {
            Cause::Signal(Signal::Identified(identity)) => Some(*identity),
            _ => None,
        })
    }

    pub(super) fn field(self: &Arc<Self>, name: &'static str, siblings: &Arc<Siblings>) -> Member {
        Member::new(name, self.then(Step::Field(name.into(), siblings.clone())))
    }

    fn structure(self: &Arc<Self>, names: Names) -> Form {
        let siblings = Arc::default();
        if let [tag, content] = names
            && self.probe(stopped(vec![Node::probe(*content, Probe::Ask)])).question().is_none()
            && let Some(adjacent) = self.adjacent(tag)
        {
            return Form::Enum(adjacent);
        }
        let identify = |probe| self.identify(stopped(vec![Node::probe_key(probe)]));
        let mut fields = Vec::new();
        for mut group in groups(names, &identify) {
            let first = self.field(group[0], &siblings);
            if group.len() == 1 {
                fields.push(first);
                continue;
            }
            let own = self.own_name(&group, &siblings).unwrap_or(group[0]);
            group.retain(|name| *name != own);
            fields.push(self.field(own, &siblings).with_aliases(group));
        }
        let stranger = self.probe(stopped(vec![Node::probe_key(Probe::Stranger)]));
        let denies = stranger.causes().any(|cause| matches!(cause, Cause::UnknownField(_)));
        Form::Table(Table { fields, keys: Keys::Closed, denies, takes_only_tables: true })
    }

    /// Which of a field's names is no alias. serde tells that when the field comes twice.
    fn own_name(
        self: &Arc<Self>,
        names: &[&'static str],
        siblings: &Arc<Siblings>,
    ) -> Option<&'static str> {
        let paths =
            names.iter().map(|name| self.then(Step::Field((*name).into(), siblings.clone())));
        let mut paths = paths.peekable();
        let sampled = paths.peek()?.try_value(Node::probe("", Probe::Sample)).twice();
        sampled.or_else(|| {
            paths.find_map(|path| path.try_value(path.examples().first()?.node()).twice())
        })
    }

    fn map_or_flattened(self: &Arc<Self>) -> Form {
        let no_key = Key::Probe(Probe::NoKey);
        let rest = self.then(Step::Entry("".into(), no_key, Arc::default()));
        let first = self.probe(stopped(vec![Node::probe_key(Probe::NoKey)]));
        if first.has(&Signal::Unsuited) {
            let keys = OpenKeys::of_flattened(self);
            return match keys.tag() {
                Some((tag, names)) => Form::Enum(self.internal(tag, names, true)),
                None => Form::Table(keys.into_table(true)),
            };
        }
        let key = match self.probe(stopped(vec![Node::probe_key(Probe::Ask)])).question() {
            Some(Question { wants: Wants::Scalar(Scalar::Int), .. }) => MapKey::Number,
            Some(Question { wants: Wants::Enum(names), .. }) => {
                MapKey::Choice(groups(names, &|probe| {
                    self.identify(stopped(vec![Node::probe_key(probe)]))
                }))
            }
            _ => MapKey::Text,
        };
        let keys = Keys::Map(key, Shape::at(rest));
        Form::Table(Table { fields: Vec::new(), keys, denies: false, takes_only_tables: true })
    }

    /// An externally tagged enum. Where serde buffers it, its aliases cannot be told from variants.
    fn external(self: &Arc<Self>, names: Names, is_direct: bool) -> Enum {
        let identify = |probe| is_direct.then(|| self.identify(Node::probe("", probe))).flatten();
        let variant = |mut group: Vec<&'static str>| {
            let own = (group.len() > 1).then(|| self.own_variant_name(&group)).flatten();
            let name = group.remove(own.unwrap_or(0));
            Member::new(name, self.then(Step::Variant(name))).with_aliases(group)
        };
        let has_last_number = || {
            let last = Node::probe_key(Probe::Index(names.len().saturating_sub(1)));
            self.probe(Node::table(vec![last])).question().is_some()
        };
        Enum {
            tagging: Tagging::External,
            variants: groups(names, &identify).into_iter().map(variant).collect(),
            has_unknown_aliases: !is_direct && !has_last_number(),
            takes_any_name: identify(Probe::Name(NO_NAME)).is_some(),
        }
    }

    /// Which of a variant's names to show. serde tells none from its aliases, but the words of an
    /// error may have the name in the source. Otherwise it is the one that the user writes.
    fn own_variant_name(self: &Arc<Self>, names: &[&'static str]) -> Option<usize> {
        let held = |name| self.then(Step::Variant(name));
        let in_source = match held(names[0]).first_probe().questions.first().map(|own| &own.wants) {
            Some(Wants::Struct(_, words)) => {
                words.rsplit("::").next().unwrap_or_default().to_owned()
            }
            _ => String::new(),
        };
        let is_written = |name: &&'static str| !held(name).examples().is_empty();
        names
            .iter()
            .position(|own| text::eq_field_name(own, &in_source))
            .or_else(|| names.iter().position(is_written))
    }

    /// An enum whose variant is named by the member `tag`.
    fn internal(self: &Arc<Self>, tag: &'static str, names: Names, is_flattened: bool) -> Enum {
        let tag_member = self.field(tag, &Arc::default());
        let is_direct = !is_flattened
            && tag_member
                .shape
                .question()
                .is_some_and(|asked| !matches!(asked.wants, Wants::InWords(_)));
        let identify = |probe| {
            is_direct.then(|| self.identify(stopped(vec![Node::probe(tag, probe)]))).flatten()
        };
        let groups = groups(names, &identify);
        let member = |group: &Vec<&'static str>, shape: Shape| Member {
            name: group[0].into(),
            shape: Arc::new(Shape { aliases: group[1..].to_vec(), ..shape }),
        };
        let choices = Enum {
            tagging: Tagging::External,
            variants: groups
                .iter()
                .map(|group| member(group, Shape::known(None, Form::Unit)))
                .collect(),
            has_unknown_aliases: false,
            takes_any_name: false,
        };
        // On its own a tag is no value of the enum, so only its list of names judges it.
        let shape = Arc::new(Shape::known(None, Form::Enum(choices)));
        let tag_member = Member { name: tag.into(), shape };
        let tagged = |group: &Vec<&'static str>| {
            let path = self.then(Step::Tagged(tag, group[0]));
            member(group, Shape { tag: Some(tag_member.clone()), ..Shape::new(path) })
        };
        Enum {
            variants: groups.iter().map(tagged).collect(),
            tagging: Tagging::Internal { tag: tag_member, is_flattened },
            has_unknown_aliases: false,
            takes_any_name: false,
        }
    }

    fn adjacent(self: &Arc<Self>, tag: &'static str) -> Option<Enum> {
        let member = self.field(tag, &Arc::default());
        let names = match &member.shape.question()?.wants {
            Wants::Enum(names) => names,
            _ => variant_names(&member.shape.path.as_ref()?.probe(stranger_variant()))?,
        };
        Some(self.internal(tag, names, false))
    }

    /// The table of one variant of a tagged enum.
    fn tagged_table(self: &Arc<Self>) -> Table {
        let parent =
            self.parent.as_ref().and_then(|(above, _)| above.first_probe().questions.first());
        match parent.map(|question| &question.wants) {
            Some(Wants::Map) => OpenKeys::of_flattened(self).into_table(true),
            Some(Wants::Struct([_, content], _)) => {
                let fields = vec![self.field(content, &Arc::default())];
                Table { fields, keys: Keys::Closed, denies: false, takes_only_tables: true }
            }
            _ => {
                // A unit variant takes any table, so it must be known before it is given one.
                let as_list =
                    self.probe(Node::new("", Content::List(vec![Node::probe("", Probe::Ask)])));
                if as_list.causes().any(|cause| *cause == Cause::Length) {
                    return Table {
                        fields: Vec::new(),
                        keys: Keys::Closed,
                        denies: false,
                        takes_only_tables: true,
                    };
                }
                OpenKeys::of_buffered(self, &self.probe_table()).into_table(true)
            }
        }
    }

    fn probe_table(&self) -> ProbeResult {
        self.probe(stopped(vec![Node::probe_key(Probe::Stranger)]))
    }

    /// The form of a position where serde has told only the `words` of its error.
    fn buffered(self: &Arc<Self>, words: &str) -> Form {
        if let Some(scalar) = scalar_in_words(words) {
            return Form::Scalar(scalar);
        } else if words == "a sequence" {
            return Form::List(Shape::at(self.then(Step::Item)));
        } else if words.starts_with("unit") {
            return Form::Unit;
        }
        let result = self.probe_table();
        let tagged = |tag| {
            let names =
                variant_names(&self.probe(stopped(vec![Node::probe(tag, Probe::Stranger)])))?;
            Some(self.internal(tag, names, false))
        };
        let adjacent = || self.adjacent(self.probe(Node::table(Vec::new())).missing().next()?);
        let choice = match result.causes().next() {
            Some(Cause::NotOneKey) => variant_names(&self.probe(stranger_variant()))
                .map(|names| self.external(names, false)),
            Some(Cause::Missing(tag)) => tagged(tag),
            _ if words.starts_with("adjacently") => adjacent(),
            // An open value takes any table too, and much else.
            Some(Cause::Signal(Signal::RefusedStranger)) if words != "a map" => None,
            Some(Cause::Signal(_) | Cause::UnknownField(_)) => {
                let takes_only_tables = words == "a map" || words.starts_with("struct ");
                return Form::Table(
                    OpenKeys::of_buffered(self, &result).into_table(takes_only_tables),
                );
            }
            _ if words.starts_with("a tuple") || words.starts_with("an array") => {
                return Form::List(Shape::any());
            }
            _ => None,
        };
        choice.map_or(Form::Any, Form::Enum)
    }

    /// A position that several variants of an untagged enum read, each with one of `questions`.
    fn union(self: &Arc<Self>, questions: &[Question]) -> Union {
        let scalars = questions.iter().filter_map(|question| scalar_in_words(words_of(question)));
        let item = self.then(Step::Item);
        let result = self.probe_table();
        let takes_table =
            result.causes().any(|cause| !matches!(cause, Cause::Value | Cause::Custom));
        let is_known = |question: &Question| {
            let words = words_of(question);
            scalar_in_words(words).is_some()
                || matches!(words, "a sequence" | "a map")
                || words.starts_with("struct ")
        };
        let has_list = questions.iter().any(|question| words_of(question) == "a sequence");
        Union {
            scalars: scalars.collect(),
            item: has_list.then(|| Shape::at(item)),
            table: takes_table.then(|| OpenKeys::of_union(self, &result).into_table(false)),
            has_others: !questions.iter().all(is_known),
        }
    }
}

/// A variant that no enum has.
fn stranger_variant() -> Node {
    Node::table(vec![Node::probe_key(Probe::Stranger)])
}
