//! `config form`: the settings on one screen.
//!
//! A [`Form`] holds a `Row` for each setting, and at most one open `Field`. Each turn of the loop
//! has `view` draw it on the [`Screen`] and `keys` change it, until a key asks to [`Finish`].

mod field;
mod keys;
mod line;
mod palette;
mod row;
mod screen;
mod state;
mod view;

use std::ffi::OsString;
use std::io::IsTerminal as _;

use clap::ArgMatches;

use self::keys::Finish;
use self::row::Change;
use self::screen::Screen;
use self::state::Form;
use super::{Config, Ending};
use crate::Error;
use crate::answers::Answer;
use crate::base::text;
use crate::sniff::Line;

pub(crate) fn answer(
    config: &mut Config<'_>,
    line: &Line,
    matches: &ArgMatches,
) -> Result<Ending, Error> {
    let path = config.named_command(&super::list::parts_of(matches))?;
    if !(config.layers.snapshot.stderr_is_terminal() && std::io::stdin().is_terminal()) {
        return Err(Error::usage("the form needs a terminal; use `config set KEY VALUE`"));
    }
    let mut form = Form::new(config, path, matches)?;
    let failed = |error: std::io::Error| {
        Error::file(format_args!("cannot use the terminal: {}", text::cause(&error)))
    };
    let screen = Screen::open().map_err(failed)?;
    loop {
        let (columns, rows) = screen.size();
        screen.draw(&view::lines(&mut form, columns, rows)).map_err(failed)?;
        let event = screen.next_event().map_err(failed)?;
        let Some(finish) = keys::handle(&mut form, config, &event) else { continue };
        if finish == Finish::Suspend {
            screen.suspend();
            continue;
        }
        match finished(&mut form, config, line, finish) {
            Ok(ending) => return Ok(ending),
            Err(error) if finish == Finish::Interrupt => return Err(error),
            Err(error) => form.notice = error.message(),
        }
    }
}

fn finished(
    form: &mut Form,
    config: &mut Config<'_>,
    line: &Line,
    finish: Finish,
) -> Result<Ending, Error> {
    let said = |text: String| Ending::Answer(Answer::text(text));
    // The words before `config form`, such as `--config FILE`, still count.
    let is_ours =
        |word: &OsString| word == "config" || word.as_encoded_bytes().starts_with(b"--configure");
    let start = || {
        line.words
            .iter()
            .take(1)
            .chain(line.words.iter().skip(1).take_while(|word| !is_ours(word)))
            .cloned()
    };
    match finish {
        Finish::Quit | Finish::Suspend => Ok(said(String::new())),
        Finish::Interrupt => Err(Error::interrupted()),
        Finish::Save => save(form, config).map(said),
        Finish::Run => Ok(Ending::Run(
            start().chain(line::words(form, config)?.into_iter().map(Into::into)).collect(),
        )),
        Finish::Print => {
            line::refuse_typed_secret(config, line)?;
            let start = start().map(|word| word.to_string_lossy().into_owned()).collect();
            line::printed(form, config, start).map(said)
        }
    }
}

/// Every change is checked before the first is written.
fn save(form: &mut Form, config: &mut Config<'_>) -> Result<String, Error> {
    let place = form
        .place()
        .ok_or_else(|| Error::usage("there is no file to save in; name one with --file"))?
        .clone();
    for row in &form.rows {
        if let Some(Change::Set(texts)) = &row.change {
            config.checked(&row.opt, false, &row::borrowed(texts), &place)?;
        }
    }
    let mut report = String::new();
    for row in &form.rows {
        match &row.change {
            Some(Change::Set(texts)) => {
                report += &config.set_texts(&row.key, &row::borrowed(texts), &place)?
            }
            Some(Change::Unset) if config.unset_key(&row.key, &place)? => {
                report += &format!(
                    "Removed {} from {}\n",
                    text::brief(&row.key),
                    text::path(&place.path)
                );
            }
            _ => {}
        }
    }
    Ok(if report.is_empty() { "Nothing was changed.\n".to_owned() } else { report })
}
