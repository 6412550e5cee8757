//! What the targets in `fuzz/` run: each of our own parsers on any bytes, with what must hold of the
//! result. The tests run the same checks on the inputs that once broke them.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command, arg};

use crate::answers::complete;
use crate::formats::decode::decode;
use crate::formats::edit::{Editor, List, Matcher, Part, Target};
use crate::formats::{self, Context, FileFormat, Value, list, spell};
use crate::spec::phil::{Input, Master};
use crate::{ErrorKind, Snapshot, Underlay};

/// Every entry's value lies inside the text, on character boundaries.
pub fn ini(bytes: &[u8]) {
    let Ok(file) = decode(bytes.to_vec()) else { return };
    for document in [Some(FileFormat::Ini), None]
        .into_iter()
        .flat_map(|format| formats::parse(&file.text, format, Context::STRICT))
    {
        for entry in document.keys() {
            assert!(
                file.text.get(entry.span()).is_some()
                    && file.text.get(entry.key_at()..entry.span().end).is_some()
            );
        }
    }
    // A spec is read by the `toml` crate, and a config file by the parser beneath that.
    let theirs = toml::de::DeTable::parse(&file.text).is_ok();
    let ours = formats::parse(&file.text, Some(FileFormat::Toml), Context::STRICT);
    assert!(!theirs || !ours.is_err_and(|error| error.message.contains("duplicate")));
}

/// A file of a format that needs no guessing has its entries inside its text, and any edit of it reads back.
fn read_and_edit(bytes: &[u8], format: FileFormat, section: &[String]) {
    let Ok(file) = decode(bytes.to_vec()) else { return };
    let Ok(document) = formats::parse(&file.text, Some(format), Context::STRICT) else { return };
    assert!(
        document.keys().all(|entry| file.text.get(entry.span()).is_some()
            && file.text.is_char_boundary(entry.key_at()))
    );
    let editor = Editor {
        takes_any_entry: false,
        file: &file,
        document: &document,
        named: Some(format),
        context: Context::STRICT,
        table: &[],
    };
    let is_it = |path: &[&str], key: &str| path == section && key == "b";
    let _ = editor.unset(&is_it);
    change_items(&editor, section);
    if let Some(bytes) = set(&editor, section, &Value::Text("new #1".into()), &is_it) {
        let document =
            formats::parse(&decode(bytes).expect("it decodes").text, Some(format), Context::STRICT)
                .expect("it parses");
        assert!(
            document.keys().any(|entry| is_it(&entry.section(), entry.key())
                && entry.value().text().as_deref() == Some("new #1")),
            "{:?}",
            document.keys().map(|entry| entry.value()).collect::<Vec<_>>()
        );
    }
}

fn set(
    editor: &Editor<'_>,
    section: &[String],
    value: &Value,
    is_it: Matcher<'_>,
) -> Option<Vec<u8>> {
    let parts: Vec<Part> = section.iter().cloned().chain(["b".to_owned()]).map(Part::Key).collect();
    editor.set_at(Target { parts: &parts, is_at: &|_, section, key| is_it(section, key) }, value)
}

/// No edit of a table, an item or a variant panics, and a value that is set reads back.
fn change_nested(editor: &Editor<'_>) {
    let editor = Editor { takes_any_entry: true, ..*editor };
    let key = |name: &str| Part::Key(name.to_owned());
    let table = Value::Table(vec![("c".to_owned(), 0, Value::Text("x".to_owned()))]);
    for parts in [
        vec![key("a")],
        vec![key("a"), Part::Item(0), key("b")],
        vec![key("a"), Part::Variant("b".to_owned())],
    ] {
        let names: Vec<String> = parts.iter().map(Part::name).collect();
        let is_at = |length: usize, section: &[&str], key: &str| {
            names[..length] == [section, &[key]].concat()
        };
        let target = Target { parts: &parts, is_at: &is_at };
        let _ = editor.unset_at(target, 1);
        if let Some(bytes) = editor.set_at(target, &table) {
            assert!(
                editor.then(bytes, &|after| after.entries_at(target, 1).pop().map(drop)).is_some()
            );
        }
    }
}

