//! Parts Unicode into the classes of characters that no token tells apart.
//!
//! An automaton over bytes spends hundreds of states on each `\w`. Over these classes it spends one.

use crate::util::{Idx, IndexVec, index, sort_and_dedup};
use alloc::{vec, vec::Vec};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

index!(
    /// A class of characters. They are numbered by their first members, so those of ASCII come first.
    Letter
);

pub(super) struct Alphabet {
    /// The first code point of each range, ascending, with the range's letter.
    pub ranges: Vec<(u32, Letter)>,
    /// The first code point of each letter.
    pub samples: IndexVec<Letter, u32>,
}

impl Alphabet {
    /// No letter is partly in one of `sets`, or partly in ASCII.
    pub fn new(sets: &[&ClassUnicode]) -> Self {
        let ascii = ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7f')]);
        let mut sets = sets.to_vec();
        sets.push(&ascii);
        let mut starts = vec![0];
        for set in &sets {
            for range in set.ranges() {
                starts.push(u32::from(range.start()));
                if let Some(after) = (range.end()..=char::MAX).nth(1) {
                    starts.push(after.into());
                }
            }
        }
        sort_and_dedup(&mut starts);

        // Each set gives new numbers to the parts of classes that lie inside it.
        let mut classes = vec![0; starts.len()];
        let mut inside: Vec<(usize, usize)> = vec![(usize::MAX, 0)];
        for (round, set) in sets.iter().enumerate() {
            for range in set.ranges() {
                let first = starts.partition_point(|&start| start < u32::from(range.start()));
                let count = starts[first..].partition_point(|&start| start <= u32::from(range.end()));
                for class in &mut classes[first..first + count] {
                    if inside[*class].0 != round {
                        inside[*class] = (round, inside.len());
                        inside.push((usize::MAX, 0));
                    }
                    *class = inside[*class].1;
                }
            }
        }

        let mut samples = IndexVec::default();
        let mut letters = vec![None; inside.len()];
        let mut ranges = Vec::with_capacity(starts.len());
        for (place, &start) in starts.iter().enumerate() {
            ranges.push((start, *letters[classes[place]].get_or_insert_with(|| samples.add(start))));
        }
        Self { ranges, samples }
    }

    pub fn letter(&self, code_point: u32) -> Letter {
        self.ranges[self.place(code_point)].1
    }

    fn place(&self, code_point: u32) -> usize {
        self.ranges.partition_point(|&(start, _)| start <= code_point) - 1
    }

    /// The letters that make up one of the sets, ascending.
    pub fn letters(&self, set: &ClassUnicode) -> Vec<Letter> {
        let mut letters = Vec::new();
        for range in set.ranges() {
            for &(_, letter) in &self.ranges[self.place(range.start().into())..self.place(range.end().into()) + 1] {
                letters.push(letter);
            }
        }
        sort_and_dedup(&mut letters);
        letters
    }

    pub fn ascii_letters(&self) -> usize {
        self.letter(0x80).index()
    }
}
