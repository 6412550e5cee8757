//! Walking a type and its claims together, down to each value.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::Request;
use super::claim::{Claim, Loose, Says, highest, rising};
use super::declared::{Reached, Root};
use super::marks::Marks;
use super::row::{self, Template};
use crate::base::error::Diagnostics;
use crate::base::{sort, text};
use crate::definition::field::{ANY_KEY, Holds, Tie, Within};
use crate::definition::opt::{self, Opt};
use crate::definition::{arguments, name_of};
use crate::formats::{Kind, MOST_LEVELS, Value, inline};
use crate::layers::wanted::Room;
use crate::layers::{Reserved, Trust};
use crate::merge::admit::NOT_FROM_A_PROJECT;
use crate::merge::candidate::Priority;
use crate::merge::{MergedOpt, OptValue, Reader, Winner};
use crate::types::{Content, Form, Member, Node, Shape};
use crate::{Error, Origin};

/// How much of a type is walked, and which of its fields get a row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// For a run: only what the layers set. A plain value in a file gets no row.
    Run,
    /// Every field that exists as the layers stand, set or not.
    Show,
    /// As for `Show`, but unknown variables are left for the caller to report.
    Check,
    /// As for `Show`, but a program's own sources are not asked: the joined option has done that.
    Join,
    /// As for `Show`, with a pattern for the entries of each map and the items of each list.
    Describe,
}

pub(super) struct Builder<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) marks: &'a Marks,
    pub(super) diagnostics: &'a mut Diagnostics,
    /// The path of the position that is being built.
    pub(super) path: Vec<Cow<'static, str>>,
    pub(super) within: Within,
    /// The structs on the path that no layer sets. Meeting one again means that the type is recursive.
    unset_types: Vec<String>,
    /// The template of each shape, by the shape's address. The shape is kept too, so that its
    /// address stays in use.
    templates: HashMap<*const Shape, (Arc<Shape>, Rc<Template>)>,
    pub(super) room: Room,
    pub(super) has_sources: bool,
    /// Whether a declared table is being built, whose keys are listed as their file spells them.
    is_named_table: bool,
    pub(super) rows: Vec<MergedOpt>,
}

/// Says whether the member of this name counts in a claim on its table.
pub(super) type Keeps<'a> = &'a dyn Fn(&Claim, &str) -> bool;

