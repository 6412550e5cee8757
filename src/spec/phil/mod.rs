//! PHIL, the parameter format of cctbx, DIALS and xia2. docs/phil.md lists where this differs from FreePHIL.
//!
//! ```
//! use underlay::Snapshot;
//! use underlay::phil::Master;
//!
//! #[derive(serde::Deserialize)]
//! struct Params {
//!     refine: Refine,
//! }
//! #[derive(serde::Deserialize)]
//! struct Refine {
//!     cycles: u32,
//!     method: String,
//! }
//!
//! let snapshot = Snapshot::new(["fit"]);
//! let text = "refine { cycles = 3; .type = int\n method = *fast exact; .type = choice }";
//! let master = Master::parse("fit.phil", text, &snapshot)?;
//! let merged = master.merge(&[master.argument("cyc=2*5", &snapshot)?])?;
//!
//! assert_eq!(merged.diff(), "refine {\n  cycles = 2*5\n}\n");
//! let params: Params = merged.extract()?;
//! assert_eq!((params.refine.cycles, params.refine.method.as_str()), (10, "fast"));
//! # Ok::<(), underlay::Error>(())
//! ```
#![cfg_attr(
    not(feature = "spec"),
    allow(dead_code, reason = "help, TAB and variables are for masters used as specs")
)]

mod argument;
mod extract;
mod fetch;
#[cfg(feature = "spec")]
mod help;
#[cfg(feature = "spec")]
mod line;
mod master;
mod number;
mod print;
#[cfg(feature = "spec")]
pub(crate) mod program;
#[cfg(feature = "spec")]
mod tab;
mod types;

use std::fmt;
use std::path::{Path, PathBuf};

use self::fetch::{Fetched, Fetcher};
use self::master::Parameter;
use self::print::Printer;
use crate::base::error::Diagnostics;
use crate::formats::phil::expand::Expander;
use crate::formats::phil::syntax::{Object, Place};
use crate::{Error, ErrorKind, Snapshot};

/// The parameters of a program, with their types and defaults.
///
/// ```
/// use underlay::{Snapshot, phil::Master};
///
/// let master = Master::parse("fit.phil", "cycles = 3; .type = int", &Snapshot::new(["fit"]))?;
/// assert_eq!(master.merge(&[])?.to_phil(), "cycles = 3\n");
/// # Ok::<(), underlay::Error>(())
/// ```
pub struct Master {
    parameters: Vec<Parameter>,
    home: Option<PathBuf>,
    warnings: Vec<String>,
}

/// Values for a [`Master`], from a user's file or an argument.
///
/// ```
/// # use underlay::{Snapshot, phil::{Input, Master}};
/// let snapshot = Snapshot::new(["fit"]);
/// let master = Master::parse("fit.phil", "cycles = 3; .type = int", &snapshot)?;
/// let input = Input::parse("site.phil", "cycles = 5", &snapshot)?;
/// assert_eq!(master.merge(&[input])?.diff(), "cycles = 5\n");
/// # Ok::<(), underlay::Error>(())
/// ```
pub struct Input {
    objects: Vec<Object>,
    warnings: Vec<String>,
}

/// A master with inputs applied. Every value in it has passed its type's checks.
///
/// ```
/// # use underlay::{Snapshot, phil::{Input, Master}};
/// let snapshot = Snapshot::new(["fit"]);
/// let master = Master::parse("fit.phil", "cycles = 3; .type = int", &snapshot)?;
/// let merged = master.merge(&[Input::parse("site.phil", "cylces = 5", &snapshot)?])?;
/// assert!(merged.diff().is_empty() && merged.warnings()[0].contains("cylces"));
/// # Ok::<(), underlay::Error>(())
/// ```
pub struct Merged<'a> {
    master: &'a Master,
    fetched: Vec<Fetched>,
    warnings: Vec<String>,
}

impl Input {
    /// Reads a file. `snapshot` gives the working directory and the environment's `$variables`.
    pub fn open(path: impl AsRef<Path>, snapshot: &Snapshot) -> Result<Self, Error> {
        Self::read(Expander::new(snapshot, true), |expander| expander.file(path.as_ref()))
    }

    /// Reads text as if from the file `name`, which messages show and includes are relative to.
    pub fn parse(name: impl AsRef<Path>, text: &str, snapshot: &Snapshot) -> Result<Self, Error> {
        Self::read(Expander::new(snapshot, true), |expander| {
            expander.text(text, &Place::File(name.as_ref().into(), 1))
        })
    }

