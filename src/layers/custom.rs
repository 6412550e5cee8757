//! A program's own [`Source`] as a layer.

use super::{Contents, Layer};
use crate::base::{secret, text};
use crate::definition::Program;
use crate::{Error, Origin, Rank, Source};

/// The sources of one rank. The one added last is highest.
pub(super) fn layers(program: &Program, rank: Rank) -> Vec<Layer> {
    let sources = program.choices.sources.iter().rev().filter(|(own, _)| *own == rank);
    sources.map(|(_, source)| Layer::trusted(Contents::Source(source.clone()))).collect()
}

/// The text that `source` has for one dotted key.
pub(crate) fn ask(source: &dyn Source, key: &str) -> Result<Option<(Origin, String)>, Error> {
    let failed = |error| {
        let message = format!("cannot read {}: {error}", source.origin(key));
        Error::file(text::printable(&secret::masked(&message)))
    };
    let text = source.get(key).map_err(failed)?;
    Ok(text.map(|text| (Origin::Source { name: source.origin(key) }, text)))
}
