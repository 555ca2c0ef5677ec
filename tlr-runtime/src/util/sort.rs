//! Stable sorts for the whole crate.
//!
//! The standard library's sorts are compiled anew for each type and each closure, and they are large. Here a short
//! list is sorted by insertion, and a long one through its positions, so that the large code is compiled once.

use super::Idx;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// Up to this length, insertion is as quick as anything.
const SHORT: usize = 16;

pub(crate) fn sort<T: Ord>(items: &mut [T]) {
    sort_by(items, &T::cmp);
}

pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, &|one, other| key(one).cmp(&key(other)));
}

pub(crate) fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let order = sorted_positions(items.len(), &|one, other| compare(&items[one], &items[other]));
        return rearrange(items, order);
    }
    for next in 1..items.len() {
        let mut place = next;
        while place > 0 && compare(&items[place], &items[place - 1]) == Ordering::Less {
            items.swap(place, place - 1);
            place -= 1;
        }
    }
}

/// For keys that are dear to compute.
pub(crate) fn sort_by_cached_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if items.len() < 2 {
        return;
    }
    let mut keys = Vec::with_capacity(items.len());
    for item in &*items {
        keys.push(key(item));
    }
    rearrange(items, sorted_positions(keys.len(), &|one, other| keys[one].cmp(&keys[other])));
}

/// Quicker than the others on a long list, as it compares without a call.
pub(crate) fn sort_by_number<T>(items: &mut [T], key: &dyn Fn(&T) -> u64) {
    if items.len() <= SHORT {
        return sort_by(items, &|one, other| key(one).cmp(&key(other)));
    }
    let mut keyed = Vec::with_capacity(items.len());
    for item in &*items {
        keyed.push(u128::from(key(item)) << 64 | keyed.len() as u128);
    }
    keyed.sort_unstable();
    let mut order = Vec::with_capacity(items.len());
    for &number in &keyed {
        order.push(number as u64 as usize);
    }
    rearrange(items, order);
}

#[inline]
pub(crate) fn sort_ids<I: Idx>(ids: &mut [I]) {
    if ids.len() > SHORT {
        return sort_by_number(ids, &|id| id.index() as u64);
    }
    for next in 1..ids.len() {
        let id = ids[next];
        let mut place = next;
        while place > 0 && id.index() < ids[place - 1].index() {
            ids[place] = ids[place - 1];
            place -= 1;
        }
        ids[place] = id;
    }
}

/// Sorts, and keeps one of each.
pub(crate) fn sort_and_dedup<I: Idx>(ids: &mut Vec<I>) {
    sort_ids(ids);
    let mut kept = 0;
    for place in 0..ids.len() {
        if kept == 0 || ids[place].index() != ids[kept - 1].index() {
            ids[kept] = ids[place];
            kept += 1;
        }
    }
    ids.truncate(kept);
}

fn sorted_positions(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::with_capacity(len);
    for position in 0..len {
        order.push(position);
    }
    order.sort_unstable_by(|&one, &other| compare(one, other).then(one.cmp(&other)));
    order
}

/// Brings the item at `order[place]` to each place, by following the cycles of that permutation.
fn rearrange<T>(items: &mut [T], mut order: Vec<usize>) {
    for first in 0..order.len() {
        let mut place = first;
        loop {
            let source = core::mem::replace(&mut order[place], place);
            if source == first || source == place {
                break;
            }
            items.swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::fingerprint;

    /// Pairs with many equal keys, whose second halves show whether the sort is stable.
    fn lists() -> impl Iterator<Item = Vec<(u64, usize)>> {
        (0..200).map(|len| (0..len).map(|place| (fingerprint((len, place)) % 23, place)).collect())
    }

    #[test]
    fn each_sort_agrees_with_the_stable_one_of_the_standard_library() {
        type Sort = fn(&mut [(u64, usize)]);
        let sorts: [Sort; 4] = [
            sort,
            |list| sort_by_key(list, |pair| pair.0),
            |list| sort_by_cached_key(list, |pair| pair.0),
            |list| sort_by_number(list, &|pair| pair.0),
        ];
        for list in lists() {
            let mut expected = list.clone();
            expected.sort_by_key(|pair| pair.0);
            for sort in sorts {
                let mut sorted = list.clone();
                sort(&mut sorted);
                assert_eq!(sorted, expected);
            }
        }
    }

    #[test]
    fn ids_are_kept_once_each() {
        for list in lists() {
            let mut ids: Vec<u32> = list.iter().map(|pair| pair.0 as u32).collect();
            let expected: Vec<u32> = (0..23).filter(|id| ids.contains(id)).collect();
            sort_and_dedup(&mut ids);
            assert_eq!(ids, expected);
        }
    }
}
