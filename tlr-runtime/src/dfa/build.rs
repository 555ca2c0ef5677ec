//! Compiles tokens to a [`Dfa`](super::Dfa): the product of the regexes' automaton with a trie of
//! the exact words and one of the caseless words.
//!
//! A state of the product has the row of its regex state, but for the few letters that go on in a
//! trie. So a keyword costs a copy of a row for each of its characters, and no determinisation.

use super::alphabet::{Alphabet, Letter};
use super::matcher::{Matcher, cases_of, only};
use super::regexes::{RegexState, Regexes};
use super::trie::{TrieNode, WordTrie};
use super::{Accept, OwnedDfa, ROW_HEADER};
use crate::util::{Cell, Gather, Idx, IndexVec, Map, SliceInterner, index, sort_ids, to_cells};
use alloc::vec::Vec;
use regex_syntax::hir::ClassUnicode;

index!(ListId);

/// The place of the first token that does not fit beside those before it.
pub(crate) struct TooLarge(pub usize);

/// Earlier tokens win ties.
pub(crate) fn build_dfa(tokens: &[(Matcher, Accept)], bytes: usize) -> Result<OwnedDfa, TooLarge> {
    if let Some(dfa) = Product::build(tokens, bytes) {
        return Ok(dfa);
    }
    let lasts: Vec<_> = (0..tokens.len().saturating_sub(1)).gather();
    Err(TooLarge(lasts.partition_point(|&last| Product::build(&tokens[..=last], bytes).is_some())))
}

/// A node of the exact trie, and one of the caseless.
type Nodes = [TrieNode; 2];

const NO_WORD: Nodes = [TrieNode(0); 2];

/// From each letter to the next that is listed, the offset of one target.
type Runs = Vec<(Letter, u32)>;

struct WordTries {
    trie: WordTrie,
    roots: Nodes,
    /// For each trie, what each of its characters matches.
    sets: [Map<char, ClassUnicode>; 2],
}

impl WordTries {
    fn new(tokens: &[(Matcher, Accept)]) -> Self {
        let mut trie = WordTrie::new();
        let roots = [trie.add_root(), trie.add_root()];
        let mut sets = [Map::new(), Map::new()];
        for ((matcher, _), place) in tokens.iter().zip(0..) {
            let (side, word, set): (_, _, fn(char) -> ClassUnicode) = match matcher {
                Matcher::Exact(word) => (0, word, only),
                Matcher::Caseless(word) => (1, word, cases_of),
                Matcher::Regex(_) => continue,
            };
            trie.insert(roots[side], word, place);
            for character in word.chars() {
                sets[side].get_or_insert_with(character, || set(character));
            }
        }
        Self { trie, roots, sets }
    }
}

/// The transitions of a regex state, over the product's letters.
struct RegexRow {
    ascii: Vec<Cell>,
    wide: Runs,
}

struct Product<'p> {
    tokens: &'p [(Matcher, Accept)],
    regexes: &'p Regexes,
    /// The place among the tokens of each regex.
    regex_places: Vec<u32>,
    trie: &'p WordTrie,
    letters_of: [Map<char, Vec<Letter>>; 2],
    /// What each letter is to the regexes, which tell fewer apart.
    coarse: IndexVec<Letter, Letter>,
    ascii_letters: usize,
    templates: IndexVec<RegexState, RegexRow>,
    /// The regex states come first, each with no word.
    states: Vec<(RegexState, Nodes)>,
    offsets: Map<(RegexState, Nodes), u32>,
    rows: Vec<Cell>,
    matches: SliceInterner<ListId, u32>,
    wide: SliceInterner<ListId, u32>,
}

