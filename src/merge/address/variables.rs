//! Which settings a variable is for. Options and fields differ only in how their names are spelt.

use crate::definition::Program;
use crate::layers::variables::{Variable, Variables};
use crate::{Error, Snapshot};

/// A variable whose whole name the author chose for the setting `key`.
pub(super) type Named<K> = (String, K);

/// The options of a command line, or the fields of a program.
pub(super) trait Settings {
    /// One setting, with how high the variable stands among those for it.
    type Key: Clone;

    fn named(&self) -> &[Named<Self::Key>];

    /// The settings whose derived variable has `ending` after the prefix.
    fn spelt(&self, variable: &Variable<'_>, ending: &str) -> Result<Vec<Self::Key>, Error>;

    /// Whether `key` is there only because a map takes any name.
    fn is_any_name(&self, key: &Self::Key) -> bool;

    fn is_secret(&self, key: &Self::Key) -> bool;

    /// Whether the setting reads `variable`, which is derived from its name.
    fn reads_derived(&self, key: &Self::Key, variable: &Variable<'_>) -> bool;
}

/// What a variable holds for a setting.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Value,
    /// The name of the file that has the value, as `APP_TOKEN_FILE` does for the secret `APP_TOKEN`.
    FileName,
}

/// Is shown a variable that names some setting, and those of the settings that read it.
pub(super) type Visit<'a, K> =
    &'a mut dyn FnMut(&Variable<'_>, Vec<(K, Holds)>) -> Result<(), Error>;

/// Shows `visit` each of `variables` that names one of `settings`.
pub(super) fn address<S: Settings>(
    settings: &S,
    variables: &Variables,
    (program, snapshot): (&Program, &Snapshot),
    visit: Visit<'_, S::Key>,
) -> Result<(), Error> {
    variables.each((program, snapshot), &|name| is_named(settings, name), &mut |variable| {
        let (mut targets, (spelt, holds)) =
            (by_name(settings, variable), derived(settings, variable)?);
        if targets.is_empty() && spelt.is_empty() {
            return Ok(());
        }
        let readers = spelt.into_iter().filter(|key| settings.reads_derived(key, variable));
        targets.extend(readers.map(|key| (key, holds)));
        if let Some(direct) = secret_of(variable)
            && targets.iter().any(|(_, holds)| *holds == Holds::FileName)
            && snapshot.get(direct).is_some()
        {
            let name = variable.name;
            return Err(Error::value(format_args!(
                "both {direct} and {name} are set; unset one of them"
            )));
        }
        visit(variable, targets)
    })
}

/// Whether `name` is one that the author chose, or names the file of one.
fn is_named(settings: &impl Settings, name: &str) -> bool {
    settings.named().iter().any(|(own, _)| own == name || name.strip_suffix("_FILE") == Some(own))
}

/// `APP_TOKEN` for `APP_TOKEN_FILE`. Only a real variable may name the file of a secret.
fn secret_of<'a>(variable: &Variable<'a>) -> Option<&'a str> {
    variable.name.strip_suffix("_FILE").filter(|_| variable.entry.is_none())
}

/// The settings for which the author chose `variable`.
pub(super) fn by_name<S: Settings>(settings: &S, variable: &Variable<'_>) -> Vec<(S::Key, Holds)> {
    let mut targets = Vec::new();
    for (name, key) in settings.named().iter().filter(|_| !variable.value.is_empty()) {
        if name == variable.name {
            targets.push((key.clone(), Holds::Value));
        } else if secret_of(variable) == Some(name) && settings.is_secret(key) {
            targets.push((key.clone(), Holds::FileName));
        }
    }
    targets
}

/// The settings whose names `variable` spells. One that is called `token-file` comes before the file of `token`.
fn derived<S: Settings>(
    settings: &S,
    variable: &Variable<'_>,
) -> Result<(Vec<S::Key>, Holds), Error> {
    let Some(ending) = &variable.ending else { return Ok((Vec::new(), Holds::Value)) };
    let spelt = settings.spelt(variable, ending)?;
    if let Some(direct) = secret_of(variable).and(ending.strip_suffix("_FILE"))
        && spelt.iter().all(|key| settings.is_any_name(key))
    {
        let mut secrets = settings.spelt(variable, direct)?;
        secrets.retain(|key| settings.is_secret(key));
        if !secrets.is_empty() {
            return Ok((secrets, Holds::FileName));
        }
    }
    Ok((spelt, Holds::Value))
}
