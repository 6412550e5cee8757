//! The manual as a manual page. Users' text goes only into text lines, which the crate escapes, and
//! never into a request.

use roff::{Roff, bold, roman};

use super::model::{Block, Manual};
use crate::base::text;

impl Manual {
    pub(crate) fn roff(&self) -> String {
        let plain = |text: &str| {
            text.chars().filter(|c| text::is_letter_or(*c, "-_.+ ")).collect::<String>()
        };
        let source = plain(&format!("{} {}", self.name, self.version));
        let mut roff = Roff::new();
        roff.control("TH", [&*plain(&self.name.to_uppercase()), "1", "\"\"", source.trim()]);
        // An option's name must not be hyphenated, and a long one cannot be justified.
        roff.control("nh", []).control("ad", ["l"]);
        roff.control("SH", ["NAME"]).text([roman(format!("{} - {}", self.name, self.summary))]);
        for (title, blocks) in &self.sections {
            roff.control("SH", [&*title.to_uppercase()]);
            write(&mut roff, blocks);
        }
        roff.render()
    }
}

/// Writes `blocks` as roff. The first paragraph needs no request, since a heading or a term stands
/// before it.
fn write(roff: &mut Roff, blocks: &[Block]) {
    let mut is_first = true;
    for block in blocks {
        if !is_first && matches!(block, Block::Paragraph(_) | Block::Verbatim(_)) {
            roff.control("PP", []);
        }
        is_first = matches!(block, Block::Heading(_));
        match block {
            Block::Paragraph(text) => text.lines().for_each(|line| _ = roff.text([roman(line)])),
            Block::Verbatim(lines) => {
                roff.control("RS", ["4"]).control("nf", []);
                lines.iter().for_each(|line| _ = roff.text([roman(line)]));
                roff.control("fi", []).control("RE", []);
            }
            Block::Bullet(marker, text) => {
                roff.control("IP", [if marker == "-" { "\\(bu" } else { marker }, "3"])
                    .text([roman(text)]);
            }
            Block::Term(term, body) => {
                roff.control("PP", []).text([bold(term)]).control("RS", []);
                write(roff, body);
                roff.control("RE", []);
            }
            Block::Heading(title) => _ = roff.control("SS", []).text([roman(title)]),
        }
    }
}
