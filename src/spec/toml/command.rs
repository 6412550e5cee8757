//! A command's table in a spec, and the keys that only the top level has.

use std::cell::RefCell;
use std::rc::Rc;

use super::fields::{At, Excerpt, Fields, Member};
use super::file::Mistake;
use super::option::{OptionDef, command_line, deprecation};
use crate::Precedence;
use crate::base::text;
use crate::definition::plugins::OnPath;
use crate::definition::tree::Routing;

#[derive(Default)]
pub(crate) struct CommandDef {
    pub(crate) name: String,
    pub(crate) at: usize,
    pub(crate) about: Option<String>,
    pub(crate) examples: Vec<String>,
    pub(crate) after_help: Option<String>,
    pub(crate) hidden: bool,
    pub(crate) deprecated: Option<String>,
    pub(crate) pass_args: bool,
    /// Where `help = false` stands, which makes `-h` and `--help` words like any other.
    pub(crate) passes_help: Option<usize>,
    pub(crate) aliases: At<Vec<String>>,
    pub(crate) from: Option<At<String>>,
    pub(crate) run: Option<At<Vec<String>>>,
    /// The options, then the positionals.
    pub(crate) options: Vec<OptionDef>,
    pub(crate) has_args: bool,
    pub(crate) groups: Vec<GroupDef>,
    pub(crate) commands: Vec<Rc<CommandDef>>,
    pub(crate) routing: Routing,
    /// Where `default-command` and `fallback-command` stand.
    pub(crate) implied: Vec<At<String>>,
    /// The command's own faults, without those of its subcommands, so that a run is stopped only by what it uses.
    pub(crate) faults: Vec<Mistake>,
}

pub(crate) struct GroupDef {
    pub(crate) name: String,
    pub(crate) at: usize,
    pub(crate) options: At<Vec<String>>,
    pub(crate) required: bool,
    pub(crate) exclusive: bool,
    pub(crate) last_wins: bool,
    pub(crate) default: Option<At<String>>,
}

#[derive(Default)]
pub(crate) struct Header {
    pub(crate) name: Option<String>,
    pub(crate) version: Option<String>,
    pub(crate) env_prefix: Option<String>,
    pub(crate) precedence: Option<Precedence>,
    pub(crate) project_file: Option<String>,
    pub(crate) project_tables: Vec<(String, String)>,
    pub(crate) user_files: Vec<String>,
    pub(crate) dotenv: Vec<String>,
    pub(crate) strict: bool,
}

pub(crate) fn is_command_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
        && text::has_only_letters_or(name, "-_:+")
}

fn paths(fields: &mut Fields<'_>, key: &'static str) -> Vec<String> {
    let At { value: paths, at } = fields.names(key);
    if paths.iter().any(|path| path.is_empty() || std::path::Path::new(path).is_absolute()) {
        fields.fault(at, format!("'{key}' must be a list of relative paths"));
    }
    paths
}

fn project_tables(fields: &mut Fields<'_>) -> Vec<(String, String)> {
    let members = fields.members("project-tables");
    let table = |(file, at, value): Member<'_>| {
        let table = value.get_ref().as_str().filter(|table| !table.split('.').any(str::is_empty));
        if table.is_none() {
            fields.fault(
                at,
                format!(
                    "'{}' must name a table, as in \"pyproject.toml\" = \"tool.app\"",
                    text::brief(file)
                ),
            );
        }
        Some((file.to_owned(), table?.to_owned()))
    };
    members.into_iter().filter_map(table).collect()
}

impl Header {
    fn read(fields: &mut Fields<'_>) -> Self {
        let mut valid = |key: &'static str, is_valid: fn(&str) -> bool, expected: &str| {
            let At { value, at } = fields.text(key)?;
            if !is_valid(&value) {
                fields.fault(at, format!("'{key}' must be {expected}"));
            }
            Some(value).filter(|value| is_valid(value))
        };
        let is_variable = text::is_ascii_word;
        Self {
            name: valid(
                "name",
                crate::base::shell::is_plain_name,
                "a program's name: letters, digits, '-', '_', '.' and '+'",
            ),
            env_prefix: valid("env-prefix", is_variable, "letters, digits and '_'"),
            precedence: valid(
                "precedence",
                |name| Precedence::named(name).is_some(),
                "file-first, env-first or named-first",
            )
            .and_then(|name| Precedence::named(&name)),
            project_file: valid(
                "project-file",
                |name| !name.is_empty() && std::path::Path::new(name).is_relative(),
                "a relative path",
            ),
            version: fields
                .value("version")
                .and_then(|version| version.value.text())
                .map(|version| text::printable(&version)),
            strict: fields.flag("strict"),
            project_tables: project_tables(fields),
            user_files: paths(fields, "user-files"),
            dotenv: paths(fields, "dotenv"),
        }
    }
}