    fn read(
        mut expander: Expander<'_>,
        read: impl FnOnce(&mut Expander<'_>) -> Result<Vec<Object>, Error>,
    ) -> Result<Self, Error> {
        Ok(Self { objects: read(&mut expander)?, warnings: expander.warnings })
    }
}

impl Master {
    /// Reads a master file.
    pub fn open(path: impl AsRef<Path>, snapshot: &Snapshot) -> Result<Self, Error> {
        Self::new(
            Input::read(Expander::new(snapshot, false), |expander| expander.file(path.as_ref())),
            snapshot,
        )
    }

    /// Reads text as if from the file `name`, which messages show and includes are relative to.
    pub fn parse(name: impl AsRef<Path>, text: &str, snapshot: &Snapshot) -> Result<Self, Error> {
        Self::new(
            Input::read(Expander::new(snapshot, false), |expander| {
                expander.text(text, &Place::File(name.as_ref().into(), 1))
            }),
            snapshot,
        )
    }

    fn new(read: Result<Input, Error>, snapshot: &Snapshot) -> Result<Self, Error> {
        let Input { objects, warnings } = read?;
        let mut errors = Vec::new();
        let parameters = master::parameters(vec![objects], "", &mut errors);
        errors.truncate(200);
        let made = Self { parameters, home: snapshot.home().map(Into::into), warnings };
        Error::all(errors)
            .map_or(Ok(made), |error| Err(Error::new(ErrorKind::Definition, error.message())))
    }

    /// Reads `name=value` as typed on a command line: `name` may be any unambiguous part of a path.
    pub fn argument(&self, text: &str, snapshot: &Snapshot) -> Result<Input, Error> {
        let mut diagnostics = Diagnostics::default();
        let objects = argument::assignments(
            &master::leaves(&self.parameters),
            text,
            snapshot,
            &mut diagnostics,
        )?;
        Ok(Input { objects, warnings: diagnostics.into_warnings() })
    }

    /// Applies `inputs` from first to last.
    pub fn merge(&self, inputs: &[Input]) -> Result<Merged<'_>, Error> {
        let merged = self.fetch(inputs)?;
        let check = |(parameter, fetched): (&Parameter, &Fetched)| match fetched {
            Fetched::Words(words, place) => {
                parameter.value(words, place.as_ref(), self.home.as_deref()).map(drop)
            }
            _ => fetch::identity(parameter, fetched, self.home.as_deref()).map(drop),
        };
        let checked = fetch::flattened(&self.parameters, &merged.fetched).into_iter().map(check);
        let errors = checked.filter_map(Result::err).take(200).collect();
        Error::all(errors).map_or(Ok(merged), Err)
    }

    /// Merges without checking the values that are not multiple.
    fn fetch(&self, inputs: &[Input]) -> Result<Merged<'_>, Error> {
        let mut diagnostics = Diagnostics::default();
        for warning in self.warnings.iter().chain(inputs.iter().flat_map(|input| &input.warnings)) {
            diagnostics.warn(|| warning.clone());
        }
        let fetched = Fetcher { home: self.home.as_deref(), diagnostics: &mut diagnostics }.scope(
            &self.parameters,
            "",
            inputs.iter().flat_map(|input| &input.objects),
        )?;
        Ok(Merged { master: self, fetched, warnings: diagnostics.into_warnings() })
    }
}

impl Merged<'_> {
    fn print(&self, diff: bool, hide_secrets: bool) -> String {
        Printer { diff, hide_secrets, home: self.master.home.as_deref() }.scope(
            &self.master.parameters,
            &self.fetched,
            0,
        )
    }

    /// Every value, as PHIL that reads back the same. Secrets are not masked.
    pub fn to_phil(&self) -> String {
        self.print(false, false)
    }

    /// Like [`to_phil`](Self::to_phil), with only what differs from the master.
    pub fn diff(&self) -> String {
        self.print(true, false)
    }

    /// Unused and deprecated definitions, and the like.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

macro_rules! opaque_debug {
    ($($name:ty),*) => {$(
        impl fmt::Debug for $name {
            /// Shows no values, since any may be secret.
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("warnings", &self.warnings).finish_non_exhaustive()
            }
        }
    )*};
}

opaque_debug!(Master, Input, Merged<'_>);
