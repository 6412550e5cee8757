//! The form as lines of text. It uses bold, dim and reverse only, which suit any colour scheme.

use clap::builder::styling::{Effects, Style};
use unicode_width::{UnicodeWidthChar as _, UnicodeWidthStr as _};

use super::field::{Control, Field};
use super::state::{Form, Row};
use crate::base::styled::painted;
use crate::base::{secret, text};
use crate::definition::opt::Access;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const REVERSE: Style = Style::new().effects(Effects::INVERT);

/// The lines above the list, and those below it.
const HEAD: usize = 3;
const FOOT: usize = 6;

pub(super) fn lines(form: &mut Form, columns: usize, rows: usize) -> Vec<String> {
    // The last column stays free, since some terminals wrap there.
    let (width, room) = (columns.saturating_sub(1), rows.saturating_sub(HEAD + FOOT).max(1));
    let file = form.files.get(form.file).map_or("(no file)", |(_, name)| name);
    let search = match &*form.search {
        "" => painted(&fitted("Type to search", width), &DIM),
        search => fitted(&format!("Search: {search}"), width),
    };
    let mut lines = vec![
        painted(&fitted(&format!("{}: editing {file}", form.title), width), &BOLD),
        search,
        painted(&cells(["  SETTING", "IN THIS FILE", "EFFECTIVE", "FROM"], width), &DIM),
    ];
    let (list, focus) = list(form, width);
    // The line above the cursor shows too, since it may be the heading.
    form.scroll = form.scroll.min(focus.saturating_sub(1)).max((focus + 1).saturating_sub(room));
    lines.extend(
        list.into_iter().skip(form.scroll).chain(std::iter::repeat(String::new())).take(room),
    );
    lines.push(painted(&"─".repeat(width), &DIM));
    lines.extend(details(form, width));
    lines.push(painted(&fitted(&form.notice, width), &BOLD));
    lines.push(painted(&fitted(keys(form), width), &DIM));
    lines.truncate(rows);
    lines
}

/// Every line of the list, and the number of the last one that must be seen.
fn list(form: &Form, width: usize) -> (Vec<String>, usize) {
    let (mut lines, mut focus, mut group) = (Vec::new(), 0, &[][..]);
    for (number, row) in form.found().into_iter().map(|at| &form.rows[at]).enumerate() {
        if row.path != group {
            group = &row.path;
            lines.push(painted(&fitted(&format!("[{}]", group.join(".")), width), &BOLD));
        }
        let name = format!("{} {}", if row.change.is_some() { '*' } else { ' ' }, row.opt.name);
        let pending = match row.pending(form.file) {
            Some(value) => value.show(&row.opt),
            None if row.opt.access == Access::Layered => "(unset)".to_owned(),
            None => "(line only)".to_owned(),
        };
        let (effective, origin) = effective(row);
        let line = cells(
            [&name, &pending, &effective, origin.rsplit(['/', '\\']).next().unwrap_or_default()],
            width,
        );
        if number != form.cursor {
            lines.push(line);
            continue;
        }
        focus = lines.len();
        lines.push(painted(&line, if form.field.is_some() { &BOLD } else { &REVERSE }));
        if let Some(field) = &form.field {
            focus += 1 + field.line + usize::from(field.fault.is_some());
            lines.extend(control(field, row, width));
        }
    }
    if lines.is_empty() {
        lines.push(fitted("  No setting matches.", width));
    }
    (lines, focus)
}

fn effective(row: &Row) -> (String, &str) {
    row.effective.as_ref().map_or((String::new(), ""), |value| (value.show(&row.opt), &row.origin))
}

/// The open field, with the option's objection below the line that has the cursor.
fn control(field: &Field, row: &Row, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (number, line) in field.lines.iter().enumerate() {
        let is_secret = secret::hides(line.as_ref(), row.opt.marks.secret);
        let shown = |c: char| {
            if is_secret {
                '*'
            } else if text::is_unprintable(c) {
                '?'
            } else {
                c
            }
        };
        let line: String = line.chars().map(shown).collect();
        if number != field.line {
            lines.push(fitted(&format!("      {line}"), width));
            continue;
        }
        lines.push(match field.control {
            Control::Choice => {
                let choice = row
                    .opt
                    .arg
                    .get_possible_values()
                    .into_iter()
                    .find(|choice| choice.get_name() == line);
                let help = choice
                    .and_then(|choice| Some(format!(": {}", choice.get_help()?)))
                    .unwrap_or_default();
                format!(
                    "    > {}",
                    painted(fitted(&(line + &help), width.saturating_sub(6)).trim_end(), &REVERSE)
                )
            }
            _ => format!("    > {}", with_cursor(&line, field.column, width.saturating_sub(6))),
        });
        let fault = field.fault.iter().map(|fault| format!("    ! {}", text::first_line(fault)));
        lines.extend(fault.map(|fault| painted(&fitted(&fault, width), &BOLD)));
    }
    lines
}

/// As much of `line` as fits around the cursor.
fn with_cursor(line: &str, column: usize, width: usize) -> String {
    let mut before: String = line.chars().take(column).collect();
    let under = line.chars().nth(column).unwrap_or(' ').to_string();
    while !before.is_empty() && before.width() + under.width() > width {
        before.remove(0);
    }
    let after: String = line.chars().skip(column + 1).collect();
    let after = fitted(&after, width.saturating_sub(before.width() + under.width()));
    format!("{before}{}{after}", painted(&under, &REVERSE))
}

/// Three lines on the setting that has the cursor.
fn details(form: &Form, width: usize) -> [String; 3] {
    let Some(row) = form.current().map(|at| &form.rows[at]) else { return Default::default() };
    let (mut first, mut second) = (String::new(), String::new());
    for word in row.help.split_whitespace() {
        let fits = second.is_empty() && first.width() + word.width() < width;
        if fits { &mut first } else { &mut second }.extend([word, " "]);
    }
    let value = match effective(row) {
        (_, "") => format!("{} is not set", row.key),
        (value, origin) => format!("{} = {value}, from {origin}", row.key),
    };
    [value, first, second].map(|line| fitted(&line, width))
}

fn keys(form: &Form) -> &'static str {
    match form.field.as_ref().map(|field| field.control) {
        None => "Enter edit  Del unset  Tab file  ^S save  ^P print line  ^R run  Esc quit",
        Some(Control::Text) => "Enter accept  ^U clear  Esc cancel",
        Some(Control::Choice) => "Up/Down choose  Enter accept  Esc cancel",
        Some(Control::List) => {
            "Enter next item, or on an empty line accept  ^U clear item  Esc cancel"
        }
    }
}

fn cells([name, pending, effective, origin]: [&str; 4], width: usize) -> String {
    let quarter = width / 4;
    let cell = |text: &str| fitted(text, quarter.saturating_sub(1));
    fitted(&format!("{} {} {} {origin}", cell(name), cell(pending), cell(effective)), width)
}

/// Printable `text` in exactly `width` columns.
fn fitted(text: &str, width: usize) -> String {
    let text = text::printable(text);
    let is_cut = text.width() > width;
    let (mut out, mut left) = (String::new(), width.saturating_sub(usize::from(is_cut)));
    for c in text.chars() {
        let Some(rest) = left.checked_sub(c.width().unwrap_or(0)) else { break };
        out.push(c);
        left = rest;
    }
    out.extend((is_cut && width > 0).then_some('…'));
    out + &" ".repeat(left)
}
