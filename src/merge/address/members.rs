//! Which member of a struct or a map one key of a layer's table is for.

use crate::Addition;
use crate::base::text;
use crate::definition::key::KeyPath;
use crate::definition::opt::{Access, Opt};
use crate::formats::Entry;
use crate::layers::{Reserved, renamed};
use crate::merge::Request;
use crate::merge::candidate::{Candidate, SourceKind};
use crate::types::{Member, Shape, Verdict};

pub(crate) enum Use {
    /// One of the type's own members.
    Field(Member),
    /// An entry of a map.
    Entry(Member),
    /// The key is meant for the type, which does not read it.
    Unknown,
    /// The key is not for the type: it is an option's, a command's, one of ours, or an old one.
    Other,
}

/// The use of `entry`, which is a key of the table `candidate`. That table is for `shape`, at `path`.
pub(crate) fn use_of(
    request: &Request<'_>,
    shape: &Shape,
    path: &KeyPath,
    candidate: &Candidate,
    entry: Entry<'_>,
) -> Use {
    let (program, key) = (request.program, entry.key());
    if candidate.source_kind() == SourceKind::Keys
        && !candidate.is_default()
        && renamed::has_old_keys(program)
    {
        let names = path.names();
        let parts: Vec<&str> = names.iter().map(String::as_str).chain([key]).collect();
        let is_field = || matches!(shape.child_at(entry), Some((_, true)));
        if renamed::is_old(program, &parts, entry.is_table())
            || renamed::is_all_old(program, &parts, entry) && !is_field()
        {
            return Use::Other;
        }
    }
    match shape.child_at(entry) {
        Some((member, true)) => Use::Field(member),
        Some((member, false)) if !path.is_empty() => Use::Entry(member),
        Some((member, false)) => {
            // These keys have other uses too, so a map gets them only if it can take them.
            let is_shared = key == "$schema"
                || key == "help"
                || Reserved::of(program).has(key)
                || program.has_child(key);
            let is_refused = || {
                candidate
                    .inner(entry)
                    .node()
                    .is_some_and(|node| matches!(member.shape.judge(&node), Verdict::Refused(_)))
            };
            if is_used_at_top_level(request, entry) || is_shared && is_refused() {
                Use::Other
            } else {
                Use::Entry(member)
            }
        }
        None if path.is_empty()
            || candidate.is_default()
            || is_key_of_option(request, path, key) =>
        {
            Use::Other
        }
        None => Use::Unknown,
    }
}

/// Whether a top-level key is a section of ours, that of a command or a declared table, or an option's.
fn is_used_at_top_level(request: &Request<'_>, entry: Entry<'_>) -> bool {
    let (program, key) = (request.program, entry.key());
    let is_command =
        || program.has(Addition::Sections) && program.children(&[]).iter().any(|name| name == key);
    let is_included = program.choices.include_key.as_deref() == Some(key);
    entry.is_table() && (Reserved::of(program).has(key) || is_command())
        || is_included
        || program.choices.structs.as_ref().is_some_and(|structs| structs.is_table(key))
        || is_key_of_option(request, &KeyPath::default(), key)
}

fn is_key_of_option(request: &Request<'_>, path: &KeyPath, key: &str) -> bool {
    let (dotted, commands) = (text::leading(&path.names(), ".") + key, &request.merged.path);
    let has_key = |opt: &Opt| {
        opt.access != Access::OwnVariable
            && (0..=opt.reach)
                .any(|depth| text::eq_option_name(&opt.key_at(commands, depth), &dotted))
    };
    request.merged.settings.iter().any(|setting| has_key(&setting.opt))
}
