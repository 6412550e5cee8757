//! Wrapping the help that clap has laid out. clap's own `wrap_help` is a cargo feature, and asking
//! for it would change the help of every program that uses us.

use crate::base::styled::width;

/// Stands for a space at which clap must not break a line.
pub(super) const TIE: char = '\u{10fffd}';

/// A description that would get fewer columns than this goes below its option.
const LEAST_ROOM: usize = 24;

/// Breaks each line that is wider than `columns` between words, and keeps it in its column.
pub(super) fn wrapped(help: &str, columns: usize) -> String {
    let mut out = String::new();
    for line in help.lines() {
        if width(line) > columns {
            wrap_line(line, columns, &mut out);
        } else {
            out.push_str(line);
        }
        out.push('\n');
    }
    out
}

fn wrap_line(line: &str, columns: usize, out: &mut String) {
    let after_spaces = |at: usize| line.len() - line[at..].trim_start_matches(' ').len();
    let indent = after_spaces(0);
    let gap = line[indent..].find("  ").filter(|_| (1..10).contains(&indent));
    let (head, text) = line.split_at(gap.map_or(indent, |gap| after_spaces(indent + gap)));
    let mut margin = width(head);
    let words = words(text);
    let needed = words.iter().map(|word| width(word)).fold(LEAST_ROOM, usize::max);
    if gap.is_some() && margin + needed > columns {
        margin = 10;
        out.extend([head.trim_end(), "\n", &" ".repeat(margin)]);
    } else {
        out.push_str(head);
    }
    let mut used = margin;
    if text.starts_with("- ") || text.starts_with("* ") {
        margin += 2;
    }
    for (number, word) in words.iter().enumerate() {
        if number > 0 && used + 1 + width(word) > columns {
            out.truncate(out.trim_end_matches(' ').len());
            out.extend(["\n", &" ".repeat(margin)]);
            used = margin;
        } else if number > 0 {
            out.push(' ');
            used += 1;
        }
        out.push_str(word);
        used += width(word);
    }
}

/// The words of `text`. clap's own `[env:` counts as one word with what follows it, as ours does.
fn words(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match words.last_mut() {
            Some(last) if last.ends_with("[env:") => last.extend([" ", word]),
            _ => words.push(word.to_owned()),
        }
    }
    words
}
