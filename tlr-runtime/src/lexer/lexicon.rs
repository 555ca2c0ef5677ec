//! What the scanner needs to find the terminals that the DFA lacks, such as those that deltas added.

use crate::dfa::{Accept, Dfa, fold_case};
use crate::ids::TerminalId;
use crate::notation::Kind;
use crate::store::{Store, Terminal};
use crate::util::{Gather, Map, Name, bits, sort_by_key};
use alloc::{string::String, vec, vec::Vec};
use core::ops::Range;
use smallvec::SmallVec;

/// By first byte, a bit for the length and last byte of each match of the DFA that an added terminal may beat.
#[derive(Clone, Debug)]
pub(crate) struct Suspects([u64; 256]);

impl Suspects {
    pub const NONE: Self = Self([0; 256]);

    /// Whether the text at `start..end` is one.
    #[inline(always)]
    pub fn include(&self, text: &[u8], start: usize, end: usize) -> bool {
        // Most tokens are cleared by their first byte.
        let bits = self.0[usize::from(text[start])];
        bits != 0 && bits & signature(text, start, end) != 0
    }
}

/// The filters in front of the store's map of literals only grow: a stale entry costs a look-up.
#[derive(Clone, Debug)]
pub(crate) struct Lexicon {
    suspects: Suspects,
    /// A second sieve for the added literals, by other bytes than the suspects'.
    middles: [u64; 256],
    longest_literal: usize,
    /// By first byte, the lengths of added literals that the DFA does not match whole, longest
    /// first. Any other literal, such as a name, can win only where the DFA's match ends with it.
    beyond_dfa: Vec<Vec<usize>>,
    /// By first byte, how long a match of the DFA must be for nothing but such a name to beat it.
    settled_from: [u8; 256],
    /// By first byte, how many of `rivals` can upset the DFA's choice there.
    upset: [u32; 256],
    rivals: Map<TerminalId, Contender>,
    /// The rivals that have a DFA of their own.
    regexes: Vec<TerminalId>,
    /// The caseless rivals, by their folded text.
    caseless: Map<Name, SmallVec<[TerminalId; 4]>>,
    /// The lengths of those texts, shortest first.
    caseless_lengths: Vec<usize>,
    /// The terminals that are verbatim or have no regex, best first.
    modal: Vec<TerminalId>,
    /// Some token has, or has had, a [`Refinement`](super::Refinement).
    has_refined: bool,
    /// Some literal is, or has been, soft.
    has_soft: bool,
}

/// A terminal whose matches the DFA gets wrong, and no filter of literals finds.
#[derive(Clone, Debug)]
struct Contender {
    first_bytes: [u64; 4],
    folded: Option<Name>,
}

const NEVER_SETTLED: u8 = u8::MAX;

impl Default for Lexicon {
    fn default() -> Self {
        Self {
            suspects: Suspects::NONE,
            middles: [0; 256],
            longest_literal: 0,
            beyond_dfa: Vec::new(),
            settled_from: [0; 256],
            upset: [0; 256],
            rivals: Map::new(),
            regexes: Vec::new(),
            caseless: Map::new(),
            caseless_lengths: Vec::new(),
            modal: Vec::new(),
            has_refined: false,
            has_soft: false,
        }
    }
}

/// A bit of [`Suspects`], for the text at `start..end`.
#[inline(always)]
fn signature(text: &[u8], start: usize, end: usize) -> u64 {
    1 << ((usize::from(text[end - 1]) + 8 * (end - start)) % 64)
}

/// A place in [`Lexicon::middles`], and a bit of it.
#[inline(always)]
fn middle(word: &[u8]) -> (usize, u64) {
    let byte = |at: usize| usize::from(word[at]);
    ((byte(word.len() / 2) + 37 * byte(word.len() * 3 / 4)) % 256, 1 << ((byte(word.len() / 4) + word.len()) % 64))
}

impl Contender {
    fn caseless(text: &str) -> Self {
        let folded = Name::from(text.chars().map(fold_case).gather::<alloc::string::String>());
        // Some ASCII letters have another case outside ASCII.
        let mut first_bytes = [0, 0, u64::MAX, u64::MAX];
        for first in [folded.as_bytes()[0], folded.as_bytes()[0].to_ascii_uppercase()] {
            bits::insert(&mut first_bytes, first.into());
        }
        Self { first_bytes, folded: Some(folded) }
    }

