//! YAML 1.2, from `granit_parser`'s events. A scalar keeps its text, and the option decides its type.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use granit_parser::{Event, Parser, ScalarStyle, Tag};

use super::document::{Document, EntryId, Kind, Position, TOP};
use super::index::KeyIndex;
use super::{Context, FileFormat, LineError, MOST_LEVELS};

pub(super) fn parse(text: &str, context: Context<'_>) -> Result<Document, LineError> {
    read(text, context).map_err(|mut error| {
        let line = text.lines().nth(error.line.saturating_sub(1)).unwrap_or_default();
        if let Some(tip) = super::toml::odd_space(line).filter(|_| !error.is_limit) {
            error.message += &format!("\n\n  tip: {tip}");
        }
        error
    })
}

fn read<'a>(text: &'a str, context: Context<'a>) -> Result<Document, LineError> {
    let mut reader = Reader {
        text,
        events: Parser::new_from_str(text),
        document: Document::with_unique_keys(FileFormat::Yaml, context.room),
        has_variant: context.has_variant,
        index: KeyIndex::default(),
        anchors: BTreeMap::new(),
        open: Vec::new(),
        line: 1,
        span: 0..0,
        end: 0,
    };
    let mut has_content = false;
    loop {
        match reader.next()? {
            Event::StreamEnd { .. } => return Ok(reader.document),
            Event::MappingStart { anchor_id, .. } if !has_content => {
                let start = reader.span.start;
                reader.anchors.insert(anchor_id, Anchor::Entry(TOP));
                reader.mapping(TOP)?;
                reader
                    .document
                    .place(TOP, &Position { line: 1, key_at: 0, span: start..reader.end });
                has_content = true;
            }
            Event::Scalar { value, style: ScalarStyle::Plain { .. }, .. } if is_null(&value) => {}
            event if event.is_node() || event.is_alias() => {
                let cause = if has_content {
                    "a config file holds one YAML document"
                } else {
                    "expected `key: value` lines at the top level"
                };
                return Err(LineError::new(reader.line, cause));
            }
            _ => {}
        }
    }
}

fn is_null(text: &str) -> bool {
    matches!(text, "" | "~" | "null" | "Null" | "NULL")
}

#[derive(Clone)]
enum Anchor {
    Entry(EntryId),
    Key(String),
}

