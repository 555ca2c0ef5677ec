//! Applies one section, and records what it sets.
//!
//! A section sets all that it says, also where the grammar had that already, and it claims every
//! symbol that it uses. So it stands when an earlier change that said the same is undone.

use super::facts::{About, Claim, FactId, Kept, SettingId, Subject, Value};
use super::words::LoggedWord;
use super::{Change, History};
use crate::ids::{ProductionId, SymbolId, SymbolKind, TerminalId};
use crate::notation::{ChangeNumber, Edit, Production, Term};
use crate::span::Origin;
use crate::store::apply::{Provenance, Result, replaced_tokens};
use crate::store::{Birth, Editor, Step, Store, Terminal};
use crate::util::Name;
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

impl History {
    pub(super) fn make(&mut self, edits: &[Edit], module: Option<&Name>, editor: &mut Editor) -> Result {
        let first_step = editor.journal.steps.len();
        editor.apply(edits, module)?;
        self.last_change = self.next_change();
        let number = self.last_change;
        let mut recorder = Recorder { history: self, editor, number, settings: SmallVec::new() };
        recorder.find_bases(first_step);
        recorder.record(edits, first_step);
        let settings = recorder.settings;
        editor.collect_symbols();

        if let Some(module) = module {
            self.set_part_of(module.clone(), number, true);
        }
        self.pending.touched.push(number);
        let ticket = Arc::new(number);
        let module = module.cloned();
        self.changes.insert(number, Change { ticket, module, is_in_force: true, settings, was_in_force: Some(false) });
        Ok(())
    }

    /// Records the logged words as any other changes. The store must have had no other edit since.
    pub(super) fn work_out_words(&mut self, editor: &mut Editor) {
        for word in core::mem::take(&mut self.words) {
            let number = *word.ticket;
            let mut recorder = Recorder { history: self, editor, number, settings: SmallVec::new() };
            recorder.record_word(&word);
            let settings = recorder.settings;
            let change = Change { ticket: word.ticket, module: None, is_in_force: true, settings, was_in_force: None };
            self.changes.insert(number, change);
        }
    }

    /// The fact. If it is new, `base` gives what the store had before the section.
    fn fact(&mut self, about: About, base: impl FnOnce() -> (Subject, Value)) -> FactId {
        self.facts.find(about).unwrap_or_else(|| {
            let (subject, value) = base();
            let fact = self.facts.insert(subject, value);
            self.pending.found.push(fact);
            fact
        })
    }

    fn production_was_there(&mut self, kept: Kept) {
        let kept = Arc::new(kept);
        let base = || (Subject::Production(kept.clone()), Value::Production(kept.clone()));
        self.fact(About::Production(kept.production.identity()), base);
    }
}

struct Recorder<'r, 'e> {
    history: &'r mut History,
    editor: &'r mut Editor<'e>,
    number: ChangeNumber,
    settings: SmallVec<[SettingId; 4]>,
}

impl Recorder<'_, '_> {
    /// Begins a fact for each thing that the section was the first to change.
    fn find_bases(&mut self, first_step: usize) {
        let store = &*self.editor.store;
        for step in &self.editor.journal.steps[first_step..] {
            match step {
                Step::Terminal(id, before) => {
                    let term = &before.term;
                    let base = || (Subject::Terminal(term.clone()), Value::terminal_as_set(before));
                    self.history.fact(About::Terminal(term), base);
                    if before.precedence != store.terminals[*id].precedence {
                        let base = || (Subject::Level(term.clone()), Value::of_level(before.precedence));
                        self.history.fact(About::Level(term), base);
                    }
                    if before.standing != store.terminals[*id].standing {
                        let base = || (Subject::Standing(term.clone()), Value::of_standing(before.standing));
                        self.history.fact(About::Standing(term), base);
                    }
                }
                Step::Nonterminal(_, before) => {
                    let Some(name) = before.term.name() else { continue };
                    let base = || (Subject::Nonterminal(name.clone()), Value::nonterminal_as_set(before));
                    self.history.fact(About::Nonterminal(name), base);
                }
                Step::Removed(id) if store.is_written(*id) && store.productions[*id].added_in < store.generation => {
                    self.history.production_was_there(keep(store, *id, store.export(*id)));
                }
                Step::Templates(before) => {
                    for template in before.iter() {
                        self.history.production_was_there(keep_template(&template.production, template.born));
                    }
                }
                Step::Hooks(before) => {
                    for (name, hook) in before.iter() {
                        self.history.fact(About::Hook(name), || (Subject::Hook(name.clone()), Value::Hook(*hook)));
                    }
                }
                Step::Description(term, before) => {
                    let base = || (Subject::Description(term.clone()), Value::of_description(before.as_ref()));
                    self.history.fact(About::Description(term), base);
                }
                Step::Added(_) | Step::Removed(_) => {}
            }
        }
    }

