//! The manual page. It is installed once and read on any machine, so it holds built-in defaults only.

use clap::{Arg, Command};
use roff::{Inline, Roff, bold, italic, roman};

use crate::base::error::Diagnostics;
use crate::base::text;
use crate::definition::opt::Access;
use crate::definition::{Program, arguments, takes_values};
use crate::layers::Layers;
use crate::merge::Merged;
use crate::{Error, Precedence, Snapshot};

pub(crate) fn man_page(program: &mut Program) -> Result<String, Error> {
    let snapshot = Snapshot::new([""]);
    let layers = Layers::of(Vec::new(), &snapshot);
    let is_shown = |program: &Program, path: &[String]| {
        program.commands(path).skip(1).all(|command| !command.is_hide_set())
    };
    let mut paths = program.open_all(&[])?;
    paths.retain(|path| is_shown(program, path));
    let all: Vec<Merged> =
        paths.iter().map(|path| layers.show(program, path, &mut Diagnostics::default())).collect();
    let mut added = Vec::new();
    for name in program.added_commands() {
        program.add_command(name);
        added.extend(program.open_all(&[name.to_owned()])?);
    }
    let mut page = Page { program, roff: Roff::new() };
    page.commands(&all, &added);
    page.environment(&all);
    page.files();
    Ok(page.roff.render())
}

struct Page<'a> {
    program: &'a Program,
    roff: Roff,
}

