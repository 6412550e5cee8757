//! The author's marks on fields. A mark reaches the field at its key, and all below that.

use std::collections::BTreeMap;

use super::MergedOpt;
use super::declared::Declared;
use crate::Setting;
use crate::base::{secret, text};
use crate::definition::Program;
use crate::definition::key::{KeyPath, Segment};

/// The marks as a tree of keys, so that finding a field's takes no longer when there are many.
#[derive(Clone, Default)]
pub(crate) struct Marks {
    top: Branch,
    /// Each variable that the author has named, with its field and its rank among that field's.
    pub(super) variables: Vec<(String, KeyPath, usize)>,
}

#[derive(Clone, Default)]
struct Branch {
    own: Setting,
    /// All the marks further down, taken together.
    below: Setting,
    /// By name, in any letter case and with any separators.
    named: BTreeMap<String, Branch>,
    any: Option<Box<Branch>>,
}

impl Marks {
    /// The marks that were given by key.
    pub(super) fn of(declared: &Declared, program: &Program) -> Self {
        let mut marks = Self::default();
        for (key, setting) in &program.tree.notes.marks {
            if let Some(field) = declared.pattern(key) {
                let ranked = setting.variables.iter().zip(1..);
                marks
                    .variables
                    .extend(ranked.map(|(name, rank)| (name.clone(), field.path.clone(), rank)));
                marks.add(&field.path, setting);
            }
        }
        marks
    }

    /// These marks, and what those of `options` say of the fields that they set.
    pub(super) fn with_those_of(mut self, options: &[MergedOpt]) -> Self {
        for MergedOpt { opt, .. } in options {
            let Setting { secret, trusted, append, .. } = opt.marks;
            for field in opt.fields().filter(|_| secret || trusted || append) {
                self.add(&field.path, &Setting { secret, trusted, append, ..Setting::new() });
            }
        }
        self
    }

    fn add(&mut self, path: &KeyPath, setting: &Setting) {
        let (mut branch, flags) =
            (&mut self.top, Setting { variables: Vec::new(), ..setting.clone() });
        for segment in path.iter() {
            branch.below.absorb(&flags);
            branch = match segment.is_wildcard() {
                true => branch.any.get_or_insert_default(),
                false => branch.named.entry(text::squash(&segment.name())).or_default(),
            };
        }
        branch.own.absorb(setting);
    }

    /// Shows `visit` each branch whose key agrees with the start of `path`, and says whether it
    /// agrees with all of it.
    fn walk(&self, path: &[Segment], visit: &mut dyn FnMut(&Branch, bool)) {
        fn from(branch: &Branch, path: &[Segment], visit: &mut dyn FnMut(&Branch, bool)) {
            visit(branch, path.is_empty());
            let Some((first, rest)) = path.split_first() else { return };
            let is_named = !branch.named.is_empty() && !first.is_wildcard();
            let named = is_named.then(|| branch.named.get(&text::squash(&first.name()))).flatten();
            named.into_iter().chain(branch.any.as_deref()).for_each(|next| from(next, rest, visit));
        }
        from(&self.top, path, visit);
    }

    /// Whether some mark that passes `test` reaches the field at `path`.
    pub(super) fn any(&self, path: &[Segment], test: fn(&Setting) -> bool) -> bool {
        let mut found = false;
        self.walk(path, &mut |branch, _| found |= test(&branch.own));
        found
    }

    /// Whether some mark that passes `test` is on a field below `path`.
    pub(super) fn any_below(&self, path: &[Segment], test: fn(&Setting) -> bool) -> bool {
        let mut found = false;
        self.walk(path, &mut |branch, is_whole| found |= is_whole && test(&branch.below));
        found
    }

    /// The marks of the field at `path`. `secret` is also set if its name suggests one.
    pub(super) fn at(&self, path: &KeyPath) -> Setting {
        let mut marks = Setting::new();
        self.walk(path, &mut |branch, is_whole| {
            let own_variables = marks.variables.len();
            marks.absorb(&branch.own);
            if !is_whole {
                marks.variables.truncate(own_variables);
            }
        });
        // The items of a list have the name of the list.
        let mut names = path.names();
        names.truncate(
            path.iter()
                .rposition(|own| !matches!(own, Segment::Item(_)))
                .map_or(0, |last| last + 1),
        );
        marks.secret |= !marks.public && secret::is_secret_name(&names.join("."));
        marks
    }
}
