//! Facts about a clap definition that clap has no safe getter for, read from its `Debug` output.
//!
//! That output is no contract, so the tests below pin each fact, and each falls back to "none" if
//! the output changes. Values then still come out right where clap can settle them alone, as with
//! `overrides_with`, and otherwise clap reports the conflict.

use std::fmt::{self, Debug, Write as _};

use clap::{Arg, ArgGroup, Command};

pub(crate) struct Rivals {
    /// `Command::get_arg_conflicts_with` panics on a global option that conflicts with a group.
    pub(crate) conflicts: Vec<String>,
    pub(crate) overrides: Vec<String>,
}

pub(crate) fn rivals(arg: &Arg) -> Rivals {
    let [conflicts, overrides] = fields(arg, ["conflicts", "overrides"]).map(|text| strings(&text));
    Rivals { conflicts, overrides }
}

/// Includes the values that `requires_if` compares with.
pub(crate) fn requires(arg: &Arg) -> Vec<String> {
    strings(&field(arg, "requires"))
}

pub(crate) fn group_conflicts(group: &ArgGroup) -> Vec<String> {
    // A derived struct's group lists every field, and those would be formatted first.
    strings(&field(&group.clone().arg(clap::builder::Resettable::Reset), "conflicts"))
}

/// One `default_value_if`.
#[derive(Debug, PartialEq)]
pub(crate) struct DefaultIf {
    pub(crate) id: String,
    pub(crate) equals: Option<String>,
    pub(crate) values: Vec<String>,
}

pub(crate) fn default_ifs(arg: &Arg) -> Vec<DefaultIf> {
    let (mut rules, text) = (Vec::<DefaultIf>::new(), field(arg, "default_vals_ifs"));
    for (before, string) in literals(&text) {
        match rules.last_mut() {
            Some(rule) if before.ends_with("Equals(") => rule.equals = Some(string),
            Some(rule) if !before.ends_with('(') => rule.values.push(string),
            _ => rules.push(DefaultIf { id: string, equals: None, values: Vec::new() }),
        }
    }
    rules
}

pub(crate) fn is_deferred(command: &Command) -> bool {
    field(command, "deferred").contains("Some")
}

/// Whether a built command has a setting on: it has if `set(true)` changes nothing.
pub(crate) fn is_set(command: &mut Command, set: fn(Command, bool) -> Command) -> bool {
    let before = field(command, "settings");
    *command = set(std::mem::take(command), true);
    let was_set = field(command, "settings") == before;
    if !was_set {
        *command = set(std::mem::take(command), false);
    }
    was_set && !before.is_empty()
}

fn field(value: &dyn Debug, name: &str) -> String {
    let [text] = fields(value, [name]);
    text
}

/// The text of some fields of a struct. Formatting stops as soon as they have gone by.
fn fields<const N: usize>(value: &dyn Debug, names: [&str; N]) -> [String; N] {
    let mut texts = [const { String::new() }; N];
    let mut catcher = Catcher {
        names: &names,
        texts: &mut texts,
        depth: 0,
        quote: None,
        escaped: false,
        word: String::new(),
        catching: None,
    };
    let _ = write!(catcher, "{value:?}");
    texts
}

struct Catcher<'a> {
    names: &'a [&'a str],
    texts: &'a mut [String],
    depth: usize,
    /// The quote that opened the string or character literal being passed over.
    quote: Option<char>,
    escaped: bool,
    word: String,
    /// The index of the name whose field is going by.
    catching: Option<usize>,
}

