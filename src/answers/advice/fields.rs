//! What the audit finds between the options and the fields.

use crate::base::error::Diagnostics;
use crate::definition::assignment::Assigned;
use crate::definition::field::Field;
use crate::definition::opt::{Kind, Opt, Shape};
use crate::definition::{Program, is_flag, name_of};
use crate::formats::Value;
use crate::layers::{Layers, Loader, Pipes};
use crate::merge::{Extent, Merged, Request};
use crate::sniff::Choice;
use crate::{Addition, Error, Snapshot};

/// What is amiss between an option and the fields that it sets or shares its key with.
pub(super) fn about(program: &Program, path: &[String], opt: &Opt) -> Vec<String> {
    let (option, mut advice) = (opt.spelling(), Vec::new());
    for assignment in &opt.marks.sets {
        let key = &assignment.key;
        let Some(target) = program.field(&crate::base::text::parts(key, '.')) else {
            advice.push(format!("{option} sets '{key}', but no declared type has that field\n  Setting::new().sets(KEY)  // with a key that `config list` shows"));
            continue;
        };
        advice.extend(
            target
                .as_field()
                .and_then(|field| about_assignment(opt, &target, field, &assignment.value)),
        );
    }
    if let Some((_, namesake)) = opt.namesake(program, path) {
        advice.extend(
            namesake.as_field().and_then(|field| about_join(program, opt, &namesake, field)),
        );
    }
    let is_own_value = |field: &&Field| {
        opt.assigns
            .iter()
            .all(|(other, value)| other.path != field.path || matches!(value, Assigned::Own))
    };
    advice.extend(about_stray_variable(program, path, opt));
    advice.extend(opt.fields().filter(is_own_value).filter_map(|field| about_choices(opt, field)));
    advice
}

fn about_assignment(opt: &Opt, target: &Opt, field: &Field, assigned: &Assigned) -> Option<String> {
    let (option, key) = (opt.spelling(), &field.path);
    let is_negative = |name: &str| name.starts_with("no-") || name.starts_with("no_");
    let turns_on =
        opt.shape == Shape::Flag && !matches!(opt.arg.get_action(), clap::ArgAction::SetFalse);
    Some(match assigned {
        Assigned::Own
            if turns_on
                && is_negative(name_of(&opt.arg))
                && !is_negative(&field.path.last()?.name()) =>
        {
            format!(
                "{option} sets '{key}' to true\n  Setting::new().sets_to(\"{key}\", false)  // or true, if that is meant"
            )
        }
        Assigned::Own
            if opt.shape == Shape::Flag
                && field.judge.refusal(&Value::Number("true".to_owned())).is_some()
                || opt.shape == Shape::List
                    && target.shape != Shape::List
                    && target.kind != Kind::Other
                    && !field.is_table() =>
        {
            format!(
                "{option} sets '{key}', which holds another kind of value\n  Setting::new().sets_with(\"{key}\", |matches| …)  // or sets_to() for a constant"
            )
        }
        Assigned::Constant(value) => {
            let cause = value.as_ref().map_or_else(
                |cause| Some(cause.clone()),
                |value| Some(field.judge.refusal(value)?.cause),
            )?;
            format!(
                "{option} gives '{key}' a value that it refuses: {cause}\n  Setting::new().sets_to(\"{key}\", VALUE)  // with a value of the field's type"
            )
        }
        _ => return None,
    })
}

/// Finds an option whose own variable would stop a run if it were set alone, because it starts a table
/// that has other required fields. Such a variable may be exported for some other program.
fn about_stray_variable(program: &Program, path: &[String], opt: &Opt) -> Option<String> {
    let (variable, _) = opt.arg.get_env().zip(opt.assigns.first())?;
    let missing = |snapshot: Snapshot| {
        let (choice, quiet) =
            (Choice { no_config: true, ..Choice::default() }, &mut Diagnostics::default());
        let layers = Loader::new(Pipes::Skip).load(program, path, &choice, &snapshot, quiet);
        let merged = Merged::untyped(program, &layers, path, quiet);
        let filled = merged.fields(program, &layers, Extent::Run, quiet).filled;
        let faults =
            filled.iter().flat_map(|filled| filled.faults()).filter(Error::is_about_missing);
        faults.filter_map(|fault| fault.key().map(str::to_owned)).collect::<Vec<_>>()
    };
    let anyway = missing(Snapshot::new([""]));
    let key = missing(Snapshot::new([""]).var(variable, "1"))
        .into_iter()
        .find(|key| !anyway.contains(key))?;
    Some(format!(
        "{}, the variable of {}, stops every run that does not set '{key}'\n  .defaults(&value)  // with a value for that key; or make its table an `Option`",
        variable.to_string_lossy(),
        opt.spelling()
    ))
}

