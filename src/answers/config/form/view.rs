//! The form as lines of text.

use clap::builder::styling::Style;

use super::field::{Control, Field};
use super::palette::{DIM, Palette, REVERSE};
use super::row::{Change, Preview, Row};
use super::state::Form;
use crate::base::styled::{self, painted};
use crate::base::{secret, text};
use crate::definition::opt::Access;

const PLAIN: Style = Style::new();
/// The lines above the list, and those below it.
const HEAD: usize = 3;
const FOOT: usize = 6;
/// Below this width there is no column for the origin. The details still name it.
const LEAST_WIDTH_FOR_ORIGIN: usize = 59;

pub(super) fn lines(form: &mut Form, columns: usize, rows: usize) -> Vec<String> {
    // The last column stays free, since some terminals wrap there.
    let (width, room) = (columns.saturating_sub(1), rows.saturating_sub(HEAD + FOOT).max(1));
    let (list, focus) = list(form, width);
    // The line above the cursor shows too, since it may be the heading.
    form.scroll = form.scroll.min(focus.saturating_sub(1)).max((focus + 1).saturating_sub(room));

    let line = |text: &str, style: &Style| painted(fitted(text, width).trim_end(), style);
    let file = form.files.get(form.file).map_or("(no file)", |(_, name)| name);
    let mut lines = vec![
        line(&format!("{}: editing {file}", form.title), &form.palette.header),
        match &*form.search {
            "" => line("Type to search", &DIM),
            search => line(&format!("Search: {search}"), &PLAIN),
        },
        cells(["  SETTING", "IN THIS FILE", "EFFECTIVE", "FROM"].map(|name| (name, DIM)), width),
    ];
    lines.extend(
        list.into_iter().skip(form.scroll).chain(std::iter::repeat(String::new())).take(room),
    );
    lines.push(line(&"─".repeat(width), &DIM));
    lines.extend(details(form, width));
    // A notice may need the room of the details on a narrow screen.
    let notice = wrapped(&text::printable(&form.notice.replace('\n', " ")), width);
    lines.push(String::new());
    lines.truncate(lines.len() - notice.len().min(4));
    lines.extend(notice.iter().take(4).map(|part| line(part, &form.palette.error)));
    lines.truncate(rows.saturating_sub(1));
    lines.push(line(&keys(form, width), &DIM));
    lines
}

/// Every line of the list, and the number of the last one that must be seen.
fn list(form: &Form, width: usize) -> (Vec<String>, usize) {
    let (mut lines, mut focus, mut group) = (Vec::new(), 0, &[][..]);
    for (number, row) in form.found().into_iter().map(|at| &form.rows[at]).enumerate() {
        if row.path != group {
            group = &row.path;
            lines.push(painted(
                fitted(&format!("[{}]", group.join(".")), width).trim_end(),
                &form.palette.header,
            ));
        }
        if number != form.cursor {
            lines.push(setting(form, row, row.change.as_ref(), width, None));
            continue;
        }
        focus = lines.len();
        lines.push(setting(
            form,
            row,
            form.current_change().as_ref(),
            width,
            form.field.is_none().then_some(REVERSE),
        ));
        if let Some(field) = &form.field {
            focus += 1 + field.line + usize::from(field.fault.is_some());
            lines.extend(control(field, row, &form.palette, width));
        }
    }
    if lines.is_empty() {
        lines.push(fitted("  No setting matches.", width));
    }
    (lines, focus)
}

/// The line of one setting. With a `highlight`, all of it has that style.
fn setting(
    form: &Form,
    row: &Row,
    change: Option<&Change>,
    width: usize,
    highlight: Option<Style>,
) -> String {
    let palette = &form.palette;
    let key = last_parts(&row.opt.name, (width / column_count(width)).saturating_sub(3));
    let name = format!("{} {key}", if row.change.is_some() { '*' } else { ' ' });
    let pending = match row.pending(change, form.file) {
        Some(value) => (value.show(&row.opt), PLAIN),
        None if row.opt.access == Access::Layered => ("(unset)".to_owned(), DIM),
        None => ("(line only)".to_owned(), DIM),
    };
    let Preview { effective, is_hidden } = row.preview(change, form.file);
    let (value, origin) = effective
        .map(|effective| (effective.value.show(&row.opt), effective.origin))
        .unwrap_or_default();
    let style = if is_hidden {
        palette.warning
    } else if origin == "default" {
        PLAIN
    } else {
        palette.value
    };
    let origin = origin.rsplit(['/', '\\']).next().unwrap_or_default();
    let all = [(&*name, palette.key), (&*pending.0, pending.1), (&*value, style), (origin, PLAIN)];
    match highlight {
        Some(highlight) => painted(&cells(all.map(|(text, _)| (text, PLAIN)), width), &highlight),
        None => cells(all, width),
    }
}