impl fmt::Write for Catcher<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // Most pieces are words, which matter only where a field's name is due.
        let is_word = !self.escaped
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b' '));
        if is_word && self.catching.is_none() && (self.depth != 1 || self.quote.is_some()) {
            return Ok(());
        }
        for c in text.chars() {
            let structural = self.quote.is_none();
            match c {
                _ if self.escaped => self.escaped = false,
                '\\' => self.escaped = true,
                _ if self.quote == Some(c) => self.quote = None,
                '"' | '\'' if structural => self.quote = Some(c),
                '(' | '[' | '{' if structural => self.depth += 1,
                ')' | ']' | '}' if structural => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
            match self.catching {
                Some(_) if structural && (self.depth == 0 || self.depth == 1 && c == ',') => {
                    self.catching = None;
                    if self.texts.iter().all(|text| !text.is_empty()) {
                        return Err(fmt::Error);
                    }
                }
                Some(index) => self.texts[index].push(c),
                None if !structural || self.depth != 1 => {}
                None if c.is_ascii_alphabetic() || c == '_' => self.word.push(c),
                None => {
                    self.catching =
                        self.names.iter().position(|name| c == ':' && *name == self.word);
                    self.word.clear();
                }
            }
        }
        Ok(())
    }
}

fn strings(text: &str) -> Vec<String> {
    literals(text).into_iter().map(|(_, string)| string).collect()
}

/// Each string literal, with the text between it and the one before.
fn literals(mut text: &str) -> Vec<(&str, String)> {
    let mut found = Vec::new();
    while let Some((before, rest)) = text.split_once('"') {
        let (mut chars, mut string) = (rest.chars(), String::new());
        while let Some(c) = chars.next().filter(|c| *c != '"') {
            string.extend(if c == '\\' { unescape(&mut chars) } else { Some(c) });
        }
        found.push((before, string));
        text = chars.as_str();
    }
    found
}

fn unescape(chars: &mut std::str::Chars<'_>) -> Option<char> {
    Some(match chars.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'u' => char::from_u32(
            u32::from_str_radix(&chars.skip(1).take_while(|c| *c != '}').collect::<String>(), 16)
                .ok()?,
        )?,
        c => c,
    })
}

#[cfg(test)]
mod tests {
    use clap::builder::ArgPredicate;

    use super::*;

    #[test]
    fn relations_are_read_whatever_the_help_says() {
        let arg = Arg::new("a")
            .help("it's \"overrides: [\"x\"], (")
            .overrides_with("b")
            .overrides_with("c\"\u{301}")
            .requires("d")
            .conflicts_with("e");
        assert_eq!(rivals(&arg).overrides, ["b", "c\"\u{301}"]);
        assert_eq!(requires(&arg), ["d"]);
        assert_eq!(rivals(&arg).conflicts, ["e"]);
        assert_eq!(group_conflicts(&ArgGroup::new("g").arg("a").conflicts_with("z")), ["z"]);
    }

    #[test]
    fn conditional_defaults_are_read_past_any_character() {
        for delimiter in [',', '"', '\'', '(', '\\', '\n'] {
            let arg = Arg::new("a")
                .value_delimiter(delimiter)
                .default_value_if("b", "1", "x")
                .default_value_if("c", ArgPredicate::IsPresent, None)
                .default_values_if("d", ArgPredicate::IsPresent, ["y", "z"]);
            let rule = |id: &str, equals: Option<&str>, values: &[&str]| DefaultIf {
                id: id.into(),
                equals: equals.map(Into::into),
                values: values.iter().map(|value| (*value).into()).collect(),
            };
            let expected =
                [rule("b", Some("1"), &["x"]), rule("c", None, &[]), rule("d", None, &["y", "z"])];
            assert_eq!(default_ifs(&arg), expected, "{delimiter:?}");
        }
    }

    #[test]
    fn command_settings_are_read_and_left_as_they_were() {
        let mut command =
            Command::new("a").infer_long_args(true).subcommand(Command::new("b").defer(|b| b));
        for _ in 0..2 {
            assert!(is_set(&mut command, Command::infer_long_args));
            assert!(!is_set(&mut command, Command::infer_subcommands));
        }
        assert!(!is_deferred(&command));
        assert!(command.get_subcommands().all(is_deferred));
    }
}
