//! PHIL files as config files, and masters as specs.

use serde::Deserialize;
use serde_json::json;
use underlay::Snapshot;
use underlay::phil::{Input, Master};

use crate::support::{Sandbox, assert_has, project};

fn bake() -> Sandbox {
    Sandbox::new().spec("fixtures/phil/bake.phil")
}

#[test]
fn defaults_are_keyed_by_path() {
    let expected = json!({
        "title": null, "oven.heat": 180, "oven.hours": 0.5, "oven.mode": "fan", "oven.tray": [30, 40], "oven.calibration.heat": 0.0, "topping": ["sugar"],
        "vegan": false, "recipe": [], "notes": ["keep", "cool"], "lattice": "P1", "password": null, "layer": [],
    });
    assert_eq!(bake().parse("")["values"], expected);
    bake().underlay("check $SPEC").ok();
}

#[test]
fn arguments_of_every_type() {
    for (line, path, value) in [
        ("oven.heat=2*100", "oven.heat", json!(200)),
        ("--temperature=1e2", "oven.heat", json!(100)),
        ("our=Auto", "oven.hours", json!({"auto": true})),
        ("--vegan", "vegan", json!(true)),
        ("mode=GRILL", "oven.mode", json!("grill")),
        ("mode=auto", "oven.mode", json!("auto")),
        ("mode=None", "oven.mode", json!(null)),
        ("topping=cream+nuts", "topping", json!(["nuts", "cream"])),
        ("'topping=sugar *nuts'", "topping", json!(["nuts"])),
        ("'tray=(1,2+3)'", "oven.tray", json!([1, 5])),
        ("'title=a  \"b  c\"'", "title", json!("a b  c")),
        ("'title=\"None\"'", "title", json!("None")),
        ("'lattice=P 21'", "lattice", json!("P 21")),
        ("recipe=a recipe=b recipe=a", "recipe", json!(["b", "a"])),
        (
            "'layer{filling=fig;depth=2}' depth=1 depth=3",
            "layer",
            json!([{"filling": "fig", "depth": 2.0}, {"filling": "jam", "depth": 3.0}]),
        ),
        ("oven.heat=1 oven.heat=60", "oven.heat", json!(60)),
        ("gas_mark=5", "gas_mark", json!(5)),
    ] {
        assert_eq!(bake().value(line, path), value, "{line}");
    }
    assert_has(
        &bake().warnings("heat=60 gas_mark=5 'topping=nuts cream'"),
        &["'oven.heat' is taken", "deprecated", "nothing is selected"],
    );
}

#[test]
fn mistakes_name_the_place_and_the_cause() {
    let sandbox = bake()
        .file("a.phil", "\noven.heat = 400")
        .file("b.phil", "oven {\n heat = 60")
        .file("c.phil", "include scope a.b")
        .file("d.phil", "title = $nothing");
    for (line, parts) in [
        ("a.phil", ["a.phil:2", "50 to 300"]),
        ("b.phil", ["b.phil:1", "not closed"]),
        ("c.phil", ["c.phil:1", "Export the expanded master"]),
        ("d.phil", ["d.phil:1", "$nothing"]),
        ("tray=1", ["oven.tray", "expected 2 numbers, found 1"]),
        ("mode=wok", ["'wok'", "fan, grill, auto"]),
        ("'hours=open(1)'", ["oven.hours", "plain arithmetic"]),
        ("ing=x", ["ambiguous", "topping, layer.filling"]),
        ("vegna=1", ["unknown parameter", "'vegan'"]),
        ("gone.phil", ["gone.phil", "neither a file"]),
    ] {
        sandbox.refuses(line, &parts);
    }
    Sandbox::new()
        .file("m.phil", "a = 1\n .type = int(size=1)\nb = 2\nb = 3")
        .underlay("check m.phil")
        .fails(&["m.phil:2", "m.phil:4"]);
}

#[test]
fn files_variables_and_arguments_apply_in_order() {
    let user = "base = /cook\ntitle = first \\\n  second # note\n!vegan = True\nrecipe = $base/a; recipe = '$base'\noven { include file sub/oven.phil\n}\ntypo = 1\n#phil __END__\n{";
    let sandbox = bake().file("user.phil", user).file("sub/oven.phil", "\ntemperature = $HEAT");
    let line = "HEAT=90 BAKE_OVEN_HEAT=70 BAKE_OVEN_TRAY=1,2 BAKE_LATTICE='it'\\''s; $1' title=early user.phil";
    let (result, warnings) = sandbox.try_parse(&sandbox.snapshot(line)).unwrap();
    for (path, value) in [
        ("title", json!("first second")),
        ("vegan", json!(false)),
        ("recipe", json!(["/cook/a", "$base"])),
        ("oven.heat", json!(90)),
        ("oven.tray", json!([1, 2])),
        ("lattice", json!("it's; $1")),
    ] {
        assert_eq!(result["values"][path], value);
    }
    assert_eq!(
        result["origins"]["oven.heat"],
        json!({"kind": "file", "path": "sub/oven.phil", "line": 2})
    );
    assert_eq!(warnings, "user.phil:8: 'typo' is not a parameter, and is not used");

    for option in ["--print-config", "--print-diff"] {
        sandbox.write(
            "printed.phil",
            sandbox.answer(&format!("{line} depth=2 topping=None {option}")),
        );
        assert_eq!(
            sandbox.parse("printed.phil")["values"],
            sandbox.parse(&format!("{line} depth=2 topping=None"))["values"]
        );
    }
    assert_eq!(
        sandbox.answer("hours=2/4 mode=grill --print-diff"),
        "oven {\n  mode = fan *grill auto\n}\n"
    );
}

