//! The edits that lead from one grammar to another.

use super::{Journal, Standing, Step, Store, Terminal};
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::notation::{Boundary, Edit, Form, Production, Slot, Term};
use crate::span::Origin;
use crate::util::{Gather, Map, Name, PutAll, Set, sort_by_key};
use alloc::vec::Vec;

const NOWHERE: Origin = Origin::Unknown;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From the grammar before a transaction to the one after it.
    Forward,
    Backward,
}

impl Direction {
    fn order<T>(self, before: T, after: T) -> (T, T) {
        if self == Self::Forward { (before, after) } else { (after, before) }
    }
}

impl Store {
    /// What the open transaction comes to. `export` gives a production with its closures.
    pub fn net_edits(
        &self,
        journal: &Journal,
        direction: Direction,
        export: &dyn Fn(ProductionId) -> Production,
    ) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut terminals: Vec<_> =
            journal.terminals().map(|(id, before)| direction.order(before, &self.terminals[id])).gather();
        sort_by_key(&mut terminals, |(_, to)| to.rank());
        for &(from, to) in &terminals {
            terminal_edits(Some(from).filter(|from| from.live), to, from.born != to.born, &mut edits);
        }
        terminals.retain(|(from, to)| to.live && from.standing != to.standing);
        sort_by_key(&mut terminals, |(_, to)| to.standing);
        for (from, to) in terminals {
            standing_edits(from.standing, to, &mut edits);
        }
        for (id, before) in journal.nonterminals() {
            let (from, to) = direction.order(before, &self.nonterminals[id]);
            match to.term.name().cloned() {
                Some(name) if to.live && !from.live => edits.push(Edit::Nonterminal(name, Some(to.slot), NOWHERE)),
                Some(name) if from.live && !to.live => edits.push(Edit::RemoveNonterminal(name, NOWHERE)),
                _ => {}
            }
        }
        let written = |ids: &mut dyn Iterator<Item = ProductionId>| -> Vec<_> {
            ids.filter(|&id| self.is_written(id)).map(export).gather()
        };
        let (from, to) = direction.order(written(&mut journal.removed()), written(&mut journal.added(self)));
        production_edits(from, to, |_, _| true, &mut edits);
        if let Some(before) = journal.templates_before() {
            let before = before.iter().map(|template| template.production.clone()).gather();
            let (from, to) = direction.order(before, self.templates().cloned().gather());
            production_edits(from, to, differs, &mut edits);
        }
        self.net_descriptions(journal, direction, &mut edits);
        edits
    }

    fn net_descriptions(&self, journal: &Journal, direction: Direction, edits: &mut Vec<Edit>) {
        let mut seen = Set::new();
        for step in journal.steps() {
            if let Step::Description(term, before) = step
                && seen.insert(term)
            {
                let (from, to) = direction.order(before.as_ref(), self.descriptions.of(term));
                if from != to {
                    edits.push(Edit::Describe(term.clone(), to.cloned(), NOWHERE));
                }
            }
        }
    }

    /// The edits that turn this grammar into `target`, but for what no delta may change: start
    /// symbols, initial nonterminals and initial transformative productions. `export` gives a
    /// production of `target`.
    pub fn differences(&self, target: &Store, export: &dyn Fn(ProductionId) -> Production) -> Vec<Edit> {
        let mut from: Vec<_> = self.written().filter(|&id| !self.is_protected(id)).map(|id| self.export(id)).gather();
        let is_protected =
            |production: &Production| self.production(production).is_some_and(|id| self.is_protected(id));
        let to = target.written().map(export).filter(|production| !is_protected(production)).gather();

        // What is to mean something else is taken away first, with all that uses it.
        let mut edits = Vec::new();
        let changed = self.names_changed_in(target);
        let mut old_templates: Vec<_> = self.templates().cloned().gather();
        for productions in [&mut from, &mut old_templates] {
            for production in core::mem::take(productions) {
                if production.has_one_of(&changed) {
                    edits.push(Edit::Remove(production));
                } else {
                    productions.push(production);
                }
            }
        }
        let mut later_removals = Vec::new();
        for removal in self.symbols_missing_from(target) {
            if is_about(&removal, &changed) {
                edits.push(removal);
            } else {
                later_removals.push(removal);
            }
        }
        if !edits.is_empty() {
            edits.push(Edit::Boundary(Boundary::Then));
        }

        self.terminal_differences(target, &mut edits);
        self.standing_differences(target, &mut edits);
        for nonterminal in target.nonterminals.iter().filter(|known| known.live) {
            if let Some(name) = nonterminal.term.name().filter(|name| self.nonterminal_named(name).is_none()) {
                let slot = Some(nonterminal.slot).filter(|&slot| slot != Slot::Unit);
                edits.push(Edit::Nonterminal(name.clone(), slot, NOWHERE));
            }
        }
        edits.append(&mut later_removals);
        production_edits(from, to, differs, &mut edits);
        production_edits(old_templates, target.templates().cloned().gather(), differs, &mut edits);
        self.description_differences(target, &changed, &mut edits);
        edits
    }

    /// The symbols that have `changed` are declared anew, and so lose their descriptions.
    fn description_differences(&self, target: &Store, changed: &Set<Name>, edits: &mut Vec<Edit>) {
        for (term, _) in self.descriptions.in_order() {
            if target.descriptions.of(term).is_none() && target.symbol(term).is_some() {
                edits.push(Edit::Describe(term.clone(), None, NOWHERE));
            }
        }
        for (term, words) in target.descriptions.in_order() {
            let is_kept =
                self.descriptions.of(term) == Some(words) && !term.name().is_some_and(|it| changed.contains(it));
            if !is_kept && term.form().is_none() && target.symbol(term).is_some() {
                edits.push(Edit::Describe(term.clone(), Some(words.clone()), NOWHERE));
            }
        }
    }

    /// The rules with parameters that `target` writes otherwise or that use one, and the names
    /// that it gives to another kind of thing.
    fn names_changed_in(&self, target: &Store) -> Set<Name> {
        let rules = |store: &Store, name: &Name| -> Vec<_> {
            let templates = store.templates().filter(|template| template.head == *name);
            templates.map(|it| (it.parameters.clone(), it.body.clone(), it.attributes.clone())).gather()
        };
        let heads = self.templates().map(|template| &template.head);
        let mut changed: Set<_> = heads.filter(|name| rules(self, name) != rules(target, name)).cloned().gather();
        for (name, symbol) in self.named_symbols() {
            let is_other_kind = |other: SymbolId| other.terminal().is_some() != symbol.terminal().is_some();
            if target.is_template(name) || target.symbol(&Term::named(name)).is_some_and(is_other_kind) {
                changed.insert(name.clone());
            }
        }
        let uses_changed = |template: &&Production, changed: &Set<Name>| {
            !changed.contains(&template.head) && template.has_one_of(changed)
        };
        while let Some(user) = self.templates().find(|template| uses_changed(template, &changed)) {
            changed.insert(user.head.clone());
        }
        changed
    }

    /// Declares the terminals of `target` that are new, changed, or must win ties that they now lose.
    fn terminal_differences(&self, target: &Store, edits: &mut Vec<Edit>) {
        let mut terminals: Vec<_> = target.live_terminals().map(|(_, terminal)| terminal).gather();
        sort_by_key(&mut terminals, |terminal| terminal.rank());
        let old = |terminal: &Terminal| self.terminal(&terminal.term).map(|id| &self.terminals[id]);
        for kind in terminals.chunk_by(|a, b| a.rank().kind == b.rank().kind) {
            // A declared token wins over all old ones, so only the weakest can stay as they are.
            let mut weaker = None;
            let stays = |terminal: &&&Terminal| {
                let Some(old) = old(terminal).filter(|old| old.pattern == terminal.pattern) else { return false };
                weaker.replace(old.rank()).is_none_or(|weaker| old.rank() <= weaker)
            };
            let declared = kind.len() - kind.iter().rev().take_while(stays).count();
            for (place, terminal) in kind.iter().enumerate() {
                terminal_edits(old(terminal), terminal, place < declared, edits);
            }
        }
        terminal_edits(Some(&self.terminals[TerminalId::ERROR]), &target.terminals[TerminalId::ERROR], false, edits);
    }

    fn standing_differences(&self, target: &Store, edits: &mut Vec<Edit>) {
        let standing_in = |store: &Store, term| store.terminal(term).map(|id| store.terminals[id].standing);
        for terminal in self.soft_and_reserved() {
            if let Some(id) = target.terminal(&terminal.term)
                && target.terminals[id].standing == Standing::Ordinary
            {
                standing_edits(terminal.standing, &target.terminals[id], edits);
            }
        }
        // A literal that is made soft is the youngest, so only the oldest can stay as they are.
        let mut youngest_kept = Some(Standing::Reserved);
        for terminal in target.soft_and_reserved() {
            let old = standing_in(self, &terminal.term).unwrap_or(Standing::Ordinary);
            if terminal.is_soft() {
                youngest_kept = youngest_kept.filter(|&kept| kept < old).and(Some(old));
            }
            let stays = if terminal.is_soft() { youngest_kept.is_some() } else { old == Standing::Reserved };
            if !stays {
                standing_edits(old, terminal, edits);
            }
        }
    }

    fn symbols_missing_from(&self, target: &Store) -> Vec<Edit> {
        let mut needed = Set::new();
        for (id, _) in self.live_productions() {
            if self.is_protected(id) {
                needed.put_all(self.symbols_used_by(id));
            }
        }
        let mut removals = Vec::new();
        for (id, terminal) in self.live_terminals() {
            if target.terminal(&terminal.term).is_none() && !needed.contains(&SymbolId::from(id)) {
                removals.push(Edit::RemoveTerminal(terminal.term.clone(), NOWHERE));
            }
        }
        for (id, nonterminal) in self.nonterminals.pairs() {
            let Some(name) = nonterminal.term.name() else { continue };
            if nonterminal.live && !self.is_initial_nonterminal(id) && target.nonterminal_named(name).is_none() {
                removals.push(Edit::RemoveNonterminal(name.clone(), NOWHERE));
            }
        }
        removals
    }
}

