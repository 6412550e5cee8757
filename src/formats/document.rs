//! One file as a tree of keys, whatever its format.
//!
//! All keys and values share one string, and each takes one record of fixed size. Nothing is made
//! for a key until someone asks for its value.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{FileFormat, LineError, MOST_BYTES, MOST_ITEMS, MOST_KEYS, MOST_LEVELS, Value};

pub(crate) struct Document {
    pub(crate) format: FileFormat,
    pub(crate) warnings: Vec<LineError>,
    text: String,
    /// One record for each entry, in the order of the file. The first is the top level.
    records: Vec<Record>,
    /// How many keys and items the document may hold.
    room: usize,
    /// The files that parts of the document were spliced in from.
    spliced: Vec<Arc<Path>>,
    has_unique_keys: bool,
}

/// The place of an entry in its document.
pub(crate) type EntryId = u32;

pub(crate) const TOP: EntryId = 0;

/// What an entry holds. [`Value`] says what each means.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Text,
    Plain,
    Whole,
    Null,
    Number,
    Empty,
    Bare,
    Lines,
    Words,
    List,
    Table,
}

/// Where an entry stands in the file's text.
#[derive(Clone, Default)]
pub(crate) struct Position {
    pub(crate) line: usize,
    /// The offset of the last part of the entry's key.
    pub(crate) key_at: usize,
    /// Where the entry's value is. A table's span starts at the `[` or `{` that opens it, and is
    /// empty if nothing does.
    pub(crate) span: Range<usize>,
}

#[derive(Clone, Copy)]
struct Record {
    parent: EntryId,
    /// The next entry of the same parent, or `TOP` for none.
    next: EntryId,
    key: [u32; 2],
    /// The range of a scalar's text, or the first and last of the entries inside.
    body: [u32; 2],
    count: u32,
    line: u32,
    key_at: u32,
    span: [u32; 2],
    kind: Kind,
    depth: u8,
    is_variable: bool,
    is_tag: bool,
    is_secret: bool,
    /// The spliced file that the entry is from, counting from 1. It is 0 for the document's own
    /// file.
    file: u16,
}

/// An offset in 32 bits. A file is at most 16 MiB, so every offset fits.
fn narrow(offset: usize) -> u32 {
    offset.try_into().unwrap_or(u32::MAX)
}

impl Document {
    pub(crate) fn new(format: FileFormat, room: usize) -> Self {
        let top = Record {
            parent: TOP,
            next: TOP,
            key: [0; 2],
            body: [TOP; 2],
            count: 0,
            line: 1,
            key_at: 0,
            span: [0; 2],
            kind: Kind::Table,
            depth: 0,
            is_variable: false,
            is_tag: false,
            is_secret: false,
            file: 0,
        };
        Self {
            format,
            warnings: Vec::new(),
            text: String::new(),
            records: vec![top],
            room,
            spliced: Vec::new(),
            has_unique_keys: false,
        }
    }

    /// A document whose reader sees to it that a key has only one value in its table.
    pub(super) fn with_unique_keys(format: FileFormat, room: usize) -> Self {
        Self { has_unique_keys: true, ..Self::new(format, room) }
    }

    /// An empty document for copies of this one's entries, whose scalars keep their types.
    pub(crate) fn for_copies(&self) -> Self {
        Self { has_unique_keys: self.has_unique_keys, ..Self::new(self.format, MOST_KEYS) }
    }

    /// How many keys and items the document holds.
    pub(crate) fn len(&self) -> usize {
        self.records.len() - 1
    }

