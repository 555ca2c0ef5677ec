//! Turns repetitions, groups and rules with parameters into plain productions, and takes those
//! away again when nothing uses them.

use super::apply::{Provenance, Result, malformed};
use super::{Body, Editor, Role, Step};
use crate::error::MalformedKind::{Parameters, ProductionExists};
use crate::ids::{NonterminalId, ProductionId, SymbolId};
use crate::limits::Limit;
use crate::notation::{Attributes, Form, Kind, Production, Slot, Term};
use crate::span::Origin;
use crate::util::{Gather, Map, PutAll};
use alloc::{format, vec, vec::Vec};

/// A body, with the attributes and the place of the rule with parameters that it comes from.
type Alternative = (Vec<Term>, Attributes, Option<Origin>);

impl Editor<'_> {
    pub(super) fn lower_body(&mut self, terms: &[Term]) -> Result<Body> {
        self.budget.limits.check(Limit::ProductionLength, terms.len())?;
        let mut body = Body::new();
        for term in terms {
            body.push(self.lower(term)?);
        }
        Ok(body)
    }

    pub(super) fn lower(&mut self, term: &Term) -> Result<SymbolId> {
        self.budget.spend(term.size() * Term::WORK_OF_LOWERING)?;
        if let Some(symbol) = self.store.symbol(term) {
            return Ok(symbol);
        }
        match &term.0 {
            Kind::Literal(_) | Kind::Caseless(_) => Ok(self.declare_terminal(term, None)?.into()),
            Kind::Name(_) | Kind::Skip(_) => Err(self.store.unknown(term)),
            Kind::Oversized(limit) => Err(self.budget.limits.exceeded(*limit).into()),
            Kind::Compound(_) => {
                self.budget.limits.check(Limit::Nesting, term.depth())?;
                self.budget.limits.check(Limit::ProductionLength, term.size() - 1)?;
                self.budget.spend(256)?;
                let id = match term.levelled() {
                    Some(nonterminal) => self.create_level(term, nonterminal)?,
                    None => self.store.create_nonterminal(term, Slot::Unit, self.journal),
                };
                self.unexpanded.push(id);
                if !self.is_loading() {
                    self.idle_helpers.push(id);
                }
                Ok(id.into())
            }
        }
    }

    /// Gives productions to the terms that were met for the first time.
    pub(super) fn expand_helpers(&mut self, user: &Provenance) -> Result {
        while let Some(head) = self.unexpanded.pop() {
            let term = self.store.nonterminals[head].term.clone();
            // An instance in the initial grammar has functions of its own.
            let is_initial = self.is_loading() || self.store.is_initial_nonterminal(head);
            let is_level = self.store.is_level(head);
            let leaves_marks = !(is_level || (is_initial && matches!(term.form(), Some(Form::Instance(..)))));
            self.store.nonterminals[head].leaves_marks = leaves_marks;
            for (place, (terms, attributes, written)) in self.alternatives(&term)?.into_iter().enumerate() {
                let body = self.lower_body(&terms)?;
                if let Some(other) = self.store.find(head, &body) {
                    return Err(malformed(ProductionExists, format!("`{}` occurs twice", self.store.describe(other))));
                }
                let role = if is_level {
                    Role::Step
                } else if leaves_marks {
                    Role::Mark(place as u32)
                } else {
                    self.role_of_instance(head, &body)?
                };
                let origin = written.filter(|_| self.is_loading()).unwrap_or(user.origin);
                let production = self.record(head, body, role, attributes, Provenance { origin, ..user.clone() });
                let id = self.insert(production)?;
                self.store.nonterminals[head].alternatives.push(id);
            }
        }
        Ok(())
    }

    fn role_of_instance(&self, head: NonterminalId, body: &Body) -> Result<Role> {
        if self.is_loading() {
            return Ok(Role::Compiled(self.store.productions.next_id()));
        }
        match self.store.find_where(head, body, |id| self.store.is_initial_production(id)) {
            Some(initial) => Ok(Role::Compiled(initial)),
            None if !self.is_typed() => Ok(Role::Discard),
            None => {
                let term = &self.store.nonterminals[head].term;
                Err(malformed(Parameters, format!("{term} has compiled functions, so it cannot have other rules")))
            }
        }
    }

    /// The marks that these stand for are read in `values/dynamic.rs`.
    fn alternatives(&self, term: &Term) -> Result<Vec<Alternative>> {
        let bodies = match term.form().expect("only compound terms are expanded") {
            Form::Optional(item) => vec![vec![], vec![item.clone()]],
            Form::Repeat { item, at_least_one, separator, trailing } => match separator {
                Some(separator) if *trailing || !at_least_one => {
                    let items = item.clone().repeat(true, Some(separator.clone()), false);
                    let empty = (!at_least_one).then(Vec::new);
                    let ended = trailing.then(|| vec![items.clone(), separator.clone()]);
                    [empty, Some(vec![items]), ended].into_iter().flatten().gather()
                }
                _ => {
                    let first = if *at_least_one { vec![item.clone()] } else { vec![] };
                    vec![first, [term].into_iter().chain(separator).chain([item]).cloned().gather()]
                }
            },
            Form::Group(alternatives) => alternatives.clone(),
            Form::AtLevel(nonterminal, _) => vec![vec![Term::compound(Form::Tightest(nonterminal.clone()))]],
            Form::Tightest(nonterminal) => vec![vec![nonterminal.clone()]],
            Form::Rest(_) => unreachable!("a rest cannot be written"),
            Form::Instance(name, arguments) => {
                self.check_instance(term)?;
                let instantiate = |template: &Production| {
                    let body = template.body.iter().map(|term| term.substitute(&template.parameters, arguments));
                    (
                        body.gather(),
                        Attributes { conditions: None, ..template.attributes.clone() },
                        Some(template.origin),
                    )
                };
                let applies = |template: &&Production| template.head == *name && template.applies_to(arguments);
                return Ok(self.store.templates().filter(applies).map(instantiate).gather());
            }
        };
        Ok(bodies.into_iter().map(|body| (body, Attributes::default(), None)).gather())
    }

    pub(super) fn remove(&mut self, id: ProductionId) {
        self.store.remove_production(id, self.journal);
        let store = &*self.store;
        let production = &store.productions[id];
        for &symbol in production.body.iter().chain([&production.head.into()]) {
            if store.lingers(symbol) {
                self.idle_symbols.push(symbol);
            }
        }
        self.idle_helpers.put_all(store.helpers_in(id).filter(|&helper| !store.is_initial_nonterminal(helper)));
    }

    /// Removes the added helpers that nothing uses any more.
    pub(super) fn collect_helpers(&mut self) {
        if !self.idle_helpers.is_empty() {
            let idle = core::mem::take(&mut self.idle_helpers);
            self.collect(idle, false);
        }
    }

    /// The initial grammar's helpers outlive their uses, so that the tables can stay, until one is
    /// in the way of a removal. It comes back with its next use.
    pub(super) fn collect_initial_helpers(&mut self) {
        let helpers = self
            .store
            .nonterminals
            .pairs()
            .filter(|(_, known)| known.live && known.owner.is_none() && known.term.form().is_some());
        self.collect(helpers.map(|(id, _)| id).gather(), true);
    }

    /// After all the edits of a transaction. Inline productions are written out in every helper, where they can
    /// clash, and a level changes how its nonterminal is laid out. So beside those no helper outlives its uses.
    #[inline]
    pub fn collect_helpers_that_matter(&mut self) {
        let store = &*self.store;
        let may_leave_one = |step: &Step| match *step {
            Step::Added(id) => store.productions[id].attributes.inline,
            Step::Removed(id) => store.helpers_in(id).any(|helper| store.is_initial_nonterminal(helper)),
            _ => false,
        };
        let do_helpers_matter = store.has_inline_productions() || !store.compiled_heads.is_empty();
        if do_helpers_matter && self.journal.steps.iter().any(may_leave_one) {
            self.collect_initial_helpers();
            self.collect_symbols();
        }
    }

    /// Removes the helpers that only other unused helpers mention. They can do so in cycles.
    fn collect(&mut self, mut candidates: Vec<NonterminalId>, with_initial: bool) {
        let store = &*self.store;
        let parts = |id: NonterminalId| {
            let mut helpers = Vec::new();
            for &production in &store.nonterminals[id].alternatives {
                for helper in store.helpers_in(production) {
                    if with_initial || !store.is_initial_nonterminal(helper) {
                        helpers.push(helper);
                    }
                }
            }
            helpers
        };
        let mut outside_mentions = Map::<NonterminalId, u32>::new();
        let mut order = Vec::new();
        while let Some(id) = candidates.pop() {
            if store.nonterminals[id].live && outside_mentions.insert(id, store.nonterminals[id].mentions).is_none() {
                order.push(id);
                candidates.put_all(parts(id));
            }
        }
        for &id in &order {
            for inner in parts(id) {
                if let Some(mentions) = outside_mentions.get_mut(&inner) {
                    *mentions -= 1;
                }
            }
        }
        let mut used: Vec<_> = order.iter().copied().filter(|id| outside_mentions[id] > 0).gather();
        while let Some(id) = used.pop() {
            if outside_mentions.remove(&id).is_some() {
                used.put_all(parts(id));
            }
        }
        for id in order.into_iter().filter(|id| outside_mentions.contains_key(id)) {
            self.drop_nonterminal(id);
            self.take_out_of_chain(id);
            for production in self.store.nonterminals[id].alternatives.clone() {
                self.remove(production);
            }
        }
    }
}
