//! Writing a list anew without losing the comments between its items.

use super::{Entry, Value};

/// One line of a list as the file has it.
pub(super) struct ListLine<'a> {
    /// The last item that stands on it.
    pub(super) item: Option<String>,
    pub(super) comment: Option<&'a str>,
}

/// The lines of `list` in `text` up to `end`, for a format in which the list knows where its items
/// are. Between those there is only punctuation and comments, which start with one of `marks`.
pub(super) fn lines_of<'a>(
    list: Entry<'_>,
    end: usize,
    text: &'a str,
    marks: &[char],
) -> Vec<ListLine<'a>> {
    let (mut lines, mut from, mut item) = (Vec::new(), list.span().start, None);
    let items = list
        .children()
        .filter(|item| !item.span().is_empty())
        .map(|item| (item.span(), item.value().text()));
    for (span, next) in items.chain([(end..end, None)]) {
        let mut gap = text.get(from..span.start).unwrap_or_default();
        while let Some(at) = gap.find(marks) {
            lines.extend(
                item.take_if(|_| gap[..at].contains('\n'))
                    .map(|item| ListLine { item: Some(item), comment: None }),
            );
            let end = if gap[at..].starts_with("/*") {
                gap[at..].find("*/").map(|end| end + 2)
            } else {
                gap[at..].find(['\r', '\n'])
            };
            let (comment, rest) = gap[at..].split_at(end.unwrap_or(gap.len() - at));
            lines.push(ListLine { item: item.take(), comment: Some(comment.trim_end()) });
            gap = rest;
        }
        lines.extend(item.map(|item| ListLine { item: Some(item), comment: None }));
        (from, item) = (span.end, next);
    }
    lines
}

/// The lines of the list `items`, without their indentation, or `None` if `old` has no comment.
///
/// A comment goes with the item beside it or below it. If that item is gone, the comment stays on
/// a line of its own.
pub(super) fn lines_with(
    old: &[ListLine<'_>],
    items: &[Value],
    spell: &dyn Fn(&Value) -> String,
) -> Option<Vec<String>> {
    old.iter().find(|line| line.comment.is_some())?;
    let texts: Vec<Option<String>> = items.iter().map(Value::text).collect();
    let mut above: Vec<Vec<&str>> = vec![Vec::new(); items.len()];
    let mut beside: Vec<Option<&str>> = vec![None; items.len()];
    let mut waiting = Vec::new();
    for line in old {
        let is_its = |index: &usize| {
            beside[*index].is_none() && line.item.is_some() && texts[*index] == line.item
        };
        let kept =
            (line.comment.is_some() || !waiting.is_empty()).then(|| (0..items.len()).find(is_its));
        match kept.flatten() {
            Some(index) => {
                above[index].append(&mut waiting);
                beside[index] = line.comment;
            }
            None => waiting.extend(line.comment),
        }
    }
    let mut lines = Vec::new();
    for (index, item) in items.iter().enumerate() {
        lines.extend(above[index].iter().map(|comment| (*comment).to_owned()));
        lines.push(
            beside[index]
                .map_or_else(|| spell(item), |comment| format!("{} {comment}", spell(item))),
        );
    }
    lines.extend(waiting.into_iter().map(str::to_owned));
    Some(lines)
}