    pub(crate) fn entry(&self, id: EntryId) -> Entry<'_> {
        Entry { document: self, id }
    }

    pub(crate) fn top(&self) -> Entry<'_> {
        self.entry(TOP)
    }

    /// Every key that holds a value, in the order of the file. Those inside a list are part of its value.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Entry<'_>> {
        (1..narrow(self.records.len())).map(|id| self.entry(id)).filter(|entry| entry.is_key())
    }

    /// The tables right inside `parents` whose names are `wanted`.
    #[inline(never)]
    pub(crate) fn tables_in(
        &self,
        parents: &[EntryId],
        wanted: &dyn Fn(&str) -> bool,
    ) -> Vec<EntryId> {
        let mut tables = Vec::new();
        for parent in parents {
            for child in self.entry(*parent).children() {
                if child.is_table() && wanted(child.key()) {
                    tables.push(child.id);
                }
            }
        }
        tables
    }

    /// The size of all the document's keys and values.
    pub(crate) fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Adds a warning. A run shows few warnings, so a flood of them is not kept.
    #[cold]
    #[inline(never)]
    pub(crate) fn warn(&mut self, line: usize, message: impl std::fmt::Display) {
        if self.warnings.len() < 1000 {
            self.warnings.push(LineError::new(line, message));
        }
    }

    /// Adds a key to a table, or with no key, an item to a list.
    pub(crate) fn add(
        &mut self,
        parent: EntryId,
        key: &str,
        kind: Kind,
        text: &str,
        position: &Position,
    ) -> Result<EntryId, LineError> {
        let (above, id) = (self.records[parent as usize], narrow(self.records.len()));
        if self.len() >= self.room {
            return Err(LineError::limit(
                position.line,
                format!(
                    "the config files together have more than the limit of {MOST_KEYS} keys and items"
                ),
            ));
        } else if above.kind != Kind::Table && above.count as usize >= MOST_ITEMS {
            return Err(LineError::too_long(position.line));
        } else if matches!(kind, Kind::Table | Kind::List)
            && usize::from(above.depth) >= MOST_LEVELS
        {
            return Err(LineError::too_deep(position.line));
        }
        // Only what expands can be larger than its file: an alias in YAML, or a variable in `.env`.
        if self.text.len() + key.len() + text.len() > 3 * MOST_BYTES {
            return Err(LineError::limit(
                position.line,
                format!("the file expands past the limit of {} MiB", (3 * MOST_BYTES) >> 20),
            ));
        }
        // A table in a list has its index for a key, so that the keys inside it have a whole path.
        let is_table_in_list = above.kind == Kind::List && kind == Kind::Table;
        let key =
            if is_table_in_list { self.keep(&above.count.to_string()) } else { self.keep(key) };
        let body = if text.is_empty() { [0; 2] } else { self.keep(text) };
        self.records.push(Record {
            parent,
            next: TOP,
            key,
            body,
            count: 0,
            line: 0,
            key_at: 0,
            span: [0; 2],
            kind,
            depth: above.depth + 1,
            is_variable: false,
            is_tag: false,
            is_secret: false,
            file: above.file,
        });
        self.place(id, position);
        if above.count > 0 {
            self.records[above.body[1] as usize].next = id;
        }
        let parent = &mut self.records[parent as usize];
        (parent.body, parent.count) =
            ([if above.count > 0 { above.body[0] } else { id }, id], above.count + 1);
        Ok(id)
    }

    /// Adds a table that is in no other, and so among none of the document's keys.
    #[cfg(feature = "yaml")]
    pub(crate) fn add_detached(&mut self, line: usize) -> Result<EntryId, LineError> {
        let top = self.records[0];
        let id = self.add(TOP, "", Kind::Table, "", &Position { line, ..Position::default() })?;
        self.records[0] = top;
        self.records[top.body[1] as usize].next = TOP;
        self.records[id as usize].parent = id;
        Ok(id)
    }

    #[inline(never)]
    pub(crate) fn add_value(
        &mut self,
        parent: EntryId,
        key: &str,
        value: &Value,
        position: &Position,
    ) -> Result<EntryId, LineError> {
        let text = match value {
            Value::Text(text) | Value::Plain(text) | Value::Number(text) | Value::Whole(text) => {
                &**text
            }
            Value::Null => "null",
            _ => "",
        };
        let id = self.add(parent, key, value.kind(), text, position)?;
        match value {
            Value::Lines(texts) | Value::Words(texts) => {
                for text in texts {
                    self.add(id, "", Kind::Text, text, position)?;
                }
            }
            Value::List(items) => {
                for item in items {
                    self.add_value(id, "", item, position)?;
                }
            }
            Value::Table(members) => {
                for (key, line, member) in members {
                    self.add_value(id, key, member, &Position { line: *line, ..position.clone() })?;
                }
            }
            _ => {}
        }
        Ok(id)
    }

    /// The table that `path` leads to from `parent`, for a format in which a table may stand twice.
    /// Where the entry before leads the same way, its tables are used again.
    pub(crate) fn add_tables<S: AsRef<str>>(
        &mut self,
        mut parent: EntryId,
        path: &[S],
        line: usize,
    ) -> Result<EntryId, LineError> {
        for key in path.iter().map(AsRef::as_ref) {
            let record = &self.records[parent as usize];
            let last = (record.count > 0).then(|| self.entry(record.body[1]));
            parent = match last.filter(|last| last.is_table() && last.key() == key) {
                Some(last) => last.id,
                None => self.add(
                    parent,
                    key,
                    Kind::Table,
                    "",
                    &Position { line, ..Position::default() },
                )?,
            };
        }
        Ok(parent)
    }

    pub(crate) fn place(&mut self, id: EntryId, position: &Position) {
        let record = &mut self.records[id as usize];
        (record.line, record.key_at) = (narrow(position.line), narrow(position.key_at));
        record.span = [narrow(position.span.start), narrow(position.span.end)];
    }

    /// Makes an entry null, so that it sets nothing, since a later one has taken its key.
    #[cfg(feature = "json")]
    pub(crate) fn supersede(&mut self, id: EntryId) {
        let record = &mut self.records[id as usize];
        record.kind = Kind::Null;
        if record.count == 0 {
            record.body = [0; 2];
        }
    }

    /// Notes that the key of an entry is written as a YAML tag.
    #[cfg(feature = "yaml")]
    pub(super) fn mark_tag(&mut self, id: EntryId) {
        self.records[id as usize].is_tag = true;
    }

    /// Notes that the value of an entry is a secret, whichever setting it is for. A list that has
    /// it for an item is shown as one value, so that is a secret too.
    pub(crate) fn mark_secret(&mut self, id: EntryId) {
        self.records[id as usize].is_secret = true;
        let parent = self.records[id as usize].parent;
        if self.records[parent as usize].kind != Kind::Table {
            self.mark_secret(parent);
        }
    }

    /// Gives a scalar a new text, which is one value whatever it holds.
    pub(super) fn replace_text(&mut self, id: EntryId, text: &str) {
        let body = self.keep(text);
        let record = &mut self.records[id as usize];
        (record.body, record.kind) = (body, Kind::Whole);
    }

    /// Says where a list or table ends, once that is known.
    pub(crate) fn end(&mut self, id: EntryId, at: usize) {
        self.records[id as usize].span[1] = narrow(at);
    }

    /// Notes the file that an entry is from, and whether another entry reads it as a `$variable`.
    #[cfg(feature = "phil")]
    pub(crate) fn splice(&mut self, id: EntryId, from: Option<&Arc<Path>>, is_variable: bool) {
        let number = from.map_or(0, |file| {
            let known = self.spliced.iter().position(|known| known == file);
            self.spliced.extend(known.is_none().then(|| file.clone()));
            known.map_or(self.spliced.len(), |index| index + 1)
        });
        let record = &mut self.records[id as usize];
        (record.file, record.is_variable) = (number.try_into().unwrap_or(0), is_variable);
    }

    /// Gives back the memory that was reserved for growth.
    pub(crate) fn finished(mut self) -> Self {
        self.text.shrink_to_fit();
        self.records.shrink_to_fit();
        self
    }

    fn keep(&mut self, text: &str) -> [u32; 2] {
        // Doubling would reserve more than a limit on memory may allow.
        if self.text.capacity() - self.text.len() < text.len() {
            self.text.reserve_exact(text.len() + (self.text.len() / 4).max(256));
        }
        let start = narrow(self.text.len());
        self.text.push_str(text);
        [start, narrow(self.text.len())]
    }
}

