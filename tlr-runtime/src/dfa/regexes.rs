//! Determinises the regexes through `regex-automata`, with each letter spelled as one character.

use super::alphabet::{Alphabet, Letter};
use super::matcher::{characters, only};
use crate::util::{Idx, IndexVec, SliceInterner, index, sort_by, sort_ids};
use alloc::{boxed::Box, string::String, vec, vec::Vec};
use hashbrown::HashMap;
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

index!(
    /// The dead state is 0.
    RegexState
);

#[derive(Clone)]
pub(super) struct Row {
    /// The places among the regexes of those that match here, ascending.
    pub matches: Vec<u32>,
    pub next: IndexVec<Letter, RegexState>,
}

pub(super) struct Regexes {
    pub alphabet: Alphabet,
    /// The distinct sets of characters in the regexes.
    pub sets: Vec<ClassUnicode>,
    pub rows: IndexVec<RegexState, Row>,
    pub start: RegexState,
}

impl Regexes {
    /// `None` if that takes more than `bytes`.
    pub fn new(regexes: &[&Hir], bytes: usize) -> Option<Self> {
        let mut sets = Vec::new();
        for regex in regexes {
            add_sets(regex, &mut sets);
        }
        sort_by(&mut sets, &|a, b| a.ranges().cmp(b.ranges()));
        sets.dedup();
        let alphabet = Alphabet::new(&sets.iter().collect::<Vec<_>>());
        let spelled: Vec<_> = regexes.iter().map(|regex| respell(regex, &alphabet)).collect();
        let mut rows = explore(&determinize(&spelled, bytes)?, &alphabet, bytes)?;
        let mut start = RegexState(1);
        // Two rounds undo the late report; a full minimisation could take one for each state.
        for _ in 0..2 {
            (rows, start) = merge_equal_rows(rows, start);
        }
        Some(Self { alphabet, sets, rows, start })
    }
}

/// The regex parser bounds the depth of these recursions.
fn add_sets(hir: &Hir, sets: &mut Vec<ClassUnicode>) {
    match hir.kind() {
        HirKind::Literal(literal) => sets.extend(String::from_utf8_lossy(&literal.0).chars().map(only)),
        HirKind::Class(class) => sets.push(characters(class)),
        other => other.subs().iter().for_each(|sub| add_sets(sub, sets)),
    }
}

fn respell(hir: &Hir, alphabet: &Alphabet) -> Hir {
    let each = |parts: &[Hir]| parts.iter().map(|part| respell(part, alphabet)).collect();
    match hir.kind() {
        HirKind::Literal(literal) => {
            let letter = |character: char| spelling(alphabet.letter(character.into()));
            Hir::literal(String::from_utf8_lossy(&literal.0).chars().map(letter).collect::<String>().into_bytes())
        }
        HirKind::Class(class) => {
            let spellings = alphabet.letters(&characters(class)).into_iter().map(spelling);
            Hir::class(Class::Unicode(ClassUnicode::new(spellings.map(|it| ClassUnicodeRange::new(it, it)))))
        }
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            Hir::repetition(Repetition { min: *min, max: *max, greedy: true, sub: Box::new(respell(sub, alphabet)) })
        }
        HirKind::Capture(capture) => respell(&capture.sub, alphabet),
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
        HirKind::Empty | HirKind::Look(_) => hir.clone(),
    }
}

fn spelling(letter: Letter) -> char {
    ('\0'..=char::MAX).nth(letter.index()).expect("there are no more letters than characters")
}

fn determinize(regexes: &[Hir], bytes: usize) -> Option<dense::DFA<Vec<u32>>> {
    let nfa = thompson::Config::new().which_captures(thompson::WhichCaptures::None).nfa_size_limit(Some(bytes));
    let nfa = thompson::Compiler::new().configure(nfa).build_many_from_hir(regexes).ok()?;
    let config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .accelerate(false)
        .dfa_size_limit(Some(bytes))
        .determinize_size_limit(Some(bytes));
    dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()
}

/// The dead state, the start, and what it leads to. `regex-automata` reports a match one byte late,
/// so each state is asked what it would report at the end of input.
fn explore(dfa: &dense::DFA<Vec<u32>>, alphabet: &Alphabet, bytes: usize) -> Option<IndexVec<RegexState, Row>> {
    let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).expect("anchored searches are built");
    let spellings: Vec<String> = alphabet.samples.ids().map(|letter| spelling(letter).into()).collect();
    let mut rows = IndexVec::default();
    rows.add(Row { matches: Vec::new(), next: IndexVec::filled(RegexState(0), spellings.len()) });
    let mut states = vec![start];
    let mut numbers: HashMap<_, _> = HashMap::from([(start, RegexState(1))]);
    while let Some(&state) = states.get(rows.len() - 1) {
        if rows.len() * spellings.len() > bytes {
            return None;
        }
        let end = dfa.next_eoi_state(state);
        let count = if dfa.is_match_state(end) { dfa.match_len(end) } else { 0 };
        let mut matches: Vec<_> = (0..count).map(|index| dfa.match_pattern(end, index).as_u32()).collect();
        sort_ids(&mut matches);
        let step = |spelling: &String| {
            let next = spelling.bytes().fold(state, |state, byte| dfa.next_state(state, byte));
            if dfa.is_dead_state(next) {
                return RegexState(0);
            }
            *numbers.entry(next).or_insert_with(|| {
                states.push(next);
                RegexState::new(states.len())
            })
        };
        rows.add(Row { matches, next: spellings.iter().map(step).collect() });
    }
    Some(rows)
}

/// Makes one state of those that have the same matches and transitions.
fn merge_equal_rows(rows: IndexVec<RegexState, Row>, start: RegexState) -> (IndexVec<RegexState, Row>, RegexState) {
    let mut distinct = SliceInterner::<RegexState, u32>::with_capacity(rows.len());
    let mut merged = IndexVec::<RegexState, Row>::default();
    let mut numbers = IndexVec::<RegexState, RegexState>::default();
    for row in rows.iter() {
        let key: Vec<_> = row.next.iter().map(|next| next.0).chain(row.matches.iter().copied()).collect();
        let (number, is_new) = distinct.intern(&key);
        numbers.add(number);
        merged.extend(is_new.then(|| row.clone()));
    }
    for next in merged.iter_mut().flat_map(|row| row.next.iter_mut()) {
        *next = numbers[*next];
    }
    (merged, numbers[start])
}
