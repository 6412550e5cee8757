//! The comments and blank lines inside a value of several lines, which outlive that value.

use std::ops::Range;

use super::{Editor, Splice, end_of};
use crate::base::sort;
use crate::formats::{Entry, FileFormat, Kind, ini};

impl Editor<'_> {
    /// Takes out the lines of `entry`. If they are several, their comments and blank lines stay.
    pub(super) fn removal_of_lines(&self, entry: Entry<'_>) -> Splice {
        let lines = self.line_start(entry.key_at())..self.next_line(end_of(entry));
        let is_one_line = self.next_line(entry.key_at()) == lines.end;
        let kept = if is_one_line {
            String::new()
        } else {
            self.comments_in(entry, entry.span().start..lines.end)
        };
        (lines, kept)
    }

    /// Puts `written` in place of the value of `entry`, with that value's comments on the lines below.
    pub(super) fn replacement_of_value(&self, entry: Entry<'_>, written: String) -> Vec<Splice> {
        let mut splices = vec![(entry.span(), written)];
        let comments = self.comments_in(entry, entry.span());
        if let Some(lines) = comments.strip_suffix(self.newline()) {
            splices.push(self.line_at(self.next_line(entry.span().end), lines));
        }
        splices
    }

    /// The characters that start a comment.
    pub(super) fn comment_marks(&self) -> &'static [char] {
        match self.document.format {
            FileFormat::Json => &['/'],
            FileFormat::Ini => &['#', ';'],
            _ => &['#'],
        }
    }

    /// The comments and blank lines in `range`, which is in or after the value of `entry`, as whole lines.
    pub(super) fn comments_in(&self, entry: Entry<'_>, range: Range<usize>) -> String {
        let (text, mut content) = (&self.file.text, Vec::new());
        if self.document.format == FileFormat::Ini && !text[entry.span()].starts_with(['"', '\'']) {
            content = ini::without_comments(text, entry.span());
        } else {
            add_content(entry, &mut content);
            sort::by_key(&mut content, |range| range.start);
        }
        let (mut lines, mut from) = (String::new(), range.start);
        content.retain(|part| part.start < range.end);
        for range in content.into_iter().chain(std::iter::once(range.end..range.end)) {
            self.add_comments(from..range.start.max(from), &mut lines);
            from = range.end.max(from);
        }
        lines
    }

    /// Adds the comments in `gap` to `lines`. A gap holds only punctuation, space and comments.
    fn add_comments(&self, gap: Range<usize>, lines: &mut String) {
        let (text, mut at) = (&self.file.text, gap.start);
        while at < gap.end {
            let line = text[at..gap.end].split_inclusive('\n').next().unwrap_or_default();
            let is_whole_line = at == 0 || text[..at].ends_with(['\n', '\r']);
            match line.find(self.comment_marks()).map(|offset| at + offset) {
                Some(start) => {
                    let block =
                        text[start..].strip_prefix("/*").and_then(|inside| inside.find("*/"));
                    let end = block
                        .map_or(at + line.trim_end_matches(['\n', '\r']).len(), |length| {
                            start + length + 4
                        });
                    lines.extend([self.margin_at(start), &text[start..end], self.newline()]);
                    at = end;
                }
                None => {
                    if is_whole_line && line.trim().is_empty() && line.ends_with(['\n', '\r']) {
                        lines.push_str(line);
                    }
                    at += line.len();
                }
            }
        }
    }
}

/// Adds where the keys and scalars inside `entry` stand, since a comment's mark means nothing there.
fn add_content(entry: Entry<'_>, content: &mut Vec<Range<usize>>) {
    if entry.last_child().is_none() && !entry.is_container() {
        content.push(entry.span());
    }
    for child in entry.children().filter(|child| child.span().end > 0) {
        if entry.kind() != Kind::List {
            content.push(child.key_at().min(child.span().start)..child.span().start);
        }
        add_content(child, content);
    }
}
