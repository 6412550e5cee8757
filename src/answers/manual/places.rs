//! The manual's sections on variables and files.

use super::model::{Block, blocks};
use crate::base::text;
use crate::definition::Program;
use crate::definition::opt::Access;
use crate::definition::place::{Kind, Place};
use crate::merge::Merged;
use crate::{Addition, Precedence};

fn term(name: &str, about: &str) -> Block {
    Block::Term(text::printable(name), blocks(about))
}

pub(super) fn environment(program: &Program, all: &[Merged]) -> Vec<Block> {
    let order = match program.choices.precedence.unwrap_or_default() {
        Precedence::FileFirst => "the config files, then variables",
        Precedence::EnvFirst => "variables, then the config files",
        Precedence::NamedFirst => {
            "a config file named there, then variables, then the other config files"
        }
    };
    let mut section = blocks(&format!(
        "The command line wins, then {order}, then built-in defaults.\nOf an option's variables, the first that is set and not empty counts."
    ));
    for merged in all {
        let own = merged
            .settings
            .iter()
            .map(|setting| &setting.opt)
            .filter(|opt| opt.home == merged.path.len() && opt.access != Access::ConfigOption);
        for opt in own.filter(|opt| super::is_shown(&opt.arg) && !opt.arg.is_hide_env_set()) {
            let mut names: Vec<String> = opt
                .variable(program, &merged.path)
                .into_iter()
                .chain(opt.variables(program, &merged.path))
                .collect();
            names.dedup();
            let command = if merged.path.is_empty() {
                String::new()
            } else {
                format!(" of {}", merged.path.join(" "))
            };
            section.extend(
                (!names.is_empty()).then(|| {
                    term(&names.join(", "), &format!("Sets {}{command}.", opt.spelling()))
                }),
            );
        }
    }
    let ours = [
        (
            "config",
            program.has(Addition::ConfigOption),
            "The config files to read when none is named on the command line.",
        ),
        (
            "config-profile",
            program.has(Addition::ConfigProfile) && program.choices.profile_option.is_none(),
            "The profile of the config files to use.",
        ),
        (
            "config-precedence",
            program.choices.reads_files,
            "env-first, file-first or named-first: whether variables or config files win.",
        ),
    ];
    for (name, _, about) in ours.into_iter().filter(|(_, applies, _)| *applies) {
        section.extend(program.free_variable(name).map(|variable| term(&variable, about)));
    }
    section
}

/// The files of a program that has its own places.
fn own_files(program: &Program) -> Vec<Block> {
    fn add(places: &[Place], about: &str, section: &mut Vec<Block>) {
        for place in places {
            let about = match &place.rules.table.join(".")[..] {
                "" => about.to_owned(),
                table => format!("Its table {table} is read. {about}"),
            };
            let spelt = |pattern: &str| {
                let folders = [
                    ("{config}", "$XDG_CONFIG_HOME"),
                    ("{native}", "$XDG_CONFIG_HOME"),
                    ("{system}", "/etc"),
                    ("{profile}", "PROFILE"),
                ];
                folders.iter().fold(pattern.to_owned(), |pattern, (word, folder)| {
                    pattern.replace(word, folder)
                })
            };
            match &place.kind {
                Kind::First(inside) => add(
                    inside,
                    "It is read only if no file before it in its group exists.",
                    section,
                ),
                Kind::Upward(inside) => add(
                    inside,
                    &format!("The nearest one from the working directory upward counts. {about}"),
                    section,
                ),
                Kind::Ancestors(inside) => add(
                    inside,
                    &format!(
                        "Each one from the working directory upward counts, the nearest first. {about}"
                    ),
                    section,
                ),
                Kind::Secrets(folder) => section
                    .push(term(&spelt(folder), "A folder of secrets, with one file for each key.")),
                Kind::All(inside) => add(inside, &about, section),
                Kind::Folder(folder, _) => {
                    section.push(term(&spelt(&format!("{folder}/config.toml")), &about))
                }
                Kind::Named => {
                    section.push(term("A file that is named on the command line", &about))
                }
                _ => section.extend(
                    place.written().map(|path| term(&spelt(&path.to_string_lossy()), &about)),
                ),
            }
        }
    }
    let mut section = blocks("Config files are looked for in these places, highest first.");
    add(&program.places(), "It is read if it exists.", &mut section);
    section
}

pub(super) fn files(program: &Program) -> Vec<Block> {
    if !program.choices.reads_files {
        return blocks(
            "An argument that names a file is read as PHIL. Arguments apply from left to right.",
        );
    }
    if program.choices.search.own.is_some() {
        return own_files(program);
    }
    let name = &program.name;
    let mut section = blocks(
        "Config files are TOML or INI, with a section for each command. A file named on the command line is highest; these follow in order.",
    );
    let defaults =
        program.own_config_option(&[]).into_iter().flat_map(|(_, arg)| arg.get_default_values());
    section
        .extend(defaults.map(|file| term(&file.to_string_lossy(), "Read when no file is named.")));
    let nearest = "the nearest one from the working directory upward.";
    for place in &program.choices.search.project {
        let about = match &place.rules.table.join(".")[..] {
            "" => format!("The project's file: {nearest}"),
            table => format!("Its table {table} is the project's file: {nearest}"),
        };
        section.extend(place.written().map(|file| term(&text::path(file), &about)));
    }
    section.push(term(
        &format!("$XDG_CONFIG_HOME/{name}/config.toml"),
        "The user's file, by default under ~/.config. It may be named config.conf instead.",
    ));
    section.extend(program.choices.search.user_files.iter().map(|file| {
        term(&text::path(file), "Read too. A relative name is looked for beside each config.toml.")
    }));
    section.push(term(
        &format!("$XDG_CONFIG_DIRS/{name}/config.toml, /etc/{name}/config.toml"),
        "The system's files, which may also be named config.conf.",
    ));
    section.extend(program.choices.search.dotenv_files.iter().map(|file| {
        term(&text::path(file), &format!("Variables, below the real ones: {nearest}"))
    }));
    section
}