/// An item that is added to the list `b` reads back as its last, and no change of that list panics.
fn change_items(editor: &Editor<'_>, section: &[String]) {
    let is_it = &|path: &[&str], key: &str| path == section && key == "b";
    let list = List {
        section,
        key: "b",
        is_it,
        delimiter: ',',
        items_in: &|value, format| match format {
            FileFormat::Dotenv => value.clone().of_variable().items(',').ok(),
            _ => value.items(',').ok(),
        },
    };
    change_nested(editor);
    let item = [Value::Text("x".into())];
    let _ = set(editor, section, &Value::List(item.to_vec()), is_it);
    let _ = editor.remove(list, &|number, _| number % 2 == 0);
    let _ = editor.refusal(section, item.first(), is_it);
    if let Some(bytes) = editor.add(list, &item) {
        let last = editor.then(bytes, &|after| after.items(list)?.pop()?.text());
        assert_eq!(last.as_deref(), Some("x"));
    }
}

/// See [`read_and_edit`].
pub fn dotenv(bytes: &[u8]) {
    read_and_edit(bytes, FileFormat::Dotenv, &[]);
}

/// See [`read_and_edit`].
pub fn flags(bytes: &[u8]) {
    read_and_edit(bytes, FileFormat::Flags, &[]);
}

/// Edits YAML and JSON, whose syntax others read but whose edits are ours.
pub fn nested(bytes: &[u8]) {
    read_and_edit(bytes, FileFormat::Yaml, &["a".into()]);
    read_and_edit(bytes, FileFormat::Json, &["a".into()]);
}

/// Whatever a text splits into can be written as a list that splits the same.
pub fn lists(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    for items in [',', ' ', 'é'].into_iter().flat_map(|delimiter| list::split(&text, delimiter)) {
        let written =
            spell::portable(&Value::List(items.iter().cloned().map(Value::Text).collect()));
        assert_eq!(list::split(&written, ','), Ok(items));
    }
}

/// Setting a key of a readable INI file always works, and the new value reads back.
pub fn editor(bytes: &[u8]) {
    let (value, content) = bytes.split_at(bytes.iter().position(|byte| *byte == 0).unwrap_or(0));
    let Ok(file) = decode(content.strip_prefix(&[0]).unwrap_or(content).to_vec()) else { return };
    let value = Value::Text(String::from_utf8_lossy(value).into_owned());
    let is_it = |path: &[&str], key: &str| matches!(path, [only] if *only == "a") && key == "b";
    for named in [Some(FileFormat::Ini), None] {
        let Ok(document) = formats::parse(&file.text, named, Context::STRICT) else { continue };
        let editor = Editor {
            takes_any_entry: false,
            file: &file,
            document: &document,
            named,
            context: Context::STRICT,
            table: &[],
        };
        let _ = editor.unset(&is_it);
        change_items(&editor, &["a".into()]);
        let Some(bytes) = set(&editor, &["a".into()], &value, &is_it) else {
            assert!(named.is_none() || !editor.find(&is_it).is_empty(), "a new key was refused");
            continue;
        };
        let file = decode(bytes).expect("it decodes");
        let document = formats::parse(&file.text, named, Context::STRICT).expect("it parses");
        let found = Editor { file: &file, document: &document, ..editor }
            .find(&is_it)
            .iter()
            .map(|entry| entry.value().text())
            .collect::<Vec<_>>();
        assert_eq!(found, [value.text()]);
    }
}

fn command() -> Command {
    let many = |name: &'static str, short| {
        Arg::new(name).long(name).short(short).action(ArgAction::Append)
    };
    let run = Command::new("run").long_flag("go").args([
        many("x", 'x').num_args(1..).value_terminator(";"),
        arg!(<from> ...),
        arg!(<to>),
    ]);
    let wrap = Command::new("wrap").args([
        many("y", 'y').allow_hyphen_values(true),
        arg!([rest] ...).trailing_var_arg(true).allow_negative_numbers(true),
    ]);
    let shared = [
        arg!(v: -v ...).global(true),
        many("é", 'é').num_args(0..=1).require_equals(true),
        many("z", 'z').value_delimiter(','),
    ];
    Command::new("a")
        .args(shared)
        .subcommands([run, wrap])
        .allow_external_subcommands(true)
        .infer_subcommands(true)
}