/// The claims on one member of a table.
struct Group {
    member: Member,
    within: Within,
    claims: Vec<Claim>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(
        request: &'a Request<'a>,
        marks: &'a Marks,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            request,
            marks,
            diagnostics,
            path: Vec::new(),
            within: Within::Structs,
            unset_types: Vec::new(),
            templates: HashMap::new(),
            room: Room::default(),
            has_sources: !request.program.choices.sources.is_empty()
                && request.extent != Extent::Join,
            is_named_table: false,
            rows: Vec::new(),
        }
    }

    /// Builds the tree of one declared type. `claims` are the claims on the top level of the files.
    pub(super) fn root(&mut self, root: &Root, claims: &[Claim]) -> Option<Node> {
        if !root.name.iter().zip(self.request.focus).all(|(a, b)| text::same(a, b)) {
            return None;
        }
        let mut claims = claims.to_vec();
        for part in &root.name {
            let mut inner = Vec::new();
            for claim in claims.iter().filter(|claim| claim.is_table()) {
                let entries =
                    claim.entry().children().filter(|entry| text::same(entry.key(), part));
                inner.extend(entries.map(|entry| claim.inner(entry)));
            }
            claims = inner;
            self.path.push(part.clone().into());
        }
        self.is_named_table = !root.name.is_empty();
        self.node(&root.shape(), claims)
    }

    pub(super) fn shows_all(&self) -> bool {
        self.request.extent != Extent::Run
    }

    /// Whether a value can do without its row, which a listing shows and a lenient program judges.
    pub(super) fn may_skip_rows(&self) -> bool {
        !self.shows_all() && !self.request.program.choices.lenient
    }

    pub(super) fn owned_path(&self) -> Vec<String> {
        self.path.iter().map(|part| part.to_string()).collect()
    }

    pub(super) fn key(&self) -> String {
        text::brief(&row::dotted(&self.owned_path()))
    }

    pub(super) fn fail(&mut self, error: Error) {
        // A file of nothing but mistakes must not take longer than its size explains.
        if self.diagnostics.errors.len() < 100 {
            self.diagnostics.errors.push(error);
        }
    }

    /// The node of one member or item of the current position.
    pub(super) fn child(
        &mut self,
        member: Member,
        within: Within,
        claims: Vec<Claim>,
    ) -> Option<Node> {
        let wanted = self.request.focus.get(self.path.len());
        let is_wanted = wanted.is_none_or(|wanted| *wanted == member.name);
        if !is_wanted || self.path.len() > MOST_LEVELS || self.room.is_exceeded() {
            return None;
        }
        let outer = self.within;
        self.within = outer.max(within);
        self.path.push(member.name);
        let node = self.node(&member.shape, claims);
        let name = self.path.pop()?;
        self.within = outer;
        node.map(|node| node.named(name))
    }

    /// What `claims` come to at the current position. `None` if they leave it unset.
    pub(super) fn node(&mut self, shape: &Arc<Shape>, mut claims: Vec<Claim>) -> Option<Node> {
        claims.retain(|claim| claim.kind() != Kind::Null);
        if self.has_sources && !matches!(shape.form(), Form::Table(table) if table.rest.is_none()) {
            self.ask_sources(None, &mut claims);
        }
        if !matches!(shape.form(), Form::Scalar(_) | Form::Unit) {
            self.unfold(shape, &mut claims);
        }
        self.bar(&mut claims);
        if let Some(top) = claims.first()
            && let Err(error) = self.room.take(1, top.entry().text().len(), &|| top.origin())
        {
            self.fail(error);
            return None;
        }
        if let Some(node) = self.unmerged(shape, &claims) {
            return Some(node);
        }
        let is_table = highest(&claims).map(Claim::is_table);
        match shape.form() {
            _ if self.has_items(shape, &claims) => self.list(shape, claims),
            Form::Enum(choice) if is_table.unwrap_or_else(|| shape.needs_tables()) => {
                self.variant(shape, choice, claims)
            }
            Form::Table(_) if is_table != Some(false) => self.table(shape, claims, &|_, _| true),
            Form::Any | Form::Unit if is_table == Some(true) => {
                self.table(shape, claims, &|_, _| true)
            }
            _ => self.value(shape, claims),
        }
    }

    /// Adds what the program's own sources have for the current position, or for one `member` of it.
    pub(super) fn ask_sources(&mut self, member: Option<&str>, claims: &mut Vec<Claim>) {
        let (below, path) = (text::owned(member.as_slice()), self.owned_path());
        let key = [&path[..], &below].concat().join(".");
        let names_one_field = !key.is_empty() && !key.contains('\0');
        if !self.has_sources || !names_one_field || self.is_joined() {
            return;
        }
        let wants_all = self.shows_all() || self.marks.any(&self.path, |marks| marks.append);
        for (number, layer) in self.request.layers.all.iter().enumerate() {
            let settles = |claim: &Claim| {
                claim.speaker.trust == Trust::User
                    && !claim.is_table()
                    && claim.priority().layer <= number
            };
            if !wants_all && claims.iter().any(settles) {
                break;
            }
            let claim = layer.store.ask(&key).transpose().map(|answer| {
                let (origin, text) = answer?;
                let priority = Priority {
                    layer: number,
                    generality: 1 + self.request.merged.path.len(),
                    rank: 0,
                };
                Loose::trusted(origin, priority, Says::Variable).claim(&below, &Value::Plain(text))
            });
            claims.extend(claim.and_then(|claim| claim.map_err(|error| self.fail(error)).ok()));
        }
        sort::by_key(claims, Claim::priority);
    }

    /// Reads the lists and tables that are given whole in one unquoted text.
    fn unfold(&mut self, shape: &Arc<Shape>, claims: &mut [Claim]) {
        for claim in claims.iter_mut().filter(|claim| claim.kind() == Kind::Plain) {
            let text = claim.entry().text().trim_start();
            let unfolded = match inline::structure(text) {
                Some(value) => claim.with_value(&value),
                None if text.starts_with(['[', '{'])
                    && shape.needs_tables()
                    && !shape.takes_scalar() =>
                {
                    Err(Error::value(format_args!(
                        "{}: the value for '{}' is neither valid JSON nor inline TOML",
                        claim.origin(),
                        self.key()
                    )))
                }
                None => continue,
            };
            match unfolded {
                Ok(unfolded) => *claim = unfolded,
                Err(error) => self.fail(error),
            }
        }
    }

    /// Bars what a project file says of a trusted field, and any value of a project file that would
    /// replace such a field.
    fn bar(&self, claims: &mut [Claim]) {
        for claim in claims
            .iter_mut()
            .filter(|claim| claim.speaker.trust == Trust::Project && claim.counts())
        {
            if self.marks.any(&self.path, |marks| marks.trusted) {
                claim.barred = Some(NOT_FROM_A_PROJECT.into());
            } else if !claim.is_table() && self.marks.guards_below(&self.path) {
                claim.barred = Some(WOULD_REPLACE_TRUSTED.into());
            }
        }
    }

    /// Merges the tables at the top of `claims` by key. A value below them is hidden, with all below it.
    pub(super) fn table(
        &mut self,
        shape: &Arc<Shape>,
        mut claims: Vec<Claim>,
        keeps: Keeps<'_>,
    ) -> Option<Node> {
        let end = claims.iter().position(|claim| claim.counts() && !claim.is_table());
        claims.truncate(end.unwrap_or(claims.len()));
        for claim in claims.extract_if(.., |claim| !claim.is_table()) {
            claim.candidate().warn_if_barred(&self.key(), self.diagnostics);
        }
        let type_name = if let Form::Table(table) = shape.form() { &*table.type_name } else { "" };
        let is_recursion =
            !type_name.is_empty() && self.unset_types.iter().any(|name| name == type_name);
        let row = (self.shows_all() && !self.path.is_empty()).then(|| {
            let holds =
                if is_recursion { Holds::Table { is_open: true } } else { row::table_of(shape) };
            let opt = self.opt(shape, holds);
            self.rows.push(MergedOpt::unset(opt));
            self.rows.len() - 1
        });
        if claims.is_empty() && (is_recursion || self.unset_types.len() > 12) {
            return None;
        }

        let mut groups = self.groups(shape, &claims, keeps);
        if self.shows_all() || self.has_sources {
            groups = self.with_unset(shape, groups, highest(&claims).is_some());
        }
        self.unset_types.extend(claims.is_empty().then(|| type_name.to_owned()));
        let mut members = Vec::with_capacity(groups.len());
        for Group { member, within, claims } in groups {
            members.extend(self.child(member, within, claims));
        }
        self.unset_types.pop_if(|_| claims.is_empty());

        if let (Some(row), Some(top), []) = (row, highest(&claims), &members[..]) {
            self.rows[row].take_value(Value::Table(Vec::new()), top);
        }
        let is_set = highest(&claims).is_some() || !members.is_empty();
        is_set.then(|| placed(Content::Table(members), shape, highest(&claims)))
    }

    /// The claims on each member of the tables `claims`, in the order that the lowest layer has them.
    fn groups(&self, shape: &Arc<Shape>, claims: &[Claim], keeps: Keeps<'_>) -> Vec<Group> {
        let (mut groups, rest): (Vec<Group>, _) = (Vec::new(), shape.rest());
        let own =
            if matches!(shape.form(), Form::Enum(_)) { Within::Variant } else { Within::Structs };
        let (mut members, mut entries) = (Vec::<usize>::new(), HashMap::<&str, usize>::new());
        // A variable's name has no letter case, so it goes last and takes the spelling of a file's key.
        let is_variable =
            |claim: &&Claim| matches!(claim.speaker.says, Says::Variable | Says::SecretFile);
        let ordered = || rising(claims).flatten();
        for claim in
            ordered().filter(|claim| !is_variable(claim)).chain(ordered().filter(is_variable))
        {
            for entry in claim.entry().children() {
                let (key, count) = (entry.key(), groups.len());
                let member = shape.first_named(key);
                if !keeps(claim, member.as_ref().map_or(key, |member| &member.name)) {
                    continue;
                }
                let index = if let Some(member) = member {
                    let known = members
                        .iter()
                        .copied()
                        .find(|index| groups[*index].member.name == member.name);
                    known.unwrap_or_else(|| {
                        members.push(count);
                        groups.push(Group { member, within: own, claims: Vec::new() });
                        count
                    })
                } else if self.is_not_the_types(key, rest.is_some(), claim) {
                    continue;
                } else {
                    let respelt =
                        || groups.iter().position(|group| text::same(&group.member.name, key));
                    let index = *entries.entry(key).or_insert_with(|| {
                        is_variable(&claim).then(respelt).flatten().unwrap_or(count)
                    });
                    if index == count {
                        let member = Member {
                            name: key.to_owned().into(),
                            shape: rest.clone().unwrap_or_else(Shape::any),
                        };
                        groups.push(Group { member, within: Within::Entry, claims: Vec::new() });
                    }
                    index
                };
                groups[index].claims.push(claim.inner(entry));
            }
        }
        for group in groups.iter_mut().filter(|group| group.claims.len() > 1) {
            sort::by_key(&mut group.claims, Claim::priority);
        }
        // A flattened enum takes the first of its variants that it meets.
        if matches!(shape.form(), Form::Table(table) if table.is_open()) {
            sort::by_key(&mut groups, |group| highest(&group.claims).map(Claim::priority));
        }
        groups
    }

    /// Whether a key that names no member is kept from the type. At the top level the options,
    /// the commands and our own sections stand beside the fields. Further down a stray key is
    /// handed on, so that `deny_unknown_fields` can refuse it.
    fn is_not_the_types(&self, key: &str, is_map: bool, claim: &Claim) -> bool {
        let Request { program, merged, .. } = *self.request;
        if self.path.is_empty() {
            let is_option = |arg: &clap::Arg| text::same(name_of(arg), key);
            return !is_map
                || key == "$schema"
                || Reserved::of(program).has(key)
                || program.has_child(key)
                || program.choices.structs.as_ref().is_some_and(|structs| structs.owns(key))
                || program.commands(&merged.path).into_iter().flat_map(arguments).any(is_option);
        }
        let is_option = || {
            let dotted = text::leading(&self.path, ".") + key;
            let has_key = |opt: &Opt| {
                (0..=opt.reach).any(|depth| text::same(&opt.key_at(&merged.path, depth), &dotted))
            };
            merged.settings.iter().any(|setting| has_key(&setting.opt))
        };
        !is_map && (claim.is_default() || is_option())
    }

    /// Adds to `groups` the members that nothing claims, in the type's own order.
    fn with_unset(&self, shape: &Arc<Shape>, mut groups: Vec<Group>, is_set: bool) -> Vec<Group> {
        let is_enum = matches!(shape.form(), Form::Enum(_));
        let has_chosen_variant = is_set && !groups.is_empty();
        // Which variant's fields exist is not for a source to decide.
        if is_enum && (has_chosen_variant || !self.shows_all()) {
            return groups;
        }
        let (mut all, within) =
            (Vec::<Group>::new(), if is_enum { Within::Variant } else { Within::Structs });
        for member in shape.members() {
            let is_unit_variant = is_enum && matches!(member.shape.form(), Form::Unit);
            if let Some(index) = groups.iter().position(|group| group.member.name == member.name) {
                all.push(groups.remove(index));
            } else if !is_unit_variant && all.iter().all(|group| group.member.name != member.name) {
                all.push(Group { member, within, claims: Vec::new() });
            }
        }
        all.append(&mut groups);
        let is_typed = |rest: &Arc<Shape>| !matches!(rest.form(), Form::Any);
        if let Some(shape) =
            shape.rest().filter(|rest| self.request.extent == Extent::Describe && is_typed(rest))
        {
            all.push(Group {
                member: Member { name: ANY_KEY.into(), shape },
                within: Within::Entry,
                claims: Vec::new(),
            });
        }
        all
    }

    /// Whether the current field is one setting with an option of the invoked commands.
    fn is_joined(&self) -> bool {
        let mut fields =
            self.request.merged.settings.iter().filter_map(|setting| setting.opt.field.as_ref());
        fields.any(|field| field.tie == Tie::Joined && field.path == self.path)
    }

    /// The node of a position that holds a scalar, or a list of scalars.
    fn value(&mut self, shape: &Arc<Shape>, mut claims: Vec<Claim>) -> Option<Node> {
        if self.is_joined() {
            claims.retain(|claim| claim.speaker.says == Says::Outcome || claim.is_default());
            sort::by_key(&mut claims, Claim::is_default);
            claims.dedup_by(|later, _| !later.is_default());
        }
        if self.is_plain(shape, &claims) {
            return Some(as_written(claims.first()?, shape));
        }
        let mut opt = self.opt(shape, Holds::Value);
        let is_repeated =
            matches!(&claims[..], [a, b, ..] if a.priority() == b.priority() && !a.is_default());
        if shape.only_scalar().is_none()
            && (is_repeated || highest(&claims).is_some_and(|top| top.kind() == Kind::List))
        {
            opt.shape = opt::Shape::List;
        }
        let mut row = self.row(opt, &claims);
        let value =
            row.effective().map(|given| shape.node("".into(), &given.data()).set_by(&row.origin()));
        if row.built_in.is_none() {
            let default = self.template(shape).described_default.clone();
            row.built_in = default.and_then(|value| {
                self.read_default(&row.opt, &Claim::of_defaults(&[], &value).ok()?)
            });
        }
        self.rows.push(row);
        value
    }

    /// Whether a run can hand the highest claim to the type as it is written, with nothing to report.
    pub(super) fn is_plain(&self, shape: &Arc<Shape>, claims: &[Claim]) -> bool {
        let is_plain_text = |top: &Claim| match top.kind() {
            Kind::Text | Kind::Plain | Kind::Whole | Kind::Number => {
                !matches!(shape.form(), Form::List(_)) && !text::is_mangled_path(top.entry().text())
            }
            kind => kind == Kind::List,
        };
        self.may_skip_rows()
            && claims
                .first()
                .is_none_or(|top| top.speaker.says != Says::SecretFile && is_plain_text(top))
            && !matches!(claims, [a, b, ..] if a.priority() == b.priority())
            && claims.iter().all(Claim::counts)
            && !claims.iter().skip(1).any(Claim::is_from_the_environment)
            && !self.marks.any(&self.path, changes_value)
    }

    fn template(&mut self, shape: &Arc<Shape>) -> Rc<Template> {
        let new = || (shape.clone(), Rc::new(Template::of(shape)));
        self.templates.entry(Arc::as_ptr(shape)).or_insert_with(new).1.clone()
    }

    pub(super) fn opt(&mut self, shape: &Arc<Shape>, holds: Holds) -> Opt {
        let reached =
            Reached { path: self.owned_path(), shape: shape.clone(), within: self.within };
        self.template(shape).opt(reached, holds, self.marks)
    }

    /// Chooses among `claims` as among the values of an option.
    pub(super) fn row(&mut self, opt: Opt, claims: &[Claim]) -> MergedOpt {
        let mut row = MergedOpt::unset(opt);
        row.candidates =
            claims.iter().filter(|claim| !claim.is_default()).map(Claim::candidate).collect();
        let spelling = highest(claims).map(|top| top.entry().key()).filter(|key| !key.is_empty());
        if let Some(key) =
            spelling.filter(|_| self.is_named_table && self.path.len() > 1 && !self.is_joined())
        {
            let path = self.owned_path();
            row.opt.name = row::dotted(&crate::definition::joined(&path[..path.len() - 1], key));
        }
        // The room is taken for each node, so a list is not counted here again.
        row.decide(
            self.request.program,
            self.request.layers.snapshot,
            &mut Room::default(),
            self.diagnostics,
        );
        self.diagnostics.errors.truncate(100);
        row.built_in = claims
            .iter()
            .find(|claim| claim.is_default())
            .and_then(|claim| self.read_default(&row.opt, claim));
        if !self.is_joined() {
            row.remark(self.diagnostics);
        }
        row
    }

    fn read_default(&mut self, opt: &Opt, claim: &Claim) -> Option<OptValue> {
        let mut reader =
            Reader { opt, snapshot: self.request.layers.snapshot, diagnostics: self.diagnostics };
        Some(reader.read(&[claim.candidate()]).ok()??.0)
    }
}

