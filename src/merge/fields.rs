//! Taking the program's own serde types through the five steps.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use clap::ArgMatches;

use super::address::field_variables::FieldVariables;
use super::address::{line, strays};
use super::admit::lenient::Excluded;
use super::candidate::{Candidate, Priority};
use super::choose::tree::Builder;
use super::declared::{Declared, Reached, Spelling};
use super::deliver::tree::{Filled, Tree, Trees};
use super::marks::Marks;
use super::show::row::{self, Template};
use super::{Extent, Merged, MergedOpt, Request};
use crate::base::error::Diagnostics;
use crate::base::{sort, text};
use crate::definition::Program;
use crate::definition::field::Within;
use crate::definition::key::KeyPath;
use crate::definition::opt::Opt;
use crate::definition::structs::{Stray, Structs};
use crate::formats::document::EntryId;
use crate::formats::{Entry, Section};
use crate::layers::{Contents, Layers};
use crate::types::{Content, Node, Sheet};
use crate::{Error, ErrorKind};

/// The program's types, with the code that fills them.
pub(crate) struct Fields {
    declared: Declared,
    /// The marks that were given by key. They are looked up in the types once for each set of layers.
    marks: RefCell<Option<Rc<Marks>>>,
    /// The code that fills the types. It is reached through a pointer so that a program with no
    /// type links none of it.
    fill: fn(&Self, &Request<'_>, &mut Diagnostics) -> Outcome,
}

#[derive(Default)]
pub(crate) struct Outcome {
    /// The fields, parents first. A run has rows only for the fields that needed more than their
    /// file's text.
    pub(crate) rows: Vec<MergedOpt>,
    pub(crate) filled: Option<Arc<dyn Filled>>,
    /// The variables, and the lines of `.env` files, that name a field.
    pub(crate) variables: Vec<String>,
}

impl Fields {
    /// Has `change` declare something of `program`'s types.
    pub(crate) fn declare(program: &mut Program, change: impl FnOnce(&mut Declared)) {
        let new = || {
            Box::new(Self { declared: Declared::default(), marks: None.into(), fill: Self::fill })
                as _
        };
        let structs = &mut **program.choices.structs.get_or_insert_with(new) as &mut dyn Any;
        if let Some(fields) = structs.downcast_mut::<Self>() {
            change(&mut fields.declared);
        }
    }

    fn marks(&self, program: &Program) -> Rc<Marks> {
        self.marks
            .borrow_mut()
            .get_or_insert_with(|| Rc::new(Marks::of(&self.declared, program)))
            .clone()
    }

    fn opt(&self, program: &Program, reached: Reached) -> Opt {
        let (template, holds) = (Template::of(&reached.shape), row::holds(&reached.shape));
        template.opt(reached, holds, &self.marks(program))
    }

    fn fill(&self, request: &Request<'_>, diagnostics: &mut Diagnostics) -> Outcome {
        let marks =
            Marks::clone(&self.marks(request.program)).with_those_of(&request.merged.settings);
        let mut outcome = Outcome::default();
        let candidates = self.candidates(request, &marks, &mut outcome.variables, diagnostics);
        let mut trees = Trees::new(marks, request, self.declared.rules.clone());
        for root in &self.declared.roots {
            let build = |trees: &Trees,
                         request: &Request<'_>,
                         excluded: &Excluded,
                         diagnostics: &mut Diagnostics| {
                let mut builder = Builder::new(request, &trees.marks, excluded, diagnostics);
                let node = builder
                    .root(root, &candidates)
                    .unwrap_or_else(|| Node::new("", Content::Absent));
                (Tree { start: root.start(), node, errors: Vec::new() }, builder.rows)
            };
            let mut excluded = Excluded::default();
            if request.program.choices.lenient {
                let run = Request { extent: Extent::Run, focus: &[], ..*request };
                excluded = Excluded::find(&trees, &|so_far| {
                    build(&trees, &run, so_far, &mut Diagnostics::default()).0
                });
            }
            // A wrong value stops a run only when the program asks for the type that holds it.
            let earlier_errors = std::mem::take(&mut diagnostics.errors);
            let (mut tree, mut rows) = build(&trees, request, &excluded, diagnostics);
            if request.program.choices.lenient {
                diagnostics.forgive(0);
            }
            tree.errors = std::mem::replace(&mut diagnostics.errors, earlier_errors);
            if request.extent != Extent::Run {
                diagnostics.errors.extend(tree.errors.iter().map(Error::duplicate));
            }
            outcome.rows.append(&mut rows);
            trees.all.push(tree);
        }
        outcome.filled = Some(Arc::new(trees));
        outcome
    }

    /// What each layer says of the top level, highest first. The places of the variables that name a
    /// field are added to `read`.
    fn candidates(
        &self,
        request: &Request<'_>,
        marks: &Marks,
        read: &mut Vec<String>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Candidate> {
        let (declared, mut candidates) = (&self.declared, line::candidates(request, diagnostics));
        let of_variables = FieldVariables::new(request, declared, marks);
        for (number, layer) in request.layers.all.iter().enumerate() {
            let priority =
                Priority { layer: number, generality: 1 + request.merged.path.len(), rank: 0 };
            candidates.extend(match &layer.contents {
                Contents::Keys(part) if !part.foreign => {
                    Candidate::of_file(part, priority, layer.trust)
                }
                Contents::Variables(variables) => {
                    of_variables.candidates((layer, variables, priority), read, diagnostics)
                }
                // A source is asked while the tree is built, since only then are the keys known.
                _ => Vec::new(),
            });
        }
        for defaults in declared.defaults.iter().rev() {
            let unusable = |cause| {
                Error::new(
                    ErrorKind::Definition,
                    format_args!("the program's defaults cannot be settings: {cause}"),
                )
            };
            let candidate = defaults
                .as_ref()
                .map_err(unusable)
                .and_then(|value| Candidate::of_defaults(&[], value));
            candidates.extend(candidate.map_err(|error| diagnostics.errors.push(error)));
        }
        sort::by_key(&mut candidates, |candidate| candidate.priority);
        candidates
    }
}

impl Merged {
    /// The fields beside these options. A field that is joined to an option has that option's row,
    /// and none here.
    pub(crate) fn fields(
        &self,
        program: &Program,
        layers: &Layers<'_>,
        extent: Extent,
        diagnostics: &mut Diagnostics,
    ) -> Outcome {
        self.fields_of(Request { extent, ..Request::new(program, layers, self) }, diagnostics)
    }

