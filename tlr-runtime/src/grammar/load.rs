//! Checks an initial grammar and builds what a parser needs to start.

use super::part::search_a_part;
use super::settle::{Bound, Case, Failure, LayOut, Occasion, Settling};
use super::tables::TableSource;
use super::{Grammar, InForce, Initial};
use crate::dfa::{Accept, Matcher, OwnedDfa, TooLarge, build_dfa};
use crate::error::{GrammarError, Reason};
use crate::explain::{Citations, Input, UnfoldingHelps, unlaid};
use crate::layout::{Binding, Moves, Sharing};
use crate::lexer::Lexicon;
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Definition, Edit, Pattern, Term, read_definition};
use crate::store::{Journal, RecordedStage, Store, TokenCompiler};
use crate::tables::{Automaton, Outline, Skeleton, Version};
use crate::util::{Gather, PutAll, sort_by_key};
use alloc::{boxed::Box, format, sync::Arc, vec::Vec};

/// Up to here each terminal gets its own column, so that messages name each one. A grammar with
/// more is mostly names, which share.
const MOST_UNSHARED_TERMINALS: usize = 2048;

/// Reading a grammar may take [`Limit::Work`] once for so many of its statements.
const STATEMENTS_FOR_A_LIMIT: usize = 256;
/// The first part of a large grammar that is searched for an unfolding has so many productions.
const SMALLEST_PART: usize = 64;
/// Each part is twice the last, so the one that is enough may take a few times what it took as a change.
const LIMITS_FOR_A_PART: usize = 4;

/// Where the text of a grammar comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Authorship {
    Written,
    /// A parser held it. Each statement may have been a change of its own, with the limits to itself.
    #[cfg(feature = "save")]
    Saved,
}

impl Authorship {
    fn budget(self, definition: &Definition, limits: &Limits, limits_for_a_portion: usize) -> Budget {
        let statements = definition.edits.list.len();
        let more = if self == Self::Written { statements / STATEMENTS_FOR_A_LIMIT } else { statements };
        Budget::times(limits, 1 + more, limits_for_a_portion)
    }

    /// Whether a grammar that the whole check gave up on is worth checking in parts.
    fn goes_past(self, bound: Bound, definition: &Definition) -> bool {
        let is_large = definition.edits.list.len() >= STATEMENTS_FOR_A_LIMIT;
        self != Self::Written || (is_large && matches!(bound, Bound::Limit(Limit::Work)))
    }
}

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
        let laid_out = store.lay_out(&mut journal, &[], &|_| false, budget);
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
        self.store.follow_footing(&self.journal);
        self.store.sweep(&mut self.journal);
        let lexicon = Lexicon::new(&self.store);
        InForce { store: self.store, sharing: self.sharing, binding, lexicon, tables, repertoire: Default::default() }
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
    ) -> Result<(InForce, Arc<Automaton>), Failure> {
        let lay_out = self.way_of_laying_out(unshared);
        let Self { store, sharing, journal, moves } = &mut self;
        let first = lay_out(store, sharing);
        let settling = Settling { store, sharing, journal, moves, lay_out, case: Case::of_reading(occasion) };
        let (binding, version) = settling.settle(first, budget)?;
        let automaton = version.automaton.clone();
        Ok((self.finish(binding, TableSource::Whole(version)), automaton))
    }

    /// Checks a grammar in the way that it could have grown: its older part is unfolded, and the quick check
    /// sees to the rest. The part is doubled until that works. Its states are then made on demand.
    fn checked_in_parts(mut self, source: Authorship, budget: &mut Budget) -> Result<InForce, Failure> {
        let case = Case { has_all_the_room: source != Authorship::Written, ..Case::of_reading(Occasion::Trial) };
        let separable = self.store.separable_productions();
        if let Some((binding, outline)) = self.passing_quick_check(budget) {
            return Ok(self.finish(binding, TableSource::Outline(outline)));
        }
        let mut conflict_of_a_part = None;
        let mut part = SMALLEST_PART;
        loop {
            let aside = separable.get(part..).unwrap_or_default();
            part *= 2;
            let found = match search_a_part(&self.store, aside.into(), case, budget) {
                Ok(found) => found,
                // What is aside may settle it, as by giving an open nonterminal its productions.
                Err(failure) if failure.bound.is_none() && !aside.is_empty() => {
                    conflict_of_a_part = Some(failure);
                    continue;
                }
                Err(failure) => return Err(conflict_of_a_part.unwrap_or(failure)),
            };
            let steps_before = self.journal.layout().len();
            found.lay_out(&mut self.store, &mut self.journal);
            self.sharing.update(&self.store, &self.journal, &mut self.moves);
            if found.is_checked {
                let (binding, trie) = Binding::with_trie(&self.store, &self.sharing);
                return Ok(self.finish(binding, TableSource::Outline(Outline::new(trie))));
            }
            let is_new = self.journal.layout().len() > steps_before;
            if is_new && let Some((binding, outline)) = self.passing_quick_check(budget) {
                return Ok(self.finish(binding, TableSource::Outline(outline)));
            }
        }
    }

    fn passing_quick_check(&self, budget: &mut Budget) -> Option<(Binding, Outline)> {
        let (binding, trie) = Binding::with_trie(&self.store, &self.sharing);
        Some((binding, budget.portion(|budget| Outline::checked(trie, budget))?))
    }
}

