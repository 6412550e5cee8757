//! A config file that is written section by section, as `diff` and `init` print one.

use std::fmt::Write as _;

use crate::base::map::TextSet;
use crate::formats::spell;

/// The sections in the order that they were first asked for. TOML allows a header only once.
#[derive(Default)]
pub(super) struct Sections {
    list: Vec<Section>,
    headers: TextSet,
}

#[derive(Default)]
pub(super) struct Section {
    /// The comment lines above the header.
    pub(super) above: String,
    pub(super) header: String,
    pub(super) lines: String,
}

impl Sections {
    #[inline(never)]
    pub(super) fn of(&mut self, path: &[String]) -> &mut Section {
        let name = spell::dotted(path);
        let index = self.headers.add(&name);
        if index == self.list.len() {
            let header = if path.is_empty() { String::new() } else { format!("[{name}]\n") };
            self.list.push(Section { header, ..Section::default() });
        }
        &mut self.list[index]
    }

    /// The text of the whole file. A section with no lines is left out.
    pub(super) fn text(&self) -> String {
        let mut out = String::new();
        for Section { above, header, lines } in
            self.list.iter().filter(|section| !section.lines.is_empty())
        {
            let gap = if out.is_empty() { "" } else { "\n" };
            let _ = write!(out, "{gap}{above}{header}{lines}");
        }
        out
    }
}