#[test]
fn help_and_tab_show_effective_values() {
    let sandbox = bake().file("u.phil", "oven.mode = grill");
    let shows_expert = |line: &str| sandbox.answer(line).contains("calibration");
    assert_eq!(
        ["-h", "--expert-level 1", "--expert-level=2", "--help"].map(shows_expert),
        [false, false, true, true]
    );
    assert_has(&sandbox.answer("-h u.phil mode=wok"), &["[default: grill, from u.phil:1]"]);
    let tab = |before: &str| {
        sandbox.answer(&format!("--underlay-complete 1 shell=fish 'before=bake {before}'"))
    };
    assert_has(&tab("u.phil oven.m"), &["oven.mode=\tgrill (from u.phil:1)"]);
    assert_has(&tab("hou"), &["hours=\t1/2"]);
    assert_eq!(
        tab("--topping=nuts+"),
        "underlay 1\n--topping=nuts+sugar\t\n--topping=nuts+cream\t\n"
    );
    assert_has(&sandbox.answer("--completions zsh --static"), &["--oven.heat", "180"]);
}

#[cfg(unix)]
#[test]
fn tab_works_in_bash() {
    let sandbox = bake().program("bin/bake", "#!/bin/sh");
    let terminal = crate::terminal::Terminal::start(
        &sandbox,
        "bash",
        "eval \"$(underlay run $SPEC --completions bash)\"",
    );
    assert_eq!(terminal.press("bake oven.m\tg\t").0, "bake oven.mode=grill ");
}

#[test]
fn a_phil_file_configures_any_program() {
    let text = "n = 3\nopen {\n  tills = 1\n  tills = $n\n  sign = Come in\n  goods = a \"b c\"\n  music = jazz *pop\n  lights = True\n  discount = None\n  include file d/more.phil\n}";
    let sandbox = Sandbox::new().file("f.phil", text).file("d/more.phil", "\nstock = list");
    let result = sandbox.parse("open -c f.phil");
    for (name, value) in [
        ("tills", json!(3)),
        ("sign", json!("Come in")),
        ("goods", json!(["a", "b c"])),
        ("music", json!("pop")),
        ("lights", json!(true)),
        ("discount", json!(null)),
        ("stock", json!(sandbox.path("d/list"))),
    ] {
        assert_eq!(result["values"][name], value);
    }
    assert_eq!(
        result["origins"]["stock"],
        json!({"kind": "file", "path": "d/more.phil", "line": 2})
    );
    assert_eq!(sandbox.warnings("open -c f.phil"), "");
}

#[test]
fn a_rust_caller_extracts_its_own_type() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Layer {
        filling: String,
        depth: f64,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    struct Cake {
        title: Option<String>,
        topping: Vec<String>,
        layer: Vec<Layer>,
    }
    let snapshot = Snapshot::new([""]);
    let master = Master::open(project("fixtures/phil/bake.phil"), &snapshot).unwrap();
    let merged = master
        .merge(&[Input::parse("mine.phil", "layer.depth = 2\ntitle = x", &snapshot).unwrap()])
        .unwrap();
    let cake = Cake {
        title: Some("x".into()),
        topping: vec!["sugar".into()],
        layer: vec![Layer { filling: "jam".into(), depth: 2.0 }],
    };
    assert_eq!(merged.extract::<Cake>().unwrap(), cake);

    #[derive(Debug, Deserialize)]
    struct Wrong {
        #[serde(rename = "title")]
        _title: u8,
    }
    assert_has(&merged.extract::<Wrong>().unwrap_err().to_string(), &["mine.phil:2", "'title'"]);
}

#[test]
fn the_difference_keeps_the_order_of_instances() {
    let sandbox = Sandbox::new().file("m.phil", "n = 0\n.multiple = True\nn = 5");
    let diff = |line: &str| sandbox.underlay(&format!("run m.phil {line} --print-diff")).ok();
    assert_eq!([diff("n=5"), diff("n=5 n=1"), diff("n=1 n=5")], ["", "n = 1\n", "n = 1\nn = 5\n"]);
}

#[test]
fn a_project_cannot_read_variables_through_phil() {
    let sandbox = Sandbox::new()
        .file(".shop.toml", "include.path = 'f.phil'")
        .file("f.phil", "sign = $PRIVATE");
    sandbox.refuses("PRIVATE=x open", &["f.phil:1", "not defined"]);
    assert_eq!(sandbox.value("PRIVATE=x open --no-config -c f.phil", "sign"), "x");
}