    fn of(terminal: &Terminal, is_initial: bool) -> Option<Self> {
        // The DFA goes on matching what a delta has redefined, and skipping what one has removed.
        if terminal.is_redefined || (is_initial && terminal.is_skip() && !terminal.live) {
            return Some(Self { first_bytes: [u64::MAX; 4], folded: None });
        }
        match (&terminal.term.0, &terminal.dfa) {
            _ if is_initial || !terminal.live => None,
            (Kind::Caseless(text), _) => Some(Self::caseless(text)),
            (_, Some(dfa)) => Some(Self { first_bytes: dfa.view().first_bytes(), folded: None }),
            (_, None) => None,
        }
    }
}

impl Lexicon {
    /// For an initial grammar.
    pub fn new(store: &Store) -> Self {
        let mut lexicon = Self::default();
        for id in store.terminals.ids() {
            lexicon.follow_mode(store, id);
            lexicon.has_soft |= store.terminals[id].is_soft();
        }
        lexicon
    }

    fn follow_mode(&mut self, store: &Store, id: TerminalId) {
        let terminal = &store.terminals[id];
        self.has_refined |= terminal.pattern.as_ref().is_some_and(|pattern| pattern.refinement().is_some());
        self.modal.retain(|&other| other != id);
        if terminal.live && terminal.pattern.as_ref().is_some_and(|pattern| pattern.is_modal()) {
            self.modal.push(id);
            sort_by_key(&mut self.modal, |&id| store.terminals[id].rank());
        }
    }

    #[inline(always)]
    pub fn modal(&self) -> &[TerminalId] {
        &self.modal
    }

    #[inline(always)]
    pub fn has_refined(&self) -> bool {
        self.has_refined
    }

    #[inline(always)]
    pub fn has_soft(&self) -> bool {
        self.has_soft
    }

    /// Takes in initial literals that were left out of `dfa`.
    pub fn take_over(&mut self, store: &Store, dfa: Dfa, terminals: impl Iterator<Item = TerminalId>) {
        for id in terminals {
            match &store.terminals[id].term.0 {
                Kind::Literal(text) => self.add_literal(text, dfa),
                Kind::Caseless(text) => self.add_rival(id, Contender::caseless(text)),
                _ => {}
            }
        }
    }

    /// Follows the store, in which these terminals have changed.
    pub fn update(&mut self, store: &Store, dfa: Dfa, terminals: impl Iterator<Item = TerminalId>) {
        for id in terminals {
            let terminal = &store.terminals[id];
            let is_initial = store.is_initial_terminal(id);
            self.has_soft |= terminal.is_soft();
            match &terminal.term.0 {
                // The DFA may take a literal that is now soft for a plain token.
                Kind::Literal(_) | Kind::Caseless(_) if is_initial && !terminal.is_soft() => {}
                Kind::Caseless(_) if is_initial && self.rivals.contains_key(&id) => {}
                Kind::Caseless(text) if is_initial => self.add_rival(id, Contender::caseless(text)),
                Kind::Literal(text) if terminal.live => self.add_literal(text, dfa),
                Kind::Literal(_) => {}
                _ => {
                    self.follow_mode(store, id);
                    self.remove_rival(id);
                    if let Some(rival) = Contender::of(terminal, is_initial) {
                        self.add_rival(id, rival);
                        if terminal.live && terminal.dfa.is_some() {
                            self.regexes.push(id);
                        }
                    }
                }
            }
        }
    }

    fn add_literal(&mut self, text: &str, dfa: Dfa) {
        let first = usize::from(text.as_bytes()[0]);
        self.suspects.0[first] |= signature(text.as_bytes(), 0, text.len());
        let (place, bit) = middle(text.as_bytes());
        self.middles[place] |= bit;
        self.longest_literal = self.longest_literal.max(text.len());
        let (accept, len) = dfa.longest(text, 0);
        if accept != Accept::NOTHING && len == text.len() {
            return;
        }
        self.suspects.0[first] = u64::MAX;
        if self.beyond_dfa.is_empty() {
            self.beyond_dfa = vec![Vec::new(); 256];
        }
        if let Err(place) = self.beyond_dfa[first].binary_search_by(|other| text.len().cmp(other)) {
            self.beyond_dfa[first].insert(place, text.len());
        }
        self.settled_from[first] = self.settled_from[first].max(text.len().try_into().unwrap_or(NEVER_SETTLED));
    }

