//! Imports point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::project;

type Module = Vec<String>;

/// The source of each module, without its comments and its tests.
fn sources(folder: &Path, parent: &[String], found: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let module: Module =
            parent.iter().cloned().chain((name != "mod").then_some(name)).collect();
        if path.is_dir() {
            sources(&path, &module, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            found
                .insert(module, code.filter(|line| !line.trim_start().starts_with("//")).collect());
        }
    }
}

/// Every path in `code` that starts with `crate`, `super` or `self`, from the crate's root.
fn paths(module: &Module, code: &str) -> Vec<Module> {
    let mut found = Vec::new();
    for (start, base) in
        [("crate::", &module[..0]), ("super::", &module[..module.len() - 1]), ("self::", module)]
    {
        for rest in code.split(start).skip(1) {
            let end = rest
                .find(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
                .unwrap_or(rest.len());
            let names =
                rest[end..].strip_prefix('{').map_or("", |list| list.split('}').next().unwrap());
            for name in names.split(',') {
                let whole = format!("{}{}", &rest[..end], name.trim());
                found.push(
                    base.iter().cloned().chain(whole.split("::").map(str::to_owned)).collect(),
                );
            }
        }
    }
    found
}

/// Which module uses which, between modules of one folder.
fn uses() -> BTreeSet<(Module, Module)> {
    let mut all = BTreeMap::new();
    sources(&project("src"), &[], &mut all);
    let exports = paths(
        &vec!["lib".to_owned()],
        &all[&vec!["lib".to_owned()]].replace("pub use ", "crate::"),
    );
    all.retain(|module, _| !["lib", "bin"].contains(&&*module[0]));
    let mut uses = BTreeSet::new();
    for (module, code) in &all {
        for path in paths(module, code) {
            let exported = exports.iter().find(|export| export.last() == path.first());
            let path = exported.unwrap_or(&path);
            let shared = module.iter().zip(path).take_while(|(a, b)| a == b).count();
            if shared < module.len()
                && path.get(..=shared).is_some_and(|target| all.contains_key(target))
            {
                uses.insert((module[..=shared].to_vec(), path[..=shared].to_vec()));
            }
        }
    }
    uses
}

#[test]
fn each_stage_uses_only_those_before_it() {
    let lib = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    let order: Vec<&str> =
        lib.lines().filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';')).collect();
    let place = |module: &Module| order.iter().position(|name| *name == module[0]).unwrap();
    let top: Vec<_> = uses().into_iter().filter(|(user, _)| user.len() == 1).collect();
    assert!(
        top.contains(&(vec!["pipeline".into()], vec!["resolved".into()])),
        "the imports were not found"
    );
    let upward: Vec<_> = top.iter().filter(|(user, used)| place(user) < place(used)).collect();
    assert!(upward.is_empty(), "{upward:?}");
}

#[test]
fn no_modules_of_a_folder_use_each_other_in_a_circle() {
    let mut left = uses();
    // Whatever uses nothing, or is used by nothing, is in no circle.
    loop {
        let before = left.clone();
        left.retain(|(user, used)| {
            before.iter().any(|(other, _)| other == used)
                && before.iter().any(|(_, other)| other == user)
        });
        if left == before {
            break;
        }
    }
    let circles: Vec<String> = left
        .iter()
        .map(|(user, used)| format!("{} -> {}", user.join("::"), used.join("::")))
        .collect();
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

/// The modules below `folder` whose code has `needle`.
fn mentions(folder: &str, needle: &str) -> Vec<String> {
    let mut all = BTreeMap::new();
    sources(&project("src").join(folder), &[], &mut all);
    all.iter()
        .filter(|(_, code)| code.contains(needle))
        .map(|(module, _)| module.join("::"))
        .collect()
}

#[test]
fn secrets_leave_the_merge_only_for_the_program_get_and_set() {
    let mut users = mentions("", "exposed_");
    users.retain(|module| !module.starts_with("merge::show"));
    let allowed = [
        "answers::config::get",
        "answers::config::set",
        "answers::plugin",
        "parse::errors",
        "parse::plan",
        "spec::values",
    ];
    assert_eq!(users, allowed);
}

#[test]
fn only_admit_asks_whether_a_value_is_a_projects() {
    assert_eq!(mentions("merge", "Trust::Project"), ["admit::trust"]);
}
