//! The two facts that only clap's `Debug` output tells.
//!
//! That output is no contract, so each reading is first tried on a definition whose answer is known.
//! If that fails, the answer is the cautious one, which changes no value and no command.

use std::fmt::{self, Debug, Display};
use std::sync::LazyLock;

use clap::Command;
use clap::builder::{NonEmptyStringValueParser, ValueParser};

/// Whether building `command` might run a function of the program's.
pub(crate) fn may_be_deferred(command: &Command) -> bool {
    // The command's own field comes after those of its subcommands.
    let says_no = |command: &Command| {
        debug_text(command)
            .rsplit_once("deferred: ")
            .is_some_and(|(_, rest)| rest.starts_with("None"))
    };
    let known = Command::new("").subcommand(Command::new(""));
    !(says_no(&known) && !says_no(&known.defer(|same| same)) && says_no(command))
}

/// Whether `parser` is clap's own for a `String`, an `OsString` or a `PathBuf`. A function of the
/// program's can make the same types, and only its name tells it apart.
pub(crate) fn is_plain_parser(parser: &ValueParser) -> bool {
    /// The names of those three parsers, unless another parser has one of the names too.
    static PLAIN: LazyLock<Option<[String; 3]>> = LazyLock::new(|| {
        let plain = [ValueParser::string(), ValueParser::os_string(), ValueParser::path_buf()];
        let other = ValueParser::from(NonEmptyStringValueParser::new());
        Some(plain.each_ref().map(|parser| debug_text(parser)))
            .filter(|names| !names.contains(&debug_text(&other)))
    });
    PLAIN.as_ref().is_some_and(|names| names.contains(&debug_text(parser)))
}

/// The `Debug` text of `value`. Unlike `{:?}`, this still reaches a hand-written `Debug` under
/// `-Zfmt-debug=none`.
fn debug_text(value: &dyn Debug) -> String {
    struct Direct<'a>(&'a dyn Debug);
    impl Display for Direct<'_> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.fmt(f)
        }
    }
    Direct(value).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deferred_command_is_told_from_its_parent() {
        let parent = Command::new("a").subcommand(Command::new("b").defer(|b| b));
        assert!(!may_be_deferred(&parent));
        assert!(parent.get_subcommands().all(may_be_deferred));
    }

    #[test]
    fn a_function_that_makes_text_is_not_the_plain_parser() {
        assert!(is_plain_parser(&ValueParser::string()));
        assert!(!is_plain_parser(&ValueParser::new(|text: &str| text.parse::<String>())));
    }
}
