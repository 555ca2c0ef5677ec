//! Levels of operands: `E:65 -> E:65 "+" E:66`.
//!
//! Each level in use is a helper, and so is the *tightest*, that of the productions which state none. With `E` they are
//! a *family*, and the tables see a *chain* of steps from `E` through each level to the tightest.
//!
//! What is written does not depend on which other levels there are. A production keeps the head `E`, and each helper
//! has one production, its *step*: `E:65 -> tightest` or `tightest -> E`. So the written grammar reaches and derives
//! all that the chain does. Only [`Store::placement`] knows the chain, and a step is laid out again when that changes.

use super::apply::{Result, malformed};
use super::{Body, Editor, Journal, Role, Store, StoredProduction};
use crate::error::MalformedKind::{Inline, Levels, ProductionExists};
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::notation::{Form, Level, Term};
use crate::util::Gather;
use alloc::{format, vec::Vec};

/// A production as the tables see it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Placement {
    pub head: NonterminalId,
    pub body: Body,
}

impl Store {
    /// For a level, its nonterminal. Any other nonterminal stands for itself.
    #[inline]
    pub fn family(&self, id: NonterminalId) -> NonterminalId {
        self.nonterminals[id].family.unwrap_or(id)
    }

    pub fn is_level(&self, id: NonterminalId) -> bool {
        self.nonterminals[id].family.is_some()
    }

    /// Whether it is a level or has some.
    pub fn is_in_a_family(&self, id: NonterminalId) -> bool {
        self.is_level(id) || self.nonterminals[id].chain.is_some()
    }

    /// The nonterminal's levels, loosest first.
    pub fn chain(&self, id: NonterminalId) -> &[NonterminalId] {
        self.nonterminals[id].chain.as_deref().map_or(&[], Vec::as_slice)
    }

    /// Orders the levels of a family.
    pub fn tightness(&self, level: NonterminalId) -> u64 {
        match self.nonterminals[level].term.form() {
            Some(Form::AtLevel(_, number)) => u64::from(*number) + 1,
            Some(Form::Tightest(_)) => u64::MAX,
            _ => 0,
        }
    }

    /// The head that the tables give a production which is no step.
    #[inline]
    pub fn placed_head(&self, head: NonterminalId, stated: Option<NonterminalId>) -> NonterminalId {
        stated.or(self.chain(head).last().copied()).unwrap_or(head)
    }

    pub fn placement(&self, id: ProductionId) -> Placement {
        let production = &self.productions[id];
        if production.role != Role::Step {
            return self.place(production, production.head, &production.body);
        }
        let chain = self.chain(self.family(production.head));
        let tightness = self.tightness(production.head);
        let (head, tighter) = match chain.get(chain.partition_point(|&level| self.tightness(level) <= tightness)) {
            Some(&tighter) => (production.head, tighter),
            None => (self.family(production.head), chain.first().copied().unwrap_or(production.head)),
        };
        Placement { head, body: Body::from_slice(&[tighter.into()]) }
    }

    /// For a production that has this head and body, and is otherwise like `model`.
    pub(super) fn place(&self, model: &StoredProduction, head: NonterminalId, body: &[SymbolId]) -> Placement {
        let mut placement =
            Placement { head: self.placed_head(head, model.stated_level), body: Body::from_slice(body) };
        if placement.head != head && self.raises_left_operand(model, head, body) {
            placement.body[0] = placement.head.into();
        }
        placement
    }

    /// A left operand without a level is what has just been read at the production's own level, as in a Pratt parser.
    /// An operator that is written for yacc's precedence is left to that.
    fn raises_left_operand(&self, model: &StoredProduction, head: NonterminalId, body: &[SymbolId]) -> bool {
        let [first, second, ..] = *body else { return false };
        let has_precedence = second.terminal().is_some_and(|operator| self.terminals[operator].precedence.is_some())
            || matches!(model.attributes.level, Level::Fixed(_) | Level::Borrowed(_));
        let is_for_yacc = model.stated_level.is_none() && (has_precedence || body.last() == Some(&first));
        first == head.into() && !is_for_yacc
    }

    /// A production for which `counts` holds, which is written otherwise and would have the same placement.
    pub(super) fn twin(
        &self,
        model: &StoredProduction,
        head: NonterminalId,
        body: &[SymbolId],
        counts: &dyn Fn(&StoredProduction) -> bool,
    ) -> Option<ProductionId> {
        let first = body.first()?.nonterminal().filter(|&first| self.family(first) == head)?;
        let placement = self.place(model, head, body);
        if placement.head == head {
            return None;
        }
        if body.len() == 1 {
            return self.nonterminals[placement.head].alternatives.first().copied().filter(|_| first != head);
        }
        let mut other = Body::from_slice(body);
        other[0] = if first == head { placement.head } else { head }.into();
        self.find_where(head, &other, |id| counts(&self.productions[id]) && self.placement(id) == placement)
    }

    /// Each production whose left operand is raised where that matters, with a looser one that it then cannot follow.
    /// One that ends in an operand which is loose enough would have read the operator itself.
    pub fn narrow_left_operands(&self) -> Vec<[ProductionId; 2]> {
        let mut forms = Vec::new();
        for id in self.written().filter(|&id| self.is_in_a_family(self.productions[id].head)) {
            forms.push((id, self.placement(id)));
        }
        let mut found = Vec::new();
        for (id, raised) in forms.iter().filter(|(id, placement)| placement.body != self.productions[*id].body) {
            let family = self.family(raised.head);
            let is_as_loose = |it| self.family(it) == family && self.tightness(it) <= self.tightness(raised.head);
            let is_looser_and_closed = |(_, other): &&(_, Placement)| {
                let last = other.body.last().and_then(|last| last.nonterminal());
                other.head != raised.head && is_as_loose(other.head) && !last.is_some_and(is_as_loose)
            };
            if let Some((looser, _)) = forms.iter().find(is_looser_and_closed) {
                found.push([*id, *looser]);
            }
        }
        found
    }

