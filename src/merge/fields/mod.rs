//! From the layers to the program's own serde types.
//!
//! [`Fields`] holds the types that a program has declared. Each thing that a layer says of a place
//! in one is a [`Claim`](claim::Claim), and the [`Builder`] walks a type and its claims together.
//! Where it reaches a value, it makes a [`MergedOpt`] of it, as for an option. So marks, trust,
//! masking and every `config` verb treat the two alike. A run skips that step for a plain value
//! in a file, which the type then reads straight from its document, and for a whole table that
//! holds only such values.

mod build;
mod claim;
mod declared;
mod filled;
mod lists;
mod marks;
mod row;
mod strays;
mod tied;
mod unmerged;
mod variables;
mod variants;

use std::any::Any;
use std::sync::Arc;

use self::build::Builder;
pub(crate) use self::build::Extent;
use self::claim::Claim;
pub(crate) use self::declared::Declared;
pub(crate) use self::filled::Filled;
use self::filled::{Tree, Trees};
use self::marks::Marks;
use super::candidate::{Candidate, Priority};
use super::{Merged, MergedOpt};
use crate::base::error::Diagnostics;
use crate::definition::Program;
use crate::definition::opt::Opt;
use crate::layers::Layers;
use crate::types::{Content, Node};

/// The program's types, with the code that fills them.
pub(crate) struct Fields {
    declared: Declared,
    /// The code that fills the types. It is reached through pointers so that a program with no type
    /// links none of it.
    fill: fn(&Request<'_>, &mut Diagnostics) -> Outcome,
    join: fn(&Request<'_>, &Opt, &mut Vec<Candidate>),
}

/// What to fill the types from, and how much of them.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) program: &'a Program,
    pub(crate) layers: &'a Layers<'a>,
    /// The options of the invoked commands, some of which set fields.
    pub(crate) merged: &'a Merged,
    pub(crate) extent: Extent,
    /// The path of the only field that is wanted, with those below it.
    pub(crate) focus: &'a [String],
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
    fn of(program: &Program) -> Option<&Self> {
        (program.choices.structs.as_deref()? as &dyn Any).downcast_ref()
    }

    /// Has `change` declare something of `program`'s types.
    pub(crate) fn declare(program: &mut Program, change: impl FnOnce(&mut Declared)) {
        let new = || Box::new(Self { declared: Declared::default(), fill, join: tied::join }) as _;
        let structs = &mut **program.choices.structs.get_or_insert_with(new) as &mut dyn Any;
        if let Some(fields) = structs.downcast_mut::<Self>() {
            change(&mut fields.declared);
        }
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
        let mut outcome =
            Request { program, layers, merged: self, extent, focus: &[] }.fill(diagnostics);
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
        Fields::of(self.program).map(|fields| (fields.fill)(self, diagnostics)).unwrap_or_default()
    }

    /// The row of the field in focus.
    pub(crate) fn row(&self, diagnostics: &mut Diagnostics) -> Option<MergedOpt> {
        let is_it = |row: &MergedOpt| {
            row.opt.field.as_ref().is_some_and(|field| field.path.len() == self.focus.len())
        };
        self.fill(diagnostics).rows.into_iter().find(is_it)
    }

    /// Adds what the layers say of the field that `opt` is joined to, to the option's own `values`.
    pub(super) fn join(&self, opt: &Opt, values: &mut Vec<Candidate>) {
        if let Some(fields) = Fields::of(self.program) {
            (fields.join)(self, opt, values);
        }
    }
}

fn fill(request: &Request<'_>, diagnostics: &mut Diagnostics) -> Outcome {
    let Some(Fields { declared, .. }) = Fields::of(request.program) else {
        return Outcome::default();
    };
    let marks = Marks::of(declared, request.program, &request.merged.settings);
    let mut outcome = Outcome::default();
    let claims = claims(request, declared, &marks, &mut outcome.variables, diagnostics);
    let mut trees = Vec::new();
    for root in &declared.roots {
        // A wrong value stops a run only when the program asks for the type that holds it.
        let earlier_errors = std::mem::take(&mut diagnostics.errors);
        let mut builder = Builder::new(request, &marks, diagnostics);
        let node = builder.root(root, &claims);
        outcome.rows.append(&mut builder.rows);
        if request.program.choices.lenient {
            diagnostics.forgive(0);
        }
        let errors = std::mem::replace(&mut diagnostics.errors, earlier_errors);
        let mut absent = Node::new("", Content::Absent);
        absent.position = Some(root.shape());
        trees.push(Tree {
            name: root.name.clone(),
            of: root.of.clone(),
            shape: root.shape(),
            node: node.unwrap_or(absent),

            errors: errors.iter().map(|error| (error.kind(), error.message())).collect(),
        });
        if request.extent != Extent::Run {
            diagnostics.errors.extend(errors);
        }
    }
    let mut trees = Trees::new(trees, marks, request);
    if request.program.choices.lenient && request.extent == Extent::Run {
        trees.leave_out_faults(diagnostics);
    }
    outcome.filled = Some(Arc::new(trees));
    outcome
}

/// What each source says of the top level, highest first. The places of the variables that name a
/// field are added to `read`.
fn claims(
    request: &Request<'_>,
    declared: &Declared,
    marks: &Marks,
    read: &mut Vec<String>,
    diagnostics: &mut Diagnostics,
) -> Vec<Claim> {
    let mut claims = tied::claims(request, diagnostics);
    for (number, layer) in request.layers.all.iter().enumerate() {
        let priority =
            Priority { layer: number, generality: 1 + request.merged.path.len(), rank: 0 };
        match layer.store.as_file() {
            Some(part) if part.foreign => {}
            Some(part) => claims.append(&mut Claim::of_file(part, priority, layer.trust)),
            None => {
                let mut reader = variables::Reader {
                    request,
                    declared,
                    marks,
                    layer,
                    priority,
                    read,
                    diagnostics,
                };
                claims.append(&mut reader.claims());
            }
        }
    }
    for defaults in declared.defaults.iter().rev() {
        match defaults.as_ref().map(|value| Claim::of_defaults(&[], value)) {
            Ok(Ok(claim)) => claims.push(claim),
            Ok(Err(error)) => diagnostics.errors.push(error),
            Err(cause) => diagnostics.errors.push(crate::Error::new(
                crate::ErrorKind::Definition,
                format_args!("the program's defaults cannot be settings: {cause}"),
            )),
        }
    }
    crate::base::sort::by_key(&mut claims, Claim::priority);
    claims
}
