//! `underlay init`: a starter program. It never overwrites a file.

use std::fs::{self, File};
use std::io::Write as _;
use std::path::{Path, PathBuf};

/// The comment block of every script.
const SPEC: &str = include_str!("starters/block.txt");
const CONFIG: &str = include_str!("starters/project.toml");

/// Writes the starter, and returns what to tell the user.
pub(crate) fn write(name: &str, language: &str) -> Result<String, String> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
    {
        return Err(format!(
            "'{}' cannot be the name: start with a letter, and use only letters, digits, '-' and '_'",
            name.escape_debug()
        ));
    }
    let (here, config) = (Path::new(name), format!(".{name}.toml"));
    let script = |text| {
        (vec![(here.to_owned(), text), (PathBuf::from(&config), CONFIG)], format!("./{name}"))
    };
    let (files, start) = match language {
        "rust" => {
            let sources = [
                ("Cargo.toml", include_str!("starters/manifest.toml")),
                ("src/main.rs", include_str!("starters/main.rs.in")),
                (&config, CONFIG),
            ];
            (
                sources.map(|(file, text)| (here.join(file), text)).into(),
                format!("cd {name} && cargo run --"),
            )
        }
        "sh" => script(include_str!("starters/script.sh")),
        "node" => script(include_str!("starters/script.js")),
        "python" => script(include_str!("starters/script.py")),
        _ => script(include_str!("starters/script.bash")),
    };
    if let Some((file, _)) = files.iter().find(|(file, _)| file.symlink_metadata().is_ok()) {
        return Err(format!("{} exists already, so nothing was written", file.display()));
    }
    let mut message = String::new();
    for (file, text) in &files {
        let commented = |mark: &str| {
            SPEC.lines()
                .map(|line| format!("{mark} {line}").trim_end().to_owned())
                .collect::<Vec<_>>()
                .join("\n")
        };
        let text = text.replace("# @SPEC@", &commented("#")).replace("// @SPEC@", &commented("//"));
        let text = text.replace("@NAME@", name).replace("@SOURCE@", &source());
        create(file, &text).map_err(|error| format!("cannot write {}: {error}", file.display()))?;
        message += &format!("Wrote {}\n", file.display());
    }
    Ok(format!("{message}Try: {start} greet --help\n"))
}

/// The folder that this command was built from, as the inside of a TOML string. The crate is not
/// published, so a version number would name whatever someone else might publish under its name.
fn source() -> String {
    env!("CARGO_MANIFEST_DIR").replace('\\', "/").replace('"', "\\\"")
}

fn create(file: &Path, text: &str) -> std::io::Result<()> {
    fs::create_dir_all(file.parent().unwrap_or(Path::new("")))?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(
        &mut options,
        if text.starts_with("#!") { 0o777 } else { 0o666 },
    );
    options.write(true).create_new(true).open(file)?.write_all(text.as_bytes())
}
