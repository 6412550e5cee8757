//! The program's own serde types: learning what they hold, and reading settings into them.
//!
//! A [`Node`] is a tree of settings that any `Deserialize` type can read. Its scalars stay in
//! their documents. A [`Shape`] is one position in such a type, and its [`Form`] says what the
//! position holds: a scalar, a list, a table or an enum.
//!
//! serde cannot describe a type, so a shape is learnt by having the type read a small tree with a
//! *probe* in it, which is a value that no type accepts. The [`Fault`] that comes back says what
//! the type wanted there. That works under `flatten` and tagged enums too, where serde hides its
//! questions from a deserializer but still makes its errors through ours.

mod de;
#[cfg(feature = "schemars")]
pub(crate) mod described;
mod exact;
mod fault;
mod learn;
mod node;
mod sample;
pub(crate) mod ser;
mod shape;
mod source;

pub(crate) use self::fault::{Cause, Fault};
pub(crate) use self::node::{Content, Node, Position, Scalar, Sheet};
pub(crate) use self::shape::{Enum, Form, Member, Shape, Tagging, Type};