    /// The fields for a run, whose line has been parsed into `matches`.
    pub(crate) fn fields_for_run(
        &self,
        program: &Program,
        layers: &Layers<'_>,
        matches: &ArgMatches,
        diagnostics: &mut Diagnostics,
    ) -> Outcome {
        let request = Request {
            extent: Extent::Run,
            matches: Some(matches),
            ..Request::new(program, layers, self)
        };
        self.fields_of(request, diagnostics)
    }

    fn fields_of(&self, request: Request<'_>, diagnostics: &mut Diagnostics) -> Outcome {
        let mut outcome = request.fill(diagnostics);
        let joined: Vec<_> =
            self.settings.iter().filter_map(|setting| setting.opt.keyed_field()).collect();
        outcome.rows.retain(|row| {
            row.opt.as_field().is_some_and(|own| joined.iter().all(|field| field.path != own.path))
        });
        outcome
    }
}

impl Request<'_> {
    pub(crate) fn fill(&self, diagnostics: &mut Diagnostics) -> Outcome {
        let fields = self
            .program
            .structs()
            .and_then(|structs| (structs as &dyn Any).downcast_ref::<Fields>());
        fields.map(|fields| (fields.fill)(fields, self, diagnostics)).unwrap_or_default()
    }

    /// The row of the field in focus.
    pub(crate) fn row(&self, diagnostics: &mut Diagnostics) -> Option<MergedOpt> {
        let is_it = |row: &MergedOpt| {
            row.opt.keyed_field().is_some_and(|field| field.path.len() == self.focus.len())
        };
        self.fill(diagnostics).rows.into_iter().find(is_it)
    }
}

impl Structs for Fields {
    fn owns(&self, name: &str) -> bool {
        self.declared.owns(name)
    }

    fn is_table(&self, name: &str) -> bool {
        self.declared
            .roots
            .iter()
            .any(|root| root.name.first().is_some_and(|first| text::eq_option_name(first, name)))
    }

    fn top_level_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for root in &self.declared.roots {
            match root.name.first() {
                Some(first) => names.push(first.clone()),
                None => names.extend(
                    root.shape().members().into_iter().map(|member| member.name.into_owned()),
                ),
            }
        }
        names
    }

    fn at(&self, program: &Program, parts: &[&str]) -> Option<Opt> {
        Some(self.opt(program, self.declared.at(parts)?))
    }

    fn path_of(&self, parts: &[&str]) -> Option<KeyPath> {
        Some(self.declared.at(parts)?.path)
    }

    fn is_marked_by(&self, key: &str) -> bool {
        self.declared.pattern(key).is_some()
    }

    fn sharing(&self, program: &Program, key: &str) -> Option<Opt> {
        let spelling = Spelling { has_single_joints: true, is_thorough: false };
        let mut found = self.declared.spelt(&text::to_env_name(key), spelling);
        found.retain(|field| field.within < Within::Entry);
        Some(self.opt(program, found.pop().filter(|_| found.is_empty())?))
    }

    fn needs_empty_table(&self, path: &KeyPath, name: &str) -> bool {
        let names = path.names();
        let table = match &names.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [] => self
                .declared
                .roots
                .iter()
                .find(|root| root.name.is_empty())
                .map(|root| root.start()),
            parts => self.declared.at(parts),
        };
        table.is_some_and(|Reached { shape, .. }| {
            shape.required().contains(&name)
                && shape.first_named(name).is_some_and(|own| own.shape.required().is_empty())
        })
    }

    fn is_open(&self) -> bool {
        self.declared
            .roots
            .iter()
            .any(|root| root.name.is_empty() && root.shape().may_have_unlisted_members())
    }

    fn has_variable(&self, ending: &str) -> bool {
        let spelling = Spelling { has_single_joints: false, is_thorough: true };
        !self.declared.spelt(ending, spelling).is_empty()
    }

    fn has_only_fields(&self, table: Entry<'_>) -> bool {
        strays::has_none(&self.declared, table)
    }

    fn strays<'a>(&self, section: &Section<'a>) -> Option<Vec<Stray<'a>>> {
        strays::of(&self.declared, section)
    }

    fn unread_defaults(&self) -> Vec<String> {
        strays::in_defaults(&self.declared)
    }

    fn learn_from(&self, mut tops: Vec<(Arc<Sheet>, EntryId)>, variables: &[(String, String)]) {
        let defaults = self.declared.defaults.iter().rev().flatten();
        tops.extend(
            defaults.filter_map(|value| Candidate::of_defaults(&[], value).ok()?.written()),
        );
        self.declared.learn_from(&tops, variables);
        self.marks.take();
    }
}
