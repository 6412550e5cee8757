//! The manual, as a manual page or as Markdown.
//!
//! This file turns the program into a `Manual`, which is sections of `Block`s and knows no markup.
//! `page` writes that as roff, and `markdown` as Markdown. A manual is installed once and read on
//! any machine, so it holds built-in defaults only.

mod markdown;
mod model;
mod page;
mod places;

use clap::builder::{PossibleValue, StyledStr};
use clap::{Arg, Command};

use self::model::{Block, Manual, blocks};
use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::field::{Field, Holds, Within};
use crate::definition::opt::Access;
use crate::definition::{Program, arguments, is_setting};
use crate::layers::Layers;
use crate::merge::Extent;
use crate::merge::{Merged, MergedOpt};
use crate::{Error, Snapshot};

pub(crate) fn of(program: &mut Program) -> Result<Manual, Error> {
    let snapshot = Snapshot::new([""]);
    program.choose_places(&|_| crate::Typed::NOTHING);
    let layers = Layers::of(Vec::new(), &snapshot);
    let mut paths = program.open_all(&[])?;
    paths.retain(|path| {
        program.commands(path).into_iter().skip(1).all(|command| !command.is_hide_set())
    });
    let mut all: Vec<Merged> = paths
        .iter()
        .map(|path| Merged::untyped(program, &layers, path, &mut Diagnostics::default()))
        .collect();
    let mut fields =
        all[0].fields(program, &layers, Extent::Describe, &mut Diagnostics::default()).rows;
    fields.retain(|row| {
        let is_described = |field: &Field| field.within < Within::Entry || field.path.is_pattern();
        row.opt.as_field().is_some_and(|field| field.holds == Holds::Value && is_described(field))
    });
    let settings = fields.iter().map(field).collect();
    all[0].settings.append(&mut fields);
    let mut added = Vec::new();
    for name in program.added_commands() {
        program.add_command(name);
        added.extend(program.open_all(&[name.to_owned()])?.iter().map(|path| Merged::empty(path)));
    }
    let (root, program) = (program.root(), &*program);
    let mut own: Vec<Block> =
        all.iter().take(1).flat_map(|merged| options(program, merged)).collect();
    let ours = program.shown_options(&[]);
    own.extend((!ours.is_empty()).then(|| Block::Heading("Configuration".into())));
    own.extend(ours.iter().map(|option| term(&option.arg(), Vec::new())));
    let (examples, notes) = ending(root);
    let sections = [
        ("Synopsis", vec![synopsis(program, &[])]),
        ("Description", help(root.get_long_about().or(root.get_about()))),
        ("Options", own),
        (
            "Commands",
            all.iter().skip(1).chain(&added).flat_map(|merged| command(program, merged)).collect(),
        ),
        ("Settings", settings),
        ("Examples", examples),
        ("Notes", notes),
        ("Environment", places::environment(program, &all)),
        ("Files", places::files(program)),
    ];
    let about =
        root.get_about().or(root.get_long_about()).map(ToString::to_string).unwrap_or_default();
    let summary = about
        .trim()
        .split("\n\n")
        .next()
        .filter(|about| !about.is_empty())
        .unwrap_or("a command-line program");
    Ok(Manual {
        name: text::printable(&program.name),
        version: root.get_version().unwrap_or_default().to_owned(),
        summary: text::printable(&summary.replace('\n', " ")),
        sections: sections.into_iter().filter(|(_, blocks)| !blocks.is_empty()).collect(),
    })
}

fn help(text: Option<&StyledStr>) -> Vec<Block> {
    text.map(|text| blocks(&text.to_string())).unwrap_or_default()
}

fn is_shown(arg: &Arg) -> bool {
    !arg.is_hide_set() && !arg.is_hide_long_help_set()
}

/// What follows the options in help: the examples that it starts with, and the rest.
fn ending(command: &Command) -> (Vec<Block>, Vec<Block>) {
    let mut rest = help(command.get_after_long_help().or(command.get_after_help()));
    let has_examples = matches!(&rest[..], [Block::Paragraph(title), Block::Verbatim(_), ..] if title.eq_ignore_ascii_case("examples:"));
    (rest.drain(..if has_examples { 2 } else { 0 }).skip(1).collect(), rest)
}

fn command(program: &Program, merged: &Merged) -> Vec<Block> {
    let command = program.command(&merged.path);
    let mut all =
        vec![Block::Heading(full_name(program, &merged.path)), synopsis(program, &merged.path)];
    all.extend(help(command.get_long_about().or(command.get_about())));
    all.extend(listed("Aliases", command.get_visible_aliases().collect()));
    // A heading of options would end the command's own part.
    all.extend(options(program, merged).into_iter().map(|block| match block {
        Block::Heading(title) => Block::Paragraph(title + ":"),
        other => other,
    }));
    all.extend(help(command.get_after_long_help().or(command.get_after_help())));
    all
}

