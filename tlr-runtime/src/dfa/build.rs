//! Compiles tokens to a [`Dfa`](super::Dfa): the product of the regexes' automaton with a trie of
//! the exact words and one of the caseless words.
//!
//! A state of the product has the row of its regex state, but for the few letters that go on in a
//! trie. So a keyword costs a copy of a row for each of its characters, and no determinisation.

use super::alphabet::{Alphabet, Letter};
use super::matcher::{Matcher, cases_of, only};
use super::regexes::{RegexState, Regexes};
use super::trie::{Trie, TrieNode};
use super::{Accept, OwnedDfa, ROW_HEADER};
use crate::util::{Cell, Idx, IndexVec, SliceInterner, index, sort_ids};
use alloc::{collections::BTreeMap, vec::Vec};
use hashbrown::HashMap;
use regex_syntax::hir::ClassUnicode;

index!(ListId);

/// The place of the first token that does not fit beside those before it.
pub(crate) struct TooLarge(pub usize);

/// Earlier tokens win ties.
pub(crate) fn build_dfa(tokens: &[(Matcher, Accept)], bytes: usize) -> Result<OwnedDfa, TooLarge> {
    if let Some(dfa) = Product::build(tokens, bytes) {
        return Ok(dfa);
    }
    let lasts: Vec<_> = (0..tokens.len().saturating_sub(1)).collect();
    Err(TooLarge(lasts.partition_point(|&last| Product::build(&tokens[..=last], bytes).is_some())))
}

/// A node of the exact trie, and one of the caseless.
type Nodes = [TrieNode; 2];

const NO_WORD: Nodes = [TrieNode(0); 2];

/// From each letter to the next that is listed, the offset of one target.
type Runs = Vec<(Letter, u32)>;

struct Words {
    trie: Trie,
    roots: Nodes,
    /// For each trie, what each of its characters matches.
    sets: [BTreeMap<char, ClassUnicode>; 2],
}

impl Words {
    fn new(tokens: &[(Matcher, Accept)]) -> Self {
        let mut trie = Trie::new();
        let roots = [trie.add_root(), trie.add_root()];
        let mut sets: [BTreeMap<_, _>; 2] = Default::default();
        for ((matcher, _), place) in tokens.iter().zip(0..) {
            let (side, word, set): (_, _, fn(char) -> ClassUnicode) = match matcher {
                Matcher::Exact(word) => (0, word, only),
                Matcher::Caseless(word) => (1, word, cases_of),
                Matcher::Regex(_) => continue,
            };
            trie.insert(roots[side], word, place);
            for character in word.chars() {
                sets[side].entry(character).or_insert_with(|| set(character));
            }
        }
        Self { trie, roots, sets }
    }
}

/// The transitions of a regex state, over the product's letters.
struct Template {
    ascii: Vec<Cell>,
    wide: Runs,
}

struct Product<'p> {
    tokens: &'p [(Matcher, Accept)],
    regexes: &'p Regexes,
    /// The place among the tokens of each regex.
    regex_places: Vec<u32>,
    trie: &'p Trie,
    letters_of: [HashMap<char, Vec<Letter>>; 2],
    /// What each letter is to the regexes, which tell fewer apart.
    coarse: IndexVec<Letter, Letter>,
    ascii_letters: usize,
    templates: IndexVec<RegexState, Template>,
    /// The regex states come first, each with no word.
    states: Vec<(RegexState, Nodes)>,
    offsets: HashMap<(RegexState, Nodes), u32>,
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
        let Words { trie, roots, sets } = &Words::new(tokens);
        let all_sets: Vec<_> = regexes.sets.iter().chain(sets.iter().flat_map(BTreeMap::values)).collect();
        let alphabet = Alphabet::new(&all_sets);
        let mut product = Product {
            tokens,
            regexes,
            regex_places,
            trie,
            letters_of: sets.each_ref().map(|sets| sets.iter().map(|(&it, set)| (it, alphabet.letters(set))).collect()),
            coarse: alphabet.samples.iter().map(|&sample| regexes.alphabet.letter(sample)).collect(),
            ascii_letters: alphabet.ascii_letters(),
            templates: IndexVec::default(),
            states: regexes.rows.ids().map(|state| (state, NO_WORD)).collect(),
            offsets: HashMap::new(),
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
        *self.offsets.entry((state, nodes)).or_insert_with(|| {
            self.states.push((state, nodes));
            ((self.states.len() - 1) * stride) as u32
        })
    }

    fn template(&self, state: RegexState) -> Template {
        let next = &self.regexes.rows[state].next;
        let mut targets = self.coarse.pairs().map(|(letter, &it)| (letter, (next[it].index() * self.stride()) as u32));
        let ascii = targets.by_ref().take(self.ascii_letters).map(|(_, target)| target.to_le_bytes()).collect();
        let mut wide: Runs = targets.collect();
        wide.dedup_by_key(|&mut (_, target)| target);
        Template { ascii, wide }
    }

    /// The letters that go on in a trie, ascending, with where they lead.
    fn branches(&mut self, state: RegexState, nodes: Nodes) -> Runs {
        let mut children = BTreeMap::new();
        for (side, node) in nodes.into_iter().enumerate() {
            for (character, child) in &self.trie.nodes[node].children {
                for &letter in &self.letters_of[side][character] {
                    children.entry(letter).or_insert(NO_WORD)[side] = *child;
                }
            }
        }
        let next = &self.regexes.rows[state].next;
        children.into_iter().map(|(letter, nodes)| (letter, self.offset(next[self.coarse[letter]], nodes))).collect()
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
        list.extend(runs.iter().flat_map(|&(letter, target)| [letter.0, target]));
        let header = [matches[0], start_of(&mut self.matches, &matches), start_of(&mut self.wide, &list)];
        self.rows.extend(header.map(u32::to_le_bytes));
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
            self.regexes.rows[state].matches.iter().map(|&it| self.regex_places[it as usize]).collect();
        for node in nodes {
            places.extend_from_slice(&self.trie.nodes[node].ends);
        }
        sort_ids(&mut places);
        places.iter().map(|&place| self.tokens[place as usize].1.0).chain([Accept::NOTHING.0]).collect()
    }

    fn finish(self, start: u32, alphabet: &Alphabet) -> OwnedDfa {
        let cells = |numbers: &[u32]| numbers.iter().map(|number| number.to_le_bytes()).collect();
        let column = |byte: usize| if byte < 0x80 { alphabet.letter(byte as u32).index() } else { self.ascii_letters };
        let classes: [u8; 256] = core::array::from_fn(|byte| column(byte) as u8);
        let wide_ranges = alphabet.ranges.iter().filter(|&&(first, _)| first >= 0x80);
        OwnedDfa {
            classes,
            first: classes.map(|class| self.rows[start as usize + ROW_HEADER + usize::from(class)]),
            start,
            matches: cells(self.matches.elements()),
            letters: wide_ranges.flat_map(|&(first, letter)| [first, letter.0]).map(u32::to_le_bytes).collect(),
            wide: cells(self.wide.elements()),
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
    if singles.is_empty() {
        return runs.clone();
    }
    let mut merged: BTreeMap<_, _> = runs.iter().copied().collect();
    for &(letter, target) in singles {
        let after = Letter(letter.0 + 1);
        merged.insert(after, runs[runs.partition_point(|&(first, _)| first <= after) - 1].1);
        merged.insert(letter, target);
    }
    merged.into_iter().collect()
}