/// The open field, with the option's objection below the line that has the cursor.
fn control(field: &Field, row: &Row, palette: &Palette, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (number, line) in field.lines.iter().enumerate() {
        let is_secret = secret::hides(line.as_ref(), row.opt.marks.secret);
        let shown = |c: char| match c {
            _ if is_secret => '*',
            '\t' => '→',
            _ if text::is_unprintable(c) => '?',
            _ => c,
        };
        let line: String = line.chars().map(shown).collect();
        if number != field.line {
            lines.push(fitted(&format!("      {line}"), width));
            continue;
        }
        let room = width.saturating_sub(6);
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
                format!("    > {}", painted(fitted(&(line + &help), room).trim_end(), &REVERSE))
            }
            _ => format!("    > {}", with_cursor(&line, field.column, room)),
        });
        let fault = field.fault.iter().flat_map(|fault| wrapped(text::first_line(fault), room));
        for (number, part) in fault.enumerate() {
            let mark = if number == 0 { '!' } else { ' ' };
            lines.push(painted(
                fitted(&format!("    {mark} {part}"), width).trim_end(),
                &palette.error,
            ));
        }
    }
    lines
}

/// As much of `line` as fits around the cursor.
fn with_cursor(line: &str, column: usize, width: usize) -> String {
    let mut before: String =
        line.chars().take(column).skip(column.saturating_sub(4 * width)).collect();
    let under = line.chars().nth(column).unwrap_or(' ').to_string();
    while !before.is_empty() && styled::width(&before) + styled::width(&under) > width {
        before.remove(0);
    }
    let after: String = line.chars().skip(column + 1).collect();
    let after =
        fitted(&after, width.saturating_sub(styled::width(&before) + styled::width(&under)));
    format!("{before}{}{after}", painted(&under, &REVERSE))
}

/// Three lines on the setting that has the cursor.
fn details(form: &Form, width: usize) -> Vec<String> {
    let Some(row) = form.current().map(|at| &form.rows[at]) else { return vec![String::new(); 3] };
    let Preview { effective, is_hidden } = row.preview(form.current_change().as_ref(), form.file);
    let (state, style) = match effective {
        None => (format!("{} is not set", row.key), PLAIN),
        Some(higher) if is_hidden => {
            (format!("{} would still hide the new value", higher.origin), form.palette.warning)
        }
        Some(now) => {
            (format!("{} = {}, from {}", row.key, now.value.show(&row.opt), now.origin), PLAIN)
        }
    };
    let state = wrapped(&state, width)
        .into_iter()
        .take(2)
        .map(|line| painted(fitted(&line, width).trim_end(), &style));
    let help = wrapped(&row.help, width).into_iter().map(|line| fitted(&line, width));
    state.chain(help).chain(std::iter::repeat(String::new())).take(3).collect()
}

/// The keys that fit. The last is the way out, and the others go from the least needed on.
fn keys(form: &Form, width: usize) -> String {
    let mut keys = match form.field.as_ref().map(|field| field.control) {
        None => vec![
            ("Enter edit", 2),
            ("Del unset", 3),
            ("Tab file", 4),
            ("^S save", 1),
            ("^P print line", 6),
            ("^R run", 5),
            ("Esc quit", 0),
        ],
        Some(Control::Text) => vec![("Enter accept", 1), ("^U clear", 2), ("Esc cancel", 0)],
        Some(Control::Choice) => {
            vec![("Up/Down choose", 2), ("Enter accept", 1), ("Esc cancel", 0)]
        }
        Some(Control::List) => vec![
            ("Enter next item", 2),
            ("Enter twice accept", 1),
            ("^U clear item", 3),
            ("Esc cancel", 0),
        ],
    };
    loop {
        let line = keys.iter().map(|(key, _)| *key).collect::<Vec<_>>().join("  ");
        let last_rank = keys.len() - 1;
        if line.len() <= width || last_rank == 0 {
            return line;
        }
        keys.retain(|(_, rank)| *rank < last_rank);
    }
}

/// A dotted `key` without as many of its first parts as keep it from fitting. Its end tells it from its neighbours.
fn last_parts(key: &str, width: usize) -> String {
    let tails = key.match_indices('.').map(|(at, _)| format!("…{}", &key[at + 1..]));
    let mut forms = [key.to_owned()].into_iter().chain(tails);
    forms.find(|form| styled::width(form) <= width).unwrap_or_else(|| key.to_owned())
}

fn column_count(width: usize) -> usize {
    if width < LEAST_WIDTH_FOR_ORIGIN { 3 } else { 4 }
}

fn cells(cells: [(&str, Style); 4], width: usize) -> String {
    let count = column_count(width);
    let room = width / count;
    let cell =
        |(text, style): &(&str, Style)| painted(&fitted(text, room.saturating_sub(1)), style) + " ";
    cells.iter().take(count).map(cell).collect()
}

/// `text` in lines of at most `width` columns, as far as its words allow.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| styled::width(line) + styled::width(word) < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Printable `text` in exactly `width` columns.
fn fitted(text: &str, width: usize) -> String {
    styled::padded(&styled::clipped(&text::printable(text), width, "…"), width)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_long_key_loses_its_first_parts() {
        assert_eq!(super::last_parts("language.1.formatter.args", 25), "language.1.formatter.args");
        assert_eq!(super::last_parts("language.1.formatter.args", 20), "…1.formatter.args");
    }
}
