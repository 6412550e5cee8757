//! A config file as a layer.

use std::rc::Rc;

use super::file::File;
use crate::base::error::Diagnostics;
use crate::base::map::TextMap;
use crate::base::{sort, text};
use crate::definition::Program;
use crate::formats::document::EntryId;
use crate::formats::{Entry, Section};
use crate::{Addition, Error};

/// A file, or the part of one below a profile's or a plug-in's section.
#[derive(Clone)]
pub(crate) struct FilePart {
    pub(crate) file: Rc<File>,
    /// The tables that are this part's top level. In INI one can stand more than once.
    tops: Vec<EntryId>,
    /// Whether `tops` are the file's own top level, where our sections are.
    pub(crate) is_top_level: bool,
    pub(crate) is_profile: bool,
    /// Whether this is the top level of a host's file, of which a plug-in reads the keys that it
    /// knows and judges none.
    pub(crate) foreign: bool,
    /// Whether this part only holds copies of the renamed keys of the part above it.
    pub(crate) is_copy: bool,
    reserved: Reserved,
}

impl FilePart {
    pub(super) fn whole(file: Rc<File>, reserved: Reserved) -> Self {
        Self {
            tops: file.tops.clone(),
            file,
            is_top_level: true,
            is_profile: false,
            foreign: false,
            is_copy: false,
            reserved,
        }
    }

    /// Whether `name` is one of our sections.
    pub(crate) fn reserves(&self, name: &str) -> bool {
        self.reserved.has(name)
    }

    /// Whether this is the one layer that stands for its file.
    pub(crate) fn is_whole(&self) -> bool {
        !self.is_profile && !self.foreign && !self.is_copy
    }

    /// The tables that are this part's top level, with `[DEFAULT]` and `[global]`.
    pub(crate) fn top_levels(&self) -> Vec<EntryId> {
        let is_top_level = |key: &str| self.reserved.without_top_level(&[key]).is_empty();
        [self.tops.clone(), self.file.document.tables_in(&self.tops, &is_top_level)].concat()
    }

    /// What this part has under old keys, under their new names.
    pub(crate) fn renamed(&self, program: &Program, diagnostics: &mut Diagnostics) -> Option<Self> {
        let tops: Vec<Entry<'_>> = self.top_levels().into_iter().map(|id| self.entry(id)).collect();
        let file = super::renamed::copy(program, &self.file, &tops, diagnostics)?;
        Some(Self { tops: file.tops.clone(), file, is_top_level: false, is_copy: true, ..*self })
    }

