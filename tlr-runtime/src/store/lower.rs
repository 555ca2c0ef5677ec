//! Turns repetitions, groups and rules with parameters into plain productions, and takes those
//! away again when nothing uses them.

use super::apply::{Applying, Fault, malformed};
use super::{Body, NonterminalId, ProductionId, Role, Step, StoredProduction, SymbolId};
use crate::error::MalformedKind::{Parameters, ProductionExists};
use crate::limits::Limit;
use crate::notation::{Attributes, Form, Kind, Slot, Term};
use crate::span::Origin;
use alloc::{format, vec, vec::Vec};
use hashbrown::HashMap;

/// A body, with the attributes and the place of the rule with parameters that it comes from.
type Alternative = (Vec<Term>, Attributes, Option<Origin>);

impl Applying<'_> {
    pub(super) fn lower_body(&mut self, terms: &[Term]) -> Result<Body, Fault> {
        self.budget.limits.check(Limit::ProductionLength, terms.len())?;
        terms.iter().map(|term| self.lower(term)).collect()
    }

    fn lower(&mut self, term: &Term) -> Result<SymbolId, Fault> {
        self.budget.spend(term.size() * 8)?;
        if let Some(symbol) = self.store.symbol(term) {
            return Ok(symbol);
        }
        match &term.0 {
            Kind::Literal(_) | Kind::Caseless(_) => Ok(self.declare_terminal(term, None)?.into()),
            Kind::Name(_) | Kind::Skip(_) => Err(self.unknown(term)),
            Kind::Oversized(limit) => Err(self.budget.limits.exceeded(*limit).into()),
            Kind::Compound(_) => {
                self.budget.limits.check(Limit::Nesting, term.depth())?;
                self.budget.limits.check(Limit::ProductionLength, term.size() - 1)?;
                self.budget.spend(256)?;
                let id = self.create_nonterminal(term, Slot::Unit);
                self.unexpanded.push(id);
                self.maybe_unused.push(id);
                Ok(id.into())
            }
        }
    }

    /// Gives productions to the terms that were met for the first time.
    pub(super) fn expand_helpers(&mut self, origin: Origin) -> Result<(), Fault> {
        while let Some(head) = self.unexpanded.pop() {
            let term = self.store.nonterminals[head].term.clone();
            let is_instance = matches!(term.form(), Some(Form::Instance(..)));
            for (place, (terms, attributes, written)) in self.alternatives(&term)?.into_iter().enumerate() {
                let body = self.lower_body(&terms)?;
                if let Some(twin) = self.store.find(head, &body) {
                    return Err(malformed(ProductionExists, format!("`{}` occurs twice", self.store.describe(twin))));
                }
                // An instance in the initial grammar has a function of its own.
                let is_helper = !(is_instance && self.is_loading());
                let role =
                    if is_helper { Role::Mark(place as u32) } else { Role::Compiled(self.store.productions.next_id()) };
                let origin = written.filter(|_| self.is_loading()).unwrap_or(origin);
                let id =
                    self.insert(StoredProduction { head, body, role, live: true, attributes, origin }, None, false)?;
                if is_helper {
                    self.store.nonterminals[head].alternatives.push(id);
                }
            }
        }
        Ok(())
    }

    /// The marks that these stand for are read in `values.rs`.
    fn alternatives(&self, term: &Term) -> Result<Vec<Alternative>, Fault> {
        let bodies = match term.form().expect("only compound terms are expanded") {
            Form::Optional(item) => vec![vec![], vec![item.clone()]],
            Form::Repeat { item, at_least_one, separator, trailing } => match separator {
                Some(separator) if *trailing || !at_least_one => {
                    let items = item.clone().repeat(true, Some(separator.clone()), false);
                    let empty = (!at_least_one).then(Vec::new);
                    let ended = trailing.then(|| vec![items.clone(), separator.clone()]);
                    [empty, Some(vec![items]), ended].into_iter().flatten().collect()
                }
                _ => {
                    let first = if *at_least_one { vec![item.clone()] } else { vec![] };
                    vec![first, [term].into_iter().chain(separator).chain([item]).cloned().collect()]
                }
            },
            Form::Group(alternatives) => alternatives.clone(),
            Form::Instance(name, arguments) => {
                self.check_instance(term)?;
                let templates = self.store.templates.iter().filter(|template| template.head == *name);
                let instantiate = |template: &crate::notation::Production| {
                    let body = template.body.iter().map(|term| term.substitute(&template.parameters, arguments));
                    (body.collect(), template.attributes.clone(), Some(template.origin))
                };
                return Ok(templates.map(instantiate).collect());
            }
        };
        Ok(bodies.into_iter().map(|body| (body, Attributes::default(), None)).collect())
    }

    pub(super) fn check_instance(&self, term: &Term) -> Result<(), Fault> {
        let Some(Form::Instance(name, arguments)) = term.form() else { return Ok(()) };
        let plain = Term(Kind::Name(name.clone()));
        let wanted = match self.store.templates.iter().find(|template| template.head == *name) {
            Some(template) => template.parameters.len(),
            None if self.store.symbol(&plain).is_some() => 0,
            None => return Err(self.unknown(&plain)),
        };
        if wanted == arguments.len() {
            return Ok(());
        }
        Err(malformed(Parameters, format!("{term} has {} argument(s), and {plain} takes {wanted}", arguments.len()))
            .about(name))
    }

    pub(super) fn remove(&mut self, id: ProductionId, replaced: bool) {
        self.store.set_live(id, false);
        self.journal.steps.push(Step::Removed { id, replaced });
        let helpers = self.added_helpers_in(id);
        self.maybe_unused.extend(helpers);
    }

    fn added_helpers_in(&self, id: ProductionId) -> Vec<NonterminalId> {
        let store = &*self.store;
        let inner = store.productions[id].body.iter().filter_map(|symbol| symbol.nonterminal());
        inner.filter(|&id| !store.is_initial_nonterminal(id) && store.nonterminals[id].term.form().is_some()).collect()
    }

    /// Removes the helpers that only other unused helpers mention. They can do so in cycles.
    pub(super) fn collect_helpers(&mut self) {
        if self.maybe_unused.is_empty() {
            return;
        }
        let parts = |this: &Self, id: NonterminalId| -> Vec<NonterminalId> {
            let alternatives = this.store.nonterminals[id].alternatives.iter();
            alternatives.flat_map(|&production| this.added_helpers_in(production)).collect()
        };
        let mut outside_mentions = HashMap::<NonterminalId, u32>::new();
        let mut order = Vec::new();
        while let Some(id) = self.maybe_unused.pop() {
            if outside_mentions.try_insert(id, self.store.nonterminals[id].mentions).is_ok() {
                order.push(id);
                let inner = parts(self, id);
                self.maybe_unused.extend(inner);
            }
        }
        for inner in order.iter().flat_map(|&id| parts(self, id)) {
            outside_mentions.entry(inner).and_modify(|mentions| *mentions -= 1);
        }
        let mut used: Vec<_> = order.iter().copied().filter(|id| outside_mentions[id] > 0).collect();
        while let Some(id) = used.pop() {
            if outside_mentions.remove(&id).is_some() {
                used.extend(parts(self, id));
            }
        }
        for id in order.into_iter().filter(|id| outside_mentions.contains_key(id)) {
            let helper = self.store.change_nonterminal(id, self.journal);
            helper.live = false;
            for production in helper.alternatives.clone() {
                self.remove(production, false);
            }
        }
        self.maybe_unused.clear();
    }
}
