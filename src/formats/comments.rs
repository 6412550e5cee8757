//! Writing a list anew without losing the comments between its items.

use super::Value;

/// One line of a list as the file has it.
pub(super) struct ListLine<'a> {
    /// The last item that stands on it.
    pub(super) item: Option<String>,
    pub(super) comment: Option<&'a str>,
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
