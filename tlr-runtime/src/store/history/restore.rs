//! Makes the store follow the facts, after changes have been undone or redone.
//!
//! The changes that are left need not make sense in turn: a production may come back whose symbol a
//! later change removed. Such a symbol *lingers*: it is in the grammar for as long as it is used.

use super::History;
use super::facts::{About, FactId, Kept, SettingId, Subject, TerminalDefinition, Value};
use crate::error::{GrammarError, MalformedKind, Reason};
use crate::ids::{SymbolId, SymbolKind};
use crate::notation::{Slot, Term};
use crate::store::apply::Result;
use crate::store::{Editor, Standing, Step};
use crate::util::{Gather, Name, sort_and_dedup};
use smallvec::SmallVec;

/// A fact, what it is about, and the setting that holds.
type Stale = (FactId, Subject, SettingId);

impl History {
    /// What goes is taken away first, so that what comes finds its names free.
    pub(super) fn restore(&mut self, editor: &mut Editor) -> Result {
        editor.begin_section();
        let stale = self.take_stale();
        for (_, subject, _) in &stale {
            if let Subject::Production(kept) = subject
                && !kept.production.is_template()
                && let Some(id) = editor.store.production(&kept.production)
            {
                editor.remove(id);
            }
        }
        editor.collect_helpers();
        for (_, subject, setting) in &stale {
            match (subject, self.facts.value(*setting)) {
                (Subject::Terminal(term), Value::Absent) => editor.let_go(editor.store.terminal(term).map(Into::into)),
                (Subject::Nonterminal(name), Value::Absent) => {
                    editor.let_go(editor.store.nonterminal_named(name).map(Into::into));
                }
                (Subject::Hook(name), Value::Hook(hook)) => editor.set_hook(name, Some(*hook)),
                (Subject::Hook(name), _) => editor.set_hook(name, None),
                (Subject::Description(term), Value::Description(words)) => editor.set_description(term, Some(words)),
                (Subject::Description(term), _) => editor.set_description(term, None),
                _ => {}
            }
        }
        editor.collect_symbols();
        self.restore_templates(&stale, editor)?;

        let first_step = editor.journal.steps.len();
        for (_, subject, setting) in &stale {
            match (subject, self.facts.value(*setting)) {
                (Subject::Terminal(term), Value::Terminal(definition, _)) => editor.bring_terminal(term, definition)?,
                (Subject::Nonterminal(name), Value::Nonterminal(slot)) => editor.bring_nonterminal(name, *slot)?,
                _ => {}
            }
        }
        self.restore_productions(&stale, editor)?;
        self.restore_levels_and_standings(&stale, first_step, editor);
        editor.collect_helpers();
        editor.collect_symbols();
        Ok(())
    }

    fn take_stale(&mut self) -> SmallVec<[Stale; 4]> {
        if !self.unsettled.is_empty() {
            self.pending.found.extend_from_slice(&self.unsettled);
            self.pending.stale.extend_from_slice(&self.unsettled);
        }
        let unsettled = core::mem::take(&mut self.unsettled);
        self.pending.unsettled_before.get_or_insert(unsettled);
        sort_and_dedup(&mut self.pending.stale);
        let facts = &self.facts;
        self.pending.stale.drain(..).map(|id| (id, facts.facts[id].subject.clone(), facts.in_force(id))).gather()
    }

    fn restore_templates(&mut self, stale: &[Stale], editor: &mut Editor) -> Result {
        let templates = stale.iter().filter_map(|(fact, subject, setting)| match subject {
            Subject::Production(kept) if kept.production.is_template() => Some((*fact, &kept.production, *setting)),
            _ => None,
        });
        for (fact, template, _) in templates.clone() {
            if editor.store.has(template) {
                self.settle(fact, editor.remove_template(template))?;
            }
        }
        for (fact, template, setting) in templates {
            if let Value::Production(kept) = self.facts.value(setting)
                && !editor.store.has(template)
            {
                self.settle(fact, editor.add_template(&kept.production, kept.provenance.born))?;
            }
        }
        Ok(())
    }

    fn restore_productions(&mut self, stale: &[Stale], editor: &mut Editor) -> Result {
        for &(fact, _, setting) in stale {
            let Value::Production(kept) = self.facts.value(setting).clone() else { continue };
            if kept.production.is_template() {
                continue;
            }
            editor.bring_needs(&kept)?;
            let placed = editor.put_in(&kept.production, kept.provenance.clone());
            if let Ok(id) = placed
                && kept.production.attached.is_some()
            {
                self.pending.placed.push((id, setting));
            }
            self.settle(fact, placed.map(drop))?;
        }
        Ok(())
    }

