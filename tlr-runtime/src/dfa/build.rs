//! Compiles tokens to a [`Dfa`](super::Dfa), through `regex-automata`.

use super::ROW_HEADER;
use super::{Accept, OwnedDfa};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::util::{Idx, SliceInterner, index};
use alloc::string::{String, ToString};
use alloc::{vec, vec::Vec};
use hashbrown::HashMap;
use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

/// What one terminal matches.
pub(crate) struct Matcher(Hir);

impl Matcher {
    pub fn literal(text: &str) -> Self {
        Self(Hir::literal(text.as_bytes()))
    }

    pub fn caseless(text: &str) -> Self {
        let any_case = |character| {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            class.case_fold_simple();
            Hir::class(Class::Unicode(class))
        };
        Self(Hir::concat(text.chars().map(any_case).collect()))
    }
}

/// Parses a token's regex, or says what is wrong with it.
pub(crate) fn check_regex(regex: &str) -> Result<Matcher, String> {
    let hir = regex_syntax::parse(regex).map_err(|error| match error {
        regex_syntax::Error::Parse(error) => error.kind().to_string(),
        regex_syntax::Error::Translate(error) => error.kind().to_string(),
        other => other.to_string(),
    })?;
    if !hir.properties().look_set().is_empty() {
        return Err("a token cannot use `^`, `$` or `\\b`; use a hook to look around".into());
    }
    if hir.properties().minimum_len() == Some(0) {
        return Err("it matches the empty string; write `+` in place of `*`".into());
    }
    if is_lazy(&hir) {
        return Err("a token is always the longest match, so `*?` and `+?` would not stop early".into());
    }
    Ok(Matcher(hir))
}

/// The regex parser bounds the depth of this recursion.
fn is_lazy(hir: &Hir) -> bool {
    matches!(hir.kind(), regex_syntax::hir::HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(is_lazy)
}

index!(
    /// States that no input has yet been found to tell apart.
    Block
);
index!(MatchList);

/// Earlier tokens win ties.
pub(crate) fn build_dfa(tokens: &[(Matcher, Accept)], limits: &Limits) -> Result<OwnedDfa, LimitExceeded> {
    let dfa = determinize(tokens, limits.get(Limit::RegexBytes)).ok_or_else(|| limits.exceeded(Limit::RegexBytes))?;
    let classes: [u8; 256] = core::array::from_fn(|byte| dfa.byte_classes().get(byte as u8));
    let mut samples: Vec<u8> = (0..=255).collect();
    samples.dedup_by_key(|byte| classes[usize::from(*byte)]);

    // `regex-automata` reports a match one byte late. Ask each state what it would report at the
    // end of input instead, and merge the states that differed only in the late report.
    let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).expect("anchored searches are built");
    let mut states = vec![start];
    let mut numbers: HashMap<_, u32> = HashMap::from([(start, 1)]);
    let mut transitions = vec![0u32; samples.len()];
    let mut lists = SliceInterner::<MatchList, Accept>::with_capacity(tokens.len());
    let mut accepts = vec![lists.intern(&[]).0];
    while let Some(&state) = states.get(accepts.len() - 1) {
        let end = dfa.next_eoi_state(state);
        let count = if dfa.is_match_state(end) { dfa.match_len(end) } else { 0 };
        let mut patterns: Vec<_> = (0..count).map(|index| dfa.match_pattern(end, index).as_usize()).collect();
        patterns.sort_unstable();
        accepts.push(lists.intern(&patterns.iter().map(|&pattern| tokens[pattern].1).collect::<Vec<_>>()).0);
        let mut previous = None;
        for &byte in &samples {
            let next = dfa.next_state(state, byte);
            let number = match previous {
                Some((same, number)) if same == next => number,
                _ if dfa.is_dead_state(next) => 0,
                _ => *numbers.entry(next).or_insert_with(|| {
                    states.push(next);
                    states.len() as u32
                }),
            };
            previous = Some((next, number));
            transitions.push(number);
        }
    }
    let blocks = merge_equal_rows(&accepts, &transitions, samples.len());
    Ok(lay_out(classes, &blocks, &accepts, &transitions, &lists))
}

fn determinize(tokens: &[(Matcher, Accept)], bytes: usize) -> Option<dense::DFA<Vec<u32>>> {
    let regexes: Vec<&Hir> = tokens.iter().map(|(matcher, _)| &matcher.0).collect();
    let nfa = thompson::Config::new().which_captures(thompson::WhichCaptures::None).nfa_size_limit(Some(bytes));
    let nfa = thompson::Compiler::new().configure(nfa).build_many_from_hir(&regexes).ok()?;
    let config = dense::Config::new()
        .match_kind(MatchKind::All)
        .start_kind(StartKind::Anchored)
        .accelerate(false)
        .dfa_size_limit(Some(bytes))
        .determinize_size_limit(Some(bytes));
    dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()
}

/// Numbers states so that those with the same matches and transitions are equal, and the dead
/// state is 0. Two rounds undo the late report; a full minimisation could take one for each state.
fn merge_equal_rows(accepts: &[MatchList], transitions: &[u32], classes: usize) -> Vec<Block> {
    let mut blocks: Vec<Block> = (0..accepts.len()).map(Block::new).collect();
    let mut row = Vec::new();
    for _ in 0..2 {
        let mut rows = SliceInterner::<Block, u32>::with_capacity(accepts.len());
        let number = |(accept, targets): (&MatchList, &[u32])| {
            row.clear();
            row.push(accept.0);
            for &target in targets {
                row.push(blocks[target as usize].0);
            }
            rows.intern(&row).0
        };
        blocks = accepts.iter().zip(transitions.chunks(classes)).map(number).collect();
    }
    blocks
}

fn lay_out(
    classes: [u8; 256],
    blocks: &[Block],
    accepts: &[MatchList],
    transitions: &[u32],
    lists: &SliceInterner<MatchList, Accept>,
) -> OwnedDfa {
    let class_count = transitions.len() / blocks.len();
    let stride = ROW_HEADER + class_count;
    let offset = |state: u32| (blocks[state as usize].0 * stride as u32).to_le_bytes();
    let mut matches = Vec::new();
    let mut list_offsets = Vec::new();
    for list in (0..lists.len()).map(MatchList::new) {
        list_offsets.push(matches.len() as u32);
        matches.extend(lists[list].iter().chain([&Accept::NOTHING]).map(|accept| accept.0.to_le_bytes()));
    }
    let mut rows = Vec::new();
    for (state, targets) in transitions.chunks(class_count).enumerate() {
        if blocks[state].index() * stride == rows.len() {
            let list = list_offsets[accepts[state].index()];
            rows.extend([matches[list as usize], list.to_le_bytes()]);
            rows.extend(targets.iter().map(|&target| offset(target)));
        }
    }
    let first = classes.map(|class| offset(transitions[class_count + usize::from(class)]));
    OwnedDfa { classes, rows, first, matches }
}
