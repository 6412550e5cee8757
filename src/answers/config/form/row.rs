//! One setting in the form: what it is now, and what it would be once the form is saved.

use crate::answers::config::{Config, help_of};
use crate::base::error::Diagnostics;
use crate::definition::opt::{Access, Opt, Shape};
use crate::layers::places::{Location, Role};
use crate::merge::candidate::{Candidate, Priority};
use crate::merge::{MergedOpt, OptValue, Reader};
use crate::{Error, Origin};

pub(super) struct Row {
    /// The command that declares it.
    pub(super) path: Vec<String>,
    pub(super) key: String,
    pub(super) opt: Opt,
    pub(super) help: String,
    pub(super) effective: Option<Sourced>,
    /// For each of the form's files.
    standings: Vec<Standing>,
    pub(super) change: Option<Change>,
}

/// A value, and its origin as it is shown.
#[derive(Clone)]
pub(super) struct Sourced {
    pub(super) value: OptValue,
    pub(super) origin: String,
}

/// Where one file stands among the layers, for one setting.
#[derive(Default)]
struct Standing {
    saved: Option<OptValue>,
    /// The highest value of those that would hide the file's.
    above: Option<Sourced>,
    /// The highest value of those that the file's hides.
    below: Option<Sourced>,
}

#[derive(Clone)]
pub(super) enum Change {
    /// The words as `config set` would get them.
    Set(Vec<String>),
    Unset,
}

/// What a run would get once a change is saved.
pub(super) struct Preview {
    pub(super) effective: Option<Sourced>,
    /// The new value would not be the one that counts.
    pub(super) is_hidden: bool,
}

impl Row {
    /// `files` are the form's, each with its position among the layers if a run reads it.
    pub(super) fn new(
        config: &Config<'_>,
        path: &[String],
        setting: &MergedOpt,
        files: &[Option<usize>],
    ) -> Self {
        let (opt, snapshot) = (&setting.opt, config.layers.snapshot);
        let sourced =
            |value: OptValue, origin: &Origin| Sourced { value, origin: origin.at_home(snapshot) };
        let read_as = |opt: &Opt, group: &[Candidate]| {
            let (value, origin) =
                Reader { opt, snapshot, diagnostics: &mut Diagnostics::default() }
                    .read(group)
                    .ok()??;
            Some(sourced(value, &origin))
        };
        let read = |group: &[Candidate]| read_as(opt, group);
        let mut verbatim = opt.clone();
        verbatim.marks.verbatim = true;
        let read_for_editing = |group: &[Candidate]| {
            Some(unexpanded(read(group)?.value, read_as(&verbatim, group)?.value))
        };
        let effective = setting.effective().map(|value| sourced(value, &setting.origin()));
        let standing = |layer: &Option<usize>| {
            let Some(layer) = *layer else {
                return Standing {
                    saved: None,
                    above: effective.clone(),
                    below: effective.clone(),
                };
            };
            // The key is saved in the section of the command that declares it.
            let own = Priority { layer, generality: 1 + path.len() - opt.home, rank: 0 };
            let highest = |is_wanted: &dyn Fn(Priority) -> bool| {
                setting.groups().filter(|group| is_wanted(group[0].priority)).find_map(read)
            };
            let built_in = || Some(sourced(setting.built_in.clone()?, &Origin::Default));
            Standing {
                saved: setting
                    .groups()
                    .filter(|group| group[0].priority.layer == layer)
                    .find_map(read_for_editing),
                above: highest(&|other| other < own && !opt.marks.append),
                below: highest(&|other| other > own).or_else(built_in),
            }
        };
        let heading = opt.arg.get_help_heading().map(|heading| format!("{heading}: "));
        Self {
            path: path[..opt.home].to_vec(),
            key: opt.key(path),
            opt: opt.clone(),
            help: heading.unwrap_or_default() + &help_of(setting),
            standings: files.iter().map(standing).collect(),
            effective,
            change: None,
        }
    }

    /// What the file number `file` will have once `change` is saved.
    pub(super) fn pending(&self, change: Option<&Change>, file: usize) -> Option<OptValue> {
        match change {
            Some(Change::Set(texts)) if self.opt.shape == Shape::Flag => {
                Some(OptValue::Flag(texts == &["true"]))
            }
            Some(Change::Set(texts)) => {
                Some(OptValue::Values(texts.iter().map(|text| vec![text.into()]).collect()))
            }
            Some(Change::Unset) => None,
            None => self.standings.get(file)?.saved.clone(),
        }
    }

    pub(super) fn preview(&self, change: Option<&Change>, file: usize) -> Preview {
        let nothing = Standing::default();
        let Standing { above, below, .. } = self
            .standings
            .get(file)
            .filter(|_| self.opt.access == Access::Layered)
            .unwrap_or(&nothing);
        let effective = match change {
            None => self.effective.clone(),
            Some(Change::Unset) => above.clone().or(below.clone()),
            Some(Change::Set(_)) => {
                let new = self
                    .pending(change, file)
                    .map(|value| Sourced { value, origin: "this edit".to_owned() });
                above.clone().or(new)
            }
        };
        Preview { effective, is_hidden: matches!(change, Some(Change::Set(_))) && above.is_some() }
    }

    /// Takes the key out of the file number `file`, or forgets the change if it was never there.
    pub(super) fn unset(&mut self, file: usize) {
        self.change = self.pending(None, file).map(|_| Change::Unset);
    }

    /// The option's own verdict on `texts`, wherever they will go.
    pub(super) fn check(&self, config: &mut Config<'_>, texts: &[String]) -> Result<(), Error> {
        let opt = Opt { access: Access::Layered, ..self.opt.clone() };
        let here = Location::new(Role::Named, "form".into());
        config.checked(&opt, false, &borrowed(texts), &here).map(|_| ())
    }
}

/// `texts` as the words of `config set`, which takes one empty word for an empty list.
pub(super) fn borrowed(texts: &[String]) -> Vec<&str> {
    if texts.is_empty() { vec![""] } else { texts.iter().map(String::as_str).collect() }
}

/// `value` with each path that starts with `~` or a variable as it is `written` in the file. A relative
/// path stays resolved, because one that is typed in the form is relative to the working directory.
fn unexpanded(mut value: OptValue, written: OptValue) -> OptValue {
    if let (OptValue::Values(paths), OptValue::Values(written)) = (&mut value, written) {
        for (path, written) in paths.iter_mut().flatten().zip(written.into_iter().flatten()) {
            if written.to_string_lossy().starts_with(['~', '$']) {
                *path = written;
            }
        }
    }
    value
}
