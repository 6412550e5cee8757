//! The keys of a table whose fields serde does not list: one with `flatten`, or one that serde
//! reads from its buffer. The type is asked about each key when that is first met.

use std::borrow::Cow;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use super::{Keys, Member, Shape, Table};
use crate::base::map::TextMap;
use crate::base::text;
use crate::types::examples::{self, Example};
use crate::types::fault::{Cause, Names, Signal};
use crate::types::node::{Content, Key, Node, Probe};
use crate::types::path::{ProbeResult, Siblings, Step, TypePath};

pub(crate) struct OpenKeys {
    path: Arc<TypePath>,
    layout: Layout,
    /// The names that serde has told, in the error of a struct that denies unknown fields.
    told: Vec<&'static str>,
    /// The answer for each exact name that has been asked about.
    fields: Mutex<TextMap<Option<Option<Member>>>>,
    /// The answer for each key whose other spellings have been asked about.
    respelt: Mutex<TextMap<Option<Option<Member>>>>,
    /// The shape that all entries share, once one of them has shown it.
    rest: OnceLock<Arc<Shape>>,
}

enum Layout {
    /// A struct with no flattened field. It reads each field as it meets it.
    Plain,
    Map,
    /// A struct with `flatten` that asks the deserializer directly. Its siblings are known at once.
    Flattened(Completion),
    /// A table that may have flattened fields, which only a whole value of the user's can reach.
    Buffered,
    /// The tables of an untagged enum, and whether a map is among them.
    Union {
        has_map: bool,
    },
}

/// The members with which the type reads a table to its end, as far as they could be found.
#[derive(Clone)]
struct Completion {
    siblings: Arc<Siblings>,
    /// The names of the required fields among them.
    required: Vec<&'static str>,
    end: End,
    /// Whether serde threw faults away on the way, as a flattened untagged enum does.
    has_alternatives: bool,
}

/// What became of a key that no struct has.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Ignored,
    Denied,
    /// A map was to read it.
    Entry,
    /// A flattened enum has its variant named in this member.
    Tag(&'static str, Names),
    /// The reading ended early, so what the type does with unknown keys cannot be told.
    Unreached,
}

/// How hard to look for the field that a key spells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Exact,
    /// The key's words as each of serde's `rename_all` rules would spell them.
    Words,
    /// Also with one word cut in two, as `POOLSIZE` is in a variable's name.
    Cuts,
}

impl OpenKeys {
    fn new(path: &Arc<TypePath>, layout: Layout, result: Option<&ProbeResult>) -> Self {
        let mut told = Vec::new();
        for cause in result.into_iter().flat_map(ProbeResult::causes) {
            if let Cause::UnknownField(names) = cause {
                told.extend_from_slice(names);
            }
        }
        let (fields, respelt, rest) = Default::default();
        Self { path: path.clone(), layout, told, fields, respelt, rest }
    }

    pub(super) fn of_flattened(path: &Arc<TypePath>) -> Self {
        let mut completion = complete(path, Vec::new(), true);
        if completion.end == End::Unreached
            && let Some(whole) = examples::merged(path.examples())
        {
            let with_examples = complete(path, whole.children().to_vec(), true);
            if with_examples.end != End::Unreached {
                completion = Completion { required: completion.required, ..with_examples };
            }
        }
        Self::new(path, Layout::Flattened(completion), None)
    }

    /// `result` is that of a table with a stranger in it.
    pub(super) fn of_buffered(path: &Arc<TypePath>, result: &ProbeResult) -> Self {
        // Only a struct with no flattened field can also be written as a list.
        let as_list = Node::new("", Content::List(vec![Node::probe("", Probe::Ask)]));
        let layout = if result.has(&Signal::RefusedStranger) {
            Layout::Map
        } else if path.probe(as_list).question().is_some() {
            Layout::Plain
        } else {
            Layout::Buffered
        };
        Self::new(path, layout, Some(result))
    }

    pub(super) fn of_union(path: &Arc<TypePath>, result: &ProbeResult) -> Self {
        let has_map = result.has(&Signal::RefusedStranger);
        Self::new(path, Layout::Union { has_map }, Some(result))
    }

    /// The tag of a flattened enum, and the names of its variants.
    pub(super) fn tag(&self) -> Option<(&'static str, Names)> {
        match self.layout {
            Layout::Flattened(Completion { end: End::Tag(tag, names), .. }) => Some((tag, names)),
            _ => None,
        }
    }

    pub(super) fn into_table(self, takes_only_tables: bool) -> Table {
        let denies = match &self.layout {
            Layout::Flattened(completion) => completion.end == End::Denied,
            layout => matches!(layout, Layout::Plain) && !self.told.is_empty(),
        };
        Table { fields: Vec::new(), keys: Keys::Open(Box::new(self)), denies, takes_only_tables }
    }