impl Page<'_> {
    fn section(&mut self, title: &str) {
        self.roff.control("SH", [title]);
    }

    /// Users' text goes only into text lines, which the crate escapes, and never into a request.
    fn paragraphs(&mut self, text: &str, between: &str) {
        for line in text.trim().lines().map(str::trim) {
            if line.is_empty() {
                self.roff.control(between, [])
            } else {
                self.roff.text([roman(text::printable(line))])
            };
        }
    }

    fn item(&mut self, tag: Vec<Inline>, text: &str) {
        self.roff.control("TP", []).text(tag);
        self.paragraphs(text, "IP");
    }

    fn commands(&mut self, all: &[Merged], added: &[Vec<String>]) {
        let (root, name) = (self.program.root(), &self.program.name);
        let plain = |text: &str| {
            text.chars().filter(|c| c.is_alphanumeric() || "-_.+ ".contains(*c)).collect::<String>()
        };
        let source = plain(&format!("{name} {}", root.get_version().unwrap_or_default()));
        self.roff.control("TH", [&*plain(&name.to_uppercase()), "1", "\"\"", source.trim()]);
        self.section("NAME");
        let about = root
            .get_about()
            .map(|about| format!(" - {}", about.to_string().replace('\n', " ")))
            .unwrap_or_default();
        self.paragraphs(&format!("{name}{about}"), "PP");
        self.section("SYNOPSIS");
        self.roff.text(self.synopsis(&[]));
        if let Some(about) = root.get_long_about().or(root.get_about()) {
            self.section("DESCRIPTION");
            self.paragraphs(&about.to_string(), "PP");
        }
        self.section("OPTIONS");
        self.options(root, all.first());
        for addition in self.program.shown_options(&[]) {
            self.option(&addition.arg(), String::new());
        }
        let commands = all
            .iter()
            .skip(1)
            .map(|merged| (&merged.path, Some(merged)))
            .chain(added.iter().map(|path| (path, None)));
        for (index, (path, merged)) in commands.enumerate() {
            if index == 0 {
                self.section("COMMANDS");
            }
            let (command, synopsis) = (self.program.command(path), self.synopsis(path));
            self.item(
                synopsis,
                &command
                    .get_long_about()
                    .or(command.get_about())
                    .map(ToString::to_string)
                    .unwrap_or_default(),
            );
            self.roff.control("RS", []);
            self.options(command, merged);
            self.roff.control("RE", []);
        }
    }

    fn synopsis(&self, path: &[String]) -> Vec<Inline> {
        let command = self.program.command(path);
        let name: Vec<&str> =
            std::iter::once(&self.program.name).chain(path).map(String::as_str).collect();
        let shown = arguments(command)
            .filter(|arg| !arg.is_hide_set() && (arg.is_positional() || arg.is_required_set()));
        let subcommand = command.has_subcommands().then(|| {
            if command.is_subcommand_required_set() { "<COMMAND>" } else { "[COMMAND]" }.to_owned()
        });
        let rest: String = shown
            .map(ToString::to_string)
            .chain(subcommand)
            .map(|word| format!(" {word}"))
            .collect();
        vec![
            bold(text::printable(&name.join(" "))),
            roman(text::printable(&format!(" [OPTIONS]{rest}"))),
        ]
    }

    fn options(&mut self, command: &Command, merged: Option<&Merged>) {
        let is_root = merged.is_some_and(|merged| merged.path.is_empty());
        for arg in arguments(command)
            .filter(|arg| !arg.is_hide_set() && (is_root || crate::definition::is_setting(arg)))
        {
            let setting =
                merged.and_then(|merged| Some((merged.setting(arg.get_id())?, merged.path.len())));
            if setting.is_none_or(|(setting, depth)| setting.opt.home == depth) {
                let default = setting.and_then(|(setting, _)| {
                    Some(format!("\n[default: {}]", setting.noteworthy()?.0.show(&setting.opt)))
                });
                self.option(arg, default.unwrap_or_default());
            }
        }
    }

    fn option(&mut self, arg: &Arg, default: String) {
        let shown = text::printable(&arg.to_string());
        let (name, values) = shown.split_at(if takes_values(arg) && !arg.is_positional() {
            shown.find([' ', '=', '[']).unwrap_or(0)
        } else {
            shown.len()
        });
        let short = arg
            .get_short()
            .filter(|_| arg.get_long().is_some())
            .map(|short| format!("-{short}, "))
            .unwrap_or_default();
        let choices = crate::definition::choices(arg);
        let choices = if choices.is_empty() {
            String::new()
        } else {
            format!("\n[possible values: {}]", choices.join(", "))
        };
        let help =
            arg.get_long_help().or(arg.get_help()).map(ToString::to_string).unwrap_or_default();
        self.item(
            vec![bold(format!("{short}{name}")), italic(values)],
            &format!("{help}{default}{choices}"),
        );
    }

    fn environment(&mut self, all: &[Merged]) {
        let program = self.program;
        self.section("ENVIRONMENT");
        let order = if program.precedence.unwrap_or_default() == Precedence::FileFirst {
            "the config files, then variables"
        } else {
            "variables, then the config files"
        };
        self.paragraphs(&format!("The command line wins, then {order}, then built-in defaults.\nOf an option's variables, the first that is set and not empty counts."), "PP");
        for merged in all {
            let own =
                merged.settings.iter().map(|setting| &setting.opt).filter(|opt| {
                    opt.home == merged.path.len() && opt.access != Access::ConfigOption
                });
            for opt in own.filter(|opt| !opt.arg.is_hide_set() && !opt.arg.is_hide_env_set()) {
                let mut names: Vec<String> = opt
                    .variable(program, &merged.path)
                    .into_iter()
                    .chain(opt.variables(program, &merged.path))
                    .collect();
                names.dedup();
                let key = (opt.access == Access::Layered && program.reads_files)
                    .then(|| format!(" In a config file: {}", opt.key(&merged.path)));
                if !names.is_empty() {
                    self.item(
                        vec![bold(text::printable(&names.join(", ")))],
                        &format!("Sets {}.{}", opt.spelling(), key.unwrap_or_default()),
                    );
                }
            }
        }
        let ours = [
            (
                "config",
                program.has(crate::Addition::ConfigOption),
                "The config files to read when none is named on the command line.",
            ),
            (
                "config-profile",
                program.has(crate::Addition::ConfigProfile),
                "The profile of the config files to use.",
            ),
            (
                "config-precedence",
                program.reads_files,
                "env-first or file-first: whether variables or config files win.",
            ),
        ];
        for (name, _, text) in ours.into_iter().filter(|(_, applies, _)| *applies) {
            if let Some(variable) = program.free_variable(name) {
                self.item(vec![bold(variable)], text);
            }
        }
    }

    fn files(&mut self) {
        let (program, name) = (self.program, &self.program.name);
        self.section("FILES");
        if !program.reads_files {
            return self.paragraphs("An argument that names a file is read as PHIL. Arguments apply from left to right.", "PP");
        }
        self.paragraphs("Config files are TOML or INI, with a section for each command. A file named on the command line is highest; these follow in order.", "PP");
        let defaults = program
            .own_config_option(&[])
            .into_iter()
            .flat_map(|(_, arg)| arg.get_default_values());
        let defaults = defaults
            .map(|file| (file.to_string_lossy().into_owned(), "Read when no file is named."));
        let project = program.project_file.iter().map(|file| {
            (
                text::path(file),
                "The project's file: the nearest one from the working directory upward.",
            )
        });
        let standard = [
            (
                format!("$XDG_CONFIG_HOME/{name}/config.toml"),
                "The user's file, by default under ~/.config. It may be named config.conf instead.",
            ),
            (
                format!("$XDG_CONFIG_DIRS/{name}/config.toml, /etc/{name}/config.toml"),
                "The system's files, which may also be named config.conf.",
            ),
        ];
        for (file, text) in defaults.chain(project).chain(standard) {
            self.item(vec![italic(text::printable(&file))], text);
        }
    }
}
