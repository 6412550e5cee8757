//! The program's type is the judge: a file means here what it means to its format's own serde crate.
//! The types are wrappers, alone and in pairs, around a struct of leaves.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use underlay::{Place, Underlay};

use crate::support::Sandbox;

/// A type whose values can be generated.
trait Sample: Debug + PartialEq + Serialize + DeserializeOwned + 'static {
    fn sample(dice: &mut Rng) -> Self;
}

fn pick<T>(dice: &mut Rng, all: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>) -> T {
    dice.choice(all).unwrap()
}

/// Most of these would pass for another type if nobody asked the field.
fn text(dice: &mut Rng) -> String {
    pick(dice, ["a", "007", "12", "true", "1.10", "x, y", "null", "[z]"]).to_owned()
}

thread_local! {
    /// Each value that the conversion to `Watched` has been given.
    static SEEN: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "String")]
struct Watched(String);

impl From<String> for Watched {
    fn from(text: String) -> Self {
        SEEN.with_borrow_mut(|seen| seen.push(text.clone()));
        Self(text)
    }
}

/// Declares types that both serde traits are derived for.
macro_rules! types {
    ($($item:item)*) => {$(#[derive(Debug, PartialEq, Deserialize, Serialize)] $item)*};
}

types! {
    #[serde(untagged)]
    enum Either { Numbers(Vec<u32>), Texts(Vec<String>), Number(u32), Text(String), Flag(bool) }
    #[serde(untagged)]
    enum Remote { Folder { path: String }, Server { url: String, depth: Option<u8> } }
    #[serde(rename_all = "kebab-case")]
    enum Level { Low, #[serde(alias = "old-name")] NewName }
    #[serde(tag = "kind", content = "with")]
    enum Adjacent { Id(u32), Name(String) }
    struct Leaves {
        watched: Watched,
        text: String,
        ratio: f64,
        maybe: Option<i16>,
        level: Level,
        pair: (u16, String),
        either: Either,
        remote: Remote,
        adjacent: Adjacent,
        open: Value,
    }

    struct Top<T> { v: T }
    #[serde(deny_unknown_fields, rename_all = "camelCase")]
    struct Denying<T> { two_words: T }
    struct Aliased<T> { #[serde(rename = "new-name", alias = "old-name")] x: T, n: Option<u8> }
    struct Flattened<T> { first: Watched, #[serde(flatten)] inner: Top<T> }
    struct FlatMap<T> { n: u8, #[serde(flatten)] rest: BTreeMap<String, T> }
    #[serde(rename_all = "kebab-case")]
    enum External<T> { Off, #[serde(alias = "old-name")] NewName { x: T } }
    #[serde(tag = "t", expecting = "a switch")]
    enum Internal<T> { Off, Other { x: u8 }, On { x: T } }
    #[serde(untagged)]
    enum Untagged<T> { Short(bool), Other { y: u8 }, Full { n: u8, x: T } }
}

/// Implements `Sample` for each type, as the expression that makes one from `$dice`.
macro_rules! samples {
    ($dice:ident; $($(<$inner:ident>)? $name:ident$(<$($argument:ty),*>)? => $make:expr,)*) => {$(
        impl$(<$inner: Sample>)? Sample for $name$(<$($argument),*>)? {
            fn sample($dice: &mut Rng) -> Self {
                $make
            }
        }
    )*};
}

samples! { dice;
    Watched => Self(format!("written-{}", dice.u8(..))),
    Leaves => Self {
        watched: Sample::sample(dice),
        text: text(dice),
        ratio: f64::from(dice.i8(..)) / 4.0,
        maybe: dice.bool().then(|| dice.i16(..)),
        level: pick(dice, [Level::Low, Level::NewName]),
        pair: (dice.u16(..), text(dice)),
        either: match dice.u8(..5) {
            0 => Either::Numbers(vec![dice.u32(..)]),
            1 => Either::Texts(vec![text(dice)]),
            2 => Either::Number(dice.u32(..)),
            3 => Either::Text(text(dice)),
            _ => Either::Flag(dice.bool()),
        },
        remote: match dice.bool() {
            true => Remote::Folder { path: text(dice) },
            false => Remote::Server { url: text(dice), depth: dice.bool().then_some(1) },
        },
        adjacent: if dice.bool() { Adjacent::Id(dice.u32(..)) } else { Adjacent::Name(text(dice)) },
        open: json!({"a": text(dice), "b": [dice.bool(), 1.5]}),
    },
    <T> Top<T> => Self { v: T::sample(dice) },
    <T> Option<T> => Some(T::sample(dice)),
    <T> Vec<T> => (0..dice.u8(1..3)).map(|_| T::sample(dice)).collect(),
    <T> BTreeMap<String, T> => ["a", "B_c"].map(|key| (key.to_owned(), T::sample(dice))).into(),
    <T> Denying<T> => Self { two_words: T::sample(dice) },
    <T> Aliased<T> => Self { x: T::sample(dice), n: Some(1) },
    <T> Flattened<T> => Self { first: Sample::sample(dice), inner: Sample::sample(dice) },
    <T> FlatMap<T> => Self { n: 1, rest: Sample::sample(dice) },
    <T> External<T> => if dice.u8(..4) == 0 { Self::Off } else { Self::NewName { x: T::sample(dice) } },
    <T> Internal<T> => match dice.u8(..5) {
        0 => Self::Off,
        1 => Self::Other { x: 1 },
        _ => Self::On { x: T::sample(dice) },
    },
    <T> Untagged<T> => match dice.u8(..5) {
        0 => Self::Short(true),
        1 => Self::Other { y: 1 },
        _ => Self::Full { n: 1, x: T::sample(dice) },
    },
}

/// A new value as the text of a file, with what the format's own crate makes of that text.
fn file<T: Sample>(ending: &str, dice: &mut Rng) -> Option<(String, T)> {
    let (value, name) = (T::sample(dice), pick(dice, ["new-name", "old-name"]));
    let text = match ending {
        "toml" => toml::to_string(&value).ok()?,
        "yaml" => serde_yaml::to_string(&value).ok()?,
        _ => serde_json::to_string_pretty(&value).ok()?,
    };
    let text = text.replace("new-name", name);
    let read = match ending {
        "toml" => toml::from_str(&text).ok()?,
        "yaml" => serde_yaml::from_str(&text).ok()?,
        _ => serde_json::from_str(&text).ok()?,
    };
    Some((text, read))
}

fn is_allowed(schema: &str, value: &Value) -> Result<(), String> {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("schema.json", serde_json::from_str(schema).unwrap()).unwrap();
    let schema = compiler.compile("schema.json", &mut schemas).unwrap();
    schemas.validate(value, schema).map_err(|error| format!("{error:#}"))
}

/// Tries the laws on a few files of each format, and returns how many files the judges took.
fn try_laws<T: Sample>(dice: &mut Rng) -> usize {
    let mut tried = 0;
    for ending in ["toml", "yaml", "json"].repeat(2) {
        let (Some((high, wanted)), Some((low, _))) =
            (file::<Top<T>>(ending, dice), file::<Top<T>>(ending, dice))
        else {
            continue;
        };
        tried += 1;
        SEEN.take();
        let names = ["high", "low"].map(|name| format!("{name}.{ending}"));
        let context = format!("{} on\n{high}\nover\n{low}", std::any::type_name::<T>());
        let app = || {
            Underlay::new(clap::Command::new("app"))
                .settings::<Top<T>>()
                .places(names.clone().map(Place::at))
        };
        let sandbox = Sandbox::new().file(&names[0], &high);
        let reads_as_wanted = |app: Underlay| {
            let resolved =
                sandbox.resolve(app, "").unwrap_or_else(|error| panic!("{error}{context}"));
            assert_eq!(resolved.warnings(), [""; 0], "{context}");
            assert_eq!(
                resolved.settings::<Top<T>>().map_err(|error| error.to_string()).as_ref(),
                Ok(&wanted),
                "{context}"
            );
        };
        let answer = |line: &str| {
            let answer = sandbox.resolve(app(), line).unwrap_err();
            assert_eq!(
                (answer.exit_code(), answer.warnings()),
                (0, &[][..]),
                "{line}: {answer}{context}"
            );
            answer.to_string()
        };
        reads_as_wanted(app());
        reads_as_wanted(app().lenient());
        for line in ["--configure check", "--configure list", "--configure init", "--help"] {
            answer(line);
        }
        if ending == "json" {
            let verdict =
                is_allowed(&answer("--configure schema"), &serde_json::from_str(&high).unwrap());
            assert_eq!(verdict, Ok(()), "{context}");
        }
        // TOML has no null, so there a lower file may fill what the higher leaves out.
        if ending != "toml" {
            sandbox.write(&names[1], &low);
            reads_as_wanted(app());
        }
        let seen = SEEN.take();
        let made_up: Vec<&String> =
            seen.iter().filter(|text| !text.starts_with("written-")).collect();
        assert_eq!(made_up, [""; 0], "{context}");
        assert!(!seen.is_empty() || !high.contains("written-"), "the conversion was not watched");
    }
    tried
}

#[test]
fn a_file_means_what_its_own_serde_crate_makes_of_it() {
    type Map<T> = BTreeMap<String, T>;
    macro_rules! each {
        ($($outer:ident $($inner:ident)?),*) => {
            [$(try_laws::<each!(@type $outer $($inner)?)> as fn(&mut Rng) -> usize),*]
        };
        (@type $outer:ident) => { $outer<Leaves> };
        (@type $outer:ident $inner:ident) => { $outer<$inner<Leaves>> };
    }
    let all = each!(
        Option, Vec, Map, Denying, Aliased, Flattened, FlatMap, External, Internal, Untagged,
        Option Untagged, Vec Flattened, Map Internal, Flattened Denying, Flattened Flattened, FlatMap Aliased,
        External Untagged, Internal Flattened, Internal External, Untagged Internal, Untagged FlatMap, Untagged Vec
    );
    let effort = std::env::var("UNDERLAY_TEST_EFFORT").map_or(1, |times| times.parse().unwrap());
    for seed in 0..effort {
        let mut dice = Rng::with_seed(seed);
        for try_laws in all {
            assert!(try_laws(&mut dice) >= 2, "the judges took too few files");
        }
    }
}
