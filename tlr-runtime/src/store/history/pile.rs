//! A short list that needs no allocation, and that is cheap to change near either end when long.

use core::ops::Deref;
use smallvec::SmallVec;

#[derive(Default, Clone)]
pub(super) struct Pile<T> {
    items: SmallVec<[T; 4]>,
    /// The items before this are room.
    first: usize,
}

impl<T: Copy> Pile<T> {
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    pub fn remove(&mut self, place: usize) {
        if place >= self.len() / 2 {
            self.items.remove(self.first + place);
            return;
        }
        self.items.copy_within(self.first..self.first + place, self.first + 1);
        self.first += 1;
        if self.first > self.len() {
            self.items.drain(..self.first);
            self.first = 0;
        }
    }

    pub fn insert(&mut self, place: usize, item: T) {
        if place >= self.len() / 2 {
            return self.items.insert(self.first + place, item);
        }
        if self.first == 0 {
            self.first = self.len() / 2;
            self.items.insert_many(0, core::iter::repeat_n(item, self.first));
        }
        self.items.copy_within(self.first..self.first + place, self.first - 1);
        self.first -= 1;
        self.items[self.first + place] = item;
    }
}

impl<T> Deref for Pile<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.first..]
    }
}

#[cfg(test)]
mod tests {
    use super::Pile;
    use crate::util::fingerprint;
    use alloc::vec::Vec;

    #[test]
    fn a_pile_acts_as_a_vector() {
        let mut pile = Pile::default();
        let mut vector = Vec::new();
        for step in 0..5000u64 {
            let choice = fingerprint((step, "place")) as usize;
            // It grows at first, and then shrinks.
            if vector.is_empty() || fingerprint((step, "grows")) % 100 < 70 - step / 125 {
                let place = choice % (vector.len() + 1);
                pile.insert(place, step);
                vector.insert(place, step);
            } else {
                let place = choice % vector.len();
                pile.remove(place);
                vector.remove(place);
            }
            assert_eq!(*pile, vector);
        }
    }
}
