//! What each key does to the form.

use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};

use super::field::Field;
use super::state::{Change, Form};
use crate::answers::config::Config;
use crate::definition::opt::Shape;
use crate::merge::OptValue;

/// How the user ends the form.
pub(super) enum Finish {
    Save,
    Print,
    Run,
    Quit,
}

const PAGE: usize = 10;

pub(super) fn handle(form: &mut Form, config: &mut Config<'_>, event: &Event) -> Option<Finish> {
    let key = match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => key,
        Event::Paste(text) => {
            text.chars()
                .filter(|c| !c.is_control())
                .for_each(|c| _ = press(form, KeyCode::Char(c), false));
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
        KeyCode::Char('j') if has_control => press(form, KeyCode::Enter, was_leaving),
        KeyCode::Char('h') if has_control => press(form, KeyCode::Backspace, was_leaving),
        KeyCode::Char(c) if has_control => control(form, c),
        code => press(form, code, was_leaving),
    };
    check(form, config);
    finish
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
        ('c', ..) => return Some(Finish::Quit),
        ('s', ..) => Finish::Save,
        ('p', ..) => Finish::Print,
        ('r', ..) => Finish::Run,
        ('u', _, Some(field)) => {
            field.clear_line();
            return None;
        }
        ('u', _, None) => {
            (form.search, form.cursor) = (String::new(), 0);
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
    match row.pending(form.file) {
        value if row.opt.shape != Shape::Flag => {
            form.field = Some(Field::open(&row.opt, value.or_else(|| row.effective.clone())))
        }
        Some(OptValue::Flag(false)) => row.unset(form.file),
        value => row.change = Some(Change::Set(vec![value.is_none().to_string()])),
    }
}
