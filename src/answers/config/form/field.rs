//! The control that is open on one setting: a line of text, a list of lines, or a choice.

use crossterm::event::KeyCode;

use crate::definition::opt::{Opt, Shape};
use crate::merge::OptValue;

pub(super) struct Field {
    pub(super) control: Control,
    /// The text, the items or the choices. A list ends in an empty line, for a new item.
    pub(super) lines: Vec<String>,
    /// The line that has the cursor, and how many characters stand before that.
    pub(super) line: usize,
    pub(super) column: usize,
    /// Why the option refuses what the field holds.
    pub(super) fault: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Control {
    Text,
    List,
    Choice,
}

impl Field {
    pub(super) fn open(opt: &Opt, value: Option<OptValue>) -> Self {
        // What help would mask is typed anew.
        let words = value.map(|value| value.public_words(opt)).unwrap_or_default();
        let mut lines: Vec<String> =
            words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        let choices = crate::definition::choices(&opt.arg);
        if opt.shape != Shape::List && !choices.is_empty() {
            let line = choices.iter().position(|choice| lines.contains(choice)).unwrap_or(0);
            return Self { control: Control::Choice, lines: choices, line, column: 0, fault: None };
        }
        let control = if opt.shape == Shape::List { Control::List } else { Control::Text };
        if control == Control::List || lines.is_empty() {
            lines.push(String::new());
        }
        let line = lines.len() - 1;
        Self { control, column: lines[line].chars().count(), lines, line, fault: None }
    }

    pub(super) fn texts(&self) -> Vec<String> {
        match self.control {
            Control::List => self.lines.iter().filter(|line| !line.is_empty()).cloned().collect(),
            _ => vec![self.lines[self.line].clone()],
        }
    }

    /// Whether Enter ends the edit. In a list it does so on an empty line.
    pub(super) fn is_complete(&self) -> bool {
        self.control != Control::List || self.lines[self.line].is_empty()
    }

    pub(super) fn clear_line(&mut self) {
        if self.control != Control::Choice {
            (self.lines[self.line], self.column) = (String::new(), 0);
        }
    }

    /// Deletes the word before the cursor, with the spaces after that word.
    pub(super) fn delete_word(&mut self) {
        let before: String = self.lines[self.line].chars().take(self.column).collect();
        for _ in before[without_last_word(&before).len()..].chars() {
            self.press(KeyCode::Backspace);
        }
    }

    pub(super) fn delete_to_end(&mut self) {
        for _ in self.column..self.lines[self.line].chars().count() {
            self.press(KeyCode::Delete);
        }
    }

    /// Puts `text` at the cursor. In a list, each of its lines is an item.
    pub(super) fn paste(&mut self, text: &str) {
        for (number, part) in text.split(['\n', '\r']).enumerate() {
            if number > 0 && !self.lines[self.line].is_empty() {
                self.press(KeyCode::Enter);
            }
            let line = &mut self.lines[self.line];
            line.insert_str(
                line.char_indices().nth(self.column).map_or(line.len(), |(at, _)| at),
                part,
            );
            self.column += part.chars().count();
            self.press(KeyCode::Null);
        }
    }

    pub(super) fn press(&mut self, key: KeyCode) {
        let mut chars: Vec<char> = self.lines[self.line].chars().collect();
        match key {
            KeyCode::Up => return self.go_to(self.line.saturating_sub(1)),
            KeyCode::Down => return self.go_to(self.line + 1),
            KeyCode::Char(c) if self.control == Control::Choice => {
                let order = (self.line + 1..self.lines.len()).chain(0..self.line);
                let next = order.into_iter().find(|at| self.lines[*at].starts_with(c));
                return self.go_to(next.unwrap_or(self.line));
            }
            _ if self.control == Control::Choice => return,
            KeyCode::Enter => {
                if !self.lines.get(self.line + 1).is_some_and(String::is_empty) {
                    self.lines.insert(self.line + 1, String::new());
                }
                return self.go_to(self.line + 1);
            }
            KeyCode::Backspace if chars.is_empty() && self.line > 0 => {
                if self.line + 1 < self.lines.len() {
                    self.lines.remove(self.line);
                }
                return self.go_to(self.line - 1);
            }
            KeyCode::Left => self.column = self.column.saturating_sub(1),
            KeyCode::Right => self.column = chars.len().min(self.column + 1),
            KeyCode::Home => self.column = 0,
            KeyCode::End => self.column = chars.len(),
            KeyCode::Backspace if self.column > 0 => {
                self.column -= 1;
                chars.remove(self.column);
            }
            KeyCode::Delete if self.column < chars.len() => _ = chars.remove(self.column),
            KeyCode::Char(c) => {
                chars.insert(self.column, c);
                self.column += 1;
            }
            _ => {}
        }
        self.lines[self.line] = chars.into_iter().collect();
        if self.control == Control::List && self.lines.last().is_some_and(|last| !last.is_empty()) {
            self.lines.push(String::new());
        }
    }

    fn go_to(&mut self, line: usize) {
        self.line = line.min(self.lines.len() - 1);
        self.column = self.lines[self.line].chars().count();
    }
}

pub(super) fn without_last_word(text: &str) -> &str {
    text.trim_end().trim_end_matches(|c: char| !c.is_whitespace())
}
