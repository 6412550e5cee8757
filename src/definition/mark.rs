//! How two sets of marks for one setting combine.

use super::assignment::Assignment;

/// The type of one mark.
pub(crate) trait Mark {
    /// Adds what `later` says.
    fn absorb(&mut self, later: &Self);
}

impl Mark for bool {
    fn absorb(&mut self, later: &Self) {
        *self |= later;
    }
}

impl Mark for Option<String> {
    fn absorb(&mut self, later: &Self) {
        *self = later.clone().or(self.take());
    }
}

/// A range, which is replaced whole.
impl Mark for [Option<String>; 2] {
    fn absorb(&mut self, later: &Self) {
        if later.iter().any(Option::is_some) {
            self.clone_from(later);
        }
    }
}

impl Mark for Vec<String> {
    fn absorb(&mut self, later: &Self) {
        for name in later {
            if !self.contains(name) {
                self.push(name.clone());
            }
        }
    }
}

impl Mark for Vec<Assignment> {
    fn absorb(&mut self, later: &Self) {
        self.retain(|own| later.iter().all(|other| other.key != own.key));
        self.extend_from_slice(later);
    }
}

/// Declares a struct whose fields are marks, with an `absorb` that cannot forget one.
macro_rules! marks {
    ($(#[$outer:meta])* pub struct $name:ident { $($(#[$inner:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$outer])*
        pub struct $name {
            $($(#[$inner])* pub(crate) $field: $type,)*
        }

        impl $name {
            /// Adds the marks of `later` to these.
            pub(crate) fn absorb(&mut self, later: &Self) {
                $(self.$field.absorb(&later.$field);)*
            }
        }
    };
}
pub(super) use marks;
