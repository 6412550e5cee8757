//! A spec's text, from a TOML file or from a script's comment block.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::sort;
use crate::formats::decode::line_at;
use crate::formats::{FileFormat, LineError, read};
use crate::{Error, ErrorKind, Snapshot};

const OPENING: &str = "/// underlay";

/// What starts a comment, in one language or another.
const COMMENTS: [&str; 3] = ["#", "//", "--"];

pub(crate) struct SpecFile {
    pub(crate) label: PathBuf,
    pub(crate) location: PathBuf,
    /// TOML, with every line at the number it has in the file.
    pub(crate) text: String,
    pub(crate) warning: Option<String>,
}

/// An author's mistake, at an offset of the text.
#[derive(Clone)]
pub(crate) struct Mistake {
    pub(crate) at: usize,
    pub(crate) message: String,
}

impl SpecFile {
    pub(crate) fn read(label: &Path, snapshot: &Snapshot) -> Result<Self, Error> {
        let location = snapshot.locate(label);
        let decoded = read::text(&location, label)?;
        let warning = decoded.guess().map(|line_error| line_error.located(label));
        let mut file = Self { label: label.to_owned(), location, text: decoded.text, warning };
        if FileFormat::of(label) != Some(FileFormat::Toml)
            && let Some(block) = block(&file.text).map_err(|line_error| file.error(&line_error))?
        {
            file.text = block;
        }
        Ok(file)
    }

    pub(crate) fn error(&self, line_error: &LineError) -> Error {
        Error::new(ErrorKind::Definition, line_error.located(&self.label))
    }

    pub(crate) fn line(&self, at: usize) -> usize {
        line_at(self.text.as_bytes(), at)
    }

    /// The faults as errors, in the order of the file. A flood of them is cut short.
    pub(crate) fn errors(&self, mut faults: Vec<Mistake>) -> Vec<Error> {
        sort::by_key(&mut faults, |fault| fault.at);
        faults
            .into_iter()
            .take(super::MOST_FAULTS)
            .map(|fault| self.error(&LineError::new(self.line(fault.at), fault.message)))
            .collect()
    }

    pub(crate) fn joined(&self, pieces: &[Range<usize>]) -> String {
        pieces.iter().map(|piece| &self.text[piece.clone()]).collect()
    }

    /// The folder that `run`, `complete` and `from` start from. A spec linked into a folder on
    /// `PATH` still finds the files beside the real one.
    pub(crate) fn folder(&self) -> PathBuf {
        let real = self.location.is_symlink().then(|| self.location.canonicalize().ok()).flatten();
        real.as_ref().unwrap_or(&self.location).parent().map(Path::to_owned).unwrap_or_default()
    }
}

/// The spec inside a script, if it has one.
fn block(text: &str) -> Result<Option<String>, LineError> {
    let opens = |(index, line): (usize, &str)| {
        let start = line.trim().strip_suffix(OPENING)?.strip_suffix(' ')?;
        Some((index, COMMENTS.into_iter().find(|comment| *comment == start)?))
    };
    let Some((start, comment)) =
        text.contains(OPENING).then(|| text.lines().enumerate().find_map(opens)).flatten()
    else {
        let is_script = text
            .lines()
            .next()
            .is_some_and(|line| line.starts_with("#!") && !line.contains("underlay"));
        return if is_script {
            Err(LineError::new(
                1,
                format_args!("this script has no spec between the lines `# {OPENING}` and `# ///`"),
            ))
        } else {
            Ok(None)
        };
    };
    let (mut block, closing) = ("\n".repeat(start + 1), format!("{comment} ///"));
    for (index, line) in text.lines().enumerate().skip(start + 1) {
        if line.trim() == closing {
            return Ok(Some(block));
        }
        let content =
            line.trim_start().strip_prefix(comment).or(line.trim().is_empty().then_some(""));
        let content = content.ok_or_else(|| {
            LineError::new(
                index + 1,
                format!(
                    "the spec that starts on line {} needs a closing `{closing}` before this line",
                    start + 1
                ),
            )
        })?;
        block.extend([content.strip_prefix(' ').unwrap_or(content), "\n"]);
    }
    Err(LineError::new(start + 1, format!("the spec has no closing `{closing}`")))
}
