//! Which candidates fit the typed word, as the user's shell is set to match.

use super::candidate::keep;
use super::{Candidate, Request, Shell};

use crate::base::text::is_loosely_in;

impl Request {
    pub(super) fn keep_matching(&self, found: &mut Vec<Candidate>) {
        let (typed, lower) = (self.cursor(), self.cursor().to_lowercase());
        let is_exact = |candidate: &Candidate| candidate.word.starts_with(typed);
        // fish matches loosely only when nothing starts with the word.
        let is_settled = self.shell == Shell::Fish && found.iter().any(is_exact);
        let fits = |word: &str| match self.field("match") {
            _ if is_settled => false,
            "any-case" => word.to_lowercase().starts_with(&lower),
            // Loose matching would offer nearly every long option, since most of them hold any few
            // letters.
            "loose"
                if self.shell == Shell::Fish && typed.starts_with('-') && !typed.contains('=') =>
            {
                word.to_lowercase().starts_with(&lower)
            }
            "loose" => is_loosely_in(typed, word),
            _ => false,
        };
        keep(found, &mut |candidate| {
            is_exact(candidate)
                || fits(&candidate.word)
                || candidate.is_chosen && is_loosely_in(typed, &candidate.word)
        });
    }

    /// The end of the typed word that `candidate` replaces, and what it puts there.
    pub(super) fn difference<'a>(&'a self, candidate: &'a Candidate) -> (&'a str, &'a str) {
        let pairs = self.cursor().chars().zip(candidate.word.chars());
        let shared = pairs.take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
        (&self.cursor()[shared..], &candidate.word[shared..])
    }
}
