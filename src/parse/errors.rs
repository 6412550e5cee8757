//! clap's errors, with what clap cannot know added and what must not be printed taken out.

use std::ffi::OsStr;

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::program::{Program, reflect};
use crate::resolve::slot::Access;
use crate::resolve::{Resolution, State, validate};
use crate::{Error, Origin, secret, text};

pub(crate) fn reworded(
    mut error: clap::Error,
    program: &Program,
    resolution: &Resolution,
) -> Error {
    if !error.use_stderr() {
        return error.into();
    }
    // A parser words its own refusal, and may quote the value in any way.
    for state in resolution.states.iter().filter(|state| is_about_a_value(&error, state)) {
        let typed = state
            .typed_value()
            .filter(|typed| typed.words().iter().any(|word| needs_care(word, state)));
        if let Some(Err(refusal)) = typed.map(|typed| validate::check(&state.slot, &typed, None)) {
            return Error::usage(refusal.message());
        }
    }
    match error.kind() {
        ErrorKind::MissingRequiredArgument => other_ways_in(&mut error, program, resolution),
        ErrorKind::UnknownArgument => suggest_ours(&mut error, program, &resolution.path),
        _ => {}
    }
    let secrets = resolution
        .states
        .iter()
        .filter(|state| state.slot.marks.secret)
        .flat_map(|state| &state.typed)
        .flat_map(|typed| &typed.values);
    let secrets: Vec<_> = secrets.map(|value| value.to_string_lossy()).collect();
    cleaned(error, |value| secrets.iter().any(|secret| secret == value))
}

/// Masks and escapes the typed words that `error` quotes.
pub(crate) fn cleaned(mut error: clap::Error, is_secret: impl Fn(&str) -> bool) -> Error {
    for kind in [ContextKind::InvalidValue, ContextKind::InvalidArg, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(value)) = error.get(kind) {
            let shown = secret::show(OsStr::new(value), !value.is_empty() && is_secret(value));
            if shown != *value {
                // A tip such as "to pass 'x' as a value" repeats the word.
                error.remove(ContextKind::Suggested);
                error.insert(kind, ContextValue::String(shown));
            }
        }
    }
    error.into()
}

fn is_about_a_value(error: &clap::Error, state: &State) -> bool {
    let names_another = matches!(error.get(ContextKind::InvalidArg), Some(ContextValue::String(arg)) if *arg != state.slot.arg.to_string());
    !names_another
        && !matches!(
            error.kind(),
            ErrorKind::MissingRequiredArgument
                | ErrorKind::MissingSubcommand
                | ErrorKind::InvalidSubcommand
        )
}

fn needs_care(word: &OsStr, state: &State) -> bool {
    secret::hides(word, state.slot.marks.secret)
        || word.to_string_lossy().contains(text::is_unprintable)
}

/// Lists each missing option's variable and key, and which configured value asked for it.
fn other_ways_in(error: &mut clap::Error, program: &Program, resolution: &Resolution) {
    let Some(ContextValue::Strings(missing)) = error.get(ContextKind::InvalidArg) else { return };
    let path = &resolution.path;
    let explain = |shown: &String| {
        let mut text = shown.clone();
        // A group is shown as `<--a|--b <B>>`.
        let members = shown
            .strip_prefix('<')
            .filter(|_| shown.contains('|') || shown.starts_with("<-"))
            .unwrap_or(shown)
            .split('|');
        for member in members {
            let name =
                member.split([' ', '=', '[', '.']).next().unwrap_or_default().trim_end_matches('>');
            let is_it = |state: &&State| {
                state.slot.spelling().trim_end_matches('>') == name
                    || member.starts_with(&format!("{} ", state.slot.spelling()))
            };
            let Some(slot) = resolution.states.iter().rfind(is_it).map(|state| &state.slot) else {
                continue;
            };
            if let Some(variable) = slot.variable(program, path) {
                let key = (slot.access == Access::Layered)
                    .then(|| format!(", or {} in a config file", slot.key(path)));
                text += &format!("\n      or set {variable}{}", key.unwrap_or_default());
            }
            for state in resolution
                .states
                .iter()
                .filter(|state| state.is_present() && state.origin() != Origin::Argv)
            {
                if reflect::requires(&state.slot.arg).iter().any(|id| slot.arg.get_id() == id) {
                    text += &format!(
                        "\n      needed by '{}', set by {}",
                        state.slot.name,
                        state.origin()
                    );
                }
            }
        }
        text
    };
    let missing = missing.iter().map(explain).collect();
    error.insert(ContextKind::InvalidArg, ContextValue::Strings(missing));
}

/// Suggests one of our options where it is nearer than clap's own suggestion.
fn suggest_ours(error: &mut clap::Error, program: &Program, path: &[String]) {
    let Some(ContextValue::String(typed)) = error.get(ContextKind::InvalidArg) else { return };
    let to_beat = error
        .get(ContextKind::SuggestedArg)
        .map_or(3, |own| strsim::osa_distance(typed, &own.to_string()).min(3));
    let mut ours =
        program.added_options(path).into_iter().map(|addition| format!("--{}", addition.long()));
    if let Some(near) = ours.find(|name| strsim::osa_distance(typed, name) < to_beat) {
        // clap's usage line is made for its own suggestion.
        error.remove(ContextKind::Usage);
        error.insert(ContextKind::SuggestedArg, ContextValue::String(near));
    }
}