impl Production {
    /// Whether one of the names is its head, or is in its body.
    fn has_one_of(&self, names: &Set<Name>) -> bool {
        for term in self.terms() {
            let name = match term.form() {
                Some(Form::Instance(name, _)) => Some(name),
                _ => term.name(),
            };
            if name.is_some_and(|name| names.contains(name)) {
                return true;
            }
        }
        names.contains(&self.head)
    }
}

fn is_about(removal: &Edit, names: &Set<Name>) -> bool {
    match removal {
        Edit::RemoveTerminal(term, _) => Term::name(term).is_some_and(|name| names.contains(name)),
        Edit::RemoveNonterminal(name, _) => names.contains(name),
        _ => false,
    }
}

fn differs(old: &Production, new: &Production) -> bool {
    old.attributes != new.attributes || new.attached.is_some()
}

/// With `anew`, a token that is there is declared again, to give it a new pattern or rank.
fn terminal_edits(from: Option<&Terminal>, to: &Terminal, anew: bool, edits: &mut Vec<Edit>) {
    let is_replaced = from.is_some() && to.live && anew && !to.term.is_literal();
    if is_replaced || (from.is_some() && !to.live) {
        edits.push(Edit::RemoveTerminal(to.term.clone(), NOWHERE));
    }
    if !to.live {
        return;
    }
    let from = from.filter(|_| !is_replaced);
    if from.is_none() {
        edits.push(Edit::Terminal(to.term.clone(), to.pattern.as_deref().cloned(), NOWHERE));
    }
    if from.and_then(|from| from.precedence) != to.precedence {
        edits.push(Edit::Precedence(to.term.clone(), to.precedence, NOWHERE));
    }
}

fn standing_edits(from: Standing, to: &Terminal, edits: &mut Vec<Edit>) {
    if let Some(strength) = from.strength() {
        edits.push(Edit::RemoveStrength(to.term.clone(), strength, NOWHERE));
    }
    if let Some(strength) = to.standing.strength() {
        edits.push(Edit::Strength(to.term.clone(), strength, NOWHERE));
    }
}

fn production_edits(
    from: Vec<Production>,
    to: Vec<Production>,
    must_replace: fn(&Production, &Production) -> bool,
    edits: &mut Vec<Edit>,
) {
    if from.is_empty() || to.is_empty() {
        for added in to {
            edits.push(Edit::Add(added));
        }
        for removed in from {
            edits.push(Edit::Remove(removed));
        }
        return;
    }
    let mut unmatched: Map<_, _> = from.iter().map(|production| (production.identity(), production)).gather();
    for production in &to {
        match unmatched.remove(&production.identity()) {
            None => edits.push(Edit::Add(production.clone())),
            Some(old) if must_replace(old, production) => edits.push(Edit::Replace(production.clone())),
            Some(_) => {}
        }
    }
    for production in &from {
        if unmatched.contains_key(&production.identity()) {
            edits.push(Edit::Remove(production.clone()));
        }
    }
}