    /// In the order of the editor's phases, so that the last setting of a fact is the one that holds.
    fn record(&mut self, edits: &[Edit], first_step: usize) {
        let replaced = replaced_tokens(edits);
        for (place, edit) in edits.iter().enumerate() {
            let born = Birth { generation: self.editor.store.generation, place: place as u32, turn: 0 };
            match edit {
                Edit::Terminal(term, ..) if replaced.contains(term) => {
                    self.declare(term, Claim::Replaces, born);
                    self.set_level(term, Value::Absent);
                }
                Edit::Terminal(term, Some(_), _) => self.declare(term, Claim::Declares, born),
                Edit::Terminal(term, None, _) => self.declare(term, Claim::Uses, born),
                Edit::Nonterminal(name, ..) => self.claim_named(&Term::named(name)),
                Edit::Hook(name, hook) => {
                    let fact = self.history.fact(About::Hook(name), || (Subject::Hook(name.clone()), Value::Absent));
                    self.set(fact, Value::Hook(*hook));
                }
                Edit::Remove(production) | Edit::KeepOut(production) if !production.is_template() => {
                    self.unset(production)
                }
                Edit::Add(template) | Edit::Replace(template) if template.is_template() => {
                    self.set_production(keep_template(template, born));
                }
                _ => {}
            }
        }
        let mut next_step = first_step;
        for edit in edits {
            match edit {
                Edit::Add(added) | Edit::Replace(added) if !added.is_template() => {
                    let id = self.next_written(&mut next_step);
                    self.record_production(id, added);
                }
                Edit::Precedence(term, precedence, _) => {
                    self.claim_named(term);
                    self.set_level(term, Value::of_level(*precedence));
                }
                Edit::Strength(term, ..) | Edit::RemoveStrength(term, ..) => self.record_standing(term),
                Edit::Describe(term, ..) => self.record_description(term),
                _ => {}
            }
        }
        for edit in edits {
            match edit {
                Edit::Remove(template) | Edit::KeepOut(template) if template.is_template() => self.unset(template),
                Edit::RemoveTerminal(term, _) if !replaced.contains(term) => {
                    self.set_absent(About::Terminal(term));
                    self.set_absent(About::Standing(term));
                    self.set_absent(About::Description(term));
                    self.set_level(term, Value::Absent);
                }
                Edit::RemoveNonterminal(name, _) => {
                    self.set_absent(About::Nonterminal(name));
                    self.set_absent(About::Description(&Term::named(name)));
                }
                _ => {}
            }
        }
    }

    fn record_word(&mut self, word: &LoggedWord) {
        let store = &*self.editor.store;
        let Terminal { term, precedence, .. } = store.terminals[word.terminal].clone();
        let attached = word.setting.and_then(|setting| self.history.facts.value(setting).attached());
        let kept = keep(store, word.production, Production { attached, ..store.export(word.production) });
        self.history.fact(About::Terminal(&term), || (Subject::Terminal(term.clone()), Value::Absent));
        let (fact, value) = self.fact_of_production(kept);
        match word.setting {
            Some(reserved) => {
                self.history.facts.push_reserved(reserved, fact, value);
                self.settings.push(reserved);
            }
            None => _ = self.set(fact, value),
        }
        for symbol in self.editor.store.symbols_used_by(word.production) {
            self.claim(symbol);
        }
        if let Some(precedence) = precedence {
            let fact = self.history.fact(About::Level(&term), || (Subject::Level(term.clone()), Value::Absent));
            self.set(fact, Value::Level(precedence));
        }
    }

    /// The editor adds the written productions in the order of their edits.
    fn next_written(&self, next_step: &mut usize) -> ProductionId {
        loop {
            *next_step += 1;
            match self.editor.journal.steps[*next_step - 1] {
                Step::Added(id) if self.editor.store.is_written(id) => return id,
                _ => {}
            }
        }
    }

    fn record_production(&mut self, id: ProductionId, production: &Production) {
        let setting = self.set_production(keep(self.editor.store, id, production.clone()));
        if let Some(attached) = production.attached {
            self.history.pending.placed.push((id, setting));
            self.history.new_closures.push((setting, attached.index));
        }
        for symbol in self.editor.store.symbols_used_by(id) {
            self.claim(symbol);
        }
    }

    fn set(&mut self, fact: FactId, value: Value) -> SettingId {
        let setting = self.history.facts.push(fact, self.number, value);
        self.settings.push(setting);
        setting
    }

    fn set_absent(&mut self, about: About) {
        if let Some(fact) = self.history.facts.find(about) {
            self.set(fact, Value::Absent);
        }
    }

    /// A removal that found nothing matters only if some change may bring the production back.
    fn unset(&mut self, production: &Production) {
        if !self.editor.store.has(production) {
            self.set_absent(About::Production(production.identity()));
        }
    }

    fn set_production(&mut self, kept: Kept) -> SettingId {
        let (fact, value) = self.fact_of_production(kept);
        self.set(fact, value)
    }

    /// With the value that puts the production in force.
    fn fact_of_production(&mut self, kept: Kept) -> (FactId, Value) {
        let kept = Arc::new(kept);
        let base = || (Subject::Production(kept.clone()), Value::Absent);
        (self.history.fact(About::Production(kept.production.identity()), base), Value::Production(kept))
    }