    /// The head with which the compiled code reduces an initial production.
    #[inline]
    pub fn compiled_head(&self, id: ProductionId) -> NonterminalId {
        self.compiled_heads.get(id.0 as usize).copied().unwrap_or(self.productions[id].head)
    }

    pub(super) fn note_compiled_heads(&mut self) {
        if self.has_had_levels {
            self.compiled_heads = self.productions.ids().map(|id| self.placement(id).head).gather::<Vec<_>>().into();
        }
    }

    /// Lays out again whatever has another placement after the open transaction.
    pub(super) fn follow_chains(&mut self, journal: &mut Journal) {
        let mut families = Vec::new();
        let mut moved = Vec::new();
        for (id, before) in journal.nonterminals() {
            let old = before.chain.as_deref().map_or(&[][..], Vec::as_slice);
            let new = self.chain(id);
            if old.is_empty() != new.is_empty() {
                families.push(id);
            }
            // The step of the tightest level leads to the loosest.
            let successor = |chain: &[NonterminalId], place: usize| chain[(place + 1) % chain.len()];
            for (place, &level) in old.iter().enumerate().filter(|_| old != new) {
                let tightness = self.tightness(level);
                let new_place = new.partition_point(|&other| self.tightness(other) < tightness);
                if new.get(new_place) == Some(&level) && successor(old, place) != successor(new, new_place) {
                    moved.extend_from_slice(&self.nonterminals[level].alternatives);
                }
            }
        }
        let mut operators = Vec::new();
        for (id, before) in journal.terminals() {
            if before.live && before.precedence.is_some() != self.terminals[id].precedence.is_some() {
                operators.push(SymbolId::from(id));
            }
        }
        if !families.is_empty() || !operators.is_empty() {
            for (id, production) in self.laid_out() {
                let has_operator = production.body.get(1).is_some_and(|second| operators.contains(second));
                if families.contains(&production.head) || (has_operator && self.is_in_a_family(production.head)) {
                    moved.push(id);
                }
            }
        }
        for id in moved {
            self.lay_again(id, journal);
        }
    }

    /// An inline production would be written out where the nonterminal is used, and not where its levels are.
    pub(super) fn check_inline_beside_levels(&self, journal: &Journal) -> Result {
        let added = journal.added(self).map(|id| self.family(self.productions[id].head));
        let Some(inline) = added.filter(|&head| self.is_in_a_family(head)).find_map(|head| self.inlined(head).next())
        else {
            return Ok(());
        };
        let message = format!("`{}` cannot be inline: its head has levels", self.describe(inline));
        Err(malformed(Inline, message).at(self.productions[inline].origin))
    }
}

impl Editor<'_> {
    /// Makes the helper for a level of `nonterminal`, and puts it in the chain.
    pub(super) fn create_level(&mut self, term: &Term, nonterminal: &Term) -> Result<NonterminalId> {
        let Some(family) = nonterminal.name().and_then(|name| self.store.nonterminal_named(name)) else {
            if nonterminal.name().is_some() && self.store.symbol(nonterminal).is_none() {
                return Err(self.store.unknown(nonterminal));
            }
            return Err(malformed(
                Levels,
                format!("only the name of a nonterminal can have a level, not {nonterminal}"),
            ));
        };
        let store = &mut *self.store;
        let id = store.create_nonterminal(term, store.nonterminals[family].slot, self.journal);
        store.nonterminals[id].family = Some(family);
        store.has_had_levels = true;
        let mut chain = store.chain(family).to_vec();
        chain.insert(chain.partition_point(|&level| store.tightness(level) < store.tightness(id)), id);
        self.budget.spend(chain.len() / 8)?;
        store.change_nonterminal(family, self.journal).chain = Some(chain.into());
        Ok(id)
    }

    pub(super) fn take_out_of_chain(&mut self, level: NonterminalId) {
        let Some(family) = self.store.nonterminals[level].family else { return };
        let mut chain = self.store.chain(family).to_vec();
        chain.retain(|&other| other != level);
        self.store.change_nonterminal(family, self.journal).chain = (!chain.is_empty()).then(|| chain.into());
    }

    /// Refuses a written production that the chain, or another production, already stands for.
    pub(super) fn check_levels(&self, production: &StoredProduction) -> Result {
        let store = &*self.store;
        let StoredProduction { head, ref body, stated_level, .. } = *production;
        if let [only] = body[..]
            && let Some(only) = only.nonterminal()
            && store.family(only) == head
            && (only != head || stated_level.is_some())
        {
            let name = store.name(head.into());
            let message =
                format!("a production cannot only change the level of {name}; a tighter one is allowed anyway");
            return Err(malformed(Levels, message));
        }
        match store.twin(production, head, body, &|other| other.live) {
            Some(twin) => {
                let message = format!("the grammar already has `{}`, which reads the same", store.describe(twin));
                Err(malformed(ProductionExists, message))
            }
            None => Ok(()),
        }
    }
}
