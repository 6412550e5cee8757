//! A cloned repository cannot hurt its user, and a script never gets a wrong value.

use clap::{Arg, ArgAction};
use proptest::prelude::*;
use underlay::{Setting, Underlay};

use crate::generate::{self, Dice, occurrences};
use crate::support::{Sandbox, assert_has, seeded};

const USER: &str = "home/.config/shop/config.toml";

fn repository(project_file: &str) -> Sandbox {
    Sandbox::new()
        .file("repo/.git/config", "sign = git")
        .file("repo/sub/.shop.toml", project_file)
        .file("home/private.toml", "sign = 'private'")
        .file("repo/common.toml", "sign = 'team'")
}

#[cfg(unix)]
#[test]
fn a_project_file_includes_only_from_its_repository() {
    for (path, sign) in [
        ("../common.toml", "team"),
        ("~/private.toml", "Welcome"),
        ("../../home/private.toml", "Welcome"),
        ("link.toml", "Welcome"),
        ("../.git/config", "Welcome"),
        ("~/missing", "Welcome"),
        ("include.phil", "Welcome"),
    ] {
        let sandbox = repository(&format!("include.path = '{path}'"))
            .file("repo/sub/include.phil", "include file ../../home/private.toml");
        let run = sandbox.sh(
            "cd repo/sub; ln -s ~/private.toml link.toml; underlay run $SPEC config get open.sign",
        );
        assert_eq!(
            run.err.contains("leads outside the project"),
            sign == "Welcome",
            "{path}: {}",
            run.err
        );
        assert_eq!(run.ok(), format!("{sign}\n"), "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_project_file_that_is_a_link_out_is_neither_read_nor_written() {
    for target in ["private.toml", "new/file.toml"] {
        let sandbox = repository("");
        let shop = |line: &str| {
            sandbox.sh(&format!(
                "cd repo; ln -sf ~/{target} .shop.toml; underlay run $SPEC config {line}"
            ))
        };
        assert_eq!(shop("get open.sign").ok(), "Welcome\n");
        for line in ["set --project open.sign x", "unset --project open.sign", "edit --project"] {
            shop(line).fails(&["leads outside the project"]);
        }
        assert_eq!(sandbox.read("home/private.toml"), "sign = 'private'");
        assert!(!sandbox.root.join("home/new").exists());
    }
}

#[test]
fn a_line_of_one_word_is_not_quoted_unless_it_is_nearly_a_key() {
    let sandbox = Sandbox::with("madeup0123456789\nmadeup.0123.456\nmadeup0123456789AA==\nligths");
    let warnings = sandbox.warnings("open");
    assert_has(
        &warnings,
        &["shop.conf:1", "shop.conf:2", "shop.conf:3", "'ligths'; did you mean 'lights'"],
    );
    assert!(!warnings.contains("madeup"), "{warnings}");
}

#[test]
fn get_stops_where_a_run_would() {
    for (file, line) in [
        ("tills = = 5", "open.tills"),
        ("tills = 'abc'", "open.tills"),
        ("tills = 12", "tills"),
        ("lights = true\ncandles = true", "open.lights"),
        ("[profile.prod]", "open.tills --config-profile prdo"),
    ] {
        let run = Sandbox::new().file(USER, file).underlay(&format!("run $SPEC config get {line}"));
        assert_eq!((run.status, &*run.out), (2, ""), "{file}");
    }
    assert_eq!(
        Sandbox::new().file(USER, "tills = 'abc'").answer("config get open.sign"),
        "Welcome\n"
    );
}

#[test]
fn saving_a_secret_in_the_project_warns() {
    let sandbox = Sandbox::new();
    assert_has(&sandbox.warnings("config set --project open.door-code 1"), &["holds a secret"]);
    assert_has(
        &sandbox.warnings("config set --project open.sign https://t@h"),
        &["holds a secret"],
    );
    assert_eq!(sandbox.warnings("config set --project open.tills 1"), "");
}

fn file_for(dice: &mut Dice<'_>, options: &[&Arg]) -> String {
    let mut line = |arg: &&Arg| {
        let value = match arg.get_action() {
            ArgAction::SetTrue | ArgAction::SetFalse => dice.pick(&["true", "true", "false"]),
            ArgAction::Count => dice.pick(&["0", "2"]),
            _ if arg.get_num_args() == Some(2.into()) => "['p', 'q']",
            _ => dice.pick(&["'v'", "'w'"]),
        };
        dice.one_in(2).then(|| format!("{} = {value}\n", arg.get_id()))
    };
    options.iter().filter_map(&mut line).collect()
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_trusted_setting_resolves_as_it_would_without_the_project_file(program in prop::collection::vec(any::<u8>(), 300), choices in prop::collection::vec(any::<u8>(), 60)) {
        let command = generate::command(&mut Dice(program.iter()), "app", 0);
        let options: Vec<&Arg> = command.get_arguments().filter(|arg| !arg.is_positional()).collect();
        prop_assume!(options.len() > 1);
        let dice = &mut Dice(choices.iter());
        let trusted = dice.pick(&options).get_id().as_str();
        let sandbox = Sandbox::new().file("home/.config/app/config.toml", file_for(dice, &options));
        let resolve = || {
            let underlay = Underlay::new(command.clone()).project_file(".app.toml").setting(trusted, Setting::new().trusted());
            let resolved = sandbox.resolve(underlay, "").ok()?;
            let value = occurrences(resolved.matches()).into_iter().find(|line| line.starts_with(&format!("{trusted}=")));
            Some((value, resolved.origin(trusted).cloned()))
        };
        let without = resolve();
        let project = file_for(dice, &options);
        sandbox.write(".app.toml", &project);
        let with = resolve();
        prop_assume!(without.is_some() && with.is_some());
        prop_assert_eq!(with, without, "{}", project);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_planted_secret_is_in_no_output(secret in "[A-Z][a-z0-9]{11}", form in 0..9usize, place in 0..3usize) {
        let (key, value) = [("password", "@@"), ("authToken", "@@"), ("private-key", "@@"), ("url", "https://@@@h/x"), ("url", "pg://u:@@@h"), ("url", "host=h password=@@ db=d"), ("url", "https://h/?token=@@&a=1"), ("url", "u:@@@tcp(h)/d"), ("url", "bob\npassword = @@")][form];
        let value = value.replacen("@@", &secret, 1);
        let sandbox = Sandbox::new().own_spec(&format!("name = 'app'\n[commands.go.options]\n{key} = {{}}\nother = {{ conflicts = ['{key}'] }}"));
        let (mut variable, mut file) = (String::new(), format!("[alias]\nme = go {secret}\n"));
        match place {
            0 => variable = format!("APP_{}={}", key.to_uppercase().replace('-', "_"), shell_words::quote(&value)),
            1 => file += &format!("[go]\n{key} = {}\n", value.replace('\n', "\n  ")),
            _ => file += &format!("[profile.p]\n{key} = {}\n[go]\n{secret}\n", value.replace('\n', "\n  ")),
        }
        sandbox.write("home/.config/app/config.conf", file);
        let profile = if place == 2 { "APP_CONFIG_PROFILE=p" } else { "" };
        let tab = |line: &str| format!("--underlay-complete 1 shell=fish 'before=app {line}'");
        let lines = ["-h", "go -h", "go --help", "go --oops", "config list", "config list --json", "config diff", "config check", "config init", "config schema", "completions zsh --static"].map(str::to_owned);
        for line in lines.into_iter().chain([format!("config explain go.{key}"), "config set go.other x".into(), tab(""), tab("go --"), tab(&format!("go --{key} ")), tab("config get ")]) {
            let shown = match sandbox.try_parse(&sandbox.snapshot(&format!("{variable} {profile} {line}"))) {
                Ok((json, warnings)) => format!("{json}{warnings}"),
                Err(error) => format!("{error}{error:?}"),
            };
            prop_assert!(!shown.contains(&secret), "{}: {}", line, shown);
        }
    }
}
