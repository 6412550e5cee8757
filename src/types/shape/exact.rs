//! Values that a file has exactly as the type spells them.
//!
//! Most of a large file is like that: each key is a field's own name or a map's own key. Such a
//! value has no unknown key and needs no respelling. If no other layer speaks of it, it needs no
//! merge either, and the type reads it from the document.

use std::sync::Arc;

use super::{Enum, Form, Keys, MapKey, Shape, Table};
use crate::base::text;
use crate::formats::{Entry, Kind};

/// How many values an entry holds, and how many bytes they have. A list of scalars is one value.
#[derive(Default)]
pub(crate) struct Amount {
    pub(crate) values: usize,
    pub(crate) bytes: usize,
}

impl Shape {
    /// What is inside `entry`, if all of it is exactly as the type has it here.
    pub(crate) fn exact_amount(self: &Arc<Self>, entry: Entry<'_>) -> Option<Amount> {
        let mut amount = Amount::default();
        (entry.has_unique_keys() && self.is_exact(entry, &mut amount)).then_some(amount)
    }

    fn is_exact(self: &Arc<Self>, entry: Entry<'_>, amount: &mut Amount) -> bool {
        match entry.kind() {
            Kind::Table => {
                amount.values += entry.count();
                self.is_exact_table(entry, amount)
            }
            Kind::List => {
                let open = || matches!(self.form(), Form::Any).then(Self::any);
                let Some(item) = self.item().or_else(open) else { return false };
                amount.values += entry.children().filter(|inner| inner.is_container()).count();
                entry.children().all(|inner| item.is_exact(inner, amount))
            }
            Kind::Null => false,
            _ => {
                let text = entry.text();
                amount.bytes += text.len();
                // Text that is split into items gets a warning, as does a mangled path.
                let is_split = text.contains(',') && matches!(self.form(), Form::List(_));
                !is_split && !text::is_mangled_path(text)
            }
        }
    }

    fn is_exact_table(self: &Arc<Self>, table: Entry<'_>, amount: &mut Amount) -> bool {
        let mut members = table.children();
        match self.form() {
            Form::Table(Table { fields, keys: Keys::Closed, .. }) => members.all(|inner| {
                let field = fields.iter().find(|field| inner.has_key(&field.name));
                field.is_some_and(|field| field.shape.is_exact(inner, amount))
            }),
            Form::Table(Table { keys: Keys::Map(MapKey::Text, rest), .. }) => {
                members.all(|inner| rest.is_exact(inner, amount))
            }
            Form::Enum(Enum { .. }) if self.tag().is_none() && table.count() != 1 => false,
            _ => {
                let tag =
                    self.tag().and_then(|tag| table.children().find(|own| own.has_key(&tag.name)));
                let variant = self.variant_of(&|_| Some(tag?.text().to_owned()));
                let is_chosen = self.tag().is_none() || !Arc::ptr_eq(variant, self);
                is_chosen
                    && self.item().is_none_or(|_| self.table().is_some())
                    && members.filter(|inner| tag.is_none_or(|tag| tag.id != inner.id)).all(
                        |inner| {
                            variant.child_at(inner).is_some_and(|(member, _)| {
                                inner.has_key(&member.name) && member.shape.is_exact(inner, amount)
                            })
                        },
                    )
            }
        }
    }
}
