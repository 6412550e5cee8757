//! clap's errors, with what clap cannot know added and what must not be printed taken out.

use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::Plan;
use crate::Error;
use crate::base::{secret, text};
use crate::definition::Program;
use crate::definition::opt::{Access, Opt};
use crate::merge::{Merged, MergedOpt, validate};
use crate::sniff::Occurrence;

/// Why pass 2 gave no matches.
pub(crate) enum Refusal {
    /// clap refused the line in a rehearsal, in which only harmless parsers ran.
    Line(clap::Error),
    Run(clap::Error),
    /// A parser refused the configured value of this setting, and clap was told to ignore errors.
    Ignored(usize),
}

impl Refusal {
    pub(crate) fn clap_error(&mut self) -> Option<&mut clap::Error> {
        match self {
            Self::Line(error) | Self::Run(error) => Some(error),
            Self::Ignored(_) => None,
        }
    }

    /// Puts the blame on a configured value if one is at fault. No risky parser runs again for that.
    pub(crate) fn explained(self, program: &Program, plan: &Plan, merged: &Merged) -> Error {
        if let Some(invalid) =
            (!plan.written.is_empty()).then(|| Error::all(merged.invalid_values())).flatten()
        {
            return invalid;
        }
        match self {
            Self::Ignored(setting) => {
                let setting = &merged.settings[setting];
                let origin = setting.configured().map(|winner| &winner.origin);
                validate::invalid(origin, &setting.opt.name, None, true, ": the program refuses it")
            }
            Self::Run(error) => refused_configured(&error, plan, merged)
                .unwrap_or_else(|| reworded(error, program, merged)),
            Self::Line(error) => reworded(error, program, merged),
        }
    }
}

/// The error for a configured value that a risky parser refused. The rehearsal has passed, so
/// nothing but a parser is left to fail.
fn refused_configured(error: &clap::Error, plan: &Plan, merged: &Merged) -> Option<Error> {
    let named = context(error, ContextKind::InvalidArg);
    let (mut values, mut places) = (Vec::new(), Vec::new());
    for written in &plan.written {
        if written.risky.as_ref().is_none_or(|shown| named.is_some_and(|arg| arg != shown)) {
            continue;
        }
        let setting = &merged.settings[written.setting];
        places.push(format!("'{}' is set by {}", setting.opt.name, setting.origin()));
        for (given, origin) in setting.configured().map_or(&[][..], |winner| &winner.parts) {
            for word in given.exposed_words() {
                values.push((&setting.opt, word, origin));
            }
        }
    }
    let is_typed = |test: fn(&Opt) -> bool| {
        merged.settings.iter().any(|setting| !setting.typed.is_empty() && test(&setting.opt))
    };
    let typed_is_suspect = named.is_none() && is_typed(|opt| !opt.has_harmless_parser());
    let (opt, word, origin) = match (context(error, ContextKind::InvalidValue), &values[..]) {
        (Some(quoted), _) => values.iter().find(|(_, word, _)| word.to_string_lossy() == quoted)?,
        (None, []) => return None,
        (None, [only]) if !typed_is_suspect => only,
        // The parser has not said which value it means.
        (None, _) => {
            let is_secret = is_typed(|opt| opt.marks.secret)
                || values.iter().any(|(opt, word, _)| secret::hides(word, opt.masks_configured()));
            let said = if is_secret {
                "a value is invalid".to_owned()
            } else {
                error.render().to_string()
            };
            return Some(Error::value(format_args!(
                "{}\n\n  note: {}",
                validate::gist(&said),
                places.join("; ")
            )));
        }
    };
    Some(validate::refused(opt, word, Some(origin), error))
}

fn context(error: &clap::Error, kind: ContextKind) -> Option<&str> {
    if let Some(ContextValue::String(text)) = error.get(kind) { Some(text) } else { None }
}