    fn set_level(&mut self, term: &Term, level: Value) {
        // Had the section as a whole changed the level, the fact would have been begun from the journal.
        let store = &*self.editor.store;
        let unchanged = store.terminal(term).and_then(|id| store.terminals[id].precedence);
        let fact = self.history.fact(About::Level(term), || (Subject::Level(term.clone()), Value::of_level(unchanged)));
        self.set(fact, level);
    }

    /// Sets what the section as a whole has left.
    fn record_standing(&mut self, term: &Term) {
        let Some(id) = self.editor.store.terminal(term) else { return };
        self.claim(id.into());
        let value = Value::of_standing(self.editor.store.terminals[id].standing);
        let fact = self.history.fact(About::Standing(term), || (Subject::Standing(term.clone()), value.clone()));
        self.set(fact, value);
    }

    /// Sets what the section as a whole has left.
    fn record_description(&mut self, term: &Term) {
        let value = Value::of_description(self.editor.store.descriptions.of(term));
        if !value.is_absent() {
            self.claim_named(term);
        }
        let fact = self.history.fact(About::Description(term), || (Subject::Description(term.clone()), value.clone()));
        self.set(fact, value);
    }

    /// `born` is the rank that the terminal would have if this edit were the first to declare it.
    fn declare(&mut self, term: &Term, claim: Claim, born: Birth) {
        let Some(id) = self.editor.store.terminal(term) else { return };
        let Some(fact) = self.claimed_terminal(id) else { return };
        let terminal = &self.editor.store.terminals[id];
        let original = self.editor.store.original(id, terminal.pattern.as_deref()).filter(|_| claim != Claim::Replaces);
        let value = match original {
            Some(original) => Value::of_terminal(original, claim),
            None => Value::of_terminal(&Terminal { born, ..terminal.clone() }, claim),
        };
        self.set(fact, value);
    }

    fn claim_named(&mut self, term: &Term) {
        if let Some(symbol) = self.editor.store.symbol(term) {
            self.claim(symbol);
        }
    }

    fn claim(&mut self, symbol: SymbolId) {
        let (fact, value) = match symbol.kind() {
            SymbolKind::Terminal(id) => {
                (self.claimed_terminal(id), Value::of_terminal(&self.editor.store.terminals[id], Claim::Uses))
            }
            SymbolKind::Nonterminal(id) if self.editor.store.is_initial_nonterminal(id) => return,
            SymbolKind::Nonterminal(id) => {
                let nonterminal = &self.editor.store.nonterminals[id];
                let Some(name) = nonterminal.term.name().cloned() else { return };
                let slot = nonterminal.slot;
                if nonterminal.lingers {
                    self.history
                        .fact(About::Nonterminal(&name), || (Subject::Nonterminal(name.clone()), Value::Absent));
                    self.editor.store.change_nonterminal(id, self.editor.journal).lingers = false;
                }
                (self.history.facts.find(About::Nonterminal(&name)), Value::Nonterminal(slot))
            }
        };
        let Some(fact) = fact else { return };
        if self.history.facts.settings[self.history.facts.newest(fact)].change != self.number {
            self.set(fact, value);
        }
    }

    /// The terminal's fact. If it has none, no change that can be undone has made the terminal.
    fn claimed_terminal(&mut self, id: TerminalId) -> Option<FactId> {
        if self.editor.store.terminals[id].lingers {
            let term = &self.editor.store.terminals[id].term;
            self.history.fact(About::Terminal(term), || (Subject::Terminal(term.clone()), Value::Absent));
            self.editor.store.change_terminal(id, self.editor.journal).lingers = false;
        }
        self.history.facts.find(About::Terminal(&self.editor.store.terminals[id].term))
    }
}

fn keep(store: &Store, id: ProductionId, production: Production) -> Kept {
    let stored = &store.productions[id];
    let mut needs = Vec::new();
    let is_spelled_out = |symbol: &SymbolId| store.term(*symbol).is_literal() && stored.body.contains(symbol);
    for symbol in store.symbols_used_by(id).into_iter().filter(|symbol| !is_spelled_out(symbol)) {
        let definition = match symbol.kind() {
            SymbolKind::Terminal(id) => Value::of_terminal(&store.terminals[id], Claim::Uses),
            SymbolKind::Nonterminal(id) if store.is_initial_nonterminal(id) => continue,
            SymbolKind::Nonterminal(id) => Value::Nonterminal(store.nonterminals[id].slot),
        };
        needs.push((store.term(symbol).clone(), definition));
    }
    let provenance = Provenance {
        origin: stored.origin,
        file: stored.file.clone(),
        module: stored.module.clone(),
        born: stored.born,
    };
    Kept { production, provenance, needs }
}

fn keep_template(template: &Production, born: Birth) -> Kept {
    let provenance = Provenance { origin: Origin::Unknown, file: None, module: None, born };
    Kept { production: template.clone(), provenance, needs: Vec::new() }
}
