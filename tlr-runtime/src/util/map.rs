//! A hash map and a hash set that are cheap to compile.
//!
//! The entries lie in a vector, and one kind of table finds them for every type of key. So a new type of key
//! adds a few small functions, where `HashMap` adds sixty. Where a look-up is made for each token, `HashMap` is quicker.

use super::id_table::NumberTable;
use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::Hash;
use core::ops::Index;

/// The entries are in the order of their insertion, except that a removal moves the last one.
#[derive(Clone, Debug)]
pub(crate) struct Map<K, V> {
    entries: Vec<(K, V)>,
    /// Has all of the entries, or none while they are few.
    places: NumberTable,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { entries: Vec::new(), places: NumberTable::default() }
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn entries(&self) -> &[(K, V)] {
        &self.entries
    }

    pub fn into_entries(self) -> Vec<(K, V)> {
        self.entries
    }

    fn place<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.places
            .find_among(self.entries.len(), &|places| places.hash(key), &|place| self.entries[place].0.borrow() == key)
    }

    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.place(key).is_some()
    }

    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.entries[self.place(key)?].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let place = self.place(key)?;
        Some(&mut self.entries[place].1)
    }

    /// The key's place. If that is the end, the caller must push its entry.
    fn claim(&mut self, key: &K) -> usize {
        let entries = &self.entries;
        let key_at = |place: usize| entries.get(place).map_or(key, |entry| &entry.0);
        self.places
            .find_or_add(entries.len(), &|places, place| places.hash(key_at(place)), &|place| entries[place].0 == *key)
    }

    /// Returns the value that the key had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let place = self.claim(&key);
        if place < self.entries.len() {
            return Some(core::mem::replace(&mut self.entries[place].1, value));
        }
        self.entries.push((key, value));
        None
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let place = self.claim(&key);
        if place == self.entries.len() {
            self.entries.push((key, make()));
        }
        &mut self.entries[place].1
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.get_or_insert_with(key, V::default)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let place = self.place(key)?;
        let was_in_table = self.places.remove(self.places.hash(key), place);
        let (_, value) = self.entries.swap_remove(place);
        if was_in_table && place < self.entries.len() {
            let moved = self.places.hash(&self.entries[place].0);
            self.places.remove(moved, self.entries.len());
            self.places.insert(moved, place);
        }
        Some(value)
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.places.clear();
    }
}

impl<K: Hash + Eq, V> Index<&K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the map has the key")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Set<T>(Map<T, ()>);

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self(Map::default())
    }
}

impl<T: Hash + Eq> Set<T> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Says whether it is new.
    pub fn insert(&mut self, member: T) -> bool {
        self.0.insert(member, ()).is_none()
    }

    pub fn contains<Q: Hash + Eq + ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.0.contains_key(member)
    }

    pub fn remove(&mut self, member: &T) {
        self.0.remove(member);
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.entries.iter().map(|(member, ())| member)
    }
}

#[cfg(test)]
mod tests {
    use super::Map;
    use crate::util::fingerprint;
    use hashbrown::HashMap;

    #[test]
    fn a_map_acts_as_a_hash_map() {
        let mut map = Map::new();
        let mut model = HashMap::new();
        for step in 0..20_000u64 {
            let key = fingerprint((step, "key")) % 300;
            match fingerprint((step, "operation")) % 3 {
                0 => assert_eq!(map.insert(key, step), model.insert(key, step)),
                1 => assert_eq!(map.remove(&key), model.remove(&key)),
                _ => assert_eq!(map.get_or_insert_with(key, || step), model.entry(key).or_insert(step)),
            }
            assert_eq!(map.len(), model.len());
        }
        for key in 0..300 {
            assert_eq!(map.get(&key), model.get(&key));
        }
    }
}
