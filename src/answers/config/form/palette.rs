//! The styles of the form: the program's own clap styles, where clap would use colour.

use clap::builder::styling::Style;
use clap::{ColorChoice, Command};

use crate::Snapshot;

pub(super) const DIM: Style = Style::new().dimmed();
pub(super) const REVERSE: Style = Style::new().invert();

pub(super) struct Palette {
    pub(super) header: Style,
    pub(super) key: Style,
    /// For a value that is not the built-in one.
    pub(super) value: Style,
    pub(super) warning: Style,
    pub(super) error: Style,
}

impl Palette {
    pub(super) fn of(command: &Command, snapshot: &Snapshot) -> Self {
        if !has_colour(command.get_color(), snapshot) {
            let (plain, bold) = (Style::new(), Style::new().bold());
            return Self { header: bold, key: plain, value: plain, warning: bold, error: bold };
        }
        let styles = command.get_styles();
        Self {
            header: *styles.get_header(),
            key: *styles.get_literal(),
            value: *styles.get_valid(),
            warning: *styles.get_invalid(),
            error: *styles.get_error(),
        }
    }
}

/// clap's rules for a terminal.
fn has_colour(choice: ColorChoice, snapshot: &Snapshot) -> bool {
    let is = |name: &str, value: &str| snapshot.get(name).is_some_and(|set| set == value);
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto if snapshot.get("NO_COLOR").is_some() => false,
        ColorChoice::Auto => {
            snapshot.get("CLICOLOR_FORCE").is_some() || !is("CLICOLOR", "0") && !is("TERM", "dumb")
        }
    }
}