struct Reader<'a> {
    text: &'a str,
    events: Parser<'a, granit_parser::StrInput<'a>>,
    document: Document,
    has_variant: &'a dyn Fn(&[&str], &str) -> bool,
    index: KeyIndex,
    anchors: BTreeMap<usize, Anchor>,
    /// The mappings and lists that are not closed yet.
    open: Vec<EntryId>,
    /// The line that the last event starts on.
    line: usize,
    /// Where the last event stands in the text.
    span: Range<usize>,
    /// Where the last thing that was read ends.
    end: usize,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<Event<'a>, LineError> {
        let (event, span) = match self.events.next_event() {
            Some(Ok(next)) => next,
            Some(Err(error)) => return Err(invalid(&error)),
            None => return Err(LineError::new(1, "invalid YAML: it ends too soon")),
        };
        (self.line, self.span) = (span.start.line(), span.byte_range().unwrap_or_default());
        // The end of a block has no text, and stands wherever the next thing does.
        let written = self.text.get(self.span.clone()).unwrap_or_default().trim_end();
        if !written.is_empty() {
            self.end = self.end.max(self.span.start + written.len());
        }
        Ok(event)
    }

    /// Reads the keys of `table`. The keys that a `<<` merges in come last, and only where the
    /// table has none of that name.
    fn mapping(&mut self, table: EntryId) -> Result<(), LineError> {
        self.open.push(table);
        let mut merges = Vec::new();
        loop {
            let event = self.next()?;
            let (line, span) = (self.line, self.span.clone());
            let key = match event {
                Event::MappingEnd { .. } => break,
                Event::Scalar { value, style: ScalarStyle::Plain { .. }, .. } if value == "<<" => {
                    self.merge_sources(line, &mut merges)?;
                    continue;
                }
                Event::Scalar { value, anchor_id, .. } => {
                    if anchor_id != 0 {
                        self.anchors.insert(anchor_id, Anchor::Key(value.to_string()));
                    }
                    Some(value)
                }
                Event::Alias { anchor_id, .. } => match self.anchors.get(&anchor_id) {
                    Some(Anchor::Key(key)) => Some(key.clone().into()),
                    Some(Anchor::Entry(id)) => {
                        self.document.entry(*id).value().text().map(Cow::Owned)
                    }
                    _ => None,
                },
                _ => None,
            };
            let key = key.ok_or_else(|| {
                LineError::new(line, "a key must be text, not a list or a mapping")
            })?;
            if self.index.find(&self.document, table, &key).is_some() {
                return Err(LineError::new(
                    line,
                    "invalid YAML: a key may stand only once in a mapping",
                ));
            }
            // An entry's span starts after its colon, so that an edit replaces all that follows.
            let after_key = self.text.get(span.end..).unwrap_or_default();
            let start = after_key
                .trim_start()
                .strip_prefix(':')
                .map_or(span.end, |rest| self.text.len() - rest.len());
            if start == span.end && key.contains(':') {
                self.document
                    .warn(line, "a key here has no value, since no space follows its colon");
            }
            let event = self.next()?;
            self.node(
                table,
                &key,
                event,
                Position { line, key_at: span.start, span: start..start },
            )?;
        }
        self.open.pop();
        merges.into_iter().try_for_each(|source| self.merge(table, &source))
    }

    /// Adds the value that `event`, the last one read, starts. A tag that names a variant makes a
    /// table of one key, which is how the other formats write a variant.
    fn node(
        &mut self,
        parent: EntryId,
        key: &str,
        event: Event<'a>,
        position: Position,
    ) -> Result<(), LineError> {
        let tag = event.tag().filter(|tag| !tag.is_yaml_core_schema() && tag.original() != "!");
        let name = tag.map(|tag| tag.original().trim_start_matches('!').to_owned());
        let (id, anchor) = match name {
            Some(name) if (self.has_variant)(&self.path_of(parent, key), &name) => {
                let table = self.document.add(parent, key, Kind::Table, "", &position)?;
                let (held, anchor) = self.value(table, &name, event, &position)?;
                self.document.mark_tag(held);
                self.document.end(table, self.end.max(position.span.start));
                (table, anchor)
            }
            _ => {
                if name.is_some() {
                    self.document.warn(self.line, "the YAML tag is ignored");
                }
                self.value(parent, key, event, &position)?
            }
        };
        self.anchor(anchor, id);
        Ok(())
    }

    /// The keys that lead to the member `key` of `parent`. Every item of a list counts as the first.
    fn path_of<'k>(&'k self, parent: EntryId, key: &'k str) -> Vec<&'k str> {
        let (mut path, mut key) = (Vec::new(), key);
        for holder in std::iter::successors(Some(self.document.entry(parent)), |one| one.parent()) {
            path.insert(0, if holder.kind() == Kind::List { "0" } else { key });
            key = holder.key();
        }
        path
    }

    /// Adds the value that `event` starts, whatever its tag, and returns it with its anchor.
    fn value(
        &mut self,
        parent: EntryId,
        key: &str,
        event: Event<'a>,
        position: &Position,
    ) -> Result<(EntryId, usize), LineError> {
        let (id, anchor) = match event {
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let kind = kind_of(&value, style, tag.as_deref());
                // The parser gives `~` for a value that is left out.
                let is_left_out = matches!(style, ScalarStyle::Plain { .. })
                    && (self.span.is_empty() || value.is_empty());
                let text = match kind {
                    _ if is_left_out => "",
                    Kind::Null => "null",
                    _ => &value,
                };
                (self.document.add(parent, key, kind, text, position)?, anchor_id)
            }
            Event::MappingStart { anchor_id, .. } => {
                let table = self.document.add(parent, key, Kind::Table, "", position)?;
                self.mapping(table)?;
                (table, anchor_id)
            }
            Event::SequenceStart { anchor_id, .. } => {
                let list = self.document.add(parent, key, Kind::List, "", position)?;
                self.items(list)?;
                (list, anchor_id)
            }
            Event::Alias { anchor_id, .. } => {
                let source = self.anchored(anchor_id, position.line)?;
                let copy = self.copy(parent, key, &source)?;
                self.document.place(copy, position);
                (copy, 0)
            }
            _ => return Err(LineError::new(position.line, "invalid YAML: a value is missing")),
        };
        self.document.end(id, self.end.max(position.span.start));
        Ok((id, anchor))
    }

    fn items(&mut self, list: EntryId) -> Result<(), LineError> {
        loop {
            let event = self.next()?;
            if let Event::SequenceEnd { .. } = event {
                return Ok(());
            }
            let at = self.span.start;
            self.node(list, "", event, Position { line: self.line, key_at: at, span: at..at })?;
        }
    }

    /// Remembers the entry that an anchor is on. The number 0 stands for no anchor.
    fn anchor(&mut self, anchor: usize, id: EntryId) {
        if anchor != 0 {
            self.anchors.insert(anchor, Anchor::Entry(id));
        }
    }

    fn anchored(&self, anchor: usize, line: usize) -> Result<Anchor, LineError> {
        let known = self
            .anchors
            .get(&anchor)
            .filter(|known| !matches!(known, Anchor::Entry(id) if self.open.contains(id)));
        known
            .cloned()
            .ok_or_else(|| LineError::new(line, "an alias cannot stand inside its own anchor"))
    }

    /// Reads the value of a `<<`: a mapping, an alias of one, or a list of those.
    fn merge_sources(&mut self, line: usize, sources: &mut Vec<Anchor>) -> Result<(), LineError> {
        let (mut event, mut is_list) = (self.next()?, false);
        if let Event::SequenceStart { .. } = event {
            (event, is_list) = (self.next()?, true);
        }
        loop {
            sources.push(match event {
                Event::SequenceEnd { .. } => return Ok(()),
                Event::Alias { anchor_id, .. } => self.anchored(anchor_id, line)?,
                Event::MappingStart { anchor_id, .. } if self.open.len() < MOST_LEVELS => {
                    self.set_aside(anchor_id, line)?
                }
                _ => {
                    return Err(LineError::new(
                        line,
                        "`<<` takes a mapping, an alias of one, or a list of those",
                    ));
                }
            });
            if !is_list {
                return Ok(());
            }
            event = self.next()?;
        }
    }

    /// Reads a mapping that is written in place beside `<<`.
    fn set_aside(&mut self, anchor: usize, line: usize) -> Result<Anchor, LineError> {
        let table = self.document.add_detached(line)?;
        self.mapping(table)?;
        self.anchor(anchor, table);
        Ok(Anchor::Entry(table))
    }

    fn merge(&mut self, table: EntryId, source: &Anchor) -> Result<(), LineError> {
        let line = self.document.entry(table).line();
        let source = match source {
            Anchor::Entry(id) if self.document.entry(*id).is_table() => self.document.entry(*id),
            _ => {
                return Err(LineError::new(
                    line,
                    "`<<` takes a mapping, an alias of one, or a list of those",
                ));
            }
        };
        for member in source.children().map(|member| member.id).collect::<Vec<_>>() {
            let key = self.document.entry(member).key().to_owned();
            match self.index.find(&self.document, table, &key) {
                // A key that is passed over costs time too, so it counts towards the limit.
                Some(_) => _ = self.document.add_detached(line)?,
                None => _ = self.copy(table, &key, &Anchor::Entry(member))?,
            }
        }
        Ok(())
    }

    /// Copies what an alias stands for. A copy keeps its line, and has no text of its own to edit.
    /// It counts towards the limits, which is what bounds the expansion of aliases.
    fn copy(&mut self, parent: EntryId, key: &str, source: &Anchor) -> Result<EntryId, LineError> {
        let source = match source {
            Anchor::Key(text) => {
                return self.document.add(parent, key, Kind::Whole, text, &Position::default());
            }
            Anchor::Entry(id) => self.document.entry(*id),
        };
        let (kind, text, line) = (source.kind(), source.text().to_owned(), source.line());
        let inside: Vec<EntryId> = source.children().map(|child| child.id).collect();
        let copy = self.document.add(
            parent,
            key,
            kind,
            &text,
            &Position { line, ..Position::default() },
        )?;
        for child in inside {
            let key = self.document.entry(child).key().to_owned();
            self.copy(copy, &key, &Anchor::Entry(child))?;
        }
        Ok(copy)
    }
}

