//! The limit on how much the settings of one command line may hold.

use crate::formats::MOST_BYTES;
use crate::{Error, Origin};

/// How many values the options of one line, or one type, may receive. A value that is used costs
/// far more than one that lies in a file.
const MOST_VALUES: usize = 120_000;

/// How much the options of one line, or one type, have received.
#[derive(Default)]
pub(crate) struct Room {
    values: usize,
    bytes: usize,
}

impl Room {
    pub(crate) fn is_exceeded(&self) -> bool {
        self.values > MOST_VALUES || self.bytes > MOST_BYTES
    }

    /// Takes that much room if there is so much left, and says whether there was.
    pub(crate) fn try_to_take(&mut self, values: usize, bytes: usize) -> bool {
        let after = Self { values: self.values + values, bytes: self.bytes + bytes };
        let fits = !after.is_exceeded();
        if fits {
            *self = after;
        }
        fits
    }

    pub(crate) fn take(
        &mut self,
        values: usize,
        bytes: usize,
        origin: &dyn Fn() -> Origin,
    ) -> Result<(), Error> {
        (self.values, self.bytes) = (self.values + values, self.bytes + bytes);
        if !self.is_exceeded() {
            return Ok(());
        }
        Err(Error::value(format_args!(
            "{}: one command's settings go past the limit of {MOST_VALUES} values or {} MiB",
            origin(),
            MOST_BYTES >> 20
        )))
    }
}
