//! What the `config` commands ask of a table. serde cannot describe a type, so each question about
//! the program's type is put by having it read a small table made for the purpose.

use super::de::{Cause, TableError};
use super::keys::{Keys, merged};
use super::node::{Content, Node};
use super::{Leaf, Secrecy, Table};
use crate::base::{sort, text};
use crate::formats::Value;
use crate::{Error, Origin};

impl Table for Keys {
    fn name(&self) -> &str {
        &self.name
    }

    fn secrecy(&self) -> Secrecy {
        self.secrecy
    }

    fn merged(&self) -> Node {
        merged(&self.all)
    }

    fn leaves(&self) -> Vec<Leaf> {
        let mut found = Vec::new();
        self.collect(self.merged(), self.parts(), &mut found);
        found
    }

    fn leaves_by_layer(&self) -> Vec<Leaf> {
        let mut found = Vec::new();
        for keys in self.all.chunk_by(|a, b| a.layer == b.layer).rev() {
            self.collect(merged(keys), self.parts(), &mut found);
        }
        found
    }

    fn faults(&self) -> Vec<Error> {
        let (root, mut faults) = (self.merged(), Vec::new());
        if root.origin.is_some() {
            self.faults_of(root, &mut faults);
        }
        faults
    }

    fn refusal(&self, path: &[String], value: &Value) -> Option<Error> {
        let alone = self.judged(self.with(Node::table(), path, value))?;
        // An untagged enum is recognised only with the keys around it.
        self.judged(self.with(self.merged(), path, value))?;
        (alone.cause != Cause::Missing).then(|| alone.into())
    }

    fn unknown(&self, path: &[String]) -> Option<Error> {
        let fault = self.judged(self.with(Node::table(), path, &Value::Empty))?;
        (fault.cause == Cause::Unknown).then(|| fault.into())
    }

    fn is_same_key(&self, a: &[String], b: &[String]) -> bool {
        let is_one_field = |depth: usize| {
            let other = [&a[..depth], &b[depth..=depth]].concat();
            let one = self.with(Node::table(), &a[..=depth], &Value::Empty);
            self.judged(self.with(one, &other, &Value::Empty))
                .is_some_and(|fault| fault.cause == Cause::Twice)
        };
        let own = self.parts().len();
        a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| text::same(a, b))
            && (own..a.len()).all(|depth| a[depth] == b[depth] || is_one_field(depth))
    }
}

impl Keys {
    fn parts(&self) -> Vec<String> {
        text::owned(&text::parts(&self.name, '.'))
    }

    fn collect(&self, node: Node, path: Vec<String>, found: &mut Vec<Leaf>) {
        let Some(origin) = node.origin else { return };
        let value = match node.content {
            Content::Table(members) if !members.is_empty() => {
                let below = |key: &String| [&path, std::slice::from_ref(key)].concat();
                let mut members: Vec<(String, Node)> = members.into_iter().collect();
                // Two spellings of a name come together, the higher layer's first.
                sort::by_key(&mut members, |(key, node)| {
                    (text::fold(key).into_owned(), std::cmp::Reverse(node.layer))
                });
                members.dedup_by(|(low, _), (high, _)| {
                    text::same(low, high) && self.is_same_key(&below(low), &below(high))
                });
                return members
                    .into_iter()
                    .for_each(|(key, node)| self.collect(node, below(&key), found));
            }
            Content::Values(mut values) if values.len() == 1 => values.remove(0),
            Content::Values(values) => {
                let items = |value: Value| value.items(',').unwrap_or_else(|_| vec![value]);
                Value::List(values.into_iter().flat_map(items).collect())
            }
            _ => Value::Table(Vec::new()),
        };
        found.push(Leaf { path, value, origin, secret: self.secrecy == Secrecy::All });
    }

    /// serde stops at the first fault, so each is patched over and the table is read again.
    fn faults_of(&self, mut root: Node, faults: &mut Vec<Error>) {
        let (mut patched, mut tries) = (Vec::<Vec<String>>::new(), 0);
        while let Some(mut fault) =
            self.judged(root.clone()).filter(|_| tries < 200 && faults.len() < 100)
        {
            tries += 1;
            let (mut path, cause) = (std::mem::take(&mut fault.path), fault.cause);
            let (depth, node) = deepest(&mut root, &path);
            let items = match &node.content {
                Content::Values(values) => match &values[..] {
                    [Value::List(items)]
                        if items.iter().all(|item| matches!(item, Value::Table(_))) =>
                    {
                        items.iter().take(100).map(|item| node.item(item.clone())).collect()
                    }
                    _ => Vec::new(),
                },
                _ => Vec::new(),
            };
            if items.is_empty() && !patched.iter().any(|patch| path.starts_with(patch)) {
                faults.push(fault.into());
            }
            // Each table of a list is tried alone.
            for item in items.iter().filter(|_| self.all.len() < 10_000) {
                let mut alone = root.clone();
                deepest(&mut alone, &path[..depth]).1.content = Content::List(vec![item.clone()]);
                faults.extend(
                    self.judged(alone)
                        .filter(|fault| fault.path.starts_with(&path[..depth]))
                        .map(Error::from),
                );
            }
            path.truncate(if cause == Cause::Missing && items.is_empty() {
                depth + 1
            } else {
                depth
            });
            // The digit 1 passes for a number, a boolean, text and a list of any. Where it does not, the
            // key goes; and where the key is needed, the table that it is in.
            let times = patched.iter().filter(|patch| **patch == path).count();
            patched.push(path.clone());
            if times == 0 && cause != Cause::Unknown && cause != Cause::Twice && !path.is_empty() {
                root =
                    self.with(root, &[self.parts(), path].concat(), &Value::Plain("1".to_owned()));
                continue;
            } else if times > 1 {
                path.pop();
                patched.push(path.clone());
            }
            let Some((last, parents)) = path.split_last() else { return };
            if let Content::Table(members) = &mut deepest(&mut root, parents).1.content {
                members.remove(last);
            }
        }
    }

    fn judged(&self, root: Node) -> Option<TableError> {
        (self.judge)(root, &self.name, self.secrecy == Secrecy::All)
    }

    /// `root` with one more key, in a layer above all the files.
    fn with(&self, mut root: Node, path: &[String], value: &Value) -> Node {
        let (layer, origin) = (usize::MAX, Origin::Default);
        let inside = path.iter().skip(self.parts().len());
        let node = inside.fold(&mut root, |node, part| node.open(layer, &origin).child(part));
        node.set(layer, origin, value, false);
        root
    }
}

/// The node that as much of `path` leads to as can be followed, and how much that is.
fn deepest<'a>(node: &'a mut Node, path: &[String]) -> (usize, &'a mut Node) {
    let has_first = matches!(&node.content, Content::Table(members) if path.first().is_some_and(|key| members.contains_key(key)));
    if !has_first {
        return (0, node);
    }
    let (depth, found) = deepest(node.child(&path[0]), &path[1..]);
    (depth + 1, found)
}
