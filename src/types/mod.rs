//! The program's own serde types: reading settings into them, and learning what they hold.
//!
//! The type is the judge. A [`Node`] is a tree of settings, and the type reads each scalar in it
//! as its file wrote it. Only where the type refuses that does `repair` offer another reading,
//! such as digits for text.
//!
//! A [`Shape`] is what has been learnt of one position in a type. It is advice: it names keys,
//! finds unknown ones and tells variants apart, and what it cannot tell it leaves open. serde
//! cannot describe a type, so a shape is learnt by having the type read a small tree with a
//! *probe* in it, which no type accepts. `learn` does that for a position, and `open` for the keys
//! of a table whose fields serde does not list. A probe's tree holds no made-up value, apart from
//! those that `sample` gives to std's types.

mod about;
mod de;
#[cfg(feature = "schemars")]
pub(crate) mod described;
mod examples;
mod fault;
mod node;
mod path;
mod sample;
mod scalar;
pub(crate) mod ser;
mod shape;
mod source;

pub(crate) use self::about::About;
pub(crate) use self::fault::{Cause, Fault};
pub(crate) use self::node::{Content, Node, Sheet};
pub(crate) use self::path::{Type, Verdict};
pub(crate) use self::scalar::Scalar;
pub(crate) use self::shape::{Culprit, Enum, Form, Member, Shape, Tagging};
