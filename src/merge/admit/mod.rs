//! Step 2, admit: which candidates a setting's marks rule out. Options and fields have the same rules.

pub(super) mod lenient;

use std::rc::Rc;

use super::candidate::{Candidate, SourceKind};
use super::marks::Marks;
use crate::definition::key::Segment;
use crate::definition::opt::{Access, Opt};
use crate::layers::Trust;
use crate::layers::wanted::Raw;

/// Why a project file's value is ignored that would take the place of a table or a variant.
pub(super) const WOULD_REPLACE_TRUSTED: &str =
    "it is from a project file, and would replace a trusted setting";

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
        (is_trusted && candidate.trust == Trust::Project)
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

/// Whether a field below `path` is `trusted`, so that a project may not replace what is at `path`.
pub(super) fn is_guarded(marks: &Marks, path: &[Segment]) -> bool {
    marks.any_below(path, |marks| marks.trusted)
}

/// Bars each of `candidates` that may not set the field at `path`, or would replace a trusted one below it.
pub(super) fn bar_for_field(marks: &Marks, path: &[Segment], candidates: &mut [Candidate]) {
    let (is_argv_only, is_trusted) =
        (marks.any(path, |own| own.argv_only), marks.any(path, |own| own.trusted));
    let is_guarded = is_guarded(marks, path);
    for index in 0..candidates.len() {
        let candidate = &candidates[index];
        // A table merges with a lower table or changes items of a list. Anything else it replaces.
        let replaces = || {
            let is_users = |lower: &&Candidate| lower.trust == Trust::User && lower.counts();
            let users = candidates[index..].iter().find(is_users);
            let patches = |lower: &Candidate| {
                lower.kind() == crate::formats::Kind::List && names_items(candidate)
            };
            !candidate.is_table() || users.is_some_and(|lower| !lower.is_table() && !patches(lower))
        };
        let reason = reason_by_marks(candidate, is_argv_only, is_trusted).or_else(|| {
            (is_guarded && candidate.trust == Trust::Project && replaces())
                .then_some(WOULD_REPLACE_TRUSTED)
        });
        if candidate.counts() {
            candidates[index].barred = reason.map(Into::into);
        }
    }
}

/// Whether a candidate is a table whose keys are all indices, as that of `APP_UPSTREAMS__0__URL` is.
pub(super) fn names_items(candidate: &Candidate) -> bool {
    candidate.is_table() && candidate.entries().all(|entry| entry.key().parse::<usize>().is_ok())
}
