//! A program's own [`Source`] as a layer.

use std::rc::Rc;

use super::wanted::{Found, Raw, Wanted};
use super::{Layer, Store};
use crate::base::{secret, text};
use crate::definition::Program;
use crate::definition::opt::Access;
use crate::{Error, Origin, Rank, Source};

struct Custom(Rc<dyn Source>);

/// The sources of one rank. The one added last is highest.
pub(super) fn layers(program: &Program, rank: Rank) -> Vec<Layer> {
    let sources = program.choices.sources.iter().rev().filter(|(own, _)| *own == rank);
    sources.map(|(_, source)| Layer::trusted(Custom(source.clone()))).collect()
}

impl Store for Custom {
    /// Asks the source about each wanted option. Asking may be slow, so an option that is settled
    /// above the source is left out.
    fn find(&self, wanted: &Wanted<'_>, found: &mut Found) -> Result<(), Error> {
        for (index, opt) in
            wanted.opts().iter().enumerate().filter(|(_, opt)| opt.access == Access::Layered)
        {
            for depth in (0..=opt.reach).rev() {
                if found.is_settled(index) {
                    break;
                }
                if let Some((origin, text)) = self.ask(&opt.key_at(wanted.path, depth))? {
                    found.option((index, false), depth, origin, Raw::Text(text.into()))?;
                }
            }
        }
        Ok(())
    }

    fn ask(&self, key: &str) -> Result<Option<(Origin, String)>, Error> {
        let failed = |error| {
            let message = format!("cannot read {}: {error}", self.0.origin(key));
            Error::file(text::printable(&secret::masked(&message)))
        };
        Ok(self
            .0
            .get(key)
            .map_err(failed)?
            .map(|text| (Origin::Source { name: self.0.origin(key) }, text)))
    }
}
