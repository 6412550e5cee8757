//! Structs and maps, which merge by key.

use std::collections::HashMap;
use std::sync::Arc;

use super::tree::{Builder, placed};
use crate::Origin;
use crate::base::{sort, text};
use crate::definition::field::{Holds, Within};
use crate::definition::key::Segment;
use crate::formats::{Entry, Value};
use crate::merge::address::members::{self, Use};
use crate::merge::candidate::{Candidate, SourceKind, highest, rising};
use crate::merge::declared::step_to;
use crate::merge::show::row;
use crate::merge::{Extent, MergedOpt};
use crate::types::{Content, Form, Member, Node, Shape};

/// The most tables, one inside another, whose fields are listed though no layer sets them.
const MOST_UNSET_LEVELS: usize = 12;
/// Types that hold each other have very many such fields, so there is a limit on their rows too.
const MOST_ROWS_WITH_UNSET: usize = 20_000;

/// Says whether the member of this name counts in a candidate for its table.
pub(super) type Keeps<'a> = &'a dyn Fn(&Candidate, &str) -> bool;

/// The last segment of a member's key, and what kind of member that makes it.
type Step = (Segment, Within);

/// The candidates for one member of a table.
struct Group {
    step: Step,
    /// `None` for a key that the type does not read. It is handed on as it is written, so that
    /// `deny_unknown_fields` can refuse it, and has no row.
    shape: Option<Arc<Shape>>,
    candidates: Vec<Candidate>,
}

/// Whether `table` is optional, lacks a required field, and is there only because an option has a
/// default or a variable of its own. A `GITHUB_TOKEN` may be exported for some other program.
fn is_unwanted(shape: &Arc<Shape>, table: &Node, candidates: &[Candidate]) -> bool {
    let is_incidental =
        |own: &Candidate| own.source_kind() == SourceKind::Assigned && own.origin() != Origin::Argv;
    !candidates.is_empty()
        && candidates.iter().all(is_incidental)
        && shape.required().into_iter().any(|name| shape.lacks(table, name))
        && shape.takes_null(&Node::untyped("", &Value::Null))
}

