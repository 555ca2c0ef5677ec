//! Ways of reading a grammar that only the command line needs.

use super::Grammar;
use super::load::{Authorship, Loading};
use crate::error::GrammarError;
use crate::limits::{Budget, Limits};
use crate::notation::{Definition, Edit, Level, read_definition};
use crate::span::{Location, Origin, Span};
use crate::tables::{Item, Occurrence, find_clashes};
use crate::util::{Gather, Idx};
use alloc::{string::String, vec::Vec};

/// Reads notation that was made from another tool's. `locate` finds a span of it in the original.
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
    borrow_levels(&mut definition);
    Grammar::load(&definition, Authorship::Written, limits)
}

/// A grammar that may have conflicts, for counting and drawing its states. It must not parse.
pub fn read_unchecked(notation: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
    let mut budget = Budget::new(limits);
    let definition = read_definition(notation, limits)?;
    let (mut in_force, skeleton) = Loading::read(&definition, &mut budget)?.unchecked(false);
    in_force.build_automaton(skeleton, &mut budget)?;
    Grammar::with_lexer(in_force, &definition, limits)
}

/// A choice that precedence leaves open in one state of the LR(0) automaton, which is how yacc counts.
#[doc(hidden)]
pub struct Undecided {
    pub state: usize,
    pub terminal: String,
    /// The production that could end.
    pub ending: Span,
    /// Another that could, unless the rival is the shift.
    pub rival: Option<Span>,
}

/// For notation that was made from yacc's.
pub fn undecided(notation: &str, limits: &Limits) -> Result<Vec<Undecided>, GrammarError> {
    let mut budget = Budget::new(limits);
    let mut definition = read_definition(notation, limits)?;
    borrow_levels(&mut definition);
    let (mut in_force, skeleton) = Loading::read(&definition, &mut budget)?.unchecked(true);
    let automaton = in_force.build_automaton(skeleton, &mut budget)?;
    let citations = in_force.citations(&automaton);
    let written = |item: Item| Some(citations.cite(automaton.rule_of[item])?.written()?.span());
    let describe = |found: &Occurrence| {
        let rival = found.reductions().nth(1).map_or(Some(None), |item| written(item).map(Some))?;
        let terminal = citations.glossary.symbol(automaton.sym(found.column));
        Some(Undecided { state: found.core.index(), terminal, ending: written(found.reduction)?, rival })
    };
    Ok(find_clashes(&automaton, &mut budget)?.occurrences.iter().filter_map(describe).gather())
}

/// In yacc no level settles two reductions.
fn borrow_levels(definition: &mut Definition) {
    for production in definition.edits.list.iter_mut().filter_map(Edit::added_mut) {
        if let Level::Fixed(level) = production.attributes.level {
            production.attributes.level = Level::Borrowed(level);
        }
    }
}
