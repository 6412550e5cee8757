//! A merged result as the caller's own type.

use serde_core::de::DeserializeOwned;

use super::Merged;
use super::fetch::Fetched;
use super::master::{Parameter, Shape};
use super::number::Number;
use super::types::Value;
use crate::base::{secret, text};
use crate::formats::Value as Written;
use crate::types::{Content, Node, Shape as TypeShape, Type};
use crate::{Error, Origin};

impl Merged<'_> {
    /// Scopes become structs or maps, and multiple parameters lists. None is an absent key, which
    /// an `Option` field accepts. Auto is the text `Auto`, which an untagged enum can accept.
    pub fn extract<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let mut root = self.scope(&self.master.parameters, &self.fetched, Origin::Default)?;
        if let Ok(value) = root.read() {
            return Ok(value);
        }
        TypeShape::of(&Type::of::<T>(None)).repair(&mut root);
        root.read().map_err(|fault| {
            let (mut node, mut path) = (&root, Vec::new());
            for step in fault.path.iter().rev() {
                let Some(child) = node.children().get(*step) else { break };
                path.push(node.key_of(*step));
                node = child;
            }
            let key = path.join(".");
            let cause = if secret::is_secret_name(&key) {
                "invalid value".to_owned()
            } else {
                secret::masked(&fault.message)
            };
            let place = if path.is_empty() {
                String::new()
            } else {
                format!("{}: in '{key}': ", node.origin())
            };
            Error::value(text::printable(&(place + &cause)))
        })
    }

    fn scope(
        &self,
        parameters: &[Parameter],
        fetched: &[Fetched],
        origin: Origin,
    ) -> Result<Node, Error> {
        let mut members = Vec::new();
        for (parameter, fetched) in parameters.iter().zip(fetched) {
            members.extend(
                self.node(parameter, fetched)?
                    .map(|node| node.named(parameter.name.clone().into())),
            );
        }
        Ok(Node::new("", Content::Table(members)).placed_at(origin))
    }

    fn node(&self, parameter: &Parameter, fetched: &Fetched) -> Result<Option<Node>, Error> {
        let origin = fetched.place().unwrap_or(&parameter.place).origin();
        Ok(match (fetched, &parameter.shape) {
            (Fetched::Scope(inner), Shape::Scope(members)) => {
                Some(self.scope(members, inner, origin)?)
            }
            (Fetched::Many(instances), _) => {
                let none = || Node::untyped("", &Written::Empty).placed_at(origin.clone());
                let items = instances
                    .iter()
                    .map(|(instance, _)| Ok(self.node(parameter, instance)?.unwrap_or_else(none)))
                    .collect::<Result<_, Error>>()?;
                Some(Node::new("", Content::List(items)).placed_at(origin))
            }
            (Fetched::Words(words, place), _) => {
                let value = parameter.value(words, place.as_ref(), self.master.home.as_deref())?;
                (value != Value::None).then(|| Node::untyped("", &written(&value)).set_by(&origin))
            }
            _ => None,
        })
    }
}

fn written(value: &Value) -> Written {
    match value {
        Value::None => Written::Empty,
        Value::Auto => Written::Text("Auto".into()),
        Value::Bool(on) => Written::Plain(on.to_string()),
        Value::Number(Number::Int(number)) => Written::Number(number.to_string()),
        Value::Number(Number::Float(number)) => Written::Number(format!("{number:?}")),
        Value::Text(text) => Written::Text(text.clone()),
        Value::List(items) => Written::List(items.iter().map(written).collect()),
    }
}
