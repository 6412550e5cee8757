//! What an author can say about one option beyond what clap holds.

/// Marks on one option, given to [`Underlay::setting`](crate::Underlay::setting).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Setting {
    pub(crate) secret: bool,
    pub(crate) argv_only: bool,
    pub(crate) trusted: bool,
    pub(crate) append: bool,
    pub(crate) expert: bool,
    pub(crate) once: bool,
    pub(crate) layered: bool,
    pub(crate) deprecated: Option<String>,
    /// A spec's `min` and `max`, for the schema. A clap parser does not tell its range.
    pub(crate) bounds: [Option<String>; 2],
    /// A spec's `min-values` and `max-values`: more values may follow an attached one, which clap does not allow.
    pub(crate) open_ended: bool,
}

impl Setting {
    /// No marks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Masks the value wherever it is printed, `config get` aside.
    pub fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    /// Takes the value from the command line only. For options like `--yes`.
    pub fn argv_only(self) -> Self {
        Self { argv_only: true, ..self }
    }

    /// Never takes the value from a project file, nor from what one includes.
    pub fn trusted(self) -> Self {
        Self { trusted: true, ..self }
    }

    /// Joins the lists of all layers, lowest first. Without it the highest layer's list stands alone.
    pub fn append(self) -> Self {
        Self { append: true, ..self }
    }

    /// Shows the option in `--help` but not in `-h`, and in `config list` only with `--all`.
    pub fn expert(self) -> Self {
        Self { expert: true, ..self }
    }

    /// Makes it an error to type the option twice.
    pub fn once(self) -> Self {
        Self { once: true, ..self }
    }

    /// Lets files and variables set a positional argument, under its id.
    pub fn layered(self) -> Self {
        Self { layered: true, ..self }
    }

    /// Warns whenever the option is given a value, adding `advice` unless that is empty.
    pub fn deprecated(self, advice: impl Into<String>) -> Self {
        Self { deprecated: Some(advice.into()), ..self }
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.secret |= other.secret;
        self.argv_only |= other.argv_only;
        self.trusted |= other.trusted;
        self.append |= other.append;
        self.expert |= other.expert;
        self.once |= other.once;
        self.layered |= other.layered;
        self.open_ended |= other.open_ended;
        if other.bounds != [None, None] {
            self.bounds = other.bounds.clone();
        }
        self.deprecated = other.deprecated.clone().or(self.deprecated.take());
    }
}