    fn entry(&self, id: EntryId) -> Entry<'_> {
        self.file.document.entry(id)
    }

    /// The tables called `name` at this part's top level.
    fn tables(&self, name: &str) -> Vec<EntryId> {
        self.file.document.tables_in(&self.tops, &|key| text::eq_option_name(key, name))
    }

    /// The part below a section.
    pub(super) fn below(&self, section: &[String]) -> Self {
        let mut part = self.clone();
        for name in section {
            (part.tops, part.is_top_level) = (part.tables(name), false);
        }
        part
    }

    pub(super) fn as_foreign(&self) -> Self {
        Self { foreign: true, ..self.clone() }
    }

    #[inline(never)]
    fn profile_tables(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<EntryId> {
        let File { document, tops, .. } = &*self.file;
        let holders = document
            .tables_in(tops, &|key| self.reserved.profile && text::eq_option_name(key, "profile"));
        document.tables_in(&holders, wanted)
    }

    /// The names of the profiles in the file. A name may come more than once.
    #[inline(never)]
    pub(crate) fn profiles(&self) -> Vec<&str> {
        self.profile_tables(&|_| true).iter().map(|id| self.entry(*id).key()).collect()
    }

    /// The part of the file that one profile has.
    pub(crate) fn in_profile(&self, name: &str) -> Self {
        let spelling = self.spellings_of(name).first().copied().unwrap_or(name);
        self.profile_of(self.profile_tables(&|key| key == spelling))
    }

    /// The file's profiles that `name` could mean, the exact one first. A name may come more than once.
    pub(super) fn spellings_of(&self, name: &str) -> Vec<&str> {
        let mut spellings = self.profiles();
        spellings.retain(|known| text::eq_option_name(known, name));
        sort::by_key(&mut spellings, |known| *known != name);
        spellings
    }

    /// The part of each profile.
    pub(crate) fn each_profile(&self) -> Vec<Self> {
        let mut by_name = TextMap::<Vec<EntryId>>::default();
        for id in self.profile_tables(&|_| true) {
            by_name.entry(self.entry(id).key()).push(id);
        }
        by_name.iter().map(|(_, tops)| self.profile_of(tops.clone())).collect()
    }

    fn profile_of(&self, tops: Vec<EntryId>) -> Self {
        Self { tops, is_top_level: false, is_profile: true, file: self.file.clone(), ..*self }
    }

    /// Shows `visit` the sections that hold settings, each with its path inside this layer. A
    /// section is passed over if `enters` refuses the top-level table that it is in.
    #[inline(never)]
    pub(crate) fn for_each_section(
        &self,
        enters: &dyn Fn(Entry<'_>) -> bool,
        visit: &mut dyn FnMut(&Section<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_entered = |path: &[&str], table: Entry<'_>| {
            let path = self.reserved.without_top_level(path);
            let is_ours = self.is_top_level && path.len() > 1 && self.reserved.is_ours(path);
            path.is_empty() || !self.foreign && !is_ours && (path.len() > 1 || enters(table))
        };
        for top in &self.tops {
            for mut section in self.entry(*top).sections(is_entered) {
                if self.reserved.without_top_level(&section.path).len() < section.path.len() {
                    section.path.remove(0);
                }
                // YAML and JSON open the table that holds the profiles.
                let is_above_ours =
                    matches!(section.path[..], [name] if self.reserved.is_ours(&[name, ""]));
                let holds_profiles = is_above_ours && section.table.values().next().is_none();
                if !(self.is_top_level && (holds_profiles || self.reserved.is_ours(&section.path)))
                {
                    visit(&section)?;
                }
            }
        }
        Ok(())
    }

    /// The entries of our top-level section `name`.
    #[inline(never)]
    pub(crate) fn entries_of(&self, name: &str) -> Vec<Entry<'_>> {
        let mut entries = Vec::new();
        if self.is_top_level && self.reserved.is_ours(&[name]) {
            for table in self.tables(name) {
                entries.extend(self.entry(table).values());
            }
        }
        entries
    }
}

/// What follows `prefix` in `path`.
pub(crate) fn strip<'a, S: AsRef<str>, P: AsRef<str>>(
    path: &'a [S],
    prefix: &[P],
) -> Option<&'a [S]> {
    let (start, rest) = path.split_at_checked(prefix.len())?;
    start
        .iter()
        .zip(prefix)
        .all(|(a, b)| text::eq_option_name(a.as_ref(), b.as_ref()))
        .then_some(rest)
}

/// Which special section names are ours: those that name no command or field of the program.
#[derive(Clone, Copy)]
pub(crate) struct Reserved {
    pub(crate) include: bool,
    pub(crate) profile: bool,
    pub(crate) alias: bool,
    default: bool,
    global: bool,
}

impl Reserved {
    pub(crate) fn of(program: &Program) -> Self {
        let is_free = |name: &str| {
            program.has(Addition::Sections) && !program.has_child(name) && !program.has_field(name)
        };
        Self {
            include: is_free("include"),
            profile: is_free("profile"),
            alias: is_free("alias"),
            default: is_free("default"),
            global: is_free("global"),
        }
    }

    /// Whether `name` is one of ours.
    pub(crate) fn has(self, name: &str) -> bool {
        self.is_ours(&[name])
            || self.is_ours(&[name, ""])
            || self.without_top_level(&[name]).is_empty()
    }

    /// A section's path, where `[DEFAULT]` and `[global]` are the top level.
    pub(crate) fn without_top_level<'a, 'b>(self, path: &'a [&'b str]) -> &'a [&'b str] {
        let is_top_level = path.first().is_some_and(|first| {
            self.default && text::eq_option_name(first, "default")
                || self.global && text::eq_option_name(first, "global")
        });
        if is_top_level { &path[1..] } else { path }
    }

    /// The part of `path` below `prefix`, where `[DEFAULT]` and `[global]` are the top level.
    pub(crate) fn below<'a, 'b>(
        self,
        path: &'a [&'b str],
        prefix: &[String],
    ) -> Option<&'a [&'b str]> {
        strip(path, prefix).map(|path| self.without_top_level(path))
    }

    pub(crate) fn is_ours(self, path: &[&str]) -> bool {
        match path {
            [only] => {
                self.include && text::eq_option_name(only, "include")
                    || self.alias && text::eq_option_name(only, "alias")
            }
            [first, ..] => self.profile && text::eq_option_name(first, "profile"),
            [] => false,
        }
    }
}
