//! What each key does to the form.

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

use super::field::{Control, Field, without_last_word};
use super::row::Change;
use super::state::Form;
use crate::answers::config::Config;
use crate::definition::opt::Shape;
use crate::merge::OptValue;

/// How the user leaves the form.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finish {
    Save,
    Print,
    Run,
    Quit,
    Interrupt,
    /// The form comes back when the shell continues it.
    Suspend,
}

const PAGE: usize = 10;

pub(super) fn handle(form: &mut Form, config: &mut Config<'_>, event: &Event) -> Option<Finish> {
    let key = match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => key,
        Event::Paste(text) => {
            paste(form, text);
            check(form, config);
            return None;
        }
        _ => return None,
    };
    form.notice.clear();
    let was_leaving = std::mem::take(&mut form.is_leaving);
    // Windows reports AltGr as Ctrl and Alt.
    let has_control =
        key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT) == KeyModifiers::CONTROL;
    let finish = match key.code {
        KeyCode::Char(letter) if has_control => match same_as(letter) {
            Some(code) => press(form, code, was_leaving),
            None => control(form, letter),
        },
        code => press(form, code, was_leaving),
    };
    check(form, config);
    finish
}

/// The key that Ctrl and `letter` stand for, as in a shell.
fn same_as(letter: char) -> Option<KeyCode> {
    Some(match letter {
        'a' => KeyCode::Home,
        'e' => KeyCode::End,
        'b' => KeyCode::Left,
        'f' => KeyCode::Right,
        'h' => KeyCode::Backspace,
        'j' => KeyCode::Enter,
        _ => return None,
    })
}

/// Pasted text goes in whole or not at all.
fn paste(form: &mut Form, text: &str) {
    let allowed = match form.field.as_ref().map(|field| field.control) {
        Some(Control::List) => "\t\n\r",
        Some(Control::Text) => "\t",
        _ => "",
    };
    form.notice.clear();
    match (text.chars().find(|c| c.is_control() && !allowed.contains(*c)), &mut form.field) {
        (Some('\n' | '\r'), _) => {
            form.notice = "Nothing was pasted: the text has a line break.".to_owned()
        }
        (Some(_), _) => {
            form.notice =
                "Nothing was pasted: the text has a tab or a control character.".to_owned()
        }
        (None, Some(field)) if field.control != Control::Choice => field.paste(text),
        (None, _) => text.chars().for_each(|c| _ = press(form, KeyCode::Char(c), false)),
    }
}

/// Has the option judge the open field.
fn check(form: &mut Form, config: &mut Config<'_>) {
    if let (Some(at), Some(field)) = (form.current(), &mut form.field) {
        field.fault =
            form.rows[at].check(config, &field.texts()).err().map(|error| error.message());
    }
}

fn control(form: &mut Form, letter: char) -> Option<Finish> {
    let finish = match (letter, form.current(), &mut form.field) {
        ('c', ..) => return Some(Finish::Interrupt),
        ('z', ..) => return Some(Finish::Suspend),
        ('s', ..) => Finish::Save,
        ('p', ..) => Finish::Print,
        ('r', ..) => Finish::Run,
        (_, _, Some(field)) => {
            match letter {
                'u' => field.clear_line(),
                'w' => field.delete_word(),
                'k' => field.delete_to_end(),
                'd' => field.press(KeyCode::Delete),
                _ => {}
            }
            return None;
        }
        ('u' | 'w', ..) => {
            let kept = if letter == 'w' { without_last_word(&form.search) } else { "" };
            (form.search, form.cursor) = (kept.to_owned(), 0);
            return None;
        }
        ('d', Some(at), None) => {
            form.rows[at].unset(form.file);
            return None;
        }
        _ => return None,
    };
    accept(form);
    form.field.is_none().then_some(finish)
}

/// Closes the field and keeps its value, unless the option refuses that.
fn accept(form: &mut Form) {
    if let (Some(at), Some(field)) =
        (form.current(), form.field.take_if(|field| field.fault.is_none()))
    {
        form.rows[at].change = Some(Change::Set(field.texts()));
    }
}

fn press(form: &mut Form, key: KeyCode, was_leaving: bool) -> Option<Finish> {
    match (key, &mut form.field) {
        (KeyCode::Esc, Some(_)) => form.field = None,
        (KeyCode::Enter, Some(field)) if field.is_complete() => accept(form),
        (_, Some(field)) => field.press(key),
        (KeyCode::Esc, None) if !form.search.is_empty() => {
            (form.cursor, form.search) = (form.current().unwrap_or(0), String::new())
        }
        (KeyCode::Esc, None) if was_leaving || form.rows.iter().all(|row| row.change.is_none()) => {
            return Some(Finish::Quit);
        }
        (KeyCode::Esc, None) => {
            form.is_leaving = true;
            form.notice = "Nothing is saved yet. Esc again drops the changes.".to_owned();
        }
        _ => browse(form, key),
    }
    None
}

fn browse(form: &mut Form, key: KeyCode) {
    let last = form.found().len().saturating_sub(1);
    match key {
        KeyCode::Up => form.cursor = form.cursor.saturating_sub(1),
        KeyCode::Down => form.cursor = last.min(form.cursor + 1),
        KeyCode::PageUp => form.cursor = form.cursor.saturating_sub(PAGE),
        KeyCode::PageDown => form.cursor = last.min(form.cursor + PAGE),
        KeyCode::Home => form.cursor = 0,
        KeyCode::End => form.cursor = last,
        KeyCode::Tab => form.file = (form.file + 1) % form.files.len().max(1),
        KeyCode::Enter => edit(form),
        KeyCode::Delete => _ = control(form, 'd'),
        KeyCode::Backspace => {
            form.search.pop();
            form.cursor = 0;
        }
        KeyCode::Char(c) => {
            form.search.push(c);
            form.cursor = 0;
        }
        _ => {}
    }
}

/// A flag goes from unset to true to false and back. Anything else opens a field.
fn edit(form: &mut Form) {
    let Some(row) = form.current().map(|at| &mut form.rows[at]) else { return };
    match row.pending(row.change.as_ref(), form.file) {
        value if row.opt.shape != Shape::Flag => {
            form.field =
                Some(Field::open(&row.opt, value.or_else(|| Some(row.effective.clone()?.value))))
        }
        Some(OptValue::Flag(false)) => row.unset(form.file),
        value => row.change = Some(Change::Set(vec![value.is_none().to_string()])),
    }
}