impl CommandDef {
    pub(crate) fn top_level<'a>(
        excerpt: &'a Excerpt<'a>,
        table: &'a toml::de::DeTable<'a>,
    ) -> (Header, Self) {
        let faults = RefCell::default();
        let mut fields = Fields::new(excerpt, Some(table), 0, &faults);
        let header = Header::read(&mut fields);
        let def = Self::default().with_body(fields);
        (header, Self { faults: faults.take(), ..def })
    }

    pub(crate) fn read<'a>(excerpt: &'a Excerpt<'a>, member: Member<'a>) -> Self {
        let faults = RefCell::default();
        let (name, at, _) = member;
        let mut fields = Fields::new(excerpt, None, at, &faults).inner(member);
        let mut def = Self {
            name: name.to_owned(),
            at,
            aliases: fields.names("aliases"),
            from: fields.text("from"),
            ..Self::default()
        };
        for (name, at) in std::iter::once((&def.name, at))
            .chain(def.aliases.value.iter().map(|alias| (alias, def.aliases.at)))
        {
            if !is_command_name(name) {
                fields.fault(at, format!("'{}' cannot name a command: use letters, digits, '-' and '_', and start with no dash", text::brief(name)));
            }
        }
        if def.from.is_some() {
            def.read_listing(&mut fields);
            fields.finish_with("beside 'from', a command can have only 'about' and 'aliases', 'hidden' and 'deprecated'");
        } else {
            def = def.with_body(fields);
        }
        Self { faults: faults.take(), ..def }
    }

    /// What the list of commands above shows.
    fn read_listing(&mut self, fields: &mut Fields<'_>) {
        self.about = fields.text("about").map(|about| about.value);
        (self.hidden, self.deprecated) = (fields.flag("hidden"), deprecation(fields));
    }

    fn with_body(mut self, mut fields: Fields<'_>) -> Self {
        self.read_listing(&mut fields);
        self.examples = fields.names("examples").value;
        self.after_help = fields.text("after-help").map(|text| text.value);
        self.run = command_line(&mut fields, "run");
        self.passes_help = fields
            .get("help", "true or false")
            .filter(|help: &At<bool>| !help.value)
            .map(|help| help.at);
        if let Some(At { value: true, at }) = fields.get("pass-args", "true or false") {
            self.pass_args = true;
            if self.run.is_none() {
                fields.fault(at, "'pass-args' needs a 'run' to pass them to".into());
            }
        }
        self.options = fields
            .members("options")
            .into_iter()
            .map(|member| OptionDef::read(Some(member.0), fields.inner(member)))
            .collect();
        if let Some((_, at, args)) = fields.raw("args") {
            self.has_args = true;
            match args.get_ref().as_array() {
                Some(args) => self.options.extend(args.iter().map(|arg| {
                    OptionDef::read(
                        None,
                        fields.inner(("args", fields.excerpt().in_spec(arg.span().start), arg)),
                    )
                })),
                None => fields.fault(at, "'args' must be a list of tables: write [[args]]".into()),
            }
        }
        self.groups = fields
            .members("groups")
            .into_iter()
            .map(|member| GroupDef::read(member.0, fields.inner(member)))
            .collect();
        self.commands = fields
            .members("commands")
            .into_iter()
            .map(|member| Rc::new(Self::read(fields.excerpt(), member)))
            .collect();
        let [default, fallback] =
            ["default-command", "fallback-command"].map(|key| fields.text(key));
        self.implied = default.iter().chain(&fallback).cloned().collect();
        self.routing = Routing {
            default: default.map(|name| name.value),
            fallback: fallback.map(|name| name.value),
            chain: fields.flag("chain"),
            plugins: fields.flag("plugins").then_some(&OnPath),
            allow_unknown: fields.flag("allow-unknown"),
            abbreviations: fields.flag("abbreviations"),
            inherit: true,
        };
        fields.finish();
        self
    }
}

impl GroupDef {
    fn read(name: &str, mut fields: Fields<'_>) -> Self {
        let (options, default) = (fields.names("options"), fields.text("default"));
        let group = Self {
            name: name.to_owned(),
            at: fields.at,
            options,
            default,
            required: fields.flag("required"),
            exclusive: fields.flag("exclusive"),
            last_wins: fields.flag("last-wins"),
        };
        fields.finish();
        group
    }
}
