//! What the scanner needs to find the terminals that deltas added.

use super::{Accept, Dfa};
use crate::notation::Kind;
use crate::store::{Store, TerminalId};
use alloc::{vec, vec::Vec};

/// Filters in front of the store's map of literals. They only grow: a stale entry costs a look-up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// By first byte, a bit for each length of an added literal. The top bit stands for all
    /// greater lengths. Empty until a literal is added.
    lengths: Vec<u64>,
    /// By first byte, the lengths of added literals that the DFA does not match whole, longest
    /// first. Any other literal, such as a name, can win only where the DFA's match ends with it.
    beyond_dfa: Vec<Vec<usize>>,
    /// Added terminals that have a DFA of their own, the best first.
    pub regexes: Vec<TerminalId>,
}

fn length_bit(len: usize) -> u64 {
    1 << len.min(63)
}

impl Lexicon {
    /// Takes in terminals that `dfa` lacks, such as those that one delta added.
    pub fn add(&mut self, store: &Store, dfa: Dfa, terminals: impl Iterator<Item = TerminalId>) {
        let mut newer = 0;
        for id in terminals {
            let terminal = &store.terminals[id];
            if terminal.dfa.is_some() {
                self.regexes.retain(|&other| other != id);
                self.regexes.insert(newer, id);
                newer += 1;
            }
            let Kind::Literal(text) = &terminal.term.0 else { continue };
            if self.lengths.is_empty() {
                (self.lengths, self.beyond_dfa) = (vec![0; 256], vec![Vec::new(); 256]);
            }
            let first = usize::from(text.as_bytes()[0]);
            self.lengths[first] |= length_bit(text.len());
            let (accept, len) = dfa.longest(text.as_bytes(), 0);
            if accept == Accept::NOTHING || len < text.len() {
                let lengths = &mut self.beyond_dfa[first];
                if let Err(place) = lengths.binary_search_by(|other| text.len().cmp(other)) {
                    lengths.insert(place, text.len());
                }
            }
        }
    }

    pub fn forget_removed(&mut self, store: &Store) {
        self.regexes.retain(|&id| store.terminals[id].live && store.terminals[id].dfa.is_some());
    }

    /// The added literal that begins `text` and is `len` bytes long.
    #[inline]
    pub fn literal(&self, store: &Store, text: &str, len: usize) -> Option<TerminalId> {
        let lengths = self.lengths.get(usize::from(text.as_bytes()[0]))?;
        if lengths & length_bit(len) == 0 { None } else { store.literal(text.get(..len)?) }
    }

    /// The lengths at which a literal may begin `text` where the DFA has no match.
    #[inline]
    pub fn lengths_beyond_dfa(&self, text: &str) -> &[usize] {
        self.beyond_dfa.get(usize::from(text.as_bytes()[0])).map_or(&[], Vec::as_slice)
    }
}
