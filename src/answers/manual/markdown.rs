//! The manual in Markdown. Users' text is escaped, apart from its code spans.

use super::model::{Block, Manual};

impl Manual {
    pub(crate) fn markdown(&self) -> String {
        let mut parts = vec![format!("# {}", escaped(&self.name)), escaped(&self.summary)];
        for (title, blocks) in &self.sections {
            parts.push(format!("## {title}"));
            parts.extend(blocks.iter().map(written));
        }
        parts.join("\n\n") + "\n"
    }
}

fn written(block: &Block) -> String {
    match block {
        Block::Paragraph(text) => text.lines().map(escaped).collect::<Vec<_>>().join("\n"),
        Block::Verbatim(lines) => {
            let text = lines.join("\n");
            format!("{0}text\n{text}\n{0}", fence(&text, 3))
        }
        Block::Bullet(marker, text) => format!("{marker} {}", escaped(text)),
        Block::Term(term, body) => {
            let (ticks, gap) = (fence(term, 1), if term.contains('`') { " " } else { "" });
            let inside =
                body.iter().map(|block| format!("\n\n  {}", written(block).replace('\n', "\n  ")));
            format!("- {ticks}{gap}{term}{gap}{ticks}{}", inside.collect::<String>())
        }
        Block::Heading(title) => format!("### {}", escaped(title)),
    }
}

/// A run of backticks that is longer than any in `text`, and at least `least` long.
fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

fn escaped(text: &str) -> String {
    let has_spans = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    let (mut out, mut is_code) = (String::new(), false);
    for (at, c) in text.char_indices() {
        let is_inside_word = || {
            text[..at].ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric)
        };
        let is_markup = match c {
            '`' => !has_spans,
            _ if is_code => false,
            '_' => !is_inside_word(),
            '#' | '-' | '+' | '=' => at == 0,
            '.' | ')' => {
                at > 0
                    && text[..at].bytes().all(|byte| byte.is_ascii_digit())
                    && !text[at + 1..].starts_with(|c| c != ' ')
            }
            _ => "\\*[]<>&|~$".contains(c),
        };
        is_code ^= has_spans && c == '`';
        out.extend(is_markup.then_some('\\').into_iter().chain([c]));
    }
    out
}
