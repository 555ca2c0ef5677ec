//! The literals that a regex matches too. A generated scanner matches the regex, and looks the word up.

use crate::util::Gather;
use alloc::{vec, vec::Vec};

/// A key holds so many bytes of its word, and then the length.
const BYTES_IN_KEY: usize = 7;
const TRIES_FOR_A_SIZE: u64 = 500;
const MOST_SLOT_BITS: u32 = 16;

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Keyword<'k> {
    pub key: u64,
    pub text: &'k str,
    pub accept: u32,
}

/// A hash table in which no two keys share a slot.
#[doc(hidden)]
pub struct Keywords {
    pub multiplier: u64,
    /// For each slot, the first word with its key. There are a power of two.
    pub slots: &'static [[u8; 2]],
    /// By key.
    pub words: &'static [Keyword<'static>],
}

#[inline(always)]
pub(super) fn key(text: &[u8], start: usize, end: usize) -> u64 {
    let len = end - start;
    let bytes = text.get(start..start.wrapping_add(8)).and_then(<[u8]>::first_chunk).copied();
    let bytes = u64::from_le_bytes(bytes.unwrap_or_else(|| padded(text, start)));
    // The bytes that are kept go to the top, and the others out. The lowest byte is then free.
    let dropped = 8 - len.min(BYTES_IN_KEY) as u32;
    bytes.wrapping_shl(8 * dropped) | len.min(u8::MAX.into()) as u64
}

#[cold]
fn padded(text: &[u8], start: usize) -> [u8; 8] {
    core::array::from_fn(|place| text.get(start + place).copied().unwrap_or(0))
}

#[inline(always)]
fn slot(key: u64, multiplier: u64, slots: usize) -> usize {
    (key.wrapping_mul(multiplier) >> (u64::BITS - slots.ilog2())) as usize
}

/// A multiplier and slots for keys that are sorted.
pub(super) fn place(keys: &[u64]) -> Option<(u64, Vec<u16>)> {
    let firsts: Vec<_> = (0..keys.len()).filter(|&place| place == 0 || keys[place - 1] != keys[place]).gather();
    for bits in (2 * keys.len() + 1).ilog2() + 1..=MOST_SLOT_BITS {
        let mut taken_in = vec![0; 1 << bits];
        for attempt in 1..=TRIES_FOR_A_SIZE {
            let multiplier = attempt.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(attempt as u32 % 32) | 1;
            let slot_of = |first: usize| slot(keys[first], multiplier, 1 << bits);
            if firsts.iter().all(|&first| core::mem::replace(&mut taken_in[slot_of(first)], attempt) != attempt) {
                let mut slots = vec![0; 1 << bits];
                for &first in firsts.iter() {
                    slots[slot_of(first)] = first as u16;
                }
                return Some((multiplier, slots));
            }
        }
    }
    None
}

impl Keywords {
    /// What `text[start..end]` is, if the DFA without keywords takes it for `otherwise`.
    #[inline(always)]
    pub fn accept(&self, text: &[u8], start: usize, end: usize, otherwise: u32) -> u32 {
        let key = key(text, start, end);
        let first = usize::from(u16::from_le_bytes(self.slots[slot(key, self.multiplier, self.slots.len())]));
        let Some(word) = self.words.get(first).filter(|word| word.key == key) else { return otherwise };
        if word.text.len() <= BYTES_IN_KEY {
            return word.accept;
        }
        self.long_word(first, &text[start..end]).unwrap_or(otherwise)
    }

    #[inline(never)]
    fn long_word(&self, first: usize, text: &[u8]) -> Option<u32> {
        let mut alike = self.words[first..].iter().take_while(|word| word.key == self.words[first].key);
        alike.find(|word| word.text.as_bytes() == text).map(|word| word.accept)
    }
}
