//! Taking typed values out of a TOML table. Each goes through serde on its own, so that one
//! mistake does not hide the next.

use std::cell::RefCell;
use std::ops::Range;

use serde_core::de::{DeserializeOwned, IntoDeserializer as _};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::file::Mistake;
use crate::base::{sort, text};
use crate::formats::Value;

/// A value, and the offset of its key in the spec.
#[derive(Clone, Default)]
pub(crate) struct At<T> {
    pub(crate) value: T,
    pub(crate) at: usize,
}

/// A document made of `pieces` of the spec.
pub(crate) struct Excerpt<'a> {
    pub(crate) text: &'a str,
    pub(crate) pieces: &'a [Range<usize>],
}

impl Excerpt<'_> {
    pub(crate) fn in_spec(&self, mut offset: usize) -> usize {
        for piece in self.pieces {
            if offset < piece.len() {
                return piece.start + offset;
            }
            offset -= piece.len();
        }
        self.pieces.last().map_or(0, |piece| piece.end)
    }
}

pub(crate) struct Fields<'a> {
    excerpt: &'a Excerpt<'a>,
    table: Option<&'a DeTable<'a>>,
    pub(crate) at: usize,
    asked: Vec<&'static str>,
    faults: &'a RefCell<Vec<Mistake>>,
}

/// A member of a table: its key, where that stands, and its value.
pub(crate) type Member<'a> = (&'a str, usize, &'a Spanned<DeValue<'a>>);

impl<'a> Fields<'a> {
    pub(crate) fn new(
        excerpt: &'a Excerpt<'a>,
        table: Option<&'a DeTable<'a>>,
        at: usize,
        faults: &'a RefCell<Vec<Mistake>>,
    ) -> Self {
        Self { excerpt, table, at, asked: Vec::new(), faults }
    }

    /// The fields of one of this table's members, which must be a table too.
    pub(crate) fn inner(&self, (name, at, value): Member<'a>) -> Self {
        if !value.get_ref().is_table() {
            self.fault(
                at,
                format!(
                    "'{}' must be a table, not {}",
                    text::brief(name),
                    value.get_ref().type_str()
                ),
            );
        }
        Self::new(self.excerpt, value.get_ref().as_table(), at, self.faults)
    }

    pub(crate) fn excerpt(&self) -> &'a Excerpt<'a> {
        self.excerpt
    }

    pub(crate) fn fault(&self, at: usize, message: String) {
        self.faults.borrow_mut().push(Mistake { at, message });
    }

    pub(crate) fn raw(&mut self, key: &'static str) -> Option<Member<'a>> {
        self.asked.push(key);
        self.table?
            .get_key_value(key)
            .map(|(name, value)| (key, self.excerpt.in_spec(name.span().start), value))
    }

    pub(crate) fn get<T: DeserializeOwned>(
        &mut self,
        key: &'static str,
        expected: &str,
    ) -> Option<At<T>> {
        let (_, at, value) = self.raw(key)?;
        let read = T::deserialize(value.clone().into_deserializer());
        read.map(|value| At { value, at })
            .map_err(|_| self.fault(at, format!("'{key}' must be {expected}")))
            .ok()
    }

    pub(crate) fn text(&mut self, key: &'static str) -> Option<At<String>> {
        self.get(key, "text")
    }

    pub(crate) fn flag(&mut self, key: &'static str) -> bool {
        self.get(key, "true or false").is_some_and(|flag| flag.value)
    }

    pub(crate) fn is_table(&self, key: &str) -> bool {
        self.table.and_then(|table| table.get(key)).is_some_and(|value| value.get_ref().is_table())
    }

    /// A list of names. One alone needs no brackets.
    pub(crate) fn names(&mut self, key: &'static str) -> At<Vec<String>> {
        if self.table.and_then(|table| table.get(key)).is_some_and(|value| value.get_ref().is_str())
        {
            return self
                .text(key)
                .map(|name| At { value: vec![name.value], at: name.at })
                .unwrap_or_default();
        }
        self.get(key, "a list of text").unwrap_or_default()
    }

    /// An option's value, or a list of them, as written.
    pub(crate) fn value(&mut self, key: &'static str) -> Option<At<Value>> {
        let (_, at, value) = self.raw(key)?;
        let read = self.written(value).map(|value| At { value, at });
        read.or_else(|| {
            self.fault(
                at,
                format!("'{key}' must be a value or a list of values, with no NUL character"),
            );
            None
        })
    }

    pub(crate) fn written(&self, value: &Spanned<DeValue<'_>>) -> Option<Value> {
        let source = || self.excerpt.text[value.span()].to_owned();
        Some(match value.get_ref() {
            DeValue::String(text) if !text.contains('\0') => Value::Text(text.to_string()),
            DeValue::Integer(_) | DeValue::Float(_) => Value::Number(source()),
            DeValue::Boolean(_) | DeValue::Datetime(_) => Value::Plain(source()),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.written(item)).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// The members of the table `key`, in the order they were first mentioned.
    pub(crate) fn members(&mut self, key: &'static str) -> Vec<Member<'a>> {
        let Some(table) = self.raw(key).and_then(|member| self.inner(member).table) else {
            return Vec::new();
        };
        let member = |(name, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            (
                &**name.get_ref(),
                self.excerpt.in_spec(first_mention(name.span().start, value)),
                value,
            )
        };
        let mut members: Vec<Member<'a>> = table.iter().map(member).collect();
        sort::by_key(&mut members, |(_, at, _)| *at);
        members
    }

    /// Reports the keys that nobody asked for.
    pub(crate) fn finish(self) {
        self.finish_with("");
    }

    /// The same, with `advice` in place of a suggestion unless it is empty.
    pub(crate) fn finish_with(self, advice: &str) {
        let unknown = self
            .table
            .into_iter()
            .flatten()
            .filter(|(name, _)| !self.asked.contains(&&**name.get_ref()));
        for (name, value) in unknown.take(super::MOST_FAULTS) {
            let (at, name) =
                (self.excerpt.in_spec(first_mention(name.span().start, value)), name.get_ref());
            let advice = if advice.is_empty() {
                text::suggestion(name, &self.asked)
            } else {
                format!("; {advice}")
            };
            self.fault(at, format!("unknown key '{}'{advice}", text::brief(name)));
        }
    }
}

/// `[a.b]` may come before `[a]`.
fn first_mention(at: usize, value: &Spanned<DeValue<'_>>) -> usize {
    let inner = value.get_ref().as_table().into_iter().flatten();
    inner.map(|(name, value)| first_mention(name.span().start, value)).fold(at, usize::min)
}
