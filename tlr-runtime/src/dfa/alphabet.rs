//! Parts Unicode into the classes of characters that no token tells apart.
//!
//! An automaton over bytes spends hundreds of states on each `\w`. Over these classes it spends one.

use crate::util::{Idx, IndexVec, index, sort_and_dedup};
use alloc::{vec, vec::Vec};
use hashbrown::HashMap;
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
        let sets = || sets.iter().copied().chain([&ascii]);
        let mut starts = vec![0];
        for range in sets().flat_map(ClassUnicode::ranges) {
            starts.push(u32::from(range.start()));
            starts.extend((range.end()..=char::MAX).nth(1).map(u32::from));
        }
        sort_and_dedup(&mut starts);

        // Each set gives new numbers to the parts of classes that lie inside it.
        let mut classes = vec![0; starts.len()];
        let mut inside: Vec<(usize, usize)> = vec![(usize::MAX, 0)];
        for (round, set) in sets().enumerate() {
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
        let mut letters = HashMap::new();
        let number = |(start, class)| (start, *letters.entry(class).or_insert_with(|| samples.add(start)));
        let ranges = starts.into_iter().zip(classes).map(number).collect();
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
        let places = set.ranges().iter().flat_map(|it| self.place(it.start().into())..=self.place(it.end().into()));
        let mut letters: Vec<_> = places.map(|place| self.ranges[place].1).collect();
        sort_and_dedup(&mut letters);
        letters
    }

    pub fn ascii_letters(&self) -> usize {
        self.letter(0x80).index()
    }
}
