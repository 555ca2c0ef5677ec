//! Checks an initial grammar and builds what a parser needs to start.

use super::settle::{LayOut, Occasion, Settling};
use super::tables::TableSource;
use super::{Grammar, InForce, Initial};
use crate::dfa::{Accept, Matcher, OwnedDfa, TooLarge, build_dfa};
use crate::error::GrammarError;
use crate::explain::{Citations, Input, UnfoldingHelps, unlaid};
use crate::layout::{Binding, Moves, Sharing};
use crate::lexer::Lexicon;
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Definition, Edit, Term, read_definition};
use crate::store::{Journal, RecordedStage, Store, TokenCompiler};
use crate::tables::{Automaton, Skeleton, Version};
use alloc::{boxed::Box, format, sync::Arc, vec::Vec};

/// Up to here each terminal gets its own column, so that messages name each one. A grammar with
/// more is mostly names, which share.
const MOST_UNSHARED_TERMINALS: usize = 2048;

/// An initial grammar, while the transaction that makes it is open.
pub(super) struct Loading {
    store: Store,
    sharing: Sharing,
    journal: Journal,
    moves: Moves,
}

impl Loading {
    pub fn read(definition: &Definition, budget: &mut Budget) -> Result<Self, GrammarError> {
        let (mut store, mut journal) = Store::load(definition, TokenCompiler::FULL, budget)?;
        let laid_out = store.lay_out(&mut journal, (&[], &|_| false), budget);
        laid_out.map_err(|why| unlaid(&store, why, Input::default()))?;
        Ok(Self::classified(store, journal))
    }

    /// For a grammar that has been checked, and was unfolded so.
    pub fn read_again(definition: &Definition, unfolding: &[RecordedStage]) -> Result<Self, GrammarError> {
        let (mut store, mut journal) =
            Store::load(definition, TokenCompiler::NONE, &mut Budget::new(&Limits::highest()))?;
        store.lay_out_as(unfolding, &mut journal);
        Ok(Self::classified(store, journal))
    }

    fn classified(store: Store, journal: Journal) -> Self {
        let mut moves = Moves::default();
        Self { sharing: Sharing::new(&store, &journal, &mut moves), store, journal, moves }
    }

    fn way_of_laying_out(&self, unshared: bool) -> LayOut {
        let shares = !unshared && self.store.terminals.len() > MOST_UNSHARED_TERMINALS;
        if shares { Binding::shared } else { Binding::unshared }
    }

    fn finish(mut self, binding: Binding, tables: TableSource) -> InForce {
        self.sharing.sweep(&mut self.moves, |_| {});
        self.store.sweep(&mut self.journal);
        let lexicon = Lexicon::new(&self.store);
        InForce { store: self.store, sharing: self.sharing, binding, lexicon, tables }
    }

    /// Without tables.
    pub fn unchecked(self, unshared: bool) -> (InForce, Skeleton) {
        let (binding, skeleton) = self.way_of_laying_out(unshared)(&self.store, &self.sharing);
        (self.finish(binding, TableSource::Compiled), skeleton)
    }

    /// With tables, if it is LR(1).
    fn checked(
        mut self,
        unshared: bool,
        occasion: Occasion,
        budget: &mut Budget,
    ) -> Result<(InForce, Arc<Automaton>), GrammarError> {
        let lay_out = self.way_of_laying_out(unshared);
        let Self { store, sharing, journal, moves } = &mut self;
        let first = lay_out(store, sharing);
        let settling = Settling {
            store,
            sharing,
            journal,
            moves,
            lay_out,
            scope_ends: &|_| false,
            input: Input::default(),
            occasion,
        };
        let (binding, version) = settling.settle(first, budget).map_err(GrammarError::new)?;
        let automaton = version.automaton.clone();
        Ok((self.finish(binding, TableSource::Whole(version)), automaton))
    }
}

/// An error can keep this, and ask when its advice is wanted.
fn unfolding_helps(definition: &Definition, limits: Limits) -> UnfoldingHelps {
    let text = (!definition.unfolds_conflicts).then(|| format!("conflicts unfold; {definition}"));
    let check = move |text: &str| {
        let mut budget = Budget::new(&limits);
        Loading::read(&read_definition(text, &limits)?, &mut budget)?.checked(false, Occasion::Trial, &mut budget)
    };
    Arc::new(move || text.as_deref().is_some_and(|text| check(text).is_ok()))
}

impl InForce {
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
        let helps = || unfolding_helps(definition, *limits);
        Loading::read(definition, &mut budget)?.checked(unshared, Occasion::Grammar(&helps), &mut budget)
    }

    /// The DFA of the tokens. Where the literals are too many for it, they go to the lexicon.
    pub(super) fn build_dfa(
        &mut self,
        definition: &Definition,
        matchers: &[(Matcher, Accept)],
        limits: &Limits,
    ) -> Result<OwnedDfa, GrammarError> {
        let literals = self.store.live_terminals().filter(|(_, terminal)| terminal.term.is_literal());
        let mapped: Vec<_> = literals.map(|(id, _)| id).filter(|_| !self.binding.unshared).collect();
        let dfa = build_dfa(matchers, limits.get(Limit::RegexBytes)).map_err(|TooLarge(place)| {
            let Some((_, accept)) = matchers.get(place) else { return limits.exceeded(Limit::RegexBytes).into() };
            let terminal = &self.store.terminals[accept.terminal()];
            let written = definition.edits.list.iter().find_map(|edit| match edit {
                Edit::Terminal(term, _, origin) if *term == terminal.term => origin.written(),
                _ => None,
            });
            GrammarError::limit(terminal.too_large(limits), written)
        })?;
        self.lexicon.take_over(&self.store, dfa.view(), mapped.into_iter());
        Ok(dfa)
    }

    /// Those of the DFA, the best first. The skipped text that `has_function` is left to the careful scanner, which notes it.
    pub(super) fn matchers(&self, has_function: &[Term]) -> Result<Vec<(Matcher, Accept)>, GrammarError> {
        let mut terminals: Vec<_> =
            self.store.live_terminals().filter(|(_, it)| self.binding.unshared || !it.term.is_literal()).collect();
        terminals.sort_by_key(|(_, terminal)| terminal.rank());
        let mut matchers = Vec::new();
        for (id, terminal) in terminals {
            let accept =
                if has_function.contains(&terminal.term) { Accept::new(id, true, true) } else { terminal.accept(id) };
            matchers.extend(terminal.matcher()?.map(|matcher| (matcher, accept)));
        }
        Ok(matchers)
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
        let dfa = in_force.build_dfa(definition, &in_force.matchers(&[])?, limits)?;
        Ok(Self::loaded(in_force, dfa))
    }

    pub(super) fn loaded(in_force: InForce, dfa: OwnedDfa) -> Self {
        let patterns = in_force.store.terminals.iter().filter_map(|terminal| terminal.pattern.as_ref());
        let hooks = patterns.filter(|pattern| pattern.hook.is_some()).cloned().collect();
        let initial = Initial::Loaded { dfa: Box::new(dfa), hooks, outline: Default::default() };
        Self { initial: Arc::new(initial), in_force: Arc::new(in_force) }
    }
}
