//! A scratch folder with a home in it, and ways to run things there.

use std::ffi::OsStr;
use std::fs;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use serde_json::Value;
use underlay::{Error, Format, Resolved, Snapshot, Spec, Underlay};

pub(crate) const UNDERLAY: &str = env!("CARGO_BIN_EXE_underlay");

pub(crate) fn project(path: &str) -> PathBuf {
    // Under Wine the folder has no drive letter until it is made absolute.
    std::path::absolute(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// The folder of the built examples. They are built here too, since `cargo test --test it` does not.
pub(crate) fn examples() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let profile = Path::new(UNDERLAY).parent().unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--quiet", "--examples"])
            .args(profile.ends_with("release").then_some("--release"));
        assert!(cargo.current_dir(project("")).status().unwrap().success());
        profile.join("examples")
    })
}

/// Whether `program` is installed. With UNDERLAY_TEST_ALL set, a missing one fails the test.
pub(crate) fn have(program: &str) -> bool {
    let found = std::env::split_paths(&std::env::var_os("PATH").unwrap())
        .any(|folder| folder.join(program).is_file());
    if !found {
        assert!(std::env::var_os("UNDERLAY_TEST_ALL").is_none(), "{program} is not installed");
        // Past the test runner's capture, so that a passing run says it.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        std::io::stderr()
            .write_all(format!("skipped {program} in {test}: it is not installed\n").as_bytes())
            .unwrap();
    }
    found
}

pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let more = std::env::var("UNDERLAY_TEST_EFFORT").map_or(1, |times| times.parse().unwrap());
    // Wine is slow to make files.
    let cases = if cfg!(windows) { cases.div_ceil(25) } else { cases };
    let rng_seed = proptest::test_runner::RngSeed::Fixed(u64::from(more));
    proptest::test_runner::Config {
        cases: cases * more,
        rng_seed,
        failure_persistence: None,
        max_global_rejects: u32::MAX,
        ..Default::default()
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, parts: &[&str]) {
    // The tests write paths with `/`.
    let slashed =
        |text: &str| if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() };
    for part in parts {
        assert!(slashed(text).contains(&slashed(part)), "{part:?} is not in:\n{text}");
    }
}

pub(crate) struct Output {
    pub(crate) status: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Output {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    pub(crate) fn fails(self, parts: &[&str]) {
        assert_eq!(self.status, 2, "{}{}", self.out, self.err);
        assert_has(&self.err, parts);
    }
}

pub(crate) struct Sandbox {
    _folder: tempfile::TempDir,
    pub(crate) root: PathBuf,
    pub(crate) spec: PathBuf,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        // On Windows the canonical form has a prefix that no user types.
        let root = if cfg!(windows) {
            folder.path().to_owned()
        } else {
            folder.path().canonicalize().unwrap()
        };
        fs::create_dir(root.join("home")).unwrap();
        Self { _folder: folder, root, spec: project("fixtures/shop.toml") }
    }

    /// With `text` as the shop's default config file.
    pub(crate) fn with(text: impl AsRef<[u8]>) -> Self {
        Self::new().file("shop.conf", text)
    }

    pub(crate) fn spec(self, fixture: &str) -> Self {
        Self { spec: project(fixture), ..self }
    }

    pub(crate) fn own_spec(self, text: &str) -> Self {
        Self { spec: self.root.join("own.toml"), ..self.file("own.toml", text) }
    }

    pub(crate) fn file(self, name: &str, text: impl AsRef<[u8]>) -> Self {
        self.write(name, text);
        self
    }