    /// The names of the fields that are required.
    pub(super) fn required(&self) -> &[&'static str] {
        if let Layout::Flattened(completion) = &self.layout { &completion.required } else { &[] }
    }

    /// The names that are likely to be fields: those that serde has told, and the user's own keys.
    pub(super) fn likely_names(&self) -> Vec<String> {
        let mut names = text::owned(&[self.required(), &self.told].concat());
        if !matches!(self.layout, Layout::Map) {
            let keys = self.path.examples().iter().flat_map(Example::inside).take(2000);
            names.extend(keys.map(|example| example.entry().key().to_owned()));
        }
        names
    }

    /// Whether the type may leave a field unread because another variant has taken the table, or
    /// may leave a key unread of which nothing could be learnt.
    pub(super) fn has_alternatives(&self) -> bool {
        match &self.layout {
            Layout::Flattened(own) => own.has_alternatives || own.end == End::Unreached,
            layout => matches!(layout, Layout::Union { .. }),
        }
    }

    /// The field that `key` spells.
    pub(super) fn field(&self, key: &str, effort: Effort) -> Option<Member> {
        let exact = remembered(&self.fields, key, || self.ask_field(key));
        if exact.is_some() || effort == Effort::Exact || matches!(self.layout, Layout::Map) {
            return exact;
        }
        let memo = if effort == Effort::Cuts { format!("\0{key}") } else { key.to_owned() };
        remembered(&self.respelt, &memo, || {
            let mut names = spellings(key, effort);
            names.extend(
                self.told
                    .iter()
                    .filter(|name| text::eq_field_name(name, key))
                    .map(|name| (*name).to_owned()),
            );
            let written = examples::members(self.path.examples(), key);
            names.extend(written.iter().take(8).map(|example| example.entry().key().to_owned()));
            names.retain(|name| name != key);
            // Most keys that get this far are no field at all, which one probe can show.
            if self.told.is_empty() {
                self.siblings_of_field(&names)?;
            }
            names.iter().find_map(|name| self.field(name, Effort::Exact))
        })
    }

    fn ask_field(&self, key: &str) -> Option<Member> {
        if let Some(field) = self.field_as_written(key) {
            return Some(field);
        }
        let siblings = self.siblings_of_field(&[key.to_owned()])?;
        let path = self.path.then(Step::Field(key.to_owned().into(), siblings.clone()));
        let own = path.examples().first().and_then(|example| {
            let mut node = example.node();
            path.try_value(node.clone()).twice().or_else(|| {
                Shape::at(path.clone()).repair(&mut node);
                path.try_value(node).twice()
            })
        });
        Some(match own.filter(|own| *own != key) {
            Some(own) => self.path.field(own, &siblings),
            None => Member::new(key.to_owned(), path),
        })
    }

    /// The field whose own name is `key`, if the user has given it a valid value. That is the usual
    /// case, and one reading shows it: serde names a field that comes twice.
    fn field_as_written(&self, key: &str) -> Option<Member> {
        let siblings = match &self.layout {
            Layout::Plain => Arc::default(),
            Layout::Flattened(completion) => completion.siblings.clone(),
            _ => return None,
        };
        let value = self.path.examples().iter().take(16).find_map(|table| table.member(key))?;
        let name = self.path.probe_twice(&siblings, value.node())?;
        (name == key).then(|| self.path.field(name, &siblings))
    }

    /// The siblings with which the type reads one of `names` as a struct's field, if it does.
    fn siblings_of_field(&self, names: &[String]) -> Option<Arc<Siblings>> {
        let is_read = |siblings: &Siblings, has_map: bool| {
            // A map would read any name, but it stops at the stranger.
            let mut probes = Vec::from_iter(has_map.then(|| Node::probe_key(Probe::Stranger)));
            probes.extend(names.iter().map(|name| Node::probe(name.clone(), Probe::Ask)));
            self.path.probe(siblings.around(probes)).question().is_some()
        };
        let is_told = || names.iter().any(|name| self.told.contains(&&**name));
        let completion = match &self.layout {
            Layout::Map => return None,
            Layout::Flattened(completion) => Cow::Borrowed(completion),
            layout => {
                let has_map = matches!(layout, Layout::Union { has_map: true });
                if is_told() || is_read(&Siblings::default(), has_map) {
                    return Some(Arc::default());
                }
                self.completion(names.first()?)?
            }
        };
        is_read(&completion.siblings, completion.end == End::Entry)
            .then(|| completion.siblings.clone())
    }