    /// Sets those that have changed, and those of the terminals that have come back.
    fn restore_levels_and_standings(&self, stale: &[Stale], first_step: usize, editor: &mut Editor) {
        let mut terms = SmallVec::<[Term; 4]>::new();
        for (_, subject, _) in stale {
            if let Subject::Level(term) | Subject::Standing(term) | Subject::Terminal(term) = subject {
                terms.push(term.clone());
            }
        }
        for step in &editor.journal.steps[first_step..] {
            if let Step::Terminal(_, before) = step {
                terms.push(before.term.clone());
            }
        }
        for term in &terms {
            let Some(id) = editor.store.terminal(term) else { continue };
            if let Some(fact) = self.facts.find(About::Standing(term)) {
                let standing = match self.facts.value(self.facts.newest(fact)) {
                    Value::Standing(standing) => *standing,
                    _ => Standing::Ordinary,
                };
                if editor.store.terminals[id].standing != standing {
                    editor.store.change_terminal(id, editor.journal).standing = standing;
                }
            }
            let Some(fact) = self.facts.find(About::Level(term)) else { continue };
            let level = match self.facts.value(self.facts.newest(fact)) {
                Value::Level(precedence) => Some(*precedence),
                _ => None,
            };
            if editor.store.terminals[id].precedence != level {
                editor.store.change_terminal(id, editor.journal).precedence = level;
            }
        }
    }

    /// Leaves a fact for later if only a rule with parameters is in its way.
    fn settle(&mut self, fact: FactId, outcome: Result) -> Result {
        use MalformedKind::{InUse, Parameters, UnknownSymbol};
        match outcome.as_ref().map_err(GrammarError::reason) {
            Err(Reason::Malformed(malformed)) if matches!(malformed.kind(), InUse | Parameters | UnknownSymbol) => {
                self.unsettled.push(fact);
                Ok(())
            }
            _ => outcome,
        }
    }
}

impl Editor<'_> {
    /// The symbol goes as soon as nothing uses it.
    fn let_go(&mut self, symbol: Option<SymbolId>) {
        let Some(symbol) = symbol else { return };
        match symbol.kind() {
            SymbolKind::Terminal(id) => self.store.change_terminal(id, self.journal).lingers = true,
            SymbolKind::Nonterminal(id) => self.store.change_nonterminal(id, self.journal).lingers = true,
        }
        self.idle_symbols.push(symbol);
    }

    fn bring_terminal(&mut self, term: &Term, definition: &TerminalDefinition) -> Result {
        let id = match self.store.terminal(term) {
            Some(id) => id,
            None => self.revive_terminal(term)?,
        };
        let terminal = self.store.change_terminal(id, self.journal);
        terminal.lingers = false;
        terminal.pattern = definition.pattern.clone();
        terminal.dfa = definition.dfa.clone();
        terminal.is_redefined = definition.is_redefined;
        terminal.born = definition.born;
        Ok(())
    }

    fn bring_nonterminal(&mut self, name: &Name, slot: Slot) -> Result {
        if let Some(id) = self.store.nonterminal_named(name) {
            let nonterminal = self.store.change_nonterminal(id, self.journal);
            nonterminal.lingers = false;
            if !nonterminal.is_used() {
                nonterminal.slot = slot;
            }
        }
        self.declare_nonterminal(name, Some(slot))
    }

    fn bring_needs(&mut self, kept: &Kept) -> Result {
        for literal in kept.production.body.iter().filter(|term| term.is_literal()) {
            if self.store.terminal(literal).is_none() {
                let id = self.declare_terminal(literal, None)?;
                self.let_go(Some(id.into()));
            }
        }
        for (term, definition) in &kept.needs {
            match (definition, term.name()) {
                (Value::Terminal(definition, _), _) if self.store.terminal(term).is_none() => {
                    self.bring_terminal(term, definition)?;
                }
                (Value::Nonterminal(slot), Some(name)) if self.store.nonterminal(term).is_none() => {
                    self.bring_nonterminal(name, *slot)?;
                }
                (Value::Nonterminal(slot), _) => {
                    self.check_type(term, *slot)?;
                    continue;
                }
                _ => continue,
            }
            self.let_go(self.store.symbol(term));
        }
        Ok(())
    }
}