/// A key with its value or its table, or an item of a list.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    document: &'a Document,
    pub(crate) id: EntryId,
}

impl<'a> Entry<'a> {
    fn record(self) -> &'a Record {
        &self.document.records[self.id as usize]
    }

    #[inline(never)]
    fn kept(self, [start, end]: [u32; 2]) -> &'a str {
        &self.document.text[start as usize..end as usize]
    }

    pub(crate) fn key(self) -> &'a str {
        self.kept(self.record().key)
    }

    /// Whether the entry's key is exactly `key`. Most keys differ in length or in their first letter,
    /// and testing those is much quicker than comparing texts.
    pub(crate) fn has_key(self, key: &str) -> bool {
        let [start, end] = self.record().key;
        let own = &self.document.text.as_bytes()[start as usize..end as usize];
        own.len() == key.len() && own.first() == key.as_bytes().first() && own == key.as_bytes()
    }

    pub(crate) fn kind(self) -> Kind {
        self.record().kind
    }

    pub(crate) fn format(self) -> FileFormat {
        self.document.format
    }

    /// Whether the entry is a null that is not spelt out, as a YAML key with nothing after it is.
    pub(crate) fn is_blank(self) -> bool {
        self.kind() == Kind::Null && self.text().is_empty()
    }

    /// Whether the entry's key is written as a YAML tag, which names a variant: `!every`.
    pub(crate) fn is_tag(self) -> bool {
        self.record().is_tag
    }

    /// Whether the entry or one inside it holds a secret, by where its text came from.
    pub(crate) fn is_secret(self) -> bool {
        self.record().is_secret || self.children().any(Self::is_secret)
    }

    pub(crate) fn is_table(self) -> bool {
        self.kind() == Kind::Table
    }

    /// Whether the entry is a table or a list.
    pub(crate) fn is_container(self) -> bool {
        matches!(self.kind(), Kind::Table | Kind::List)
    }

    /// Whether no key can stand twice in a table of the entry's document. The formats of which that
    /// holds are those whose scalars have types.
    pub(crate) fn has_unique_keys(self) -> bool {
        self.document.has_unique_keys
    }

    pub(crate) fn is_list_of_tables(self) -> bool {
        self.kind() == Kind::List && self.children().next().is_some_and(Self::is_table)
    }

    pub(crate) fn line(self) -> usize {
        self.record().line as usize
    }

    pub(crate) fn key_at(self) -> usize {
        self.record().key_at as usize
    }

    pub(crate) fn span(self) -> Range<usize> {
        // YAML's parser ends an empty node before it starts it.
        let [start, end] = self.record().span;
        start.min(end) as usize..end as usize
    }

    /// The offset of the `[` or `{` that opens a table, if it has one of its own.
    pub(crate) fn opens_at(self) -> Option<usize> {
        Some(self.span()).filter(|span| !span.is_empty()).map(|span| span.start)
    }

    /// The file that the entry was spliced in from, if it is not the document's own.
    pub(crate) fn spliced_from(self) -> Option<&'a Path> {
        self.document
            .spliced
            .get(usize::from(self.record().file).checked_sub(1)?)
            .map(|file| &**file)
    }

    /// Whether another entry reads this one as a `$variable`, so that it has a use even if no
    /// option has its name.
    pub(crate) fn is_variable(self) -> bool {
        self.record().is_variable
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.record().parent != self.id).then(|| self.document.entry(self.record().parent))
    }

    fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |entry| entry.parent())
    }

    #[inline(never)]
    fn is_key(self) -> bool {
        let is_attached =
            |table: Self| table.is_table() && (table.id == TOP || table.parent().is_some());
        !self.is_table() && self.ancestors().skip(1).all(is_attached)
    }

    /// The keys of the tables that the entry is in, outermost first.
    #[inline(never)]
    pub(crate) fn section(self) -> Vec<&'a str> {
        let mut path: Vec<&str> =
            self.ancestors().skip(1).filter(|table| table.id != TOP).map(Self::key).collect();
        path.reverse();
        path
    }

    /// The keys of a table, or the items of a list.
    pub(crate) fn children(self) -> impl Iterator<Item = Self> + use<'a> {
        let first = (self.record().count > 0).then(|| self.document.entry(self.record().body[0]));
        std::iter::successors(first, |entry| entry.next())
    }

    /// How many keys or items the entry has.
    pub(crate) fn count(self) -> usize {
        self.record().count as usize
    }

    pub(crate) fn last_child(self) -> Option<Self> {
        (self.record().count > 0).then(|| self.document.entry(self.record().body[1]))
    }

    /// The entry after this one in its table or list.
    pub(crate) fn next(self) -> Option<Self> {
        (self.record().next != TOP).then(|| self.document.entry(self.record().next))
    }

    /// The keys of a table that hold values.
    pub(crate) fn values(self) -> impl Iterator<Item = Self> + use<'a> {
        self.children().filter(|child| !child.is_table())
    }

    /// How many values and bytes the entry holds, with all that is inside it.
    pub(crate) fn size(self) -> (usize, usize) {
        self.children()
            .map(Self::size)
            .fold((1, self.key().len() + self.text().len()), |a, b| (a.0 + b.0, a.1 + b.1))
    }

    /// The text of a scalar.
    pub(crate) fn text(self) -> &'a str {
        if self.record().count == 0 { self.kept(self.record().body) } else { "" }
    }

    pub(crate) fn value(self) -> Value {
        let text = |entry: Self| entry.text().to_owned();
        match self.kind() {
            Kind::Lines => Value::Lines(self.children().map(text).collect()),
            Kind::Words => Value::Words(self.children().map(text).collect()),
            Kind::List => Value::List(self.children().map(Self::value).collect()),
            Kind::Table => Value::Table(
                self.children()
                    .map(|member| (member.key().to_owned(), member.line(), member.value()))
                    .collect(),
            ),
            scalar => Value::scalar(scalar, self.text()),
        }
    }
}
