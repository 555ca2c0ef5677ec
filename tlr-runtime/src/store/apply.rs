//! Applies edits to the store, refusing those that are malformed.

use super::{
    Body, Initial, Journal, NonterminalId, ProductionId, Role, Step, Store, StoredProduction, Terminal, TerminalId,
};
use crate::dfa::Hooks;
use crate::error::MalformedKind::{
    self, InUse, NameClash, NoStart, NoSuchProduction, Parameters, ProductionExists, Protected, TypeMismatch, Unbound,
    UnknownSymbol,
};
use crate::error::{GrammarError, Malformed, closest};
use crate::limits::{Budget, Limit};
use crate::notation::{Definition, Edit, Edits, Form, Kind, Production, Slot, Spelled, Term};
use crate::span::Origin;
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc, vec::Vec};

pub(super) type Fault = GrammarError;

pub(super) fn malformed(kind: MalformedKind, message: impl Into<String>) -> Fault {
    GrammarError::malformed(Malformed::new(kind, message.into()))
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Manner<'h> {
    /// Skip the edits that no longer apply. A scope is left in this way, since later deltas may
    /// have built on it or undone part of it.
    pub lenient: bool,
    /// Productions must have fitting actions. They need none where the parser builds a tree.
    pub typed: bool,
    /// The origin to give added productions, in place of their own.
    pub declared: Option<Origin>,
    /// `None` while the initial grammar is loaded.
    pub hooks: Option<&'h Hooks>,
}

pub(super) struct Applying<'x> {
    pub store: &'x mut Store,
    pub journal: &'x mut Journal,
    pub budget: &'x mut Budget,
    pub manner: Manner<'x>,
    /// This delta's place in the transaction.
    delta: usize,
    pub unexpanded: Vec<NonterminalId>,
    pub maybe_unused: Vec<NonterminalId>,
}

impl Store {
    /// The store of an initial grammar, and the journal of its making.
    pub fn load(definition: &Definition, budget: &mut Budget) -> Result<(Self, Journal), Fault> {
        let mut store = Self {
            terminals: Default::default(),
            nonterminals: Default::default(),
            productions: Default::default(),
            templates: Arc::default(),
            starts: Vec::new(),
            scanning: definition.scanning,
            generation: 0,
            literals: Default::default(),
            tokens: Default::default(),
            heads: Default::default(),
            by_content: Default::default(),
            hasher: Default::default(),
            initial: Initial::default(),
        };
        for name in ["$end", "error", "$none"] {
            store.terminals.insert(Terminal { live: true, ..Terminal::dead(Term::named(name)) });
        }
        store.tokens.insert(Term::named("error"), TerminalId::ERROR);
        let mut journal = Journal::default();
        let mut applying = Applying::new(&mut store, &mut journal, budget, Manner::default(), 0);
        applying.apply(&definition.edits)?;
        for (name, origin) in &definition.starts {
            let term = Term(Kind::Name(name.clone()));
            let start = applying.store.nonterminal(&term).ok_or_else(|| applying.unknown(&term).at(*origin))?;
            if applying.store.starts.contains(&start) {
                return Err(malformed(NameClash, format!("{term} is a start symbol twice")).at(*origin));
            }
            applying.store.starts.push(start);
        }
        if store.starts.is_empty() {
            return Err(malformed(NoStart, "the grammar has no start symbol; name one with `start S;`"));
        }
        let (terminals, nonterminals) = (store.terminals.len(), store.nonterminals.len());
        store.initial = Initial { terminals, nonterminals, productions: store.productions.len() };
        Ok((store, journal))
    }

    /// On an error the journal holds what was done so far, to be rolled back.
    pub fn apply(
        &mut self,
        edits: &Edits,
        delta: usize,
        manner: Manner,
        journal: &mut Journal,
        budget: &mut Budget,
    ) -> Result<(), Fault> {
        Applying::new(self, journal, budget, manner, delta).apply(edits)
    }
}

impl<'x> Applying<'x> {
    fn new(
        store: &'x mut Store,
        journal: &'x mut Journal,
        budget: &'x mut Budget,
        manner: Manner<'x>,
        delta: usize,
    ) -> Self {
        Self { store, journal, budget, manner, delta, unexpanded: Vec::new(), maybe_unused: Vec::new() }
    }

    pub fn is_loading(&self) -> bool {
        self.manner.hooks.is_none()
    }

    /// Runs one phase over all edits.
    #[inline]
    fn each(&mut self, edits: &Edits, phase: impl Fn(&mut Self, &Edit) -> Result<(), Fault>) -> Result<(), Fault> {
        for edit in &edits.list {
            match phase(self, edit) {
                Err(fault) if !self.manner.lenient || fault.is_limit() => return Err(fault.at(edit.origin())),
                _ => {}
            }
        }
        Ok(())
    }