/// An error can keep this, and ask when its advice is wanted.
fn unfolding_helps(definition: &Definition, limits: Limits) -> UnfoldingHelps {
    let text = (!definition.unfolds_conflicts).then(|| format!("conflicts unfold; {definition}"));
    let check = move |text: &str| {
        let mut budget = Budget::new(&limits);
        let loading = Loading::read(&read_definition(text, &limits).ok()?, &mut budget).ok()?;
        loading.checked(false, Occasion::Trial, &mut budget).ok()
    };
    Arc::new(move || text.as_deref().and_then(check).is_some())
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

    /// With whole tables, if it is LR(1).
    pub(super) fn for_compiling(
        definition: &Definition,
        limits: &Limits,
    ) -> Result<(Self, Arc<Automaton>), GrammarError> {
        let budget = &mut Authorship::Written.budget(definition, limits, 1);
        let helps = || unfolding_helps(definition, *limits);
        let checked = Loading::read(definition, budget)?.checked(true, Occasion::Grammar(&helps), budget);
        checked.map_err(|failure| GrammarError::new(failure.reason))
    }

    /// With tables of some kind, if it is LR(1).
    fn checked(definition: &Definition, source: Authorship, limits: &Limits) -> Result<Self, GrammarError> {
        let loading = Loading::read(definition, &mut source.budget(definition, limits, 1))?;
        let helps = || unfolding_helps(definition, *limits);
        let budget = &mut Authorship::Written.budget(definition, limits, 1);
        let whole = match loading.checked(false, Occasion::Grammar(&helps), budget) {
            Ok((in_force, _)) => return Ok(in_force),
            Err(failure) => failure,
        };
        if !whole.bound.is_some_and(|bound| source.goes_past(bound, definition)) {
            return Err(GrammarError::new(whole.reason));
        }
        let budget = &mut source.budget(definition, limits, LIMITS_FOR_A_PART);
        Loading::read(definition, budget)?.checked_in_parts(source, budget).map_err(|in_parts| {
            let knows_more = matches!((&whole.reason, &in_parts.reason), (Reason::Limit(_), Reason::Conflict(_)));
            GrammarError::new(if knows_more { in_parts.reason } else { whole.reason })
        })
    }

    /// The DFA of the tokens, and whether it is just what they say one by one. Where the literals are too many for it, they go to the lexicon.
    pub(super) fn build_dfa(
        &mut self,
        definition: &Definition,
        matchers: &[(Matcher, Accept)],
        limits: &Limits,
    ) -> Result<(OwnedDfa, bool), GrammarError> {
        let literals = self.store.live_terminals().filter(|(_, terminal)| terminal.term.is_literal());
        let mapped: Vec<_> = literals.map(|(id, _)| id).filter(|_| !self.binding.unshared).gather();
        let mut dfa = build_dfa(matchers, limits.get(Limit::RegexBytes)).map_err(|TooLarge(place)| {
            let Some((_, accept)) = matchers.get(place) else { return limits.exceeded(Limit::RegexBytes).into() };
            let terminal = &self.store.terminals[accept.terminal()];
            let written = definition.edits.list.iter().find_map(|edit| match edit {
                Edit::Terminal(term, _, origin) if *term == terminal.term => origin.written(),
                _ => None,
            });
            GrammarError::limit(terminal.too_large(limits), written)
        })?;
        let runs_on = |id| self.store.terminals[id].pattern.as_deref().is_some_and(Pattern::runs_on);
        let has_openings = matchers.iter().any(|(_, accept)| runs_on(accept.terminal()));
        let is_altered = has_openings && dfa.take_care_after(&runs_on);
        self.lexicon.take_over(&self.store, dfa.view(), mapped.into_iter());
        Ok((dfa, !is_altered))
    }

    /// For tokens that are too large together. Each is then scanned as one that a delta added is.
    fn build_separate_dfas(&mut self, definition: &Definition, limits: &Limits) -> Result<OwnedDfa, GrammarError> {
        if self.binding.unshared {
            self.outline_anew();
        }
        let (dfa, _) = self.build_dfa(definition, &[], limits)?;
        let tokens = self.store.compile_tokens_separately(limits)?;
        self.lexicon.update(&self.store, dfa.view(), tokens.into_iter());
        Ok(dfa)
    }

    /// Those of the DFA, the best first. The skipped text that `has_function` is left to the careful scanner, which notes it.
    pub(super) fn matchers(&self, has_function: &[Term]) -> Result<Vec<(Matcher, Accept)>, GrammarError> {
        let mut terminals: Vec<_> =
            self.store.live_terminals().filter(|(_, it)| self.binding.unshared || !it.term.is_literal()).gather();
        sort_by_key(&mut terminals, |(_, terminal)| terminal.rank());
        let mut matchers = Vec::new();
        for (id, terminal) in terminals {
            let accept =
                if has_function.contains(&terminal.term) { Accept::new(id, true, true) } else { terminal.accept(id) };
            matchers.put_all(terminal.matcher()?.map(|matcher| (matcher, accept)));
        }
        Ok(matchers)
    }
}

