//! The XML as a plain tree, with its local XIncludes followed. Nothing is fetched, and a document
//! that declares entities is refused.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::Error;
use crate::base::text;
use crate::formats::decode::LineIndex;
use crate::formats::decode::line_at;
use crate::formats::{LineError, MOST_BYTES, MOST_INCLUDES, MOST_LEVELS, read};

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";

/// An element without its namespace, or with no name, a run of text.
#[derive(Clone, Default)]
pub(super) struct Element {
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    pub(super) text: String,
    /// `file:line`.
    pub(super) place: Rc<str>,
}

impl Element {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(known, _)| known == name).map(|(_, value)| value.trim())
    }

    pub(super) fn is(&self, attribute: &str) -> bool {
        self.attribute(attribute) == Some("true")
    }

    pub(super) fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| !child.name.is_empty())
    }

    /// The elements at a path of names below this one.
    pub(super) fn all(&self, path: &[&str]) -> Vec<&Self> {
        let Some((first, rest)) = path.split_first() else { return vec![self] };
        self.elements()
            .filter(|child| child.name == *first)
            .flat_map(|child| child.all(rest))
            .collect()
    }

    pub(super) fn first(&self, path: &[&str]) -> Option<&Self> {
        self.all(path).into_iter().next()
    }

    pub(super) fn texts(&self, path: &[&str]) -> Vec<String> {
        self.all(path)
            .into_iter()
            .map(|element| {
                element
                    .children
                    .iter()
                    .map(|child| child.text.as_str())
                    .collect::<String>()
                    .trim()
                    .to_owned()
            })
            .collect()
    }

    fn size(&self) -> usize {
        size_of::<Self>()
            + self.text.len()
            + self.attributes.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>()
            + self.children.iter().map(Self::size).sum::<usize>()
    }

    fn select<'a>(&'a self, pointer: &Pointer<'_>, found: &mut Vec<&'a Self>) {
        if !self.name.is_empty()
            && pointer.tag.is_none_or(|tag| tag == self.name)
            && pointer.test.is_none_or(|(name, value)| self.attribute(name) == Some(value))
        {
            found.push(self);
        }
        self.children.iter().for_each(|child| child.select(pointer, found));
    }
}

/// `//prg:TAG[@NAME='VALUE']`, where the tag may be `*` and the test may be missing.
struct Pointer<'a> {
    tag: Option<&'a str>,
    test: Option<(&'a str, &'a str)>,
}

impl<'a> Pointer<'a> {
    fn parse(xpointer: &'a str) -> Option<Self> {
        let step = xpointer
            .split_once("xpointer(")?
            .1
            .trim_end()
            .strip_suffix(')')?
            .trim()
            .strip_prefix("//")?;
        let (tag, test) =
            step.split_once('[').map_or((step, None), |(tag, test)| (tag, Some(test)));
        let tag = tag
            .rsplit(':')
            .next()
            .filter(|tag| *tag == "*" || tag.chars().all(char::is_alphanumeric))?;
        let test = match test {
            Some(test) => {
                let (name, value) =
                    test.strip_suffix(']')?.trim().strip_prefix('@')?.split_once('=')?;
                let value = ['\'', '"'].into_iter().find_map(|quote| {
                    value
                        .trim()
                        .strip_prefix(quote)?
                        .strip_suffix(quote)
                        .filter(|value| !value.contains(quote))
                })?;
                Some((name.trim(), value))
            }
            None => None,
        };
        Some(Self { tag: Some(tag).filter(|tag| *tag != "*"), test })
    }
}

#[derive(Default)]
pub(super) struct Loader {
    /// Each file as it is written, by its real path.
    files: Vec<(PathBuf, Rc<Element>)>,
    /// The includes being followed.
    open: Vec<Rc<str>>,
    size: usize,
}

impl Loader {
    pub(super) fn load(path: &Path) -> Result<Element, Error> {
        let mut loader = Self::default();
        let root = loader.file(path)?;
        Ok(loader.expanded(&root, path, 0)?.pop().unwrap_or_default())
    }

