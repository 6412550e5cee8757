//! The shells that we write code for, and quoting text for them.

use super::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shell {
    Bash,
    Zsh,
    Fish,
    Nushell,
    Elvish,
    Pwsh,
    /// Any POSIX shell. It has no TAB script.
    #[cfg_attr(not(feature = "spec"), expect(dead_code))]
    Sh,
}

impl Shell {
    pub(crate) fn named(name: &str) -> Option<Self> {
        [
            ("bash", Self::Bash),
            ("zsh", Self::Zsh),
            ("fish", Self::Fish),
            ("nushell", Self::Nushell),
            ("nu", Self::Nushell),
            ("elvish", Self::Elvish),
            ("powershell", Self::Pwsh),
            ("pwsh", Self::Pwsh),
        ]
        .into_iter()
        .find(|(known, _)| *known == name)
        .map(|(_, shell)| shell)
    }
}

/// The characters that PowerShell takes for a single quote.
pub(crate) const POWERSHELL_QUOTES: [char; 5] = ['\'', '‘', '’', '‚', '‛'];

/// Whether `name` means itself, unquoted, in every shell.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && text::has_only_letters_or(name, "-_.+")
}

/// `text` as one word that the shell takes literally.
pub(crate) fn quoted(text: &str, shell: Shell) -> String {
    match shell {
        Shell::Fish => format!("'{}'", text::backslashed(text, "\\'")),
        Shell::Nushell => format!("\"{}\"", text::backslashed(text, "\\\"")),
        Shell::Elvish => format!("'{}'", text.replace('\'', "''")),
        Shell::Pwsh => {
            let doubled =
                |c: char| std::iter::repeat_n(c, 1 + usize::from(POWERSHELL_QUOTES.contains(&c)));
            format!("'{}'", text.chars().flat_map(doubled).collect::<String>())
        }
        // zsh's RC_QUOTES reads two adjacent quotes inside a string as one, so none are put there.
        _ if text.is_empty() => "''".to_owned(),
        _ => text
            .split('\'')
            .map(|part| if part.is_empty() { String::new() } else { format!("'{part}'") })
            .collect::<Vec<_>>()
            .join("\\'"),
    }
}
