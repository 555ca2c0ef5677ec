//! Stable sorts for the whole crate.
//!
//! The standard library's sorts are compiled anew for each type and each closure, and they are large. Here a short
//! list is sorted by insertion, and a long one by merging its positions, which is the same code for every type.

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

#[inline(never)]
pub(crate) fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    if items.len() > SHORT {
        let order = sorted_positions(items.len(), &|one, other| compare(&items[one], &items[other]).is_lt());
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
    rearrange(items, sorted_positions(keys.len(), &|one, other| keys[one] < keys[other]));
}

/// Quicker than the others on a long list, as it compares without a call.
#[inline(never)]
pub(crate) fn sort_by_number<T>(items: &mut [T], key: &dyn Fn(&T) -> u64) {
    if items.len() <= SHORT {
        return sort_by(items, &|one, other| key(one).cmp(&key(other)));
    }
    let mut keys = Vec::with_capacity(items.len());
    for item in &*items {
        keys.push(key(item));
    }
    rearrange(items, positions_by_number(&keys));
}

fn positions_by_number(keys: &[u64]) -> Vec<usize> {
    merge_sort(keys.len(), |one, other| keys[one] < keys[other])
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

#[inline(never)]
fn sorted_positions(len: usize, is_less: &dyn Fn(usize, usize) -> bool) -> Vec<usize> {
    merge_sort(len, is_less)
}

/// The positions below `len`, in order.
fn merge_sort(len: usize, is_less: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    let mut left = Vec::with_capacity(len);
    let mut width = 1;
    while width < len {
        let mut start = 0;
        while start + width < len {
            let middle = start + width;
            let end = len.min(middle + width);
            // Many lists are nearly sorted, and then most neighbours need no merging.
            if is_less(order[middle], order[middle - 1]) {
                left.clear();
                left.extend_from_slice(&order[start..middle]);
                let mut place = start;
                let mut right = middle;
                for &next in &left {
                    while right < end && is_less(order[right], next) {
                        order[place] = order[right];
                        place += 1;
                        right += 1;
                    }
                    order[place] = next;
                    place += 1;
                }
            }
            start = end;
        }
        width *= 2;
    }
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
