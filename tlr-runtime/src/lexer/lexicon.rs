//! What the scanner needs to find the terminals that deltas added.

use crate::dfa::{Accept, Dfa};
use crate::ids::TerminalId;
use crate::notation::Kind;
use crate::store::Store;
use alloc::{vec, vec::Vec};

/// Filters in front of the store's map of literals. They only grow: a stale entry costs a look-up.
#[derive(Clone, Debug)]
pub(crate) struct Lexicon {
    /// By a hash of three of their bytes, a bit for each length of an added literal.
    lengths: [u64; 256],
    /// By first byte, the lengths of added literals that the DFA does not match whole, longest
    /// first. Any other literal, such as a name, can win only where the DFA's match ends with it.
    beyond_dfa: Vec<Vec<usize>>,
    /// By first byte, how long a match of the DFA must be for nothing but such a name to beat it.
    settled_from: [u8; 256],
    /// A bit for each terminal of the DFA, modulo 64, that an added one may beat.
    contested: u64,
    /// Added terminals that have a DFA of their own, the best first.
    pub regexes: Vec<TerminalId>,
}

const NEVER_SETTLED: u8 = u8::MAX;

impl Default for Lexicon {
    fn default() -> Self {
        Self { lengths: [0; 256], beyond_dfa: Vec::new(), settled_from: [0; 256], contested: 0, regexes: Vec::new() }
    }
}

/// A place in [`Lexicon::lengths`], and a bit of it.
#[inline(always)]
fn signature(text: &[u8]) -> (usize, u64) {
    let byte = |at: usize| usize::from(text[at]);
    ((byte(0) + 9 * byte(text.len() / 2) + 37 * byte(text.len() - 1)) % 256, 1 << (text.len() % 64))
}

impl Lexicon {
    /// Takes in terminals that `dfa` lacks, such as those that one delta added.
    pub fn add(&mut self, store: &Store, dfa: Dfa, terminals: impl Iterator<Item = TerminalId>) {
        let mut newer = 0;
        for id in terminals {
            let terminal = &store.terminals[id];
            if let Some(own) = &terminal.dfa {
                self.regexes.retain(|&other| other != id);
                self.regexes.insert(newer, id);
                newer += 1;
                self.contested = u64::MAX;
                let firsts = (0..=u8::MAX).filter(|&first| own.view().could_continue(&[first]));
                firsts.for_each(|first| self.settled_from[usize::from(first)] = NEVER_SETTLED);
            }
            if let Kind::Literal(text) = &terminal.term.0 {
                self.add_literal(text.as_bytes(), dfa);
            }
        }
    }

    fn add_literal(&mut self, text: &[u8], dfa: Dfa) {
        let (place, bit) = signature(text);
        self.lengths[place] |= bit;
        let (accept, len) = dfa.longest(text, 0);
        self.contested |= 1 << (accept.0 % 64);
        if accept == Accept::NOTHING || len < text.len() {
            self.contested = u64::MAX;
            if self.beyond_dfa.is_empty() {
                self.beyond_dfa = vec![Vec::new(); 256];
            }
            let first = usize::from(text[0]);
            if let Err(place) = self.beyond_dfa[first].binary_search_by(|other| text.len().cmp(other)) {
                self.beyond_dfa[first].insert(place, text.len());
            }
            self.settled_from[first] = self.settled_from[first].max(text.len().try_into().unwrap_or(NEVER_SETTLED));
        }
    }

    /// The DFA goes on matching skipped text that a delta has removed.
    pub fn distrust_dfa(&mut self) {
        (self.contested, self.settled_from) = (u64::MAX, [NEVER_SETTLED; 256]);
    }

    pub fn forget_removed(&mut self, store: &Store) {
        self.regexes.retain(|&id| store.terminals[id].live && store.terminals[id].dfa.is_some());
    }

    #[inline(always)]
    pub fn contests(&self, accept: Accept) -> bool {
        self.contested >> (accept.0 % 64) & 1 != 0
    }

    /// Whether only a literal of the same text can beat a live terminal that the DFA matches.
    #[inline(always)]
    pub fn is_settled(&self, matched: &[u8]) -> bool {
        usize::from(self.settled_from[usize::from(matched[0])]) <= matched.len().min(usize::from(NEVER_SETTLED) - 1)
    }

    /// The added literal that is the part `range` of `text`.
    #[inline(always)]
    pub fn literal(&self, store: &Store, text: &str, range: core::ops::Range<usize>) -> Option<TerminalId> {
        let (place, bit) = signature(text.as_bytes().get(range.clone()).filter(|text| !text.is_empty())?);
        if self.lengths[place] & bit == 0 { None } else { store.literal(text.get(range)?) }
    }

    /// The lengths at which a literal may begin `text` where the DFA has no match.
    pub fn lengths_beyond_dfa(&self, text: &str) -> &[usize] {
        self.beyond_dfa.get(usize::from(text.as_bytes()[0])).map_or(&[], Vec::as_slice)
    }
}