    /// The members that lead past the flattened fields, to where `key` would be read.
    fn completion(&self, key: &str) -> Option<Cow<'_, Completion>> {
        match &self.layout {
            Layout::Plain | Layout::Map => None,
            Layout::Flattened(completion) => Some(Cow::Borrowed(completion)),
            Layout::Buffered | Layout::Union { .. } => {
                let mut tables = self.path.examples().iter().filter(|one| one.entry().is_table());
                let has_key = |table: &&Example| {
                    table.entry().children().any(|own| text::eq_field_name(own.key(), key))
                };
                let members = match tables.clone().find(has_key).or_else(|| tables.next()) {
                    Some(table) => table.inside().map(|member| member.node()).collect(),
                    None => return Some(Cow::Owned(Completion::unreached())),
                };
                Some(Cow::Owned(complete(&self.path, members, false)))
            }
        }
    }

    /// What the type makes of `key` if that is no field: an entry of a map, or else nothing. Where
    /// that cannot be told, it may be anything.
    pub(super) fn entry(&self, key: &str) -> Option<Member> {
        let siblings = match (&self.layout, self.completion(key)) {
            (Layout::Map | Layout::Union { has_map: true }, _) => Arc::default(),
            (_, Some(completion)) if completion.end == End::Entry => completion.siblings.clone(),
            (_, Some(completion)) if matches!(completion.end, End::Unreached | End::Tag(..)) => {
                return Some(Member { name: key.to_owned().into(), shape: Shape::any() });
            }
            _ => return None,
        };
        let at = |name: &str, kind| {
            self.path.then(Step::Entry(name.to_owned().into(), kind, siblings.clone()))
        };
        let is_reached = |path: &Arc<TypePath>| !path.first_probe().questions.is_empty();
        let mut name = key;
        let mut path = at(key, Key::Text);
        if !is_reached(&path) {
            let result =
                self.path.probe(siblings.around(vec![Node::probe(key.to_owned(), Probe::Ask)]));
            let choices = result.causes().find_map(|cause| match cause {
                Cause::UnknownVariant(names) => {
                    names.iter().find(|name| text::eq_field_name(name, key))
                }
                _ => None,
            });
            path = match choices {
                Some(choice) => at((name = choice, choice).1, Key::Text),
                None if key.parse::<i128>().is_ok() => at(key, Key::Number),
                // A wrapper such as `with_prefix!` leaves unread the keys that are not its own.
                None if result.is_accepted() => return None,
                None => path,
            };
        }
        let shape = match self.rest.get() {
            _ if !is_reached(&path) => Shape::any(),
            Some(rest) => rest.clone(),
            None if self.is_like_any_entry(&path, key) => {
                self.rest.get_or_init(|| Shape::at(path)).clone()
            }
            None => Shape::at(self.path.then(Step::Field(name.to_owned().into(), siblings))),
        };
        Some(Member { name: name.to_owned().into(), shape })
    }

    /// Whether the member at `path` may come twice, as the entry of a map may and a field may not.
    fn is_like_any_entry(&self, path: &TypePath, key: &str) -> bool {
        matches!(self.layout, Layout::Map | Layout::Union { .. })
            || examples::members(self.path.examples(), key).first().is_some_and(|example| {
                let result = path.try_value(example.node());
                result.is_accepted() && result.twice().is_none()
            })
    }

    /// The shape of any entry, for a `*` in a key. It is known only through a key of the user's.
    pub(super) fn rest(&self) -> Option<Arc<Shape>> {
        let may_have_entries = matches!(self.layout, Layout::Map | Layout::Union { has_map: true })
            || self
                .completion("")
                .is_some_and(|own| !matches!(own.end, End::Ignored | End::Denied));
        if !may_have_entries {
            return None;
        }
        for example in self.path.examples().iter().flat_map(Example::inside).take(64) {
            let key = example.entry().key();
            if self.rest.get().is_none() && self.field(key, Effort::Exact).is_none() {
                self.entry(key);
            }
        }
        Some(self.rest.get().cloned().unwrap_or_else(Shape::any))
    }

    /// Whether the table surely reads keys of the user's own choosing.
    pub(super) fn is_map(&self) -> bool {
        matches!(
            self.layout,
            Layout::Map
                | Layout::Union { has_map: true }
                | Layout::Flattened(Completion { end: End::Entry, .. })
        )
    }
}

/// The answer that `memo` has for `key`, or else the one that `ask` gives. The lock is not held
/// while the type is asked, since that may lead back here.
fn remembered(
    memo: &Mutex<TextMap<Option<Option<Member>>>>,
    key: &str,
    ask: impl FnOnce() -> Option<Member>,
) -> Option<Member> {
    if let Some(known) = memo.lock().ok()?.get(key).cloned().flatten() {
        return known;
    }
    let answer = ask();
    *memo.lock().ok()?.entry(key) = Some(answer.clone());
    answer
}

