//! Importing ns-xml program descriptions (schema 2.0) as specs. docs/ns-xml.md lists what differs.

mod element;
mod options;
mod table;
mod value;

use std::path::Path;

use self::element::{Element, Loader};
use self::options::{Opt, Options};
use self::table::{Table, documentation, free_name};
use crate::Error;

/// The TOML spec for the program described in the file at `path`, then a warning for each thing
/// that could not be carried over. The spec has a comment for each, too.
///
/// Includes of local files are followed. Nothing is fetched, and no entity is expanded.
///
/// ```
/// let dir = tempfile::tempdir()?;
/// let file = dir.path().join("hello.xml");
/// std::fs::write(&file, "<program xmlns='http://xsd.nore.fr/program' version='2.0'><name>hello</name></program>")?;
///
/// let (spec, _warnings) = underlay::ns_xml::import(&file)?;
/// assert_eq!(spec.trim(), r#"name = "hello""#);
/// # Ok::<(), underlay::BoxError>(())
/// ```
pub fn import(path: impl AsRef<Path>) -> Result<(String, Vec<String>), Error> {
    let root = Loader::load(path.as_ref())?;
    if root.name != "program" {
        return Err(Error::file(format_args!(
            "{}: the root element is <{}>, not <program>",
            root.place,
            crate::base::text::brief(&root.name)
        )));
    }
    let mut top = Table::default();
    let name = root
        .texts(&["name"])
        .pop()
        .ok_or_else(|| Error::file(format_args!("{}: the program has no <name>", root.place)))?;
    if crate::base::shell::is_plain_name(&name) {
        top.text("name", &name);
    } else {
        top.text("name", &free_name(&name, &mut Vec::new()));
        top.lose(&root, format!("the name '{name}'"));
    }
    top.text("version", &root.texts(&["version"]).concat());
    for key in ["author", "license", "copyright"] {
        for (element, text) in root.all(&[key]).into_iter().zip(root.texts(&[key])) {
            top.lose(
                element,
                format!("the {key}: {}", text.split_whitespace().collect::<Vec<_>>().join(" ")),
            );
        }
    }
    let (mut names, mut commands) = (Vec::new(), Vec::new());
    for element in root.all(&["subcommands", "subcommand"]) {
        match &*element.texts(&["name"]).concat() {
            "help" => top.lose(element, "the help subcommand, since help is built in"),
            name => {
                commands.push(Command::read(element, subcommand_table(element, name, &mut names)))
            }
        }
    }
    let mut program = Command::read(&root, top);
    if !commands.is_empty() {
        program.share_options(&root, &commands);
    }
    let (mut out, mut warnings) = (String::new(), Vec::new());
    program.write("", &mut out, &mut warnings);
    for command in &commands {
        command.write(
            command.table.header("commands").trim_matches(['[', ']']),
            &mut out,
            &mut warnings,
        );
    }
    Ok((out, warnings))
}

fn subcommand_table(element: &Element, name: &str, taken: &mut Vec<String>) -> Table {
    let mut table = Table::new(free_name(name, taken));
    let (kept, lost): (Vec<String>, Vec<String>) = element
        .texts(&["aliases", "alias"])
        .into_iter()
        .partition(|alias| free_name(alias, taken) == *alias);
    table.list("aliases", &kept);
    for name in lost.iter().map(String::as_str).chain((table.name != name).then_some(name)) {
        table.lose(element, format!("the name '{name}'"));
    }
    table
}

struct Command {
    table: Table,
    options: Options,
    args: Vec<Table>,
}

impl Command {
    fn read(element: &Element, mut table: Table) -> Self {
        table.text("about", &documentation(element));
        let mut options = Options::read(element, &mut table);
        let positional = |(value, list): (&Element, bool)| {
            let mut arg =
                Table::new(free_name(if list { "values" } else { "value" }, &mut options.taken));
            arg.text("name", &arg.name.clone());
            arg.text("help", &documentation(value));
            value::describe(value, &mut arg);
            list.then(|| arg.raw("list", true));
            arg
        };
        let single = element.all(&["values", "value"]).into_iter().map(|value| (value, false));
        let args = single
            .chain(element.first(&["values", "other"]).map(|other| (other, true)))
            .map(positional)
            .collect();
        if let Some(ui) = element.first(&["ui"]) {
            table.lose(ui, "the settings for a graphical interface");
        }
        Self { table, options, args }
    }

    /// In ns-xml the program's options stay valid after a subcommand, and the subcommand is optional.
    fn share_options(&mut self, root: &Element, commands: &[Self]) {
        if self.args.is_empty() {
            self.table.raw("args", "[]");
        }
        let alike = |a: &Opt, b: &Opt| {
            a.table.name == b.table.name
                && b.table.get("required").is_none()
                && ["type", "list", "min-values", "max-values"]
                    .iter()
                    .all(|key| a.table.get(key) == b.table.get(key))
        };
        let clashes = |option: &Opt, command: &Self| {
            let own = &command.options;
            let shadow = own.options.iter().find(|other| {
                alike(option, other)
                    && other.table.get("requires").or(other.table.get("conflicts")).is_none()
            });
            let is_shadow =
                |name: &String| shadow.is_some_and(|shadow| shadow.longs.contains(name));
            own.taken.iter().any(|name| {
                !is_shadow(name)
                    && option.longs.iter().any(|long| crate::base::text::eq_option_name(long, name))
            }) || shadow.is_none()
                && own
                    .options
                    .iter()
                    .any(|other| other.shorts.iter().any(|short| option.shorts.contains(short)))
        };
        let mut local = self.options.local.clone();
        local.extend(
            self.options
                .options
                .iter()
                .filter(|option| commands.iter().any(|command| clashes(option, command)))
                .map(|option| option.family),
        );
        for option in &mut self.options.options {
            if local.contains(&option.family) {
                option.table.lose(root, "that it may also stand after a subcommand");
            } else {
                option.table.raw("global", true);
            }
        }
    }

    /// `path` is the dotted key of its table, or empty for the program.
    fn write(&self, path: &str, out: &mut String, warnings: &mut Vec<String>) {
        let (header, stem) = if path.is_empty() {
            Default::default()
        } else {
            (format!("[{path}]"), format!("{path}."))
        };
        self.table.write(&header, out, warnings);
        for Opt { table, .. } in &self.options.options {
            table.write(&table.header(&format!("{stem}options")), out, warnings);
        }
        for (table, _) in &self.options.groups {
            table.write(&table.header(&format!("{stem}groups")), out, warnings);
        }
        for table in &self.args {
            table.write(&format!("[[{stem}args]]"), out, warnings);
        }
    }
}
