//! One sort for every kind of list.
//!
//! The standard sort is compiled again for each type and each comparison, at about 8 KiB a time.
//! Here it only ever sorts positions, so a program holds one copy of it.

use std::cmp::Ordering;

/// Sorts `items` as the standard `sort_by` does: equal items keep their order.
pub(crate) fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    for &(a, b) in &swaps(items.len(), &|a, b| compare(&items[a], &items[b])) {
        items.swap(a, b);
    }
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// The swaps that put `count` items in order.
#[inline(never)]
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    // The item that belongs at `place` is now at `sources[place]`.
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_unstable_by(|a, b| compare(*a, *b).then(a.cmp(b)));
    let mut swaps = Vec::new();
    for start in 0..count {
        let mut place = start;
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swaps.push((place, source));
            place = source;
        }
        sources[place] = place;
    }
    swaps
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #[test]
        fn the_order_is_that_of_the_standard_stable_sort(items: Vec<(bool, bool, u8)>) {
            let (mut ours, mut standard) = (items.clone(), items);
            super::by_key(&mut ours, |item| (item.0, item.1));
            standard.sort_by_key(|item| (item.0, item.1));
            proptest::prop_assert_eq!(ours, standard);
        }
    }
}