    pub(crate) fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// An executable file. Another process writes it: a thread that forks while this one holds it
    /// open would leave it busy.
    #[cfg(unix)]
    pub(crate) fn program(self, name: &str, text: &str) -> Self {
        use std::os::unix::fs::PermissionsExt as _;
        self.write(&format!("{name}.text"), text);
        self.sh(&format!("cp {name}.text {name} && rm {name}.text")).ok();
        fs::set_permissions(self.root.join(name), fs::Permissions::from_mode(0o755)).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub(crate) fn path(&self, name: &str) -> String {
        let native = name.replace('/', std::path::MAIN_SEPARATOR_STR);
        self.root.join(native).to_str().unwrap().to_owned()
    }

    /// `line` is shell-quoted, and may start with variables.
    pub(crate) fn snapshot(&self, line: &str) -> Snapshot {
        let (variables, words) = self.split(line);
        let snapshot = Snapshot::new(["app".to_owned()].into_iter().chain(words)).dir(&self.root);
        let places =
            self.variables().into_iter().filter(|(name, _)| !["LANG", "SPEC"].contains(name));
        let snapshot = places.fold(snapshot, |snapshot, (name, value)| snapshot.var(name, value));
        variables.into_iter().fold(snapshot, |snapshot, (name, value)| snapshot.var(name, value))
    }

    /// The variables that `line` starts with, and its other words. A path in this folder keeps its backslashes.
    fn split(&self, line: &str) -> (Vec<(String, String)>, Vec<String>) {
        let root = self.root.to_str().unwrap();
        let keep = |word: &str| {
            if word.contains(root) { word.replace('\\', "\\\\") } else { word.to_owned() }
        };
        let line = line.split(' ').map(keep).collect::<Vec<_>>().join(" ");
        let mut words = shell_words::split(&line).unwrap();
        let variable = |word: &String| {
            let (name, value) = word.split_once('=')?;
            name.starts_with(char::is_uppercase).then(|| (name.to_owned(), value.to_owned()))
        };
        let variables: Vec<_> = words.iter().map_while(variable).collect();
        words.drain(..variables.len());
        (variables, words)
    }

    /// Runs the binary with no shell. `line` is as for [`snapshot`](Self::snapshot), and `$SPEC` in it is the spec.
    pub(crate) fn underlay(&self, line: &str) -> Output {
        let (variables, words) = self.split(line);
        let words = words.iter().map(|word| word.replace("$SPEC", self.spec.to_str().unwrap()));
        Output::of(self.command(UNDERLAY).envs(variables).args(words))
    }

    pub(crate) fn resolve(&self, underlay: Underlay, line: &str) -> Result<Resolved, Error> {
        underlay.try_resolve(&self.snapshot(line))
    }

    /// The spec's JSON and warnings, in this process.
    pub(crate) fn try_parse(&self, snapshot: &Snapshot) -> Result<(Value, String), Error> {
        let (json, warnings) = Spec::new(&self.spec).parse(snapshot, Format::Json)?;
        Ok((serde_json::from_str(&json).unwrap(), warnings.join("\n")))
    }

    #[track_caller]
    pub(crate) fn parse(&self, line: &str) -> Value {
        self.try_parse(&self.snapshot(line)).unwrap().0
    }

    #[track_caller]
    pub(crate) fn value(&self, line: &str, name: &str) -> Value {
        self.parse(line)["values"].get(name).unwrap().clone()
    }

    #[track_caller]
    pub(crate) fn warnings(&self, line: &str) -> String {
        self.try_parse(&self.snapshot(line)).unwrap().1
    }

    #[track_caller]
    pub(crate) fn answer(&self, line: &str) -> String {
        self.parse(line)["output"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, parts: &[&str]) {
        let error = self.try_parse(&self.snapshot(line)).unwrap_err();
        assert_eq!(error.exit_code(), 2);
        assert_has(&error.to_string(), parts);
    }

    fn search_path(&self) -> String {
        let ours = [self.root.join("bin"), Path::new(UNDERLAY).parent().unwrap().to_owned()];
        let system = std::env::var_os("PATH").unwrap();
        let all = ours.into_iter().chain(std::env::split_paths(&system));
        std::env::join_paths(all).unwrap().into_string().unwrap()
    }

    pub(crate) fn variables(&self) -> Vec<(&'static str, String)> {
        let mut variables = vec![
            ("HOME", self.path("home")),
            ("PATH", self.search_path()),
            ("LANG", "C.UTF-8".into()),
            ("SPEC", self.spec.display().to_string()),
        ];
        variables.extend(cfg!(windows).then(|| ("APPDATA", self.path("home/.config"))));
        variables
    }

    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(self.variables()).current_dir(&self.root).stdin(Stdio::null());
        command
    }

    /// Runs a bash line, in which `$SPEC` is the spec.
    #[cfg(unix)]
    pub(crate) fn sh(&self, line: &str) -> Output {
        Output::of(self.command("bash").args(["-c", line]))
    }

    /// Puts the demo programs on `PATH`.
    #[cfg(unix)]
    pub(crate) fn with_examples(self) -> Self {
        fs::create_dir_all(self.root.join("bin")).unwrap();
        for name in ["app", "service", "tasks"] {
            std::os::unix::fs::symlink(examples().join(name), self.root.join("bin").join(name))
                .unwrap();
        }
        self
    }
}
