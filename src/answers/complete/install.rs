//! `completions --install`: saving the script where the shell looks for it. No rc file is edited.

use super::MARK;
use crate::base::save::{Locked, Readers};
use crate::base::shell::{Shell, quoted};
use crate::base::text;
use crate::layers::folders::native_folder;
use crate::{Error, Snapshot};

/// Saves `script`, and returns what to tell the user.
pub(super) fn install(
    shell: &str,
    name: &str,
    script: &str,
    snapshot: &Snapshot,
) -> Result<String, Error> {
    let unknown = || {
        Error::usage(format_args!(
            "--install knows no folder for '{}'; redirect the script to a file",
            text::brief(shell)
        ))
    };
    let shell = Shell::named(shell).ok_or_else(unknown)?;
    let folder = |variable: &str, standard: &str| {
        let folder =
            snapshot.folder(variable).or_else(|| snapshot.home().map(|home| home.join(standard)));
        folder.ok_or_else(|| {
            Error::file(format_args!(
                "cannot tell where to install: neither HOME nor {variable} is set"
            ))
        })
    };
    let data = || folder("XDG_DATA_HOME", ".local/share");
    // The newer shells follow the conventions of macOS and Windows.
    let native = native_folder(snapshot).filter(|_| cfg!(any(windows, target_os = "macos")));
    let own = || snapshot.folder("XDG_DATA_HOME").or(native).map_or_else(data, Ok);
    let file = match shell {
        Shell::Bash | Shell::Sh => snapshot
            .paths("BASH_COMPLETION_USER_DIR")
            .into_iter()
            .find(|folder| folder.is_absolute())
            .map_or_else(|| data().map(|data| data.join("bash-completion")), Ok)?
            .join("completions")
            .join(name),
        Shell::Zsh => data()?.join("zsh/site-functions").join(format!("_{name}")),
        Shell::Nushell => own()?.join("nushell/vendor/autoload").join(format!("{name}.nu")),
        Shell::Elvish => own()?.join(format!("elvish/completions/{name}.elv")),
        Shell::Pwsh => own()?.join(format!("powershell/completions/{name}.ps1")),
        Shell::Fish => folder("XDG_CONFIG_HOME", ".config")?
            .join("fish/completions")
            .join(format!("{name}.fish")),
    };
    let locked = Locked::new(&file, Readers::Anyone, snapshot)?;
    if locked.target.exists() && !crate::base::process::mentions(&locked.target, &[MARK]) {
        return Err(Error::file(format_args!(
            "{} holds another completion script; move it away first",
            text::path(&file)
        )));
    }
    locked.write(script.as_bytes())?;
    let word = |path: &std::path::Path| quoted(&text::path(path), shell);
    let advice = match shell {
        Shell::Bash | Shell::Sh => format!(
            "New shells load it if they have bash-completion. Without that, add this line to ~/.bashrc:\n  source {}",
            word(&file)
        ),
        Shell::Zsh => format!(
            "Unless that folder is in your fpath, add this line to ~/.zshrc, before compinit:\n  fpath=({} $fpath)",
            word(file.parent().unwrap_or(&file))
        ),
        Shell::Elvish => format!("Add this line to your rc.elv:\n  eval (slurp < {})", word(&file)),
        Shell::Pwsh => format!("Add this line to your $PROFILE:\n  . {}", word(&file)),
        Shell::Fish | Shell::Nushell => "New shells load it; no rc file needs a change.".to_owned(),
    };
    Ok(format!("Installed {}\n{advice}\n", text::path(&file)))
}
