//! `collect` and `extend`, as the loops that they stand for.
//!
//! The standard ones reserve room and fold, for which the compiler generates a dozen functions at every call. These
//! need only `next`. Use the standard ones where a profile shows that it pays, or where spare room would be kept.

use super::{IndexVec, Map, Set};
use alloc::{collections::VecDeque, string::String, vec::Vec};
use core::hash::Hash;

use smallvec::SmallVec;

pub(crate) trait PutAll<T> {
    fn put(&mut self, item: T);

    /// Like `extend`.
    #[inline]
    fn put_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.put(item);
        }
    }
}

pub(crate) trait Gather: Iterator + Sized {
    /// Like `collect`.
    #[inline]
    #[allow(clippy::while_let_on_iterator, reason = "`for` would compile `into_iter` for each iterator")]
    fn gather<C: PutAll<Self::Item> + Default>(mut self) -> C {
        let mut all = C::default();
        while let Some(item) = self.next() {
            all.put(item);
        }
        all
    }
}

impl<I: Iterator> Gather for I {}

impl<T> PutAll<T> for Vec<T> {
    #[inline]
    fn put(&mut self, item: T) {
        self.push(item);
    }
}

impl<I, T> PutAll<T> for IndexVec<I, T> {
    #[inline]
    fn put(&mut self, item: T) {
        self.push(item);
    }
}

impl<A: smallvec::Array> PutAll<A::Item> for SmallVec<A> {
    #[inline]
    fn put(&mut self, item: A::Item) {
        self.push(item);
    }
}

impl<T> PutAll<T> for VecDeque<T> {
    fn put(&mut self, item: T) {
        self.push_back(item);
    }
}

impl<T: Eq + Hash> PutAll<T> for Set<T> {
    fn put(&mut self, item: T) {
        self.insert(item);
    }
}

impl<K: Eq + Hash, V> PutAll<(K, V)> for Map<K, V> {
    fn put(&mut self, (key, value): (K, V)) {
        self.insert(key, value);
    }
}

impl PutAll<char> for String {
    fn put(&mut self, character: char) {
        self.push(character);
    }
}

impl PutAll<String> for String {
    fn put(&mut self, text: String) {
        self.push_str(&text);
    }
}
