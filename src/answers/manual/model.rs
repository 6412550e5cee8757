//! A manual, apart from how it is written. Every line in it is printable.

use crate::base::text;

pub(crate) struct Manual {
    pub(super) name: String,
    pub(super) version: String,
    pub(super) summary: String,
    pub(super) sections: Vec<(&'static str, Vec<Block>)>,
}

pub(super) enum Block {
    Paragraph(String),
    /// Lines to show as they are.
    Verbatim(Vec<String>),
    /// The marker, `-` or a number, and the item.
    Bullet(String, String),
    /// An option, variable or file, and what is said of it.
    Term(String, Vec<Block>),
    /// A command, or a heading among options.
    Heading(String),
}

/// An author's help text: paragraphs, with lists and indented examples among them.
pub(super) fn blocks(help: &str) -> Vec<Block> {
    let (mut all, mut is_open) = (Vec::new(), false);
    let is_marker = |word: &str| {
        matches!(word, "-" | "*")
            || word.strip_suffix('.').is_some_and(|number| number.parse::<u8>().is_ok())
    };
    // Help such as "- reads standard input" only starts like a list.
    let has_several_items =
        help.lines().skip(1).filter_map(|line| line.split_whitespace().next()).any(is_marker);
    for line in
        help.trim_end().lines().map(|line| text::printable(line.replace('\t', "    ").trim_end()))
    {
        let content = line.trim_start();
        let bullet = content
            .split_once(' ')
            .filter(|(marker, _)| is_marker(marker) && (!all.is_empty() || has_several_items));
        let is_indented = line.starts_with("  ");
        match (all.last_mut().filter(|_| is_open), bullet) {
            _ if content.is_empty() => {}
            (Some(Block::Verbatim(lines)), _) if is_indented => lines.push(line.clone()),
            (_, Some((marker, item))) => {
                all.push(Block::Bullet(marker.replace('*', "-"), item.to_owned()))
            }
            (Some(Block::Bullet(_, text)), _) if is_indented => text.extend([" ", content]),
            _ if is_indented => all.push(Block::Verbatim(vec![line.clone()])),
            (Some(Block::Paragraph(text)), _) => text.extend(["\n", content]),
            _ => all.push(Block::Paragraph(content.to_owned())),
        }
        is_open = !content.is_empty();
    }
    for block in &mut all {
        if let Block::Verbatim(lines) = block {
            let margin = lines
                .iter()
                .map(|line| line.len() - line.trim_start_matches(' ').len())
                .min()
                .unwrap_or(0);
            lines.iter_mut().for_each(|line| line.replace_range(..margin, ""));
        }
    }
    all
}
