//! The command line that gives the changed values.

use clap::ArgAction;

use super::row::{Change, Row};
use super::state::Form;
use crate::Error;
use crate::answers::config::Config;
use crate::base::shell::{self, Shell};
use crate::base::{secret, text};
use crate::definition::added::{AddedOption, opposite_of};
use crate::definition::opt::{self, Shape};
use crate::definition::spelling;
use crate::formats::{Value, spell};
use crate::sniff::{Line, Occurrence};

fn changed(form: &Form) -> impl Iterator<Item = (&Row, &[String])> {
    form.rows.iter().filter_map(|row| match &row.change {
        Some(Change::Set(texts)) => Some((row, &texts[..])),
        _ => None,
    })
}

/// The words after the program's name.
pub(super) fn words(form: &Form, config: &Config<'_>) -> Result<Vec<String>, Error> {
    let deepest =
        changed(form).map(|(row, _)| &row.path).chain([&form.path]).max_by_key(|path| path.len());
    let path = deepest.unwrap_or(&form.path);
    if let Some((row, _)) = changed(form).find(|(row, _)| !path.starts_with(&row.path)) {
        let (key, command) = (text::brief(&row.key), text::brief(&path.join(" ")));
        return Err(Error::usage(format_args!(
            "one line cannot hold both {key} and the settings of '{command}'"
        )));
    }
    let mut words = Vec::new();
    for depth in 0..=path.len() {
        let (positionals, options): (Vec<_>, Vec<_>) = changed(form)
            .filter(|(row, _)| row.path.len() == depth)
            .partition(|(row, _)| row.opt.as_field().is_none() && row.opt.arg.is_positional());
        for (row, texts) in options {
            words.extend(option(row, texts, config)?);
        }
        let needs_dashes = |(row, texts): &(&Row, &[String])| {
            row.opt.arg.is_last_set()
                || row.opt.takes_varying() && texts.is_empty()
                || texts.iter().any(|text| text.starts_with('-'))
        };
        let follows_open_list =
            changed(form).any(|(row, _)| !row.opt.arg.is_positional() && row.opt.takes_varying());
        let dashes_at =
            positionals.iter().position(|positional| follows_open_list || needs_dashes(positional));
        for (number, (row, texts)) in positionals.iter().enumerate() {
            if !row.opt.arg.is_last_set() && row.opt.arg.get_index() != Some(number + 1) {
                return Err(Error::usage(format_args!(
                    "set the arguments before {} too",
                    text::brief(&row.key)
                )));
            }
            words.extend((dashes_at == Some(number)).then(|| "--".to_owned()));
            words.extend(texts.iter().cloned());
        }
        words.extend(path.get(depth).cloned());
    }
    Ok(words)
}

fn option(row: &Row, texts: &[String], config: &Config<'_>) -> Result<Vec<String>, Error> {
    let (arg, first) = (&row.opt.arg, texts.first().map_or("", String::as_str));
    let name = row.opt.spelling();
    if let Some(field) = row.opt.as_field() {
        if config.program.own_config_option(&[]).is_none()
            && !config.program.added_options(&[]).contains(&AddedOption::Config)
        {
            return Err(Error::usage(format_args!(
                "no option sets {}; save it",
                text::brief(&row.key)
            )));
        }
        let items: Vec<Value> = texts.iter().map(|text| Value::Plain(text.clone())).collect();
        let value = if row.opt.shape == Shape::List {
            Value::List(items)
        } else {
            Value::Plain(first.to_owned())
        };
        let option = config
            .program
            .own_config_option(&[])
            .map_or("--config".to_owned(), |(_, arg)| spelling(arg));
        return Ok(vec![option, format!("{name}={}", spell::portable(&field.judge.typed(&value)))]);
    }
    let undone = || {
        if !row.effective.as_ref().is_some_and(|now| now.value.is_present()) {
            return Ok(Vec::new());
        }
        let own = Some(opposite_of(arg)).filter(|name| {
            config
                .program
                .command(&row.path)
                .get_arguments()
                .any(|other| other.get_long() == Some(name))
        });
        let opposite = own.or_else(|| config.program.added_opposite(&row.path, arg));
        opposite.map(|name| vec![format!("--{name}")]).ok_or_else(|| {
            Error::usage(format_args!("no option turns {} off", text::brief(&row.key)))
        })
    };
    let range = arg.get_num_args().unwrap_or_default();
    let attached = |text: &String| format!("{name}={text}");
    Ok(match row.opt.shape {
        Shape::Flag if first == "true" => vec![name],
        Shape::Count if first != "0" => vec![name; first.parse::<u8>().map_or(1, usize::from)],
        Shape::Flag | Shape::Count => undone()?,
        _ if texts.is_empty() => undone()?,
        _ if range.min_values() <= 1
            && (texts.len() == 1 || matches!(arg.get_action(), ArgAction::Append)) =>
        {
            texts.iter().map(attached).collect()
        }
        _ => match arg.get_value_delimiter() {
            Some(delimiter) if range.max_values() == 1 => {
                vec![attached(&texts.join(&delimiter.to_string()))]
            }
            _ => texts
                .chunks(range.max_values().max(1))
                .flat_map(|values| std::iter::once(&name).chain(values))
                .cloned()
                .collect(),
        },
    })
}

/// The printed line starts with the words that were typed before the form, so none may be a secret.
pub(super) fn refuse_typed_secret(config: &Config<'_>, line: &Line) -> Result<(), Error> {
    let opts = opt::opts(config.program, &[]);
    let is_secret = |typed: &Occurrence| {
        opts.iter().any(|opt| opt.marks.secret && *opt.arg.get_id() == typed.id)
    };
    // A global option that follows `config` is not kept, so only the first level counts.
    if line.route.levels[0].typed.iter().any(is_secret)
        || line.words.iter().any(|word| secret::hides(word, false))
    {
        return Err(Error::usage(
            "a secret was typed before the form, so the line is not printed; save or run it",
        ));
    }
    Ok(())
}

/// The line for the user's shell, after the words `start`.
pub(super) fn printed(
    form: &Form,
    config: &Config<'_>,
    mut start: Vec<String>,
) -> Result<String, Error> {
    let is_secret = |(row, texts): &(&Row, &[String])| {
        texts.iter().any(|text| secret::hides(text.as_ref(), row.opt.marks.secret))
    };
    if let Some((row, _)) = changed(form).find(is_secret) {
        return Err(Error::usage(format_args!(
            "{} is a secret, so the line is not printed; save or run it",
            text::brief(&row.key)
        )));
    }
    start.extend(words(form, config)?);
    if start.iter().any(|word| word.contains(text::is_unprintable)) {
        return Err(Error::usage("a value has a control character, so the line is not printed"));
    }
    let login = config.layers.snapshot.login_shell().and_then(Shell::named);
    let is_plain = |word: &str| {
        !word.starts_with('=') && !word.is_empty() && text::has_only_letters_or(word, "-_./:=+")
    };
    let quoted = |word: &String| {
        if is_plain(word) {
            word.clone()
        } else {
            shell::quoted(word, login.unwrap_or(Shell::Bash))
        }
    };
    Ok(start.iter().map(quoted).collect::<Vec<_>>().join(" ") + "\n")
}
