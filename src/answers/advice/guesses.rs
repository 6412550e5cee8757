//! What an option's name and help suggest that it does.

use crate::base::text;
use crate::definition::is_flag;
use crate::definition::opt::{Opt, Shape};

/// A flag whose name starts with one of these words does something else in place of the program's work.
const ACTIONS: &str = "acknowledgements changelog choose clean diagnostic dump edit evaluate gen generate \
                       help init install license list man manpage uninstall update upgrade usage version";
/// These words name an action only when they are the whole name: `--check`, but not `--check-status`.
const LONE_ACTIONS: &str = "check fmt format";
/// These words name an action when one of the `SUBJECTS` follows: `--show-paths`, but not `--show-hidden`.
const VERBS: &str = "check clear print seed show";
const SUBJECTS: &str = "cache caches config configuration default defaults history license man manpage \
                        manual paths schema settings themes updates version";
/// Help that starts with "list" and has one of these words says how to list, which is a setting.
const MANNERS: &str = "after before by first hidden instead last only order per recursively sorted";
/// A flag with one of these words in its name removes a safeguard.
const RISKS: &str = "delete destroy force overwrite purge remove reset yes";
/// Beside one of these words, a risky word is only about what the output looks like.
const LOOKS: &str =
    "ansi ascii color colorization colors colour colours progress terminal tty unicode";
/// An option with one of these words in its name holds something to run.
const COMMANDS: &str = "chooser cmd command editor exec hook pager prepare script shell";

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn name_has(opt: &Opt, words: &str) -> bool {
    let name = text::fold(&opt.name);
    !name.starts_with("no-") && name.split('-').any(|word| is_among(word, words))
}

pub(super) fn runs_a_command(opt: &Opt) -> bool {
    let is_free_text = !is_flag(&opt.arg) && opt.arg.get_possible_values().is_empty();
    is_free_text && (opt.is_command() || name_has(opt, COMMANDS))
}

pub(super) fn removes_a_safeguard(opt: &Opt) -> bool {
    is_flag(&opt.arg) && name_has(opt, RISKS) && !name_has(opt, LOOKS)
}

pub(super) fn is_an_action(opt: &Opt) -> bool {
    let name = text::fold(&opt.name);
    let help = opt.arg.get_help().map(ToString::to_string).unwrap_or_default().to_lowercase();
    let words = text::parts(&name, '-');

    let is_named_so = match words[..] {
        ["gen" | "generate", ..] => true,
        _ if opt.shape != Shape::Flag => false,
        [only] if is_among(only, LONE_ACTIONS) => true,
        [verb, subject, ..] if is_among(verb, VERBS) && is_among(subject, SUBJECTS) => true,
        // A flag such as `--cache-dir` with this help prints where something is. A variable of that
        // name tends to hold a path, which would switch the flag on.
        [_, .., "dir" | "file" | "path"] if help.starts_with("show ") => true,
        _ => is_among(words[0], ACTIONS),
    };
    let says_how = help.split(|c: char| !c.is_alphabetic()).any(|word| is_among(word, MANNERS));
    let says_so = help.contains("and exit")
        || help.contains("then exit")
        || help.starts_with("list ") && !says_how;
    opt.arg.is_exclusive_set() || name.contains("completion") || is_named_so || says_so
}
