//! Checks an initial grammar and builds what a parser needs to start.

use super::tables::TableSource;
use super::{Grammar, InForce, Initial};
use crate::dfa::{OwnedDfa, TooLarge, build_dfa};
use crate::error::{GrammarError, Reason};
use crate::explain::{Citations, Input};
use crate::layout::{Binding, Sharing};
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Definition, Edit};
use crate::store::{Store, TokenCompiler};
use crate::tables::{Automaton, Skeleton, Version, find_clashes};
use alloc::{boxed::Box, sync::Arc, vec::Vec};

/// Up to here each terminal gets its own column, so that messages name each one. A grammar with
/// more is mostly names, which share.
const MOST_UNSHARED_TERMINALS: usize = 2048;

pub(super) fn read_store(
    definition: &Definition,
    tokens: TokenCompiler,
    budget: &mut Budget,
) -> Result<(Store, Sharing), GrammarError> {
    let (mut store, mut journal) = Store::load(definition, tokens, budget)?;
    let sharing = Sharing::new(&store, &journal);
    store.sweep(&mut journal);
    Ok((store, sharing))
}

impl InForce {
    /// Without tables.
    pub(super) fn new(
        definition: &Definition,
        unshared: bool,
        budget: &mut Budget,
    ) -> Result<(Self, Skeleton), GrammarError> {
        let (store, sharing) = read_store(definition, TokenCompiler::FULL, budget)?;
        let shares = !unshared && store.terminals.len() > MOST_UNSHARED_TERMINALS;
        Ok(Self::laid_out(store, sharing, if shares { Binding::shared } else { Binding::unshared }))
    }

    pub(super) fn laid_out(
        store: Store,
        sharing: Sharing,
        lay_out: fn(&Store, &Sharing) -> (Binding, Skeleton),
    ) -> (Self, Skeleton) {
        let (binding, skeleton) = lay_out(&store, &sharing);
        (Self { store, sharing, binding, lexicon: Default::default(), tables: TableSource::Compiled }, skeleton)
    }

    pub(super) fn build_automaton(
        &mut self,
        skeleton: Skeleton,
        budget: &mut Budget,
    ) -> Result<Arc<Automaton>, GrammarError> {
        let automaton = Arc::new(Automaton::new(skeleton.clone(), budget)?);
        self.binding.bind_placeholders(&automaton);
        self.tables = TableSource::Whole(Version::new(skeleton, automaton.clone()));
        Ok(automaton)
    }

    pub(super) fn citations<'n>(&'n self, automaton: &'n Automaton) -> Citations<'n> {
        Citations::new(&self.store, &self.sharing, &self.binding, automaton, Input::default())
    }

    /// With tables, if it is LR(1).
    pub(super) fn checked(
        definition: &Definition,
        unshared: bool,
        limits: &Limits,
    ) -> Result<(Self, Arc<Automaton>), GrammarError> {
        let mut budget = Budget::new(limits);
        let (mut in_force, skeleton) = Self::new(definition, unshared, &mut budget)?;
        let automaton = in_force.build_automaton(skeleton, &mut budget)?;
        let clashes = find_clashes(&automaton, &mut budget)?.causes;
        if clashes.is_empty() {
            return Ok((in_force, automaton));
        }
        Err(GrammarError::new(Reason::Conflict(in_force.citations(&automaton).conflicts(clashes))))
    }

    /// The DFA of the tokens. Where the literals are too many for it, they go to the lexicon.
    pub(super) fn build_dfa(&mut self, definition: &Definition, limits: &Limits) -> Result<OwnedDfa, GrammarError> {
        let in_map = |terminal: &crate::store::Terminal| !self.binding.unshared && terminal.term.is_literal();
        let (mapped, mut terminals): (Vec<_>, Vec<_>) =
            self.store.live_terminals().partition(|(_, terminal)| in_map(terminal));
        terminals.sort_by_key(|(_, terminal)| terminal.rank());
        let mut matchers = Vec::new();
        for (id, terminal) in terminals {
            matchers.extend(terminal.matcher()?.map(|matcher| (matcher, terminal.accept(id))));
        }
        let dfa = build_dfa(&matchers, limits.get(Limit::RegexBytes)).map_err(|TooLarge(place)| {
            let Some((_, accept)) = matchers.get(place) else { return limits.exceeded(Limit::RegexBytes).into() };
            let terminal = &self.store.terminals[accept.terminal()];
            let written = definition.edits.list.iter().find_map(|edit| match edit {
                Edit::Terminal(term, _, origin) if *term == terminal.term => origin.written(),
                _ => None,
            });
            GrammarError::limit(terminal.too_large(limits), written)
        })?;
        self.lexicon.take_over(&self.store, dfa.view(), mapped.iter().map(|&(id, _)| id));
        Ok(dfa)
    }
}

impl Grammar {
    pub(super) fn load(definition: &Definition, limits: &Limits) -> Result<Self, GrammarError> {
        Self::with_lexer(InForce::checked(definition, false, limits)?.0, definition, limits)
    }

    pub(super) fn with_lexer(
        mut in_force: InForce,
        definition: &Definition,
        limits: &Limits,
    ) -> Result<Self, GrammarError> {
        let dfa = in_force.build_dfa(definition, limits)?;
        Ok(Self::loaded(in_force, dfa))
    }

    pub(super) fn loaded(in_force: InForce, dfa: OwnedDfa) -> Self {
        let patterns = in_force.store.terminals.iter().filter_map(|terminal| terminal.pattern.as_ref());
        let hooks = patterns.filter_map(|pattern| pattern.hook.clone()).collect();
        let initial = Initial::Loaded { dfa: Box::new(dfa), hooks, outline: Default::default() };
        Self { initial: Arc::new(initial), in_force: Arc::new(in_force) }
    }
}
