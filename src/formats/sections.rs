//! Walking the tables of a document.

use super::document::Entry;

/// A table that has a header or keys of its own.
pub(crate) struct Section<'a> {
    pub(crate) path: Vec<&'a str>,
    pub(crate) table: Entry<'a>,
}

/// Says whether a walk goes into a table, given its path and itself.
type Enters<'e> = Box<dyn Fn(&[&str], Entry<'_>) -> bool + 'e>;

pub(crate) struct Sections<'a, 'e> {
    top: Option<Entry<'a>>,
    path: Vec<&'a str>,
    /// For each open table, the entry to look at next.
    pending: Vec<Option<Entry<'a>>>,
    enters: Enters<'e>,
    /// Whether the tables in a list count too, each under its index.
    pub(super) enters_lists: bool,
}

impl<'a> Entry<'a> {
    /// This table and those inside it, parents first, with their paths from here. It passes over
    /// a table, and all inside, that `enters` refuses.
    pub(crate) fn sections<'e>(
        self,
        enters: impl Fn(&[&str], Entry<'_>) -> bool + 'e,
    ) -> Sections<'a, 'e> {
        let pending = vec![self.children().next()];
        Sections {
            top: Some(self),
            path: Vec::new(),
            pending,
            enters: Box::new(enters),
            enters_lists: false,
        }
    }
}

impl<'a> Iterator for Sections<'a, '_> {
    type Item = Section<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Section<'a>> {
        if let Some(table) = self.top.take() {
            return Some(Section { path: Vec::new(), table });
        }
        loop {
            let Some(entry) = self.pending.last_mut()?.take() else {
                self.pending.pop();
                self.path.pop();
                continue;
            };
            *self.pending.last_mut()? = entry.next();
            self.path.push(entry.key());
            let is_list = self.enters_lists && entry.is_list_of_tables();
            if !(entry.is_table() || is_list) || !(self.enters)(&self.path, entry) {
                self.path.pop();
                continue;
            }
            self.pending.push(entry.children().next());
            // A table that only leads to others says nothing of its own.
            let says_something = entry.opens_at().is_some()
                || entry.last_child().is_none()
                || entry.values().next().is_some();
            if says_something && !is_list {
                return Some(Section { path: self.path.clone(), table: entry });
            }
        }
    }
}