/// Why an option and the field that has its key may not be meant as one setting.
fn about_join(program: &Program, opt: &Opt, namesake: &Opt, field: &Field) -> Option<String> {
    let is_map_of_pairs = !opt.assigns.is_empty();
    let is_bool = |opt: &Opt| opt.shape == Shape::Flag || opt.kind == Kind::Bool;
    let kinds_differ = opt.field.is_none()
        || (opt.shape == Shape::List) != (namesake.shape == Shape::List)
            && namesake.kind != Kind::Other
        || is_bool(opt) != is_bool(namesake) && namesake.kind != Kind::Other
        || opt.shape == Shape::Count && namesake.kind != Kind::Int;
    let clause = if opt.marks.layered || is_map_of_pairs {
        return None;
    } else if kinds_differ {
        "holds another kind of value".to_owned()
    } else if let Some(default) = other_default(program, opt, field) {
        format!("has another default, {default}")
    } else if !opt.has_harmless_parser() {
        "gets the option's text, which neither `config set` nor the field takes through the option's own parser".to_owned()
    } else {
        return None;
    };
    let (option, key) = (opt.spelling(), &field.path);
    Some(format!(
        "{option} shares its key with the field '{key}', which {clause}\n  Setting::new().sets_with(\"{key}\", |matches| …)  // or argv_only() if the two are not one setting, or layered() if that is fine"
    ))
}

/// The field's own default, if it has one that differs from the option's.
fn other_default(program: &Program, opt: &Opt, field: &Field) -> Option<String> {
    let own = opt.arg.get_default_values().first().filter(|_| !is_flag(&opt.arg))?.to_str()?;
    let (snapshot, merged) = (Snapshot::new([""]), Merged::empty(&[]));
    let layers = Layers::of(Vec::new(), &snapshot);
    let row = Request { focus: &field.path, ..Request::new(program, &layers, &merged) }
        .row(&mut Default::default())?;
    let default = row
        .built_in
        .as_ref()
        .filter(|default| !crate::merge::data::is_secret(&row.opt, default))?;
    let own = field.judge.typed(&Value::Plain(own.to_owned())).text();
    (default.public_words(&row.opt).first().and_then(|word| word.to_str()) != own.as_deref())
        .then(|| default.show(&row.opt))
}

fn about_choices(opt: &Opt, field: &Field) -> Option<String> {
    let choices = opt.arg.get_possible_values();
    let is_refused = |name: &&str| field.judge.refusal(&Value::Plain((*name).to_owned())).is_some();
    let refused = choices
        .iter()
        .map(|choice| choice.get_name())
        .find(is_refused)
        .filter(|_| !is_flag(&opt.arg))?;
    Some(format!(
        "{} offers '{refused}', which the field '{}' refuses\n  #[serde(alias = \"{refused}\")]  // on the variant that it means",
        opt.spelling(),
        field.path
    ))
}

/// What is amiss in the declared types themselves.
pub(super) fn about_the_types(program: &Program) -> Vec<String> {
    let Some(structs) = program.structs() else { return Vec::new() };
    let unread = |key| {
        format!(
            "the defaults have the key '{key}', which no declared type reads\n  #[serde(rename = \"…\")]  // so that `Serialize` and `Deserialize` agree"
        )
    };
    let mut advice: Vec<String> = structs.unread_defaults().into_iter().map(unread).collect();
    let takes_any_key = structs.path_of(&["profile"]).is_some() && !structs.owns("profile");
    if takes_any_key && program.has(Addition::Sections) {
        advice.push(
            "the settings take any key, but not the tables 'profile', 'alias', 'include', 'global' and 'default', nor those of the commands\n  .without(Addition::Sections)  // if your users may choose those names".to_owned(),
        );
    }
    advice
}