impl Completion {
    fn unreached() -> Self {
        Self {
            siblings: Arc::default(),
            required: Vec::new(),
            end: End::Unreached,
            has_alternatives: false,
        }
    }
}

/// Adds to `members` each field that the type misses, until it reads the table to its end.
/// `is_direct` says whether serde shows the types of the fields, so that samples can be used.
fn complete(path: &Arc<TypePath>, mut members: Vec<Node>, is_direct: bool) -> Completion {
    let (mut required, mut has_alternatives, mut is_repaired) =
        (Vec::new(), false, members.is_empty());
    let is_tagged = matches!(path.parent, Some((_, Step::Tagged(..))));
    loop {
        let siblings = Arc::new(Siblings { required: Some(members.clone()) });
        let field = |name: Cow<'static, str>| path.then(Step::Field(name, siblings.clone()));
        let result = path.try_value(siblings.around(vec![Node::probe_key(Probe::Stranger)]));
        has_alternatives |= result.faults.len() > 1;
        let finish = |end, required| Completion {
            siblings: siblings.clone(),
            required,
            end,
            has_alternatives,
        };
        if result.has(&Signal::RefusedStranger) {
            return finish(End::Entry, required);
        } else if result.is_accepted() {
            return finish(End::Ignored, required);
        } else if path.try_value(siblings.around(Vec::new())).is_accepted() {
            return finish(End::Denied, required);
        }

        let mut found = None;
        for name in result.missing().filter(|name| members.iter().all(|own| own.name != *name)) {
            let position = field(name.into());
            if is_direct && result.faults.len() == 1 {
                let as_tag = position.probe(Node::probe("", Probe::Stranger));
                if let Some(Cause::UnknownVariant(names)) =
                    as_tag.causes().next().filter(|_| !is_tagged)
                {
                    return finish(End::Tag(name, names), required);
                }
                required.push(name);
            }
            let sample = Node::probe(name, Probe::Sample);
            found = if is_direct && position.try_value(sample.clone()).twice().is_some() {
                Some(sample)
            } else {
                accepted_example(&position).map(|example| example.named(name.into()))
            };
            if found.is_some() {
                break;
            }
        }
        match found {
            Some(member) => members.push(member),
            None if !std::mem::replace(&mut is_repaired, true) => {
                members
                    .iter_mut()
                    .for_each(|own| _ = Shape::at(field(own.name.clone())).repair(own));
            }
            None => {
                path.of.has_lacked_example.store(true, Ordering::Relaxed);
                return finish(End::Unreached, required);
            }
        }
    }
}

/// A value of the user's that the type takes at `position`. The layers may make it up between them,
/// and one of them may be for another variant.
fn accepted_example(position: &Arc<TypePath>) -> Option<Node> {
    let (all, shape) = (position.examples(), Shape::at(position.clone()));
    let all = &all[..all.len().min(16)];
    let without_one =
        (0..all.len()).rev().map(|skipped| [&all[..skipped], &all[skipped + 1..]].concat());
    let alone = all.iter().map(|one| vec![one.clone()]);
    [all.to_vec()].into_iter().chain(without_one).chain(alone).find_map(|some| {
        let mut node = examples::merged(&some)?;
        shape.advise(&mut node);
        shape.repair(&mut node).is_empty().then_some(node)
    })
}

/// The names that `key` may be meant for.
fn spellings(key: &str, effort: Effort) -> Vec<String> {
    let spaced = text::split_camel_case(key).to_lowercase();
    let words: Vec<&str> = spaced.split(['-', '_']).collect();
    let capital = |word: &&str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    let later: String = words[1..].iter().map(capital).collect();
    let lower = ["_", "-", ""].map(|joint| words.join(joint));
    let mut all = lower.to_vec();
    all.extend(lower.iter().map(|name| name.to_uppercase()));
    all.extend([format!("{}{later}", words[0]), capital(&words[0]) + &later]);
    all.dedup();
    if effort == Effort::Cuts && words.len() == 1 && spaced.len() < 32 {
        for (start, rest) in spaced.char_indices().skip(1).map(|(at, _)| spaced.split_at(at)) {
            let (first, second) = (capital(&start), capital(&rest));
            all.extend(
                [
                    [start, "_", rest],
                    [start, "-", rest],
                    [start, "", &second],
                    [&first, "", &second],
                ]
                .map(|parts| parts.concat()),
            );
        }
    }
    all
}