    /// The phases make the order of a delta's edits immaterial.
    fn apply(&mut self, edits: &Edits) -> Result<(), Fault> {
        self.each(edits, |this, edit| match edit {
            Edit::Terminal(term, pattern, _) => this.declare_terminal(term, pattern.as_ref()).map(drop),
            Edit::Nonterminal(name, slot @ Some(_), _) => this.declare_nonterminal(name, *slot),
            Edit::Add(template) | Edit::Replace(template) if !template.parameters.is_empty() => {
                this.add_template(template, matches!(edit, Edit::Replace(_)))
            }
            _ => Ok(()),
        })?;
        self.each(edits, |this, edit| match edit.added().and_then(|added| Some((added, added.attached?))) {
            // Only an addition brings its head with it.
            Some((added, _))
                if matches!(edit, Edit::Replace(_)) && this.store.nonterminal_named(&added.head).is_none() =>
            {
                Ok(())
            }
            Some((added, attached)) if added.parameters.is_empty() => {
                this.declare_nonterminal(&added.head, Some(attached.slot))
            }
            _ => Ok(()),
        })?;
        let removes = edits.list.iter().any(|edit| matches!(edit, Edit::Remove(_) | Edit::Replace(_)));
        self.each(edits, |this, edit| match edit {
            Edit::Nonterminal(name, None, _) => this.declare_nonterminal(name, None),
            Edit::Add(added) if added.parameters.is_empty() => {
                // Whether a production exists is asked of the grammar before the delta.
                if removes && this.store.production(added).is_some() {
                    return Err(exists(added));
                }
                if added.attached.is_some() { Ok(()) } else { this.declare_nonterminal(&added.head, None) }
            }
            _ => Ok(()),
        })?;
        self.check_assumptions(edits)?;
        self.each(edits, |this, edit| match edit {
            Edit::Remove(removed) if removed.parameters.is_empty() => this.take_out(removed, false),
            _ => Ok(()),
        })?;
        self.each(edits, |this, edit| match edit {
            Edit::Add(template) | Edit::Replace(template) if !template.parameters.is_empty() => {
                this.check_template(template)
            }
            Edit::Add(added) => this.put_in(added, false),
            Edit::Replace(added) => this.take_out(added, true).and_then(|()| this.put_in(added, true)),
            Edit::Precedence(term, precedence, _) => this.set_precedence(term, *precedence),
            _ => Ok(()),
        })?;
        if !self.is_loading() {
            self.collect_helpers();
        }
        self.each(edits, |this, edit| match edit {
            Edit::Remove(template) if !template.parameters.is_empty() => this.remove_template(template),
            Edit::RemoveTerminal(term, _) => this.remove_terminal(term),
            Edit::RemoveNonterminal(name, _) => this.remove_nonterminal(name),
            _ => Ok(()),
        })?;
        let unknown_end = edits.until.iter().find(|&name| self.store.nonterminal_named(name).is_none());
        unknown_end.map_or(Ok(()), |name| Err(self.unknown(&Term(Kind::Name(name.clone())))))
    }

    fn check_assumptions(&self, edits: &Edits) -> Result<(), Fault> {
        for (name, slot) in &edits.assumed {
            let term = Term(Kind::Name(name.clone()));
            if self.store.symbol(&term).is_some_and(|symbol| self.store.slot(symbol) != *slot) {
                return Err(malformed(
                    TypeMismatch,
                    format!("an action takes {term} to have a type that it does not have"),
                ));
            }
        }
        Ok(())
    }

    fn take_out(&mut self, production: &Production, replaced: bool) -> Result<(), Fault> {
        let id = self.store.production(production).ok_or_else(|| missing(production))?;
        if self.store.is_initial_production(id) && self.store.productions[id].attributes.transformative {
            let message = format!("`{production}` is a transformative production of the initial grammar and must stay");
            return Err(malformed(Protected, message));
        }
        self.remove(id, replaced);
        Ok(())
    }

    fn put_in(&mut self, production: &Production, replacing: bool) -> Result<(), Fault> {
        let head = self.store.nonterminal_named(&production.head).ok_or_else(|| missing(production))?;
        let origin = self.manner.declared.unwrap_or(production.origin);
        self.unexpanded.clear();
        let body = self.lower_body(&production.body)?;
        self.expand_helpers(origin)?;
        if self.store.find(head, &body).is_some() {
            return Err(exists(production));
        }
        let role = self.role(production, head, &body)?;
        let stored =
            StoredProduction { head, body, role, live: true, attributes: production.attributes.clone(), origin };
        self.insert(stored, production.attached.map(|attached| attached.index), replacing).map(drop)
    }

    pub fn insert(
        &mut self,
        stored: StoredProduction,
        closures: Option<u32>,
        replacing: bool,
    ) -> Result<ProductionId, Fault> {
        self.budget.limits.check(Limit::Productions, self.store.productions.occupied() + 1)?;
        let id = self.store.insert_production(stored);
        self.journal.steps.push(Step::Added { id, closures: closures.map(|index| (self.delta, index)), replacing });
        Ok(id)
    }