/// Whether a field with these marks gets something other than its file's text, or a remark with it.
pub(super) fn changes_value(marks: &crate::Setting) -> bool {
    marks.path || marks.append || marks.deprecated.is_some()
}

pub(super) const WOULD_REPLACE_TRUSTED: &str =
    "it is from a project file, and would replace a trusted setting";

impl MergedOpt {
    /// Makes `value` what the row of a table or a list holds, with `top` as its source.
    pub(super) fn take_value(&mut self, value: Value, top: &Claim) {
        let (given, origin): (_, Origin) = (OptValue::Data(value), top.origin());
        match &mut self.winner {
            _ if top.is_default() => self.built_in = Some(given),
            Some(winner) => winner.given = given,
            None => {
                let parts = vec![(given.clone(), origin.clone())];
                self.winner =
                    Some(Winner { given, origin, priority: top.priority(), parts, hides: None });
            }
        }
    }
}

pub(super) fn placed(content: Content, shape: &Arc<Shape>, top: Option<&Claim>) -> Node {
    let mut node = Node::new("", content);
    node.position = Some(shape.clone());
    node.written = top.map(Claim::written);
    node
}

/// A node that leaves the text of `claim` in its document.
fn as_written(claim: &Claim, shape: &Arc<Shape>) -> Node {
    let entry = claim.entry();
    let content = match (entry.kind(), shape.item()) {
        (Kind::List, item) => {
            let item = item.unwrap_or_else(Shape::any);
            Content::List(
                entry.children().map(|inner| as_written(&claim.inner(inner), &item)).collect(),
            )
        }
        (Kind::Text | Kind::Plain | Kind::Whole | Kind::Number, _)
            if !matches!(shape.form(), Form::Enum(_)) =>
        {
            Content::Written
        }
        _ => shape.node("".into(), &entry.value()).content,
    };
    placed(content, shape, Some(claim))
}
