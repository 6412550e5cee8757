//! Writes the macros that spell out the benchmark's commands, options and tables.

fn main() {
    let (commands, options) = if std::env::var_os("CARGO_FEATURE_LARGE").is_some() { (200, 25) } else { (4, 5) };
    let commands: Vec<String> = (0..commands).map(|n| format!("Cmd{n} \"cmd{n}\"")).collect();
    let options: Vec<String> = (0..options).map(|n| format!("opt{n} \"OPT{n}\"")).collect();
    let with = |name: &str, items: &[String]| format!("macro_rules! {name} {{ ($then:ident) => {{ $then! {{ {} }} }} }}\n", items.join(", "));
    let file = std::path::Path::new(&std::env::var_os("OUT_DIR").unwrap()).join("shape.rs");
    let tables: Vec<String> = (0..100).map(|n| format!("table{n}")).collect();
    std::fs::write(file.with_file_name("tables.rs"), with("with_tables", &tables)).unwrap();
    std::fs::write(file, with("with_commands", &commands) + &with("with_options", &options)).unwrap();
}