    fn role(&self, production: &Production, head: NonterminalId, body: &Body) -> Result<Role, Fault> {
        let store = &*self.store;
        if self.is_loading() {
            return Ok(Role::Compiled(store.productions.next_id()));
        }
        if !self.manner.typed {
            return Ok(Role::Discard);
        }
        let (action, machine) =
            production.attached.map_or((false, false), |attached| (attached.action, attached.machine));
        if production.attributes.transformative && !machine {
            return Err(malformed(Unbound, format!("the transformative production `{production}` has no machine")));
        }
        if action {
            return Ok(Role::Closure);
        }
        let label = &production.attributes.label;
        let compiled = |id| {
            store.is_initial_production(id) && (label.is_none() || *label == store.productions[id].attributes.label)
        };
        if let Some(initial) = store.find_where(head, body, compiled) {
            return Ok(Role::Compiled(initial));
        }
        let slot = store.nonterminals[head].slot;
        let mut valued = body.iter().filter(|&&symbol| store.slot(symbol) != Slot::Unit || store.is_helper(symbol));
        match (label, valued.next(), valued.next()) {
            (Some(label), ..) if !machine => Err(malformed(
                Unbound,
                format!("no action is bound to the name {}, for `{production}`", Spelled(label)),
            )),
            _ if slot == Slot::Unit => Ok(Role::Discard),
            (_, Some(&only), None) if store.slot(only) == slot => Ok(Role::Pass),
            _ => Err(malformed(
                TypeMismatch,
                format!("`{production}` needs an action: its body is not one value of its head's type"),
            )),
        }
    }

    fn change_templates(&mut self, template: &Production) -> Result<&mut Vec<Production>, Fault> {
        self.budget.spend(self.store.nonterminals.len() + self.store.templates.len() * 16)?;
        let instance = |term: &Term| matches!(term.form(), Some(Form::Instance(name, _)) if *name == template.head);
        if let Some(used) =
            self.store.nonterminals.iter().find(|nonterminal| nonterminal.live && instance(&nonterminal.term))
        {
            return Err(malformed(InUse, format!("`{template}` cannot be changed while {} is in use", used.term)));
        }
        if !self.journal.steps.iter().rev().any(|step| matches!(step, Step::Templates(_))) {
            self.journal.steps.push(Step::Templates(self.store.templates.clone()));
        }
        Ok(Arc::make_mut(&mut self.store.templates))
    }

    fn add_template(&mut self, template: &Production, replacing: bool) -> Result<(), Fault> {
        if replacing {
            self.remove_template(template)?;
        }
        let name = Term(Kind::Name(template.head.clone()));
        let mut siblings = self.store.templates.iter().filter(|other| other.head == template.head);
        if siblings.clone().any(|other| other.identity() == template.identity()) {
            return Err(exists(template));
        }
        if self.store.symbol(&name).is_some()
            || siblings.any(|other| other.parameters.len() != template.parameters.len())
        {
            return Err(malformed(Parameters, format!("{name} has a different number of parameters elsewhere")));
        }
        if self.manner.typed && (template.attached.is_some() || template.attributes.transformative) {
            let message = format!(
                "`{template}` cannot have an action or a machine: its values go to the production that uses it"
            );
            return Err(malformed(Parameters, message));
        }
        self.change_templates(template)?.push(template.clone());
        Ok(())
    }

    fn remove_template(&mut self, template: &Production) -> Result<(), Fault> {
        let place = self.store.templates.iter().position(|other| other.identity() == template.identity());
        let place = place.ok_or_else(|| missing(template))?;
        self.change_templates(template)?.remove(place);
        Ok(())
    }

    /// A misspelling is an error even in a rule that is never applied.
    fn check_template(&self, template: &Production) -> Result<(), Fault> {
        let mut result = Ok(());
        for term in &template.body {
            term.walk(&mut |term| match &term.0 {
                _ if result.is_err() => {}
                Kind::Name(name) if !template.parameters.contains(name) && self.store.symbol(term).is_none() => {
                    result = Err(self.unknown(term));
                }
                Kind::Oversized(limit) => result = Err(self.budget.limits.exceeded(*limit).into()),
                _ => result = self.check_instance(term),
            });
        }
        result
    }

    pub fn unknown(&self, term: &Term) -> Fault {
        let Kind::Name(name) = &term.0 else {
            return malformed(UnknownSymbol, format!("the grammar has no terminal {term}"));
        };
        if self.store.is_template(name) {
            return malformed(Parameters, format!("{term} needs arguments, as in {term}<…>")).about(name);
        }
        let nonterminals = self.store.nonterminals.iter().filter(|known| known.live).map(|known| &known.term);
        let known = nonterminals.chain(self.store.live_terminals().map(|(_, known)| &known.term));
        let names = known.filter_map(|term| if let Kind::Name(name) = &term.0 { Some(name.as_str()) } else { None });
        let advice = match closest(name, names) {
            Some(similar) => format!("did you mean {}?", Spelled(similar)),
            None => "give it a production, or declare it as a token or an open nonterminal".to_string(),
        };
        malformed(UnknownSymbol, format!("unknown symbol {term}; {advice}")).about(name)
    }
}

fn exists(production: &Production) -> Fault {
    malformed(ProductionExists, format!("the grammar already has `{production}`"))
}

fn missing(production: &Production) -> Fault {
    malformed(NoSuchProduction, format!("the grammar has no production `{production}`"))
}
