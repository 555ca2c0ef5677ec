//! What is allowed in a grammar, and is most likely a mistake.

use super::Grammar;
use super::skips::outrun_tokens;
use crate::error::{Cited, printable};
use crate::explain::Input;
use crate::ids::ProductionId;
use crate::layout::Binding;
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Associativity, Term};
use crate::span::Location;
use crate::store::Store;
use crate::tables::{Automaton, RuleId, unfinishable_rules, unusable_rules};
use crate::util::{Adjacency, Gather, Idx, IndexVec, Map, PutAll, Set, SortedIds};
use alloc::{borrow::Cow, sync::Arc};
use alloc::{string::String, vec::Vec};
use core::fmt;

/// A part of a grammar that no input can use, unless a delta makes use of it, or that is unlikely
/// to mean what its author thinks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// No start symbol leads to this nonterminal. The place is that of its first production.
    Unreachable(Term, Option<Location>),
    /// No production has this token.
    UnusedToken(Term),
    /// Wherever this production could be read, precedence chooses something else.
    Unusable(Cited),
    /// Operators of one level group in different ways.
    #[non_exhaustive]
    MixedAssociativity {
        /// The level.
        level: u32,
        /// One operator for each way.
        operators: Vec<(Term, Associativity)>,
    },
    /// Where a token of running text is allowed, a longer piece of skipped text can take its place.
    #[non_exhaustive]
    SkippedInside {
        /// The token.
        token: Term,
        /// The skipped text.
        skip: Term,
    },
    /// Precedence keeps a part of this production from ending where it would have to, so no input finishes it.
    Unfinishable(Cited),
    /// This production needs a nonterminal whose productions all go on without end, and no machine can add another.
    Endless(Cited),
    /// On all the text that a token matches, the scanner chooses another.
    #[non_exhaustive]
    Shadowed {
        /// The token.
        token: Term,
        /// A terminal that wins over it.
        winner: Term,
    },
    /// In every input that was tried for this production, a soft literal gave way to its other reading.
    #[non_exhaustive]
    Outvoted {
        /// The production.
        production: Cited,
        /// Its soft literal.
        literal: Term,
        /// One of those inputs.
        example: String,
    },
    /// A left operand without a level has that of its production, so it cannot be what a looser one makes.
    #[non_exhaustive]
    NarrowLeftOperand {
        /// The production whose left operand has no level.
        production: Cited,
        /// A looser production, after which the first could otherwise come.
        looser: Cited,
    },
}

impl Warning {
    /// The place in the grammar's text of the production that it is about, if it is about one.
    pub fn location(&self) -> Option<Location> {
        match self {
            Self::Unreachable(_, location) => *location,
            Self::Unusable(cited)
            | Self::Unfinishable(cited)
            | Self::Endless(cited)
            | Self::Outvoted { production: cited, .. }
            | Self::NarrowLeftOperand { production: cited, .. } => cited.written(),
            Self::UnusedToken(_)
            | Self::MixedAssociativity { .. }
            | Self::SkippedInside { .. }
            | Self::Shadowed { .. } => None,
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreachable(term, _) => write!(f, "{term} cannot be reached from a start symbol"),
            Self::UnusedToken(term) => write!(f, "the token {term} is not used by any production"),
            Self::Unusable(cited) => {
                write!(f, "`{}` can never be used, as precedence always chooses another reading", cited.production())
            }
            Self::Unfinishable(cited) => write!(
                f,
                "`{}` can never be finished, as precedence always chooses another reading on the way",
                cited.production()
            ),
            Self::Endless(cited) => {
                write!(f, "`{}` can never be finished, as it needs a recursion that has no way out", cited.production())
            }
            Self::Shadowed { token, winner } => {
                write!(f, "{token} can never be scanned, as the scanner prefers another terminal, such as {winner}")
            }
            Self::SkippedInside { token, skip } => write!(
                f,
                "where {token} is allowed, text that matches {skip} can be skipped in its place; mark {token} `verbatim`"
            ),
            Self::Outvoted { production, literal, example } => write!(
                f,
                "`{}` may never be read, as the soft {literal} gives way to another reading, as in `{}`",
                production.production(),
                printable(example.chars())
            ),
            Self::NarrowLeftOperand { production, looser } => write!(
                f,
                "the left operand of `{}` has that production's level, so it cannot be `{}`; give the operand a level",
                production.production(),
                looser.production()
            ),
            Self::MixedAssociativity { level, operators } => {
                write!(f, "level {level} mixes associativities (")?;
                for (place, (term, associativity)) in operators.iter().enumerate() {
                    let comma = if place == 0 { "" } else { ", " };
                    write!(f, "{comma}{term} is `{}`", Associativity::word(Some(*associativity)))?;
                }
                f.write_str("), so where two of them meet, the second decides how they group")
            }
        }
    }
}

