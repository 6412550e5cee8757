//! Imported ns-xml programs. The spec's text is in the snapshots.

use serde_json::json;

use crate::support::{Sandbox, project};

#[test]
fn the_imported_spec_accepts_what_the_program_did() {
    let sandbox = Sandbox::new()
        .own_spec(&underlay::ns_xml::import(project("fixtures/ns-xml/pack.xml")).unwrap().0);
    sandbox.underlay("check $SPEC").ok();
    for (line, name, value) in [
        ("", "quiet", json!(false)),
        ("send -q", "quiet", json!(true)),
        ("-ia b c ship", "item", json!(["a", "b", "c"])),
        ("--lid --tall 3", "height", json!(3)),
        ("ship", "by", json!("sea")),
        ("PACK_SHIP_BY=air ship", "by", json!("air")),
        ("ship -@ l", "label", json!("l")),
        ("ship", "slow", json!(true)),
        ("ship --fast", "slow", json!(false)),
        ("ship a b c", "values", json!(["b", "c"])),
    ] {
        assert_eq!(sandbox.value(line, name), value, "{line}");
    }
    for (line, cause) in [
        ("--loud", "unexpected"),
        ("-i a", "2 values"),
        ("--flat --height 1", "cannot be used"),
        ("--lid", "--height"),
        ("--height 10", "1 to 9"),
        ("ship --by land", "air, sea"),
    ] {
        sandbox.refuses(line, &[cause]);
    }
}

#[test]
fn nothing_is_fetched_or_expanded() {
    let program = |body: &str| {
        format!(
            "<program xmlns:xi='http://www.w3.org/2001/XInclude'><name>a</name>\n<options>{body}</options></program>"
        )
    };
    for (text, cause) in [
        (
            program("<xi:include href='http://localhost/a.xml'/>"),
            "f.xml:2: 'http://localhost/a.xml' is not a local file",
        ),
        (program("<xi:include href='f.xml'/>"), "f.xml:2: this include leads back to itself"),
        (program("<xi:include href='f.xml' parse='text'/>"), "only XML"),
        (program("<xi:include xpointer=\"xpointer(//*[@id='x'])\"/>"), "finds nothing"),
        (
            format!("<!DOCTYPE program [<!ENTITY e 'x'>]>{}", program("&e;")),
            "entities are never expanded",
        ),
        (program("<switch>"), "f.xml:2: invalid XML"),
        ("<options/>".to_owned(), "not <program>"),
    ] {
        Sandbox::new().file("f.xml", text).underlay("import f.xml").fails(&[cause]);
    }
}
