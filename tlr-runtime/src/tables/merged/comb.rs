//! Row displacement (Tarjan and Yao): sparse rows slid into one another, so that each has its cells
//! where the others have none.
//!
//! A cell is marked with its symbol, not with its row. So equal rows can share a base, and other
//! rows must not.

use crate::util::{Gather, bits, sort_by_key};
use alloc::{vec, vec::Vec};

/// Bases are tried 64 at a time. A row looks no further back than this many such steps, which keeps
/// the time linear in the number of rows.
const MOST_STEPS_BACK: usize = 512;

#[derive(Default)]
struct Comb {
    occupied: Vec<u64>,
    bases: Vec<u64>,
    /// The words of `occupied` before this one are full.
    first_open: usize,
    /// Past the last cell, and past the last base.
    end: usize,
}

impl Comb {
    /// Finds a base for a row with cells at the ascending `symbols`. Larger rows should come first.
    fn place(&mut self, symbols: &[usize]) -> usize {
        let first = symbols.first().copied().unwrap_or_default();
        let last = symbols.last().copied().unwrap_or_default();
        let words = bits::words_for(self.end + last) + 3;
        if self.occupied.len() < words {
            self.occupied.resize(words, 0);
            self.bases.resize(words, 0);
        }
        let earliest = self.first_open.max((self.end / 64).saturating_sub(MOST_STEPS_BACK));
        let mut step = earliest.saturating_sub(first.div_ceil(64));
        let base = loop {
            let free = self.free_bases(step, symbols);
            if free != 0 {
                break step * 64 + free.trailing_zeros() as usize;
            }
            step += 1;
        };
        bits::insert(&mut self.bases, base);
        for &symbol in symbols {
            bits::insert(&mut self.occupied, base + symbol);
        }
        while self.occupied[self.first_open] == u64::MAX {
            self.first_open += 1;
        }
        self.end = self.end.max(base + last + 1);
        base
    }

    /// Which of the 64 bases from `step * 64` on would do.
    fn free_bases(&self, step: usize, symbols: &[usize]) -> u64 {
        let occupied = self.occupied.as_slice();
        let mut free = !self.bases[step];
        let mut next = 0;
        while free != 0 && next < symbols.len() {
            let word = step + symbols[next] / 64;
            let pair = (occupied[word + 1] as u128) << 64 | occupied[word] as u128;
            free &= !((pair >> (symbols[next] % 64)) as u64);
            next += 1;
        }
        free
    }
}

/// The base of each row, and the cells. `symbol_mask` gets a cell's symbol, and fills empty cells.
/// Each base is followed by at least `reach` cells.
pub(super) fn displace(rows: &[&[u32]], symbol_mask: u32, reach: usize) -> (Vec<u32>, Vec<u32>) {
    let mut order: Vec<_> = (0..rows.len()).gather();
    sort_by_key(&mut order, |&row| core::cmp::Reverse(rows[row].len()));
    let mut comb = Comb::default();
    let mut bases = vec![0; rows.len()];
    let mut cells = Vec::new();
    for row in order {
        let symbols: Vec<_> = rows[row].iter().map(|cell| (cell & symbol_mask) as usize).gather();
        let base = comb.place(&symbols);
        bases[row] = base as u32;
        cells.resize(cells.len().max(base + reach), symbol_mask);
        for (&cell, symbol) in rows[row].iter().zip(symbols) {
            cells[base + symbol] = cell;
        }
    }
    (bases, cells)
}