fn kind_of(text: &str, style: ScalarStyle, tag: Option<&Tag>) -> Kind {
    let is_number = || {
        let is_special =
            matches!(text.strip_prefix(['+', '-']).unwrap_or(text), ".inf" | ".Inf" | ".INF")
                || matches!(text, ".nan" | ".NaN" | ".NAN");
        let radix = text.strip_prefix("0x").or(text.strip_prefix("0o")).is_some_and(|digits| {
            !digits.is_empty() && digits.chars().all(|c| c.is_ascii_hexdigit())
        });
        // TOML wants a digit on each side of the point, and YAML on only one.
        let is_bare_fraction = text.contains('.') && text.parse::<f64>().is_ok();
        radix
            || is_special
            || is_bare_fraction
            || text.len() < 40
                && text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte))
                && super::toml::kind_of(text) == Some(Kind::Number)
    };
    match tag.map(|tag| tag.core_suffix().unwrap_or(if tag.original() == "!" { "str" } else { "" }))
    {
        Some("null") => Kind::Null,
        Some("str") => Kind::Whole,
        None | Some("") if !matches!(style, ScalarStyle::Plain { .. }) => Kind::Whole,
        _ if is_null(text) => Kind::Null,
        _ if text.bytes().any(|byte| matches!(byte, b',' | b'\n')) => Kind::Whole,
        _ if super::is_exact_number(text) || is_number() => Kind::Number,
        _ => Kind::Plain,
    }
}