fn listed(label: &str, items: Vec<&str>) -> Option<Block> {
    (!items.is_empty())
        .then(|| Block::Paragraph(text::printable(&format!("{label}: {}", items.join(", ")))))
}

fn full_name(program: &Program, path: &[String]) -> String {
    text::printable(
        &std::iter::once(&program.name).chain(path).cloned().collect::<Vec<_>>().join(" "),
    )
}

fn synopsis(program: &Program, path: &[String]) -> Block {
    let command = program.command(path);
    let shown = arguments(command)
        .filter(|arg| !arg.is_hide_set() && (arg.is_positional() || arg.is_required_set()));
    let subcommand = if command.is_subcommand_required_set() { "<COMMAND>" } else { "[COMMAND]" };
    let words = shown
        .map(ToString::to_string)
        .chain(command.has_subcommands().then(|| subcommand.to_owned()));
    let rest: String = words.map(|word| format!(" {word}")).collect();
    Block::Verbatim(vec![text::printable(&format!("{} [OPTIONS]{rest}", full_name(program, path)))])
}

/// The options that the command declares: those with no heading, then each heading's.
fn options(program: &Program, merged: &Merged) -> Vec<Block> {
    let path = &merged.path;
    let is_own = |arg: &&Arg| {
        let is_inherited =
            merged.setting(arg.get_id()).is_some_and(|setting| setting.opt.home < path.len());
        is_shown(arg) && !is_inherited && (path.is_empty() || is_setting(arg))
    };
    let own: Vec<&Arg> = arguments(program.command(path)).filter(is_own).collect();
    let mut headings = vec![None];
    for heading in own.iter().map(|arg| arg.get_help_heading()) {
        if !headings.contains(&heading) {
            headings.push(heading);
        }
    }
    let mut all = Vec::new();
    for heading in headings {
        all.extend(heading.map(|heading| Block::Heading(text::printable(heading))));
        for arg in own.iter().filter(|arg| arg.get_help_heading() == heading) {
            all.push(term(
                arg,
                merged
                    .setting(arg.get_id())
                    .map(|setting| facts(program, path, setting))
                    .unwrap_or_default(),
            ));
        }
    }
    all
}

fn facts(program: &Program, path: &[String], setting: &MergedOpt) -> Vec<String> {
    let opt = &setting.shown().opt;
    let default =
        setting.shown().noteworthy().map(|(given, _)| format!("[default: {}]", given.show(opt)));
    let pattern = opt.marks.pattern.as_ref().map(|pattern| format!("[pattern: {pattern}]"));
    let deprecated =
        opt.marks.deprecated.as_ref().map(|advice| {
            format!("[deprecated{}{advice}]", if advice.is_empty() { "" } else { ": " })
        });
    let key = (opt.access == Access::Layered && program.choices.reads_files)
        .then(|| format!("[config key: {}]", opt.key(path)));
    [default, pattern, deprecated, key].into_iter().flatten().collect()
}

fn field(row: &MergedOpt) -> Block {
    let default = row.noteworthy().map(|(given, _)| format!("[default: {}]", given.show(&row.opt)));
    Block::Term(text::printable(&row.opt.name), body(&row.opt.arg, default.into_iter().collect()))
}

fn term(arg: &Arg, facts: Vec<String>) -> Block {
    let shorts = arg
        .get_short_and_visible_aliases()
        .unwrap_or_default()
        .into_iter()
        .skip(usize::from(arg.get_long().is_none()));
    let aliases =
        arg.get_visible_aliases().unwrap_or_default().into_iter().map(|alias| format!("--{alias}"));
    let names: Vec<String> =
        shorts.map(|short| format!("-{short}")).chain([arg.to_string()]).chain(aliases).collect();
    Block::Term(text::printable(&names.join(", ")), body(arg, facts))
}

/// What is said of an option or a field: its help, its choices and its `facts`.
fn body(arg: &Arg, mut facts: Vec<String>) -> Vec<Block> {
    let mut body = help(arg.get_long_help().or(arg.get_help()));
    let mut choices = arg.get_possible_values();
    choices.retain(|choice| !choice.is_hide_set() && !arg.is_hide_possible_values_set());
    if choices.iter().any(|choice| choice.get_help().is_some()) {
        let item = |choice: &PossibleValue| {
            let help = choice
                .get_help()
                .map(|help| format!(": {help}").replace('\n', " "))
                .unwrap_or_default();
            Block::Bullet("-".into(), text::printable(&format!("{}{help}", choice.get_name())))
        };
        body.extend(choices.iter().map(item));
    } else if !choices.is_empty() {
        facts.push(format!(
            "[possible values: {}]",
            choices.iter().map(PossibleValue::get_name).collect::<Vec<_>>().join(", ")
        ));
    }
    body.extend((!facts.is_empty()).then(|| Block::Paragraph(text::printable(&facts.join(" ")))));
    body
}