impl Grammar {
    pub(super) fn load(definition: &Definition, source: Authorship, limits: &Limits) -> Result<Self, GrammarError> {
        let mut in_force = InForce::checked(definition, source, limits)?;
        let dfa = match in_force.build_dfa(definition, &in_force.matchers(&[])?, limits) {
            Err(_) if source != Authorship::Written => in_force.build_separate_dfas(definition, limits)?,
            built => built?.0,
        };
        Ok(Self::loaded(in_force, dfa))
    }

    pub(super) fn with_lexer(
        mut in_force: InForce,
        definition: &Definition,
        limits: &Limits,
    ) -> Result<Self, GrammarError> {
        let (dfa, _) = in_force.build_dfa(definition, &in_force.matchers(&[])?, limits)?;
        Ok(Self::loaded(in_force, dfa))
    }

    pub(super) fn loaded(in_force: InForce, dfa: OwnedDfa) -> Self {
        let patterns = in_force.store.terminals.iter().filter_map(|terminal| terminal.pattern.as_ref());
        let hooks = patterns.filter(|pattern| pattern.hook.is_some()).cloned().gather();
        let initial = Initial::Loaded { dfa: Box::new(dfa), hooks, outline: Default::default() };
        Self { initial: Arc::new(initial), in_force: Arc::new(in_force) }
    }
}
