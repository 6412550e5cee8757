//! Sorting, compiled once. Each use of `sort_by_key` adds some ten kilobytes to every program that
//! uses this crate, and a larger program starts slower.

use std::cmp::Ordering;

/// A stable sort.
pub(crate) fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let mut order = indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    for start in 0..order.len() {
        let mut at = start;
        while order[at] != start {
            let from = std::mem::replace(&mut order[at], at);
            items.swap(at, from);
            at = from;
        }
        order[at] = at;
    }
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// Sorted, each once.
pub(crate) fn distinct(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut names: Vec<String> = names.into_iter().collect();
    by(&mut names, Ord::cmp);
    names.dedup();
    names
}

/// The indices in sorted order, or none if that is the order they are in.
#[inline(never)]
fn indices(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..count).all(|index| compare(index - 1, index).is_le()) {
        return Vec::new();
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|a, b| compare(*a, *b));
    order
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_sorts_as_the_standard_library_does() {
        for count in 0..40 {
            let mut ours: Vec<(usize, usize)> =
                (0..count).map(|index| (index * index * 7 % 11, index)).collect();
            let mut expected = ours.clone();
            expected.sort_by_key(|(key, _)| *key);
            super::by_key(&mut ours, |(key, _)| *key);
            assert_eq!(ours, expected);
        }
    }
}
