//! The laws of the merge hold for every combination of mark, source and kind of setting.

use clap::{Arg, Command, value_parser};
use proptest::prelude::*;
use serde::Deserialize;
use underlay::{Marked, Setting, Underlay};

use crate::support::{Sandbox, seeded};

#[derive(Default, Deserialize)]
#[serde(default)]
struct Settings {
    db: Database,
}

#[derive(Default, Deserialize)]
struct Database {
    pin: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Option,
    Field,
    Joined,
    Sets,
}

/// The sources, highest first.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Typed,
    Inline,
    Project,
    User,
    Variable,
    Dotenv,
}

const SOURCES: [Source; 6] = [
    Source::Typed,
    Source::Inline,
    Source::Project,
    Source::User,
    Source::Variable,
    Source::Dotenv,
];

#[derive(Clone, Debug)]
struct Case {
    kind: Kind,
    trusted: bool,
    secret: bool,
    argv_only: bool,
    lenient: bool,
    /// Each source that has a value, and whether that value is valid.
    values: Vec<(Source, bool)>,
}

fn cases() -> impl Strategy<Value = Case> {
    let kind = prop::sample::select(&[Kind::Option, Kind::Field, Kind::Joined, Kind::Sets][..]);
    let value = prop::option::weighted(0.4, prop::bool::weighted(0.8));
    (kind, any::<[bool; 3]>(), prop::bool::weighted(0.2), prop::collection::vec(value, 6)).prop_map(
        |(kind, [trusted, secret, lenient], argv_only, values)| {
            let values = SOURCES
                .into_iter()
                .zip(values)
                .filter_map(|(source, valid)| Some((source, valid?)));
            // clap itself refuses a typed value that is invalid, and a field has no option to type.
            let values = values.filter(|(source, valid)| {
                *source != Source::Typed || *valid && kind != Kind::Field
            });
            Case {
                kind,
                trusted,
                secret,
                argv_only: argv_only && kind != Kind::Joined,
                lenient,
                values: values.collect(),
            }
        },
    )
}

/// Each source has a value of its own, which an invalid one starts with too.
fn number(source: Source) -> u16 {
    41_001 + 1111 * source as u16
}

impl Case {
    fn app(&self) -> Underlay {
        let mut marks = Setting::new();
        marks = if self.trusted { marks.trusted() } else { marks };
        marks = if self.secret { marks.secret() } else { marks };
        marks = if self.argv_only { marks.argv_only() } else { marks };
        let option = Arg::new("pin").long("pin").value_parser(value_parser!(u16));
        let command = Command::new("app").args(match self.kind {
            Kind::Field => None,
            Kind::Sets => Some(option.underlay(Setting::new().sets("db.pin"))),
            _ => Some(option.underlay(Setting::new().key("db.pin"))),
        });
        let mut app = Underlay::new(command)
            .project_file(".app.toml")
            .dotenv(".env")
            .setting("db.pin", marks);
        app = if self.kind == Kind::Option { app } else { app.settings::<Settings>() };
        if self.lenient { app.lenient() } else { app }
    }

    /// A sandbox with the files, and what stands on a command line before and after its other words.
    fn lay(&self) -> (Sandbox, String, String) {
        let (sandbox, mut variables, mut inline) = (Sandbox::new(), String::new(), String::new());
        for (source, valid) in &self.values {
            let text = format!("{}{}", number(*source), if *valid { "" } else { "x" });
            match source {
                Source::Typed => {}
                Source::Inline => inline = format!("--config db.pin={text}"),
                Source::Project => sandbox.write(".app.toml", format!("db.pin = '{text}'")),
                Source::User => {
                    sandbox.write("home/.config/app/config.toml", format!("[db]\npin = '{text}'"))
                }
                Source::Variable => variables = format!("APP_DB_PIN={text}"),
                Source::Dotenv => sandbox.write(".env", format!("APP_DB_PIN={text}")),
            }
        }
        (sandbox, variables, inline)
    }

    fn is_barred(&self, source: Source) -> bool {
        self.argv_only && source != Source::Typed
            || self.trusted && matches!(source, Source::Project | Source::Dotenv)
    }

    /// The source that wins among those from `highest` down, or `Err` if its value is invalid.
    fn winner(&self, highest: Source) -> Result<Option<Source>, ()> {
        let counts = |(source, valid): &&(Source, bool)| {
            let is_forgiven = self.lenient && !valid && *source != Source::Inline;
            *source as u8 >= highest as u8 && !self.is_barred(*source) && !is_forgiven
        };
        self.values
            .iter()
            .find(counts)
            .map(|(source, valid)| valid.then_some(*source).ok_or(()))
            .transpose()
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_five_laws_hold_for_options_fields_and_both(case in cases()) {
        let (sandbox, variables, inline) = case.lay();
        let has = |wanted: Source| case.values.iter().any(|(source, _)| *source == wanted);
        let typed = if has(Source::Typed) { format!("--pin {}", number(Source::Typed)) } else { String::new() };
        let mut printed = String::new();

        // The model leaves out what trust bars and what lenient mode forgives, and nothing else.
        let run = sandbox.resolve(case.app(), &format!("{variables} {inline} {typed}")).and_then(|resolved| {
            printed += &resolved.warnings().join("\n");
            let of_option = || resolved.matches().get_one::<u16>("pin").copied();
            let value = if case.kind == Kind::Option { of_option() } else { resolved.settings::<Settings>()?.db.pin };
            assert!(case.kind != Kind::Joined || of_option() == value);
            Ok(value)
        });
        let run = run.map_err(|error| printed += &error.to_string());
        prop_assert_eq!(run, case.winner(Source::Typed).map(|winner| winner.map(number)), "{}", printed);

        // A variable counts or is reported, unless something typed is above it.
        if has(Source::Variable) && !has(Source::Typed) && !has(Source::Inline) && run.is_ok() {
            prop_assert!(run == Ok(Some(number(Source::Variable))) || printed.contains("APP_DB_PIN"), "{}", printed);
        }

        // Every way of looking gives the answer of a run.
        let look = |words: &str| {
            let answer = sandbox.resolve(case.app(), &format!("{variables} {inline} {words}")).unwrap_err();
            (answer.to_string(), answer.warnings().join("\n"))
        };
        let winner = case.winner(Source::Inline);
        if let Ok(winner) = winner {
            prop_assert_eq!(look("--configure get db.pin").0, winner.map(|source| format!("{}\n", number(source))).unwrap_or_default());
        }
        for words in ["--configure list", "--configure list --json", "--configure explain db.pin", "--configure diff", "--help", "--configure check"] {
            let (answer, warnings) = look(words);
            if let (Ok(Some(source)), false, false) = (winner, case.secret, words.ends_with("check")) {
                prop_assert!(answer.contains(&number(source).to_string()), "{}: {}", words, answer);
            }
            if words.contains("explain") {
                let rows = answer.lines().filter(|row| row.starts_with([' ', '*']) && !row.ends_with("not set") && !row.ends_with("not typed"));
                prop_assert_eq!(rows.count(), case.values.len() - usize::from(has(Source::Typed)), "{}", answer);
            }
            printed += &(answer + &warnings);
        }

        for source in SOURCES.into_iter().filter(|_| case.secret) {
            prop_assert!(!printed.contains(&number(source).to_string()), "{}", printed);
        }
    }
}