impl Builder<'_> {
    /// Leaves only the tables at the top of `candidates`. A value below them is hidden, with all below it.
    pub(super) fn keep_tables(&mut self, candidates: &mut Vec<Candidate>) {
        let end = candidates.iter().position(|own| own.counts() && !own.is_table());
        let hidden = candidates.split_off(end.unwrap_or(candidates.len()));
        let barred: Vec<Candidate> = candidates.extract_if(.., |own| !own.is_table()).collect();
        self.warn_of_barred(&barred);
        if let Some(top) = highest(candidates) {
            self.hide(&hidden, top);
        }
    }

    /// Merges the tables at the top of `candidates` by key.
    pub(super) fn table(
        &mut self,
        shape: &Arc<Shape>,
        mut candidates: Vec<Candidate>,
        keeps: Keeps<'_>,
    ) -> Option<Node> {
        self.keep_tables(&mut candidates);
        let is_left_closed = candidates.is_empty()
            && (self.unset_depth >= MOST_UNSET_LEVELS
                || self.unset_depth > 1 && self.rows.len() > MOST_ROWS_WITH_UNSET
                || shape.is_recursion());
        let row = (self.shows_all() && !self.path.is_empty()).then(|| {
            let holds =
                if is_left_closed { Holds::Table { is_open: true } } else { row::table_of(shape) };
            let opt = self.opt(shape, holds);
            self.rows.push(MergedOpt::unset(opt));
            self.rows.len() - 1
        });
        if is_left_closed {
            return None;
        }

        let top = highest(&candidates);
        let mut groups = self.groups(shape, &candidates, keeps);
        if self.shows_all() || self.has_sources {
            groups = self.with_unset(shape, groups, top.is_some());
        }
        self.unset_depth += usize::from(candidates.is_empty());
        let mut members = Vec::with_capacity(groups.len());
        for Group { step, shape, candidates } in groups {
            members.extend(match shape {
                Some(shape) => self.child(step, &shape, candidates),
                None => highest(&candidates)
                    .and_then(Candidate::node)
                    .map(|node| node.named(step.0.name().into_owned().into())),
            });
        }
        self.unset_depth -= usize::from(candidates.is_empty());

        if let (Some(row), Some(top), []) = (row, top, &members[..]) {
            self.rows[row].take_value(Value::Table(Vec::new()), top);
        }
        let is_set = !members.is_empty()
            || self.path.is_empty() && top.is_some()
            || candidates.iter().any(|own| self.guard().allows_empty(own));
        let node = is_set.then(|| placed(Content::Table(members), top))?;
        self.warn_of_unread_members(shape, &node, &candidates);
        Some(node).filter(|node| !is_unwanted(shape, node, &candidates))
    }

    /// The candidates for each member of the tables `candidates`, in the order that the lowest layer has them.
    fn groups(&self, shape: &Arc<Shape>, candidates: &[Candidate], keeps: Keeps<'_>) -> Vec<Group> {
        let mut groups: Vec<Group> = Vec::new();
        let (mut by_name, mut by_folded_name) = (HashMap::<String, usize>::new(), HashMap::new());
        // A variable's name has no letter case, so it goes last and takes the spelling of a file's key.
        let ordered = || rising(candidates).flatten();
        let has_variables = ordered().any(Candidate::is_variable);
        for candidate in ordered()
            .filter(|own| !own.is_variable())
            .chain(ordered().filter(|own| own.is_variable()))
        {
            for entry in candidate.entries() {
                let Some((step, member_shape)) = self.address(shape, candidate, entry) else {
                    continue;
                };
                let name = step.0.name().into_owned();
                if !keeps(candidate, &name) {
                    continue;
                }
                let mut index = by_name.get(&name).copied().unwrap_or(groups.len());
                if has_variables && step.1 == Within::Entry && index == groups.len() {
                    let first =
                        *by_folded_name.entry(text::fold(&name).into_owned()).or_insert(index);
                    index = if candidate.is_variable() { first } else { index };
                }
                if index == groups.len() {
                    by_name.insert(name, index);
                    groups.push(Group { step, shape: member_shape, candidates: Vec::new() });
                }
                groups[index].candidates.push(candidate.inner(entry));
            }
        }
        for group in groups.iter_mut().filter(|group| group.candidates.len() > 1) {
            sort::by_key(&mut group.candidates, |own| own.priority);
        }
        let guard = self.guard();
        if matches!(shape.form(), Form::Table(table) if table.is_open() && !table.is_map()) {
            // A flattened enum takes the first of its variants that it meets.
            sort::by_key(&mut groups, |group| highest(&group.candidates).map(|top| top.priority));
        } else if groups.iter().any(|group| guard.goes_last(&group.candidates)) {
            sort::by_key(&mut groups, |group| guard.goes_last(&group.candidates));
        }
        groups
    }

    /// The step to the member that `entry` of the table `candidate` is for, and its shape.
    fn address(
        &self,
        shape: &Arc<Shape>,
        candidate: &Candidate,
        entry: Entry<'_>,
    ) -> Option<(Step, Option<Arc<Shape>>)> {
        Some(match members::use_of(self.request, shape, &self.path, candidate, entry) {
            Use::Field(member) => (step_to(shape, &member), Some(member.shape)),
            Use::Entry(Member { name, shape }) => {
                ((Segment::Entry(name), Within::Entry), Some(shape))
            }
            Use::Unknown => {
                ((Segment::Entry(entry.key().to_owned().into()), Within::Structs), None)
            }
            Use::Other => return None,
        })
    }

    /// Adds to `groups` the members that no layer sets, in the type's own order.
    fn with_unset(&self, shape: &Arc<Shape>, groups: Vec<Group>, is_set: bool) -> Vec<Group> {
        let is_enum = matches!(shape.form(), Form::Enum(_) | Form::Union(_));
        // Which variant's fields exist is not for a source to decide.
        if is_enum && (is_set && !groups.is_empty() || !self.shows_all()) {
            return groups;
        }
        let mut members = shape.members();
        members.retain(|member| !(is_enum && matches!(member.shape.form(), Form::Unit)));
        let mut positions = HashMap::new();
        let mut all = Vec::<Group>::new();
        for member in members {
            let position = *positions.entry(member.name.to_string()).or_insert(all.len());
            match all.get_mut(position).and_then(|earlier| earlier.shape.as_mut()) {
                None => all.push(Group {
                    step: step_to(shape, &member),
                    shape: Some(member.shape),
                    candidates: Vec::new(),
                }),
                // Several variants have a field of this name, and it may differ from one to the next.
                Some(earlier) if !earlier.is_like(&member.shape) => *earlier = Shape::any(),
                Some(_) => {}
            }
        }
        for group in groups {
            match positions.get(&*group.step.0.name()) {
                Some(position) => all[*position] = group,
                None => all.push(group),
            }
        }
        if self.request.extent == Extent::Describe
            && let Some(rest) = shape.rest().filter(|rest| !matches!(rest.form(), Form::Any))
        {
            all.push(Group {
                step: (Segment::AnyEntry, Within::Entry),
                shape: Some(rest),
                candidates: Vec::new(),
            });
        }
        all
    }
}
