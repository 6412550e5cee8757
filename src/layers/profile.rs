//! Which profile is chosen, and whether anything has it.

use super::Layers;
use super::places::{Search, is_name_of_file};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::added::AddedOption;
use crate::definition::{Program, opt, spelling};
use crate::sniff::Choice;
use crate::{Error, Snapshot};

pub(super) struct Profile {
    pub(super) name: String,
    /// The option or the variable that chose the profile. `None` for an option's default, which
    /// need not exist.
    pub(super) by: Option<String>,
}

/// The profile that is chosen, if any. `variable` gives the value and the name of one of our
/// variables.
pub(super) fn chosen(
    program: &Program,
    path: &[String],
    choice: &Choice,
    snapshot: &Snapshot,
    variable: &dyn Fn(&str) -> Option<(String, String)>,
) -> Option<Profile> {
    let own = program
        .choices
        .profile_option
        .as_ref()
        .and_then(|_| opt::opts(program, path).into_iter().rfind(|opt| opt.chooses_profile));
    let typed = choice.profile.as_ref().map(|name| name.to_string_lossy().into_owned());
    let Some(opt) = own else {
        let of_variable = || {
            variable("config-profile")
                .filter(|_| program.added_options(&[]).contains(&AddedOption::Profile))
        };
        let (name, by) =
            typed.map(|name| (name, "--config-profile".to_owned())).or_else(of_variable)?;
        return Some(Profile { name, by: Some(by) });
    };
    let own_variable = opt.arg.get_env().map(|name| name.to_string_lossy().into_owned());
    let mut variables = own_variable.into_iter().chain(opt.variables(program, path));
    let of_variable =
        || variables.find_map(|by| Some((snapshot.get(&by)?.to_string_lossy().into_owned(), by)));
    let default =
        opt.arg.get_default_values().first().map(|name| name.to_string_lossy().into_owned());
    match typed.map(|name| (name, spelling(&opt.arg))).or_else(of_variable) {
        Some((name, by)) if Some(&name) != default.as_ref() => Some(Profile { name, by: Some(by) }),
        _ => Some(Profile { name: default?, by: None }),
    }
}

impl Profile {
    /// The profile's name for use in a path, unless it would lead to another folder or be a
    /// pattern.
    pub(super) fn for_paths(&self) -> Option<&str> {
        Some(&*self.name).filter(|name| is_name_of_file(name))
    }

    /// The error for a chosen profile that no section and no file has.
    pub(super) fn unknown(&self, layers: &Layers<'_>, search: &Search<'_>) -> Option<Error> {
        let (by, sections) = (self.by.as_ref()?, layers.profiles());
        let has_file = layers
            .places
            .iter()
            .any(|location| location.is_profile && (location.is_found() || location.is_optional));
        if has_file || sections.iter().any(|known| text::eq_option_name(known, &self.name)) {
            return None;
        }
        let mut known: Vec<String> =
            sections.iter().take(1000).map(|known| (*known).to_owned()).collect();
        let of_files = names_of_files(search);
        // With `--no-config` no file was looked for.
        if of_files.contains(&self.name) {
            return None;
        }
        known.extend(of_files);
        let has_none = known.is_empty();
        let list = match &*text::distinct(known).join(", ") {
            "" => "no config file has a [profile.NAME] section".to_owned(),
            list => format!("the profiles are: {}", text::brief(list)),
        };
        let list = match layers.places.iter().find(|location| location.is_profile) {
            Some(file) if has_none => format!("there is no {}", text::path(&file.path)),
            Some(file) => format!("there is no {}, and {list}", text::path(&file.path)),
            None => list,
        };
        Some(Error::value(format_args!(
            "{by}: unknown profile '{}'; {list}",
            text::brief(&self.name)
        )))
    }
}

/// The profiles that have a section or a file.
pub(crate) fn names(program: &Program, layers: &Layers<'_>) -> Vec<String> {
    let (choice, snapshot) = (&Choice::default(), layers.snapshot);
    let search = Search {
        program,
        path: &[],
        choice,
        profile: None,
        hosts: None,
        snapshot,
        is_thorough: true,
    };
    text::distinct([text::owned(&layers.profiles()), names_of_files(&search)].concat())
}

/// The profiles that have a file at a place with `{profile}` in it.
pub(crate) fn names_of_files(search: &Search<'_>) -> Vec<String> {
    let run = |profile| {
        Search { profile, choice: &Choice::default(), is_thorough: true, ..*search }
            .run(&mut Diagnostics::default())
    };
    let (patterns, all) = (run(Some("\u{1}")), run(Some("*")));
    let mut names = Vec::new();
    for file in all.iter().filter(|file| file.is_profile && file.is_found()) {
        // A file that another place names, such as `base.yaml`, is no profile.
        if all.iter().all(|other| other.is_profile || other.path != file.path) {
            let mut parts = patterns
                .iter()
                .flat_map(|pattern| pattern.path.iter().rev().zip(file.path.iter().rev()));
            let name = parts.find_map(|(pattern, part)| {
                let (before, after) = pattern.to_str()?.split_once('\u{1}')?;
                part.to_str()?.strip_prefix(before)?.strip_suffix(after)
            });
            names.extend(name.map(str::to_owned));
        }
    }
    names
}
