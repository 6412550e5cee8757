//! A small task tracker: a default, a fallback, a lazy and chained commands, with handlers whose
//! changes are saved only if all of them succeed.
//!
//! ```text
//! tasks add "Write the docs"
//! tasks 1 change --state doing assign sam
//! tasks
//! ```

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Command, CommandFactory, Parser, ValueEnum};
use serde::{Deserialize, Serialize};
use underlay::{BoxError, Handlers, Outcome, Resolved, Tree, Underlay};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, Serialize, Deserialize)]
enum State {
    New,
    Doing,
    Done,
}

#[derive(Serialize, Deserialize)]
struct Task {
    title: String,
    state: State,
    owner: Option<String>,
}

#[derive(Args)]
struct StoreOptions {
    /// The file that holds the tasks
    #[arg(long, global = true, default_value = "tasks.json")]
    store: PathBuf,
}

/// Add a task
#[derive(Parser)]
struct Add {
    title: String,
    /// Who will do it
    #[arg(long)]
    owner: Option<String>,
}

/// List the tasks
#[derive(Parser)]
struct List {
    /// Include those that are done
    #[arg(long)]
    all: bool,
}

/// Show a task, after any changes that follow its number
#[derive(Parser)]
struct View {
    id: usize,
}

/// Move the task to another state
#[derive(Parser)]
struct Change {
    #[arg(long)]
    state: State,
}

/// Give the task to someone
#[derive(Parser)]
struct Assign {
    person: String,
}

/// The handlers' context. It holds a lock from loading to saving.
struct Store {
    file: PathBuf,
    tasks: Vec<Task>,
    changed: bool,
    _lock: File,
}

impl Store {
    fn open(resolved: &Resolved) -> Result<Self, BoxError> {
        let file = resolved.args::<StoreOptions>()?.store;
        let at_file = |error: &dyn std::fmt::Display| format!("{}: {error}", file.display());
        let lock = File::create(file.with_extension("lock")).map_err(|error| at_file(&error))?;
        lock.lock()?;
        let tasks = match fs::read(&file) {
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| at_file(&error))?,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            Err(error) => return Err(at_file(&error).into()),
        };
        Ok(Self { file, tasks, changed: false, _lock: lock })
    }

    fn commit(self, outcome: &Outcome) -> Result<(), BoxError> {
        if self.changed && matches!(outcome, Ok(0)) {
            let new = self.file.with_extension("new");
            fs::write(&new, serde_json::to_vec_pretty(&self.tasks)?)?;
            fs::rename(new, &self.file)?;
        }
        Ok(())
    }

    /// The task that `view` names.
    fn viewed(&mut self, resolved: &Resolved) -> Result<(usize, &mut Task), BoxError> {
        let id = resolved.args::<View>()?.id;
        let task = id.checked_sub(1).and_then(|index| self.tasks.get_mut(index));
        Ok((id, task.ok_or_else(|| format!("there is no task {id}"))?))
    }
}

fn show(id: usize, task: &Task) {
    let owner = task.owner.as_deref().unwrap_or("-");
    println!("{id} {:?} {} {}", task.state, owner.escape_debug(), task.title.escape_debug());
}

fn view(store: &mut Store, resolved: &Resolved) -> Outcome {
    store.viewed(resolved).map(|(id, task)| show(id, task)).map(|()| 0)
}

fn main() -> ExitCode {
    let tree = Tree::new(Command::new("tasks").about("A small task tracker"))
        .args::<StoreOptions>()
        .abbreviations()
        .plugins()
        .mount("list", List::command())
        .lazy("add", "Add a task", Add::command)
        .mount("view", Tree::new(View::command()).chain())
        .mount("view change", Change::command())
        .mount("view assign", Assign::command())
        .default_command("list")
        .fallback_command("view");
    let resolved = Underlay::new(tree).project_file(".tasks.toml").form().resolve();

    Handlers::new(Store::open)
        .on("add", |store, resolved| {
            let Add { title, owner } = resolved.args()?;
            store.tasks.push(Task { title, state: State::New, owner });
            store.changed = true;
            println!("added task {}", store.tasks.len());
            Ok(0)
        })
        .on("list", |store, resolved| {
            let List { all } = resolved.args()?;
            let shown =
                (1..).zip(&store.tasks).filter(|(_, task)| all || task.state != State::Done);
            shown.for_each(|(id, task)| show(id, task));
            Ok(0)
        })
        .on("view", view)
        .on("view change", |store, resolved| {
            store.viewed(resolved)?.1.state = resolved.args::<Change>()?.state;
            Ok(0)
        })
        .on("view assign", |store, resolved| {
            let (id, task) = store.viewed(resolved)?;
            if task.state == State::Done {
                return Err(format!("task {id} is done, so nobody can take it").into());
            }
            task.owner = Some(resolved.args::<Assign>()?.person);
            Ok(0)
        })
        .after("view", |store, resolved, outcomes| {
            store.changed = outcomes.iter().all(Result::is_ok);
            if store.changed { view(store, resolved).map(drop) } else { Ok(()) }
        })
        .finish(Store::commit)
        .run(&resolved)
}