fn values(matches: &clap::ArgMatches) -> String {
    let raw = |id| matches.try_get_raw(id).ok().flatten().map(Iterator::collect::<Vec<_>>);
    let below = matches.subcommand().map(|(name, below)| (name, values(below)));
    format!("{:?} {below:?}", ["v", "é", "z", "x", "from", "to", "y", "rest", ""].map(raw))
}

/// The words, one a line, are accepted if and only if clap accepts them, also when the walk rewrites them.
pub fn walk(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    // Our own names all hold "co" or "no-", and some of them lead to files.
    if text.contains("co") || text.contains("no-") || text.contains('\0') {
        return;
    }
    let line = |start: &[&str]| {
        start.iter().copied().chain(text.lines()).map(OsString::from).collect::<Vec<_>>()
    };
    let plain = command()
        .try_get_matches_from(line(&["a"]))
        .map(|matches| values(&matches))
        .map_err(|error| error.use_stderr());
    let ours = Underlay::new(command()).try_resolve(&Snapshot::new(line(&["a", "--no-config"])));
    assert_eq!(
        plain,
        ours.map(|resolved| values(&resolved.matches))
            .map_err(|error| error.kind() != ErrorKind::Answered)
    );
}

/// A quoted word splits back into itself, and a reply has nothing that a terminal would act on.
pub fn line(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    for (name, shell) in
        [("bash", crate::base::shell::Shell::Bash), ("fish", crate::base::shell::Shell::Fish)]
    {
        let quoted = crate::base::shell::quoted(&text, shell);
        assert_eq!(
            complete::split::split(
                &quoted,
                quoted.len(),
                shell == crate::base::shell::Shell::Fish,
                &|_| { None }
            )
            .last
            .text,
            text
        );
        let (before, after) = text.split_once('\0').unwrap_or((&text, ""));
        if !text.contains("co") {
            let request = [
                "a",
                complete::FLAG,
                "1",
                &format!("shell={name}"),
                &format!("before={before}"),
                &format!("after={after}"),
                "type=63",
            ]
            .map(OsString::from);
            let reply = Underlay::new(command())
                .try_resolve(&Snapshot::new(request).dir("/nonexistent"))
                .expect_err("it is an answer");
            assert!(!reply.to_string().contains('\x1b'));
        }
    }
}

/// The printed result of a master and a source reads back as itself.
pub fn phil(bytes: &[u8]) {
    let (text, snapshot) = (String::from_utf8_lossy(bytes), Snapshot::new([""]));
    let (master, source) = text.split_once('\0').unwrap_or((&text, &text));
    // Includes would read the machine's files.
    let Some(master) =
        (!text.contains("include")).then(|| Master::parse("m", master, &snapshot).ok()).flatten()
    else {
        return;
    };
    let _ = master.argument(source, &snapshot);
    if let Ok(merged) =
        Input::parse("s", source, &snapshot).and_then(|input| master.merge(&[input]))
    {
        for printed in [merged.to_phil(), merged.diff()] {
            Input::parse("p", &printed, &snapshot).expect("what is printed parses");
        }
    }
}

#[cfg(test)]
mod tests {
    /// Each line of the file is a target's name and an input, with \xNN for a byte.
    #[test]
    fn inputs_that_once_broke_a_target() {
        for line in include_str!("../fixtures/fuzz-findings.txt")
            .lines()
            .filter(|line| !line.starts_with('#'))
        {
            let (target, escaped) = line.split_once(' ').unwrap();
            let mut parts = escaped.split("\\x");
            let mut bytes = parts.next().unwrap().as_bytes().to_vec();
            parts.for_each(|part| {
                bytes.extend(
                    [u8::from_str_radix(&part[..2], 16).unwrap()]
                        .into_iter()
                        .chain(part[2..].bytes()),
                )
            });
            let check = match target {
                "ini" => super::ini,
                "lists" => super::lists,
                "dotenv" => super::dotenv,
                "flags" => super::flags,
                "nested" => super::nested,
                "editor" => super::editor,
                "walk" => super::walk,
                "line" => super::line,
                "phil" => super::phil,
                other => panic!("there is no target {other}"),
            };
            check(&bytes);
        }
    }
}
