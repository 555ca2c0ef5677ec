//! Ways of reading a grammar that only the command line needs.

use super::Grammar;
use super::load::Loading;
use crate::error::GrammarError;
use crate::limits::{Budget, Limits};
use crate::notation::{Edit, Level, read_definition};
use crate::span::{Location, Origin, Span};
use crate::tables::find_clashes;
use alloc::vec::Vec;

/// Reads notation that was made from yacc's, where no level settles two reductions. `locate` finds a span of it in the original.
pub fn read_translated(
    notation: &str,
    limits: &Limits,
    locate: &mut dyn FnMut(Span) -> Option<Location>,
) -> Result<Grammar, GrammarError> {
    let mut definition = read_definition(notation, limits)?;
    let origins = definition.edits.list.iter_mut().filter_map(Edit::origin_mut);
    for origin in origins.chain(definition.starts.iter_mut().map(|(_, origin)| origin)) {
        *origin = origin.written().and_then(|written| locate(written.span())).map_or(Origin::Unknown, Origin::Written);
    }
    for production in definition.edits.list.iter_mut().filter_map(Edit::added_mut) {
        if let Level::Fixed(level) = production.attributes.level {
            production.attributes.level = Level::Borrowed(level);
        }
    }
    Grammar::load(&definition, limits)
}

/// A grammar that may have conflicts, for counting and drawing its states. It must not parse.
pub fn read_unchecked(notation: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
    let mut budget = Budget::new(limits);
    let definition = read_definition(notation, limits)?;
    let (mut in_force, skeleton) = Loading::read(&definition, &mut budget)?.unchecked(false);
    in_force.build_automaton(skeleton, &mut budget)?;
    Grammar::with_lexer(in_force, &definition, limits)
}

/// For yacc's `%expect`: the number of shift/reduce conflicts as yacc counts them, and the spans of
/// the productions that they would reduce.
pub fn expected_conflicts(notation: &str, limits: &Limits) -> Result<(usize, Vec<Span>), GrammarError> {
    let mut budget = Budget::new(limits);
    let (mut in_force, skeleton) = Loading::read(&read_definition(notation, limits)?, &mut budget)?.unchecked(true);
    let automaton = in_force.build_automaton(skeleton, &mut budget)?;
    let clashes = find_clashes(&automaton, &mut budget)?;
    let citations = in_force.citations(&automaton);
    let written = clashes.shift_reduce_rules.iter().filter_map(|&rule| citations.cite(rule)?.written());
    Ok((clashes.shift_reduce_count, written.map(|location| location.span()).collect()))
}
