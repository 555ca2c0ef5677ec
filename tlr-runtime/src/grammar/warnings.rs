//! What is allowed in a grammar, and is most likely a mistake.

use super::Grammar;
use super::skips::outrun_tokens;
use crate::error::Cited;
use crate::explain::Input;
use crate::ids::ProductionId;
use crate::layout::Binding;
use crate::limits::{Budget, Limit, Limits};
use crate::notation::{Associativity, Term};
use crate::span::Location;
use crate::store::Store;
use crate::tables::{Automaton, unusable_rules};
use crate::util::{Adjacency, Idx, IndexVec};
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use alloc::{borrow::Cow, sync::Arc};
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
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unreachable(term, _) => write!(f, "{term} cannot be reached from a start symbol"),
            Self::UnusedToken(term) => write!(f, "the token {term} is not used by any production"),
            Self::Unusable(cited) => {
                write!(f, "`{}` can never be used, as precedence always chooses another reading", cited.production())
            }
            Self::SkippedInside { token, skip } => write!(
                f,
                "where {token} is allowed, text that matches {skip} can be skipped in its place; mark {token} `verbatim`"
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
    /// Unreachable nonterminals, unused tokens, productions that precedence makes unusable,
    /// levels with mixed associativity, and text that skipping may lose. This looks at the whole grammar.
    ///
    /// A machine can ask after [`try_apply`](crate::Transform::try_apply).
    pub fn warnings(&self) -> Vec<Warning> {
        let store = self.store();
        let mut warnings = unreachable(store);
        let unused = store.live_terminals().filter(|(_, token)| token.mentions == 0 && token.term.name().is_some());
        warnings.extend(unused.map(|(_, token)| Warning::UnusedToken(token.term.clone())));
        let unusable = self.unusable().into_iter().filter(|&id| store.is_written(id));
        warnings.extend(unusable.map(|id| Warning::Unusable(Cited::new(store, id, Input::default()))));
        warnings.extend(mixed_levels(store));
        warnings.extend(outrun_tokens(store).into_iter().map(|(token, skip)| Warning::SkippedInside { token, skip }));
        warnings
    }

    fn whole_automaton(&self, budget: &mut Budget) -> Option<(Cow<'_, Binding>, Arc<Automaton>)> {
        if let Some(automaton) = self.automaton() {
            return Some((Cow::Borrowed(self.binding()), automaton));
        }
        let (binding, skeleton) = Binding::shared(self.store(), self.sharing());
        Some((Cow::Owned(binding), Arc::new(Automaton::new(skeleton, budget).ok()?)))
    }

    fn unusable(&self) -> BTreeSet<ProductionId> {
        // A warning is not worth a long wait, so a search that passes the default limit gives none.
        let mut budget = Budget::new(&Limits::highest().with(Limit::Work, Limits::new().get(Limit::Work)));
        let sharing = self.sharing();
        let mut productions = BTreeSet::new();
        let Some((binding, automaton)) = self.whole_automaton(&mut budget) else { return productions };
        for rule in unusable_rules(&automaton, &mut budget).unwrap_or_default() {
            productions.extend(binding.rules.get(rule.index()).into_iter().flat_map(|rule| rule.productions(sharing)));
        }
        // An unfolded production is unusable only if all that was made of it is.
        let store = self.store();
        let mut written: BTreeSet<_> = productions.iter().filter_map(|&id| store.outermost(id)).collect();
        for (id, _) in store.laid_out().filter(|(id, _)| store.is_unfolded() && !productions.contains(id)) {
            for used in store.ingredients(id) {
                written.remove(&used);
            }
        }
        written
    }
}

fn unreachable(store: &Store) -> Vec<Warning> {
    let pairs: Vec<_> = store.live_productions().map(|(id, production)| (production.head, id)).collect();
    let productions = Adjacency::new(store.nonterminals.len(), &pairs);
    let mut is_reached = IndexVec::filled(false, store.nonterminals.len());
    let mut pending = store.starts.clone();
    while let Some(head) = pending.pop() {
        if !core::mem::replace(&mut is_reached[head], true) {
            let symbols = productions[head].iter().flat_map(|&id| &store.productions[id].body);
            pending.extend(symbols.filter_map(|symbol| symbol.nonterminal()));
        }
    }
    let mut warnings = Vec::new();
    for (id, known) in store.nonterminals.pairs().filter(|&(id, known)| !is_reached[id] && known.term.form().is_none())
    {
        if let Some(&first) = productions[id].first() {
            warnings.push(Warning::Unreachable(known.term.clone(), store.productions[first].origin.written()));
        }
    }
    warnings
}

fn mixed_levels(store: &Store) -> impl Iterator<Item = Warning> {
    let mut levels = BTreeMap::<u32, Vec<(Term, Associativity)>>::new();
    for (_, terminal) in store.live_terminals().filter(|(_, terminal)| terminal.mentions > 0) {
        let Some(precedence) = terminal.precedence else { continue };
        let Some(associativity) = precedence.associativity() else { continue };
        let operators = levels.entry(precedence.level()).or_default();
        if operators.iter().all(|&(_, other)| other != associativity) {
            operators.push((terminal.term.clone(), associativity));
        }
    }
    let mixed = levels.into_iter().filter(|(_, operators)| operators.len() > 1);
    mixed.map(|(level, operators)| Warning::MixedAssociativity { level, operators })
}
