//! Step 2, admit: which candidates a setting's marks rule out. Options and fields have the same rules.

pub(super) mod lenient;
pub(super) mod trust;

use std::rc::Rc;

use super::candidate::{Candidate, SourceKind};
use super::marks::Marks;
use crate::Setting;
use crate::definition::key::Segment;
use crate::definition::opt::{Access, Opt};
use crate::merge::raw::Raw;

/// Why `candidate` may not set a setting with these marks.
fn reason_by_marks(
    candidate: &Candidate,
    is_argv_only: bool,
    is_trusted: bool,
) -> Option<&'static str> {
    let is_of_an_option =
        matches!(candidate.source_kind(), SourceKind::Assigned | SourceKind::Joined);
    if is_argv_only && !is_of_an_option && !candidate.is_default() {
        Some("it can only be given on the command line")
    } else {
        (is_trusted && trust::is_projects(candidate))
            .then_some("it is never read from a project file")
    }
}

/// Why `candidate` may not set the option `opt`.
pub(super) fn reason_for_option(opt: &Opt, candidate: &Candidate) -> Option<Rc<str>> {
    let reason = match opt.access {
        Access::ConfigOption if !matches!(candidate.raw, Raw::ConfigFiles(_)) => {
            Some("a config file cannot choose the config files; use [include]")
        }
        _ if opt.chooses_profile && candidate.raw.format().is_some() => {
            Some("a file cannot choose the profile")
        }
        access => reason_by_marks(
            candidate,
            access == Access::ArgvOnly || opt.marks.argv_only,
            opt.marks.trusted,
        ),
    };
    reason.map(Into::into)
}

/// Whether any candidate for a field with these marks could be barred.
pub(super) fn restricts(marks: &Setting) -> bool {
    marks.trusted || marks.argv_only
}

/// Bars each of `candidates` that may not set the field at `path`, or would replace a trusted one below it.
pub(super) fn bar_for_field(marks: &Marks, path: &[Segment], candidates: &mut [Candidate]) {
    let (is_argv_only, is_trusted) =
        (marks.any(path, |own| own.argv_only), marks.any(path, |own| own.trusted));
    let guard = trust::Guard::at(marks, path);
    for index in 0..candidates.len() {
        let reason = reason_by_marks(&candidates[index], is_argv_only, is_trusted)
            .or_else(|| guard.is_replaced_by(&candidates[index..]).then_some(trust::WOULD_REPLACE));
        if candidates[index].counts() {
            candidates[index].barred = reason.map(Into::into);
        }
    }
}