pub(crate) fn reworded(mut error: clap::Error, program: &Program, merged: &Merged) -> Error {
    if !error.use_stderr() {
        return error.into();
    }
    // A parser words its own refusal, and may quote the value in any way.
    for setting in merged.settings.iter().filter(|setting| is_about_a_value(&error, setting)) {
        let Some(given) = setting.explicit() else { continue };
        let origin = setting.typed.is_empty().then(|| setting.origin());
        let is_secret = if origin.is_some() {
            setting.opt.masks_configured()
        } else {
            setting.opt.marks.secret
        };
        let words = given.exposed_words();
        let is_quoted = |word: &&OsString| {
            context(&error, ContextKind::InvalidValue)
                .is_none_or(|quoted| word.to_string_lossy() == quoted)
        };
        let Some(word) = words.iter().filter(is_quoted).find(|word| needs_care(word, is_secret))
        else {
            continue;
        };
        let refusal = if setting.opt.has_harmless_parser() {
            validate::check(&setting.opt, &given, origin.as_ref()).err()
        } else {
            is_from_a_parser(&error)
                .then(|| validate::refused(&setting.opt, word, origin.as_ref(), &error))
        };
        if let Some(refusal) = refusal {
            return Error::usage(refusal.message());
        }
    }
    match error.kind() {
        ErrorKind::MissingRequiredArgument if merged.is_layered => {
            other_ways_in(&mut error, program, merged)
        }
        ErrorKind::UnknownArgument => suggest_ours(&mut error, program, &merged.path),
        _ => {}
    }
    let is_in = |typed: &Occurrence, value: &str| {
        typed.values.iter().any(|word| word.to_string_lossy() == value)
    };
    cleaned(error, &|value| {
        let mut secrets = merged.settings.iter().filter(|setting| setting.opt.marks.secret);
        secrets.any(|setting| setting.typed.iter().any(|typed| is_in(typed, value)))
    })
}

/// Masks and escapes the typed words that `error` quotes.
pub(crate) fn cleaned(mut error: clap::Error, is_secret: &dyn Fn(&str) -> bool) -> Error {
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

fn is_about_a_value(error: &clap::Error, setting: &MergedOpt) -> bool {
    let names_another = matches!(error.get(ContextKind::InvalidArg), Some(ContextValue::String(arg)) if *arg != setting.opt.arg.to_string());
    !names_another
        && !matches!(
            error.kind(),
            ErrorKind::MissingRequiredArgument
                | ErrorKind::MissingSubcommand
                | ErrorKind::InvalidSubcommand
        )
}

/// clap's own errors have a context; one that a parser makes by hand may have any kind.
fn is_from_a_parser(error: &clap::Error) -> bool {
    matches!(error.kind(), ErrorKind::InvalidValue | ErrorKind::ValueValidation)
        || error.context().next().is_none()
}

fn needs_care(word: &OsStr, is_secret: bool) -> bool {
    secret::hides(word, is_secret) || word.to_string_lossy().contains(text::is_unprintable)
}

/// Lists each missing option's variable and key, and which configured value asked for it.
fn other_ways_in(error: &mut clap::Error, program: &Program, merged: &Merged) {
    let Some(ContextValue::Strings(missing)) = error.get(ContextKind::InvalidArg) else { return };
    let path = &merged.path;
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
            let is_it = |setting: &&MergedOpt| {
                setting.opt.spelling().trim_end_matches('>') == name
                    || member.starts_with(&format!("{} ", setting.opt.spelling()))
            };
            let Some((index, MergedOpt { opt, .. })) =
                merged.settings.iter().enumerate().rfind(|(_, setting)| is_it(setting))
            else {
                continue;
            };
            if let Some(variable) = opt.variable(program, path) {
                let key = (opt.access == Access::Layered)
                    .then(|| format!(", or {} in a config file", opt.key(path)));
                text += &format!("\n      or set {variable}{}", key.unwrap_or_default());
            }
            for setting in merged
                .settings
                .iter()
                .filter(|setting| setting.is_present() && setting.typed.is_empty())
            {
                if setting.needs(index) {
                    text += &format!(
                        "\n      needed by '{}', set by {}; or remove that",
                        setting.opt.name,
                        setting.origin()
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