    fn add_rival(&mut self, id: TerminalId, rival: Contender) {
        for byte in bits::members(&rival.first_bytes) {
            self.suspects.0[byte] = u64::MAX;
            self.upset[byte] += 1;
        }
        if let Some(folded) = &rival.folded {
            self.caseless.get_or_default(folded.clone()).push(id);
            if let Err(place) = self.caseless_lengths.binary_search(&folded.len()) {
                self.caseless_lengths.insert(place, folded.len());
            }
        }
        self.rivals.insert(id, rival);
    }

    fn remove_rival(&mut self, id: TerminalId) {
        let Some(Contender { first_bytes, folded }) = self.rivals.remove(&id) else { return };
        for byte in bits::members(&first_bytes) {
            self.upset[byte] -= 1;
        }
        let Some(folded) = folded else { return self.regexes.retain(|&other| other != id) };
        if let Some(alike) = self.caseless.get_mut(&folded) {
            alike.retain(|other| *other != id);
            if alike.is_empty() {
                self.caseless.remove(&folded);
            }
        }
    }

    #[inline(always)]
    pub fn suspects(&self) -> &Suspects {
        &self.suspects
    }

    /// Whether the compiled scanner serves, if each of its tokens is checked. It passes spaces unseen, and does not
    /// ask the parser.
    #[inline(always)]
    pub fn suits_compiled_scanner(&self, has_compiled_modes: bool) -> bool {
        self.suspects.0[usize::from(b' ')] == 0 && (has_compiled_modes || self.modal.is_empty())
    }

    /// Whether only a literal of the same text can beat a live terminal that the DFA matches.
    #[inline(always)]
    pub fn is_settled(&self, matched: &[u8]) -> bool {
        let first = usize::from(matched[0]);
        let len = matched.len().min(usize::from(NEVER_SETTLED) - 1);
        usize::from(self.settled_from[first]) <= len && self.upset[first] == 0
    }

    /// The added literal that is the part `range` of `text`.
    #[inline(always)]
    pub fn literal(&self, store: &Store, text: &str, range: Range<usize>) -> Option<TerminalId> {
        let word = text.as_bytes().get(range).filter(|word| !word.is_empty())?;
        if self.suspects.include(word, 0, word.len()) { self.suspected_literal(store, word) } else { None }
    }

    /// The same for a word that is among the suspects.
    #[inline(always)]
    pub fn suspected_literal(&self, store: &Store, word: &[u8]) -> Option<TerminalId> {
        let (place, bit) = middle(word);
        if self.middles[place] & bit != 0 { store.literal_of_bytes(word) } else { None }
    }

    pub fn longest_literal(&self) -> usize {
        self.longest_literal
    }

    /// The lengths at which a literal may begin `text` where the DFA has no match.
    pub fn lengths_beyond_dfa(&self, text: &str) -> &[usize] {
        self.beyond_dfa.get(usize::from(text.as_bytes()[0])).map_or(&[], Vec::as_slice)
    }

    /// The terminals that have a DFA of their own.
    pub fn regexes(&self) -> &[TerminalId] {
        &self.regexes
    }

    /// Reports each caseless literal that begins `text`, with its length there.
    pub fn each_caseless(&self, text: &str, mut found: impl FnMut(TerminalId, usize)) {
        if self.caseless.is_empty() || self.upset[usize::from(text.as_bytes()[0])] == 0 {
            return;
        }
        let mut folded = String::new();
        let mut rest = text.chars();
        for &len in &self.caseless_lengths {
            while folded.len() < len {
                let Some(next) = rest.next() else { return };
                folded.push(fold_case(next));
            }
            for &terminal in self.caseless.get(folded.as_str()).map_or(&[][..], |terminals| terminals) {
                found(terminal, text.len() - rest.as_str().len());
            }
        }
    }
}