impl Grammar {
    /// Unreachable nonterminals, tokens that are unused or never scanned, productions that can never be finished,
    /// levels with mixed associativity, text that skipping may lose, and soft literals that never win. This looks at the whole grammar.
    ///
    /// A machine can ask after [`try_apply`](crate::Transform::try_apply).
    pub fn warnings(&self) -> Vec<Warning> {
        let store = self.store();
        let mut warnings = unreachable(store);
        let unused = store.live_terminals().filter(|(_, token)| token.mentions == 0 && token.term.name().is_some());
        warnings.put_all(unused.map(|(_, token)| Warning::UnusedToken(token.term.clone())));
        // A warning is not worth a long wait, so a search that passes the default limit gives none.
        let budget = &mut Budget::new(&Limits::highest().with(Limit::Work, Limits::new().get(Limit::Work)));
        let tables = self.whole_automaton(budget);
        let shadowed = self.shadowed_tokens(tables.as_ref().map(|(binding, automaton)| (&**binding, &**automaton)));
        warnings.put_all(shadowed.into_iter().map(|(token, winner)| Warning::Shadowed { token, winner }));
        let cite = |id| Cited::new(store, id, Input::default());
        if let Some((binding, automaton)) = &tables {
            let unusable = self.written_only_in(binding, unusable_rules(automaton, budget).unwrap_or_default());
            let unfinishable = self.written_only_in(binding, unfinishable_rules(automaton, budget).unwrap_or_default());
            warnings.put_all(unusable.iter().map(|&id| Warning::Unusable(cite(id))));
            for &id in unfinishable.iter() {
                if !unusable.has(id) {
                    warnings.push(Warning::Unfinishable(cite(id)));
                }
            }
        }
        if !self.has_machines() {
            warnings.put_all(endless(store).into_iter().map(|id| Warning::Endless(cite(id))));
        }
        warnings.put_all(mixed_levels(store));
        for form in self.outvoted_forms(budget) {
            let literal = store.terminals[form.literal].term.clone();
            warnings.push(Warning::Outvoted { production: cite(form.production), literal, example: form.example });
        }
        for [production, looser] in store.narrow_left_operands() {
            warnings.push(Warning::NarrowLeftOperand { production: cite(production), looser: cite(looser) });
        }
        warnings.put_all(outrun_tokens(store).into_iter().map(|(token, skip)| Warning::SkippedInside { token, skip }));
        warnings
    }

    fn whole_automaton(&self, budget: &mut Budget) -> Option<(Cow<'_, Binding>, Arc<Automaton>)> {
        if let Some(automaton) = self.automaton() {
            return Some((Cow::Borrowed(self.binding()), automaton));
        }
        let (binding, skeleton) = Binding::shared(self.store(), self.sharing());
        Some((Cow::Owned(binding), Arc::new(Automaton::new(skeleton, budget).ok()?)))
    }

    /// The written productions that no other rules stand for.
    fn written_only_in(&self, binding: &Binding, rules: Vec<RuleId>) -> SortedIds<ProductionId> {
        let mut productions = Vec::new();
        for rule in &rules {
            if let Some(rule) = binding.rules.get(rule.index()) {
                productions.append(&mut rule.productions(self.sharing()));
            }
        }
        let productions = SortedIds::new(productions);
        // An unfolded production is unusable only if all that was made of it is.
        let store = self.store();
        let mut used_elsewhere = Set::new();
        if store.is_unfolded() {
            for (id, _) in store.laid_out() {
                if !productions.has(id) {
                    used_elsewhere.put_all(store.ingredients(id));
                }
            }
        }
        let mut written = Vec::new();
        for &id in productions.iter() {
            if let Some(id) = store.outermost(id)
                && store.is_written(id)
                && !used_elsewhere.contains(&id)
            {
                written.push(id);
            }
        }
        SortedIds::new(written)
    }
}

fn unreachable(store: &Store) -> Vec<Warning> {
    let pairs: Vec<_> = store.live_productions().map(|(id, production)| (production.head, id)).gather();
    let productions = Adjacency::new(store.nonterminals.len(), &pairs);
    let is_reached = store.reachable_nonterminals();
    let mut warnings = Vec::new();
    for (id, known) in store.nonterminals.pairs() {
        if !is_reached[id]
            && known.term.form().is_none()
            && let Some(&first) = productions[id].first()
        {
            warnings.push(Warning::Unreachable(known.term.clone(), store.productions[first].origin.written()));
        }
    }
    warnings
}

/// The written productions that derive no text, even if each nonterminal that has no productions is given some.
fn endless(store: &Store) -> Vec<ProductionId> {
    let mut uses = Vec::new();
    let mut lacking = IndexVec::<ProductionId, usize>::filled(0, store.productions.len());
    for (id, production) in store.live_productions() {
        let nonterminals = production.body.iter().filter_map(|symbol| symbol.nonterminal());
        for used in nonterminals {
            if !store.nonterminals[used].is_open() {
                uses.push((used, id));
                lacking[id] += 1;
            }
        }
    }
    let uses = Adjacency::new(store.nonterminals.len(), &uses);
    let mut derives_text = IndexVec::filled(false, store.nonterminals.len());
    let mut pending: Vec<_> = store.live_productions().map(|(id, _)| id).filter(|&id| lacking[id] == 0).gather();
    while let Some(id) = pending.pop() {
        let head = store.productions[id].head;
        if core::mem::replace(&mut derives_text[head], true) {
            continue;
        }
        for &user in &uses[head] {
            lacking[user] -= 1;
            if lacking[user] == 0 {
                pending.push(user);
            }
        }
    }
    store.written().filter(|&id| lacking[id] > 0).gather()
}

fn mixed_levels(store: &Store) -> Vec<Warning> {
    let mut levels = Map::<u32, Vec<(Term, Associativity)>>::new();
    let mut mixed = Vec::new();
    for (_, terminal) in store.live_terminals() {
        let Some(precedence) = terminal.precedence else { continue };
        let Some(associativity) = precedence.associativity() else { continue };
        let operators = levels.get_or_default(precedence.level());
        if terminal.mentions > 0 && operators.iter().all(|&(_, other)| other != associativity) {
            operators.push((terminal.term.clone(), associativity));
            if operators.len() > 1 {
                mixed.push(precedence.level());
            }
        }
    }
    let warning = |&level: &u32| Warning::MixedAssociativity { level, operators: levels[&level].clone() };
    SortedIds::new(mixed).iter().map(warning).gather()
}