impl Product<'_> {
    fn build(tokens: &[(Matcher, Accept)], bytes: usize) -> Option<OwnedDfa> {
        let mut hirs = Vec::new();
        let mut regex_places = Vec::new();
        for ((matcher, _), place) in tokens.iter().zip(0..) {
            if let Matcher::Regex(hir) = matcher {
                hirs.push(hir);
                regex_places.push(place);
            }
        }
        let regexes = &Regexes::new(&hirs, bytes)?;
        let WordTries { trie, roots, sets } = &WordTries::new(tokens);
        let mut all_sets: Vec<_> = regexes.sets.iter().gather();
        for sets in sets {
            for (_, set) in sets.entries() {
                all_sets.push(set);
            }
        }
        let alphabet = Alphabet::new(&all_sets);
        let mut letters_of = [Map::new(), Map::new()];
        for side in 0..2 {
            for (character, set) in sets[side].entries() {
                letters_of[side].insert(*character, alphabet.letters(set));
            }
        }
        let mut product = Product {
            tokens,
            regexes,
            regex_places,
            trie,
            letters_of,
            coarse: alphabet.samples.iter().map(|&sample| regexes.alphabet.letter(sample)).gather(),
            ascii_letters: alphabet.ascii_letters(),
            templates: IndexVec::default(),
            states: regexes.rows.ids().map(|state| (state, NO_WORD)).gather(),
            offsets: Map::new(),
            rows: Vec::new(),
            matches: SliceInterner::with_capacity(tokens.len()),
            wide: SliceInterner::with_capacity(8),
        };
        let start = product.offset(regexes.start, *roots);
        let mut next = 0;
        while let Some(&(state, nodes)) = product.states.get(next) {
            product.add_row(state, nodes);
            next += 1;
            if (product.rows.len() + product.wide.elements().len() + product.matches.elements().len()) * 4 > bytes {
                return None;
            }
        }
        Some(product.finish(start, &alphabet))
    }

    /// After the letters of ASCII comes one column for all other bytes.
    fn stride(&self) -> usize {
        ROW_HEADER + self.ascii_letters + 1
    }

    fn offset(&mut self, state: RegexState, nodes: Nodes) -> u32 {
        let stride = self.stride();
        if nodes == NO_WORD {
            return (state.index() * stride) as u32;
        }
        *self.offsets.get_or_insert_with((state, nodes), || {
            self.states.push((state, nodes));
            ((self.states.len() - 1) * stride) as u32
        })
    }

    fn template(&self, state: RegexState) -> RegexRow {
        let next = &self.regexes.rows[state].next;
        let mut template = RegexRow { ascii: Vec::with_capacity(self.ascii_letters), wide: Runs::new() };
        for (letter, &coarse) in self.coarse.pairs() {
            let target = (next[coarse].index() * self.stride()) as u32;
            if letter.index() < self.ascii_letters {
                template.ascii.push(target.to_le_bytes());
            } else if template.wide.last().is_none_or(|&(_, last)| last != target) {
                template.wide.push((letter, target));
            }
        }
        template
    }

    /// The letters that go on in a trie, ascending, with where they lead.
    fn branches(&mut self, state: RegexState, nodes: Nodes) -> Runs {
        let mut children = Vec::<(Letter, Nodes)>::new();
        for (side, &node) in nodes.iter().enumerate() {
            for (character, child) in &self.trie.nodes[node].children {
                for &letter in &self.letters_of[side][character] {
                    let place = children.partition_point(|&(other, _)| other < letter);
                    if children.get(place).is_none_or(|&(other, _)| other != letter) {
                        children.insert(place, (letter, NO_WORD));
                    }
                    children[place].1[side] = *child;
                }
            }
        }
        let next = &self.regexes.rows[state].next;
        children.iter().map(|&(letter, nodes)| (letter, self.offset(next[self.coarse[letter]], nodes))).gather()
    }

    fn add_row(&mut self, state: RegexState, nodes: Nodes) {
        if nodes == NO_WORD {
            self.templates.add(self.template(state));
        }
        let branches = self.branches(state, nodes);
        let (ascii, wide) = branches.split_at(branches.partition_point(|it| it.0.index() < self.ascii_letters));
        let runs = overlay(&self.templates[state].wide, wide);
        let own_offset = self.rows.len() as u32;
        let passes_other_bytes = matches!(runs[..], [(_, target)] if target == own_offset);

        let matches = self.matches_in(state, nodes);
        let mut list = alloc::vec![runs.len() as u32];
        for &(letter, target) in &runs {
            list.extend_from_slice(&[letter.0, target]);
        }
        let header = [matches[0], start_of(&mut self.matches, &matches), start_of(&mut self.wide, &list)];
        for number in &header {
            self.rows.push(number.to_le_bytes());
        }
        let first = self.rows.len();
        self.rows.extend_from_slice(&self.templates[state].ascii);
        for &(letter, target) in ascii {
            self.rows[first + letter.index()] = target.to_le_bytes();
        }
        self.rows.push(if passes_other_bytes { own_offset } else { 0 }.to_le_bytes());
    }

    /// Best first, and ended by nothing.
    fn matches_in(&self, state: RegexState, nodes: Nodes) -> Vec<u32> {
        let mut places: Vec<_> =
            self.regexes.rows[state].matches.iter().map(|&it| self.regex_places[it as usize]).gather();
        for node in nodes {
            places.extend_from_slice(&self.trie.nodes[node].ends);
        }
        sort_ids(&mut places);
        let mut matches: Vec<_> = places.iter().map(|&place| self.tokens[place as usize].1.0).gather();
        matches.push(Accept::NOTHING.0);
        matches
    }

    fn finish(self, start: u32, alphabet: &Alphabet) -> OwnedDfa {
        let mut classes = [self.ascii_letters as u8; 256];
        let mut first = [[0; 4]; 256];
        for byte in 0..256 {
            if byte < 0x80 {
                classes[byte] = alphabet.letter(byte as u32).0 as u8;
            }
            first[byte] = self.rows[start as usize + ROW_HEADER + usize::from(classes[byte])];
        }
        let mut letters = Vec::new();
        for &(code_point, letter) in &alphabet.ranges {
            if code_point >= 0x80 {
                letters.extend_from_slice(&[code_point, letter.0]);
            }
        }
        OwnedDfa {
            classes,
            first,
            start,
            matches: to_cells(self.matches.elements()),
            letters: to_cells(&letters),
            wide: to_cells(self.wide.elements()),
            rows: self.rows,
        }
    }
}

fn start_of(lists: &mut SliceInterner<ListId, u32>, list: &[u32]) -> u32 {
    let (id, _) = lists.intern(list);
    lists.range(id).start as u32
}

/// `runs`, with other targets for single letters.
fn overlay(runs: &Runs, singles: &[(Letter, u32)]) -> Runs {
    let mut merged = runs.clone();
    let mut begin_run = |first: Letter, target| match merged.binary_search_by_key(&first, |run| run.0) {
        Ok(place) => merged[place].1 = target,
        Err(place) => merged.insert(place, (first, target)),
    };
    for &(letter, target) in singles {
        let after = Letter(letter.0 + 1);
        begin_run(after, runs[runs.partition_point(|&(first, _)| first <= after) - 1].1);
        begin_run(letter, target);
    }
    merged
}