fn invalid(error: &granit_parser::ScanError) -> LineError {
    let (cause, line) = (error.info(), error.marker().line());
    if cause.contains("recursion") || cause.contains("nesting") {
        LineError::too_deep(line)
    } else {
        LineError::new(line, format_args!("invalid YAML: {}", advice(&cause)))
    }
}

/// What the user can do about the parser's `cause`. The parser's own words are for those who know
/// the grammar, and may quote part of a secret.
fn advice(cause: &str) -> &'static str {
    let has = |words: &[&str]| words.iter().any(|word| cause.contains(word));
    if has(&["tab"]) {
        "a tab stands where only spaces may; indent with spaces"
    } else if has(&["simple key", "':' must be followed"]) {
        "a line here is not `key: value`; put a colon and a space after the key"
    } else if has(&["escape", "surrogate", "hexadecimal"]) {
        "a backslash in double quotes starts an escape; put a Windows path in single quotes"
    } else if has(&["trailing content after"]) {
        "only a comment may follow the closing quote; put the whole value in quotes"
    } else if has(&["quote"]) {
        "a quote is not closed"
    } else if has(&["anchor", "alias"]) {
        "an alias needs an anchor of its name above it; put text that starts with * or & in quotes"
    } else if has(&["flow", "bracket"]) {
        "a list or mapping in brackets lacks a comma or its closing bracket; put text that starts with a bracket in quotes"
    } else if has(&["mapping values", "mapping keys", "placement of"]) {
        "this key is indented wrongly, or a value holds `: ` and needs quotes"
    } else if has(&["indent", "block", "multiline"]) {
        "the indentation here does not fit the lines above; the keys or items of one level must start in the same column"
    } else if has(&["comments must"]) {
        "put a space before the # of a comment"
    } else if has(&["tag", "TAG", "handle"]) {
        "a tag is malformed; put text that starts with ! in quotes"
    } else if has(&["directive", "document"]) {
        "a `%` directive or a `---` is out of place; put text that starts with % in quotes"
    } else {
        "a character here cannot stand in plain text; put the value in quotes"
    }
}