    fn file(&mut self, path: &Path) -> Result<Rc<Element>, Error> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some((_, root)) = self.files.iter().find(|(known, _)| *known == real) {
            return Ok(root.clone());
        }
        let text = read::text(path, path)?.text;
        let flawed = |line_error: LineError| Error::file(line_error.located(path));
        if let Some(at) = too_deep(&text) {
            return Err(flawed(LineError::too_deep(line_at(text.as_bytes(), at))));
        }
        let document = roxmltree::Document::parse(&text).map_err(|error| match error {
            roxmltree::Error::DtdDetected => flawed(LineError::new(
                line_at(text.as_bytes(), text.find("<!DOCTYPE").unwrap_or(0)),
                "a DOCTYPE is not read, since entities are never expanded; remove it",
            )),
            error => flawed(LineError::new(
                error.pos().row as usize,
                format!("invalid XML: {}", text::brief(&error.to_string())),
            )),
        })?;
        let root =
            Rc::new(plain(document.root_element(), &text::path(path), &LineIndex::new(&text)));
        self.files.push((real, root.clone()));
        Ok(root)
    }

    fn expanded(
        &mut self,
        element: &Element,
        path: &Path,
        depth: usize,
    ) -> Result<Vec<Element>, Error> {
        let refused = |cause: &str| Error::file(format_args!("{}: {cause}", element.place));
        if depth > MOST_LEVELS {
            return Err(refused(&LineError::too_deep(0).message));
        }
        if element.name != XINCLUDE {
            let mut copy = Element {
                name: element.name.clone(),
                attributes: element.attributes.clone(),
                children: Vec::new(),
                text: element.text.clone(),
                place: element.place.clone(),
            };
            self.size += if self.open.is_empty() { 0 } else { copy.size() };
            if self.size > MOST_BYTES {
                return Err(refused(&format!(
                    "the includes expand past the limit of {} MiB",
                    MOST_BYTES >> 20
                )));
            }
            for child in &element.children {
                copy.children.append(&mut self.expanded(child, path, depth + 1)?);
            }
            return Ok(vec![copy]);
        }
        let href = element.attribute("href").unwrap_or_default();
        let target = if href.is_empty() {
            path.to_owned()
        } else {
            path.parent().unwrap_or(Path::new("")).join(href.replace("%20", " "))
        };
        let pointer = element.attribute("xpointer").map(Pointer::parse);
        if href.split('/').next().is_some_and(|first| first.contains(':')) || href.starts_with("//")
        {
            return Err(refused(&format!(
                "'{}' is not a local file, and nothing is fetched",
                text::brief(&crate::base::secret::masked(href))
            )));
        } else if element.attribute("parse").is_some_and(|parse| parse != "xml")
            || matches!(pointer, Some(None))
        {
            return Err(refused(
                "only XML can be included, whole or by an xpointer like //prg:TAG[@id='X']",
            ));
        } else if self.open.iter().any(|open| Rc::ptr_eq(open, &element.place)) {
            return Err(refused("this include leads back to itself"));
        } else if self.files.len() > MOST_INCLUDES {
            return Err(refused(&format!(
                "more than the limit of {MOST_INCLUDES} files are included"
            )));
        } else if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(refused(&format!(
                "cannot read {}: it is not a regular file",
                text::path(&target)
            )));
        }
        let root = self.file(&target).map_err(|error| refused(&error.message()))?;
        let mut found = Vec::new();
        match pointer.flatten() {
            Some(pointer) => root.select(&pointer, &mut found),
            None => found.push(&root),
        }
        if found.is_empty() {
            return Err(refused(&format!("the xpointer finds nothing in {}", text::path(&target))));
        }
        self.open.push(element.place.clone());
        let parts: Result<Vec<_>, _> = found
            .into_iter()
            .map(|element| {
                self.expanded(element, &target, depth + usize::from(element.name == XINCLUDE))
            })
            .collect();
        self.open.pop();
        Ok(parts?.concat())
    }
}

/// An include gets its namespace for a name, which no other element can have.
fn plain(node: roxmltree::Node<'_, '_>, file: &str, lines: &LineIndex) -> Element {
    let is_include = node.has_tag_name((XINCLUDE, "include"));
    Element {
        name: if is_include { XINCLUDE } else { node.tag_name().name() }.to_owned(),
        attributes: node
            .attributes()
            .map(|attribute| (attribute.name().to_owned(), attribute.value().to_owned()))
            .collect(),
        children: node
            .children()
            .filter(|child| child.is_element() || child.is_text())
            .map(|child| plain(child, file, lines))
            .collect(),
        text: node.text().filter(|_| node.is_text()).unwrap_or_default().to_owned(),
        place: format!("{file}:{}", lines.line(node.range().start)).into(),
    }
}

/// The XML parser recurses, so the nesting is measured before it runs.
fn too_deep(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (0, 0usize);
    while let Some(start) = text[at..].find('<').map(|offset| at + offset) {
        let rest = &text[start..];
        let skipped =
            [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">"), ("</", ">")]
                .into_iter()
                .find(|(open, _)| rest.starts_with(open));
        let mut quote = None;
        let ends_tag = |c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(Some(c).filter(|c| "\"'".contains(*c)))
            };
            quote.is_none() && c == '>'
        };
        let end = skipped.map_or_else(
            || rest.find(ends_tag),
            |(open, close)| rest[open.len()..].find(close).map(|end| open.len() + end),
        )?;
        depth = if rest.starts_with("</") {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(skipped.is_none() && !rest[..end].ends_with('/'))
        };
        if depth > MOST_LEVELS {
            return Some(start);
        }
        at = start + end;
    }
    None
}
