//! Walking a type and its candidates together, down to each value.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use crate::base::error::Diagnostics;
use crate::base::{sort, text};
use crate::definition::field::{Holds, Within};
use crate::definition::key::{KeyPath, Segment};
use crate::definition::opt::{self, Opt};
use crate::formats::{Kind, MOST_LEVELS, Value, inline};
use crate::layers::{Contents, custom};
use crate::merge::admit::lenient::Excluded;
use crate::merge::admit::trust::Guard;
use crate::merge::candidate::{Candidate, Priority, SourceKind, highest};
use crate::merge::declared::{Reached, Root};
use crate::merge::marks::Marks;
use crate::merge::room::Room;
use crate::merge::show::mask;
use crate::merge::show::row::Template;
use crate::merge::{Extent, MergedOpt, OptValue, Reader, Request, Winner, admit};
use crate::types::{Content, Form, Node, Shape};
use crate::{Error, Origin, Setting};

pub(crate) struct Builder<'a> {
    pub(super) request: &'a Request<'a>,
    pub(super) marks: &'a Marks,
    pub(super) excluded: &'a Excluded,
    pub(super) diagnostics: &'a mut Diagnostics,
    /// The key of the position that is being built.
    pub(super) path: KeyPath,
    pub(super) within: Within,
    /// How many tables on the path no layer sets.
    pub(super) unset_depth: usize,
    /// The template of each shape, by the shape's address. The shape is kept too, so that its
    /// address stays in use.
    templates: HashMap<*const Shape, (Arc<Shape>, Rc<Template>)>,
    room: Room,
    pub(super) has_sources: bool,
    /// Whether a declared table is being built, whose keys are listed as their file spells them.
    is_named_table: bool,
    pub(crate) rows: Vec<MergedOpt>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        request: &'a Request<'a>,
        marks: &'a Marks,
        excluded: &'a Excluded,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            request,
            marks,
            excluded,
            diagnostics,
            path: KeyPath::default(),
            within: Within::Structs,
            unset_depth: 0,
            templates: HashMap::new(),
            room: Room::default(),
            has_sources: !request.program.choices.sources.is_empty()
                && request.extent != Extent::Join,
            is_named_table: false,
            rows: Vec::new(),
        }
    }

    /// Builds the tree of one declared type. `candidates` are for the top level of the files.
    pub(in crate::merge) fn root(&mut self, root: &Root, candidates: &[Candidate]) -> Option<Node> {
        if !root
            .name
            .iter()
            .zip(self.request.focus)
            .all(|(a, b)| text::eq_option_name(a, &b.name()))
        {
            return None;
        }
        let mut candidates = candidates.to_vec();
        for part in &root.name {
            let mut inner = Vec::new();
            for candidate in candidates.iter().filter(|candidate| candidate.is_table()) {
                let entries =
                    candidate.entries().filter(|entry| text::eq_option_name(entry.key(), part));
                inner.extend(entries.map(|entry| candidate.inner(entry)));
            }
            candidates = inner;
        }
        (self.path, self.is_named_table) = (KeyPath::of_fields(&root.name), !root.name.is_empty());
        self.node(&root.shape(), candidates)
    }

    /// Whether the current position gets a row even if it has nothing to report.
    pub(super) fn shows_all(&self) -> bool {
        match self.request.extent {
            Extent::Run => false,
            Extent::Help => self.within < Within::Entry,
            _ => true,
        }
    }

    pub(super) fn guard(&self) -> Guard {
        Guard::at(self.marks, &self.path)
    }

    /// Warns that each of `barred` is ignored.
    pub(super) fn warn_of_barred(&mut self, barred: &[Candidate]) {
        for candidate in barred {
            candidate.warn_if_barred(&self.key(), self.diagnostics);
        }
    }

    pub(super) fn key(&self) -> String {
        text::brief(&self.path.to_string())
    }

    /// Reports what is wrong with `candidate` at the current position.
    pub(super) fn fail(&mut self, candidate: &Candidate, cause: std::fmt::Arguments<'_>) {
        let origin = candidate.origin();
        self.report(Error::value(format_args!("{origin}: {cause}")).at(&self.key(), Some(&origin)));
    }

    fn report(&mut self, error: Error) {
        // A file of nothing but mistakes must not take longer than its size explains.
        if self.diagnostics.errors.len() < 100 {
            self.diagnostics.errors.push(error);
        }
    }

    /// The node of one member or item of the current position.
    pub(super) fn child(
        &mut self,
        (segment, within): (Segment, Within),
        shape: &Arc<Shape>,
        candidates: Vec<Candidate>,
    ) -> Option<Node> {
        let is_wanted =
            self.request.focus.get(self.path.len()).is_none_or(|wanted| *wanted == segment);
        if !is_wanted || self.path.len() > MOST_LEVELS || self.room.is_exceeded() {
            return None;
        }
        let outer = self.within;
        self.within = outer.max(within);
        self.path.push(segment);
        let node = self.node(shape, candidates);
        let name = match self.path.pop()? {
            Segment::Field(name) | Segment::Variant(name) | Segment::Entry(name) => name,
            other => other.name().into_owned().into(),
        };
        self.within = outer;
        node.map(|node| node.named(name))
    }

    /// What `candidates` come to at the current position. `None` if they leave it unset.
    pub(super) fn node(
        &mut self,
        shape: &Arc<Shape>,
        mut candidates: Vec<Candidate>,
    ) -> Option<Node> {
        if let Some(node) = self.unmerged(shape, &candidates) {
            return Some(node);
        }
        let blank = self.drop_idle_nulls(shape, &mut candidates);
        if self.has_sources && !matches!(shape.form(), Form::Table(table) if !table.is_map()) {
            self.ask_sources(None, &mut candidates);
        }
        self.unfold(shape, &mut candidates);
        self.excluded.bar(&self.path, &mut candidates);
        admit::bar_for_field(self.marks, &self.path, &mut candidates);
        if let Some(top) = candidates.first()
            && let Err(error) = self.room.take(1, top.text().len(), &|| top.origin())
        {
            self.report(error);
            return None;
        }
        let is_table = highest(&candidates).map(Candidate::is_table);
        let node = match shape.form() {
            _ if self.has_items(shape, &candidates) => self.list(shape, candidates),
            Form::Enum(choice) if is_table.unwrap_or_else(|| shape.needs_tables()) => {
                self.variant(shape, choice, candidates)
            }
            Form::Union(_)
                if is_table.unwrap_or_else(|| shape.needs_tables() && !shape.takes_scalar()) =>
            {
                self.untagged(shape, candidates)
            }
            Form::Table(_) if is_table != Some(false) => {
                self.table(shape, candidates, &|_, _| true)
            }
            Form::Any | Form::Unit if is_table == Some(true) => {
                self.table(shape, candidates, &|_, _| true)
            }
            _ => self.value(shape, candidates),
        };
        node.or(blank)
    }

    /// The node of a value that needs no merge: one file alone has it, exactly as the type does, and
    /// no mark, source or option has a say in it.
    fn unmerged(&mut self, shape: &Arc<Shape>, candidates: &[Candidate]) -> Option<Node> {
        let [only] = candidates else { return None };
        let is_all_wanted = self.path.len() >= self.request.focus.len().max(1);
        if self.shows_all() || !is_all_wanted || !only.counts() || self.has_others_say() {
            return None;
        }
        let amount = shape.exact_amount(only.entry()?)?;
        // Past the limit, the merge finds the value to blame.
        self.room.try_to_take(1 + amount.values, amount.bytes).then(|| only.node())?
    }

    /// Whether something besides its file may change a value at or below the current position.
    fn has_others_say(&self) -> bool {
        let matters = |marks: &Setting| admit::restricts(marks) || changes_value(marks);
        let is_joined_below = |setting: &MergedOpt| {
            setting.opt.keyed_field().is_some_and(|field| field.path.starts_with(&self.path))
        };
        let choices = &self.request.program.choices;
        let is_near =
            |old: &String| text::eq_field_name(text::parts(old, '.')[0], &self.path[0].name());
        self.has_sources
            || !self.excluded.is_empty()
            || choices.renamed.iter().map(|(old, _)| old).chain(&choices.retired).any(is_near)
            || self.marks.any(&self.path, matters)
            || self.marks.any_below(&self.path, matters)
            || self.request.merged.settings.iter().any(is_joined_below)
    }

    /// Takes out each null that leaves the key to lower layers: one that the type does not take, and
    /// a YAML key with nothing after it where another layer has a value. Returns such a key if the
    /// type wants to hear of it when nothing else is set, as it does of a map's entry.
    fn drop_idle_nulls(&self, shape: &Arc<Shape>, candidates: &mut Vec<Candidate>) -> Option<Node> {
        let (has_value, mut blank) = (candidates.iter().any(|own| own.kind() != Kind::Null), None);
        candidates.retain(|candidate| {
            let Some((entry, null)) =
                candidate.entry().filter(|own| own.kind() == Kind::Null).zip(candidate.node())
            else {
                return true;
            };
            if !entry.is_blank() {
                return shape.takes_null(&null);
            } else if has_value {
                return false;
            }
            let is_kept = shape.takes_null(&Node::untyped("", &Value::Null));
            let is_heard = entry.is_tag()
                || self.within >= Within::Entry
                || matches!(shape.form(), Form::Table(_));
            if !is_kept && is_heard && shape.takes_null(&null) {
                blank = Some(null);
            }
            is_kept
        });
        blank.filter(|_| !self.marks.any(&self.path, admit::restricts))
    }

    /// Adds what the program's own sources have for the current position, or for one `member` of it.
    pub(super) fn ask_sources(&mut self, member: Option<&str>, candidates: &mut Vec<Candidate>) {
        let below = text::owned(member.as_slice());
        if !self.has_sources
            || self.path.len() + below.len() == 0
            || self.path.is_pattern()
            || self.is_joined()
        {
            return;
        }
        let key = [self.path.names(), below.clone()].concat().join(".");
        let wants_all = self.shows_all() || self.marks.any(&self.path, |marks| marks.append);
        for (number, layer) in self.request.layers.all.iter().enumerate() {
            let Contents::Source(source) = &layer.contents else { continue };
            let settles = |own: &Candidate| {
                admit::trust::is_final(own) && !own.is_table() && own.priority.layer <= number
            };
            if !wants_all && self.excluded.is_empty() && candidates.iter().any(settles) {
                break;
            }
            let candidate = custom::ask(&**source, &key).transpose().map(|answer| {
                let (origin, text) = answer?;
                let priority = Priority {
                    layer: number,
                    generality: 1 + self.request.merged.path.len(),
                    rank: 0,
                };
                Candidate::of_value(
                    &below,
                    &Value::Plain(text),
                    (origin, SourceKind::Variable),
                    priority,
                )
            });
            candidates
                .extend(candidate.and_then(|own| own.map_err(|error| self.report(error)).ok()));
        }
        sort::by_key(candidates, |candidate| candidate.priority);
    }

    /// Reads the lists and tables that are given whole in one unquoted text.
    fn unfold(&mut self, shape: &Arc<Shape>, candidates: &mut Vec<Candidate>) {
        candidates.retain_mut(|candidate| {
            let text = candidate.text().trim_start();
            // To a list of scalars a brace is part of an item, as it is to an option.
            let may_hold_it = || match shape.form() {
                Form::Scalar(_) | Form::Unit => false,
                Form::List(item) => text.starts_with('[') || item.needs_tables(),
                _ => true,
            };
            if candidate.kind() != Kind::Plain || !text.starts_with(['[', '{']) || !may_hold_it() {
                return true;
            }
            match inline::structure(text).map(|value| candidate.with_value(&value)) {
                Some(Ok(unfolded)) => *candidate = unfolded,
                Some(Err(error)) => self.report(error),
                None if shape.needs_tables() && !shape.takes_scalar() => {
                    let key = self.key();
                    self.fail(
                        candidate,
                        format_args!("the value for '{key}' is neither valid JSON nor inline TOML"),
                    );
                    return false;
                }
                None => {}
            }
            true
        });
    }

    /// Says that `losers` are hidden by `winner`, where no row will say so.
    pub(super) fn hide(&mut self, losers: &[Candidate], winner: &Candidate) {
        let (Request { program, layers, extent, .. }, by) = (*self.request, winner.origin());
        let is_said = extent == Extent::Run
            && layers.precedence.is_none()
            && matches!(by, Origin::File { .. });
        for loser in losers
            .iter()
            .filter(|loser| is_said && loser.counts() && loser.is_from_the_environment())
        {
            super::warn_of_hidden_variable(
                &by,
                &loser.origin().to_string(),
                program,
                self.diagnostics,
            );
        }
    }

    /// Whether the current field is one setting with an option of the invoked commands.
    fn is_joined(&self) -> bool {
        let mut fields =
            self.request.merged.settings.iter().filter_map(|setting| setting.opt.keyed_field());
        fields.any(|field| field.path == self.path)
    }

    /// The node of a position that holds a scalar, or a list of scalars.
    fn value(&mut self, shape: &Arc<Shape>, mut candidates: Vec<Candidate>) -> Option<Node> {
        // The joined option has weighed this field's candidates with its own, and speaks for them all.
        let is_joined = |own: &Candidate| own.source_kind() == SourceKind::Joined;
        if let Some(position) = candidates.iter().position(is_joined) {
            let outcome = candidates.remove(position);
            candidates.retain(Candidate::is_default);
            candidates.splice(..0, Some(outcome).filter(|own| own.kind() != Kind::Empty));
        }
        if self.is_plain(shape, &candidates) {
            return as_written(candidates.first()?, shape);
        }
        let mut opt = self.opt(shape, Holds::Value);
        let is_repeated =
            matches!(&candidates[..], [a, b, ..] if a.priority == b.priority && !a.is_default());
        if shape.only_scalar().is_none()
            && (is_repeated || highest(&candidates).is_some_and(|top| top.kind() == Kind::List))
        {
            opt.shape = opt::Shape::List;
        }
        opt.marks.secret |=
            candidates.iter().any(|own| mask::may_hold_secret(own, shape, &self.path, self.marks));
        let mut row = self.row(opt, &candidates);
        let node = row.effective().and_then(|given| {
            let origin = row.origin();
            let mut winners =
                candidates.iter().filter(|own| own.counts() && own.origin() == origin);
            let winner = winners.next()?;
            let is_as_written = !is_repeated
                && !changes_value(&row.opt.marks)
                && (row.opt.shape != opt::Shape::List
                    || matches!(winner.kind(), Kind::List | Kind::Null));
            let written = is_as_written.then(|| as_written(winner, shape)).flatten();
            written.or_else(|| {
                let mut node = Node::untyped("", &given.data()).set_by(&origin);
                node.written = winner.written();
                Some(node)
            })
        });
        if row.built_in.is_none() && self.shows_all() {
            let default = self.template(shape).described_default();
            row.built_in = default.and_then(|value| {
                self.read_default(&row.opt, &Candidate::of_defaults(&[], &value).ok()?)
            });
        }
        self.rows.push(row);
        node
    }

    /// Whether a run can hand the highest candidate to the type as it is written, with nothing to report.
    pub(super) fn is_plain(&self, shape: &Arc<Shape>, candidates: &[Candidate]) -> bool {
        let is_plain_text = |top: &Candidate| match top.entry().map(|entry| entry.kind()) {
            Some(Kind::Text | Kind::Plain | Kind::Whole | Kind::Number) => {
                !matches!(shape.form(), Form::List(_)) && !text::is_mangled_path(top.text())
            }
            kind => matches!(kind, Some(Kind::List | Kind::Null)),
        };
        !self.shows_all()
            && candidates.first().is_none_or(is_plain_text)
            && !matches!(candidates, [a, b, ..] if a.priority == b.priority)
            && candidates.iter().all(Candidate::counts)
            && !candidates.iter().skip(1).any(Candidate::is_from_the_environment)
            && !self.marks.any(&self.path, changes_value)
    }

    fn template(&mut self, shape: &Arc<Shape>) -> Rc<Template> {
        let is_shown = self.request.extent != Extent::Run;
        let new = || {
            (
                shape.clone(),
                Rc::new(if is_shown { Template::of(shape) } else { Template::bare(shape) }),
            )
        };
        self.templates.entry(Arc::as_ptr(shape)).or_insert_with(new).1.clone()
    }

    pub(super) fn opt(&mut self, shape: &Arc<Shape>, holds: Holds) -> Opt {
        let reached =
            Reached { path: self.path.clone(), shape: shape.clone(), within: self.within };
        self.template(shape).opt(reached, holds, self.marks)
    }

    /// Chooses among `candidates` as among the values of an option.
    pub(super) fn row(&mut self, opt: Opt, candidates: &[Candidate]) -> MergedOpt {
        let mut row = MergedOpt::unset(opt);
        row.candidates = candidates.iter().filter(|own| !own.is_default()).cloned().collect();
        let spelling = highest(candidates)
            .and_then(Candidate::entry)
            .map(|top| top.key())
            .filter(|key| !key.is_empty());
        if let Some(key) =
            spelling.filter(|_| self.is_named_table && self.path.len() > 1 && !self.is_joined())
        {
            let mut path = self.path.clone();
            path.pop();
            row.opt.name = path.then(Segment::Entry(key.to_owned().into())).to_string();
        }
        // The room is taken for each node, so a list is not counted here again.
        row.decide(
            self.request.program,
            self.request.layers.snapshot,
            &mut Room::default(),
            self.diagnostics,
        );
        self.diagnostics.errors.truncate(100);
        row.built_in = candidates
            .iter()
            .find(|own| own.is_default())
            .and_then(|own| self.read_default(&row.opt, own));
        if !self.is_joined() {
            row.remark(self.diagnostics);
        }
        row
    }

    fn read_default(&mut self, opt: &Opt, candidate: &Candidate) -> Option<OptValue> {
        let mut reader =
            Reader { opt, snapshot: self.request.layers.snapshot, diagnostics: self.diagnostics };
        Some(reader.read(std::slice::from_ref(candidate)).ok()??.0)
    }
}

/// Whether a field with these marks gets something other than its file's text, or a remark with it.
fn changes_value(marks: &Setting) -> bool {
    marks.path || marks.append || marks.deprecated.is_some()
}

impl MergedOpt {
    /// Makes `value` what the row of a table or a list holds, with `top` as its source.
    pub(super) fn take_value(&mut self, value: Value, top: &Candidate) {
        let (given, origin) = (OptValue::Data(value), top.origin());
        match &mut self.winner {
            _ if top.is_default() => self.built_in = Some(given),
            Some(winner) => winner.given = given,
            None => {
                let parts = vec![(given.clone(), origin.clone())];
                self.winner =
                    Some(Winner { given, origin, priority: top.priority, parts, hides: None });
            }
        }
    }
}

pub(super) fn placed(content: Content, top: Option<&Candidate>) -> Node {
    let mut node = Node::new("", content);
    node.written = top.and_then(Candidate::written);
    node
}

/// A node that leaves the text of `candidate` in its document.
pub(super) fn as_written(candidate: &Candidate, shape: &Arc<Shape>) -> Option<Node> {
    let mut node = candidate.node()?;
    if !candidate.entry()?.has_unique_keys() {
        shape.advise(&mut node);
    }
    Some(node)
}
