//! What a file passes on to those that import it.
//!
//! That is the difference between two grammars, with each edit put back into the module that made it. So a module
//! that arrives along two imports is one module, and two that clash are still told apart.

use super::facts::{About, Subject};
use super::{BASE, History};
use crate::notation::{Boundary, ChangeNumber, Edit, Edits, Kind, Production, Term};
use crate::span::Origin;
use crate::store::Store;
use crate::util::{Name, Set, sort_by_key};
use alloc::vec::Vec;

/// After every change. It is the turn of what is only logged, or depends on all the rest.
const LAST: ChangeNumber = ChangeNumber(u64::MAX);

impl History {
    /// The edits from `start` to `store`. `first` is the first change since `start`.
    pub fn exports(&self, start: &Store, first: ChangeNumber, store: &Store) -> Vec<Edit> {
        let mut list = start.differences(store, &|id| self.export(store, id));
        let after_boundary = list.iter().position(|edit| matches!(edit, Edit::Boundary(_))).map_or(0, |at| at + 1);
        let mut turns = Vec::new();
        for edit in list.split_off(after_boundary) {
            let turn = self.turn_of(&edit);
            // A production that has closures always counts as a difference.
            if !(matches!(edit, Edit::Replace(_)) && turn != BASE && turn < first) {
                turns.push((turn, edit));
            }
        }
        self.add_hidden_removals(start, first, &mut turns);
        sort_by_key(&mut turns, |&(turn, _)| turn);

        let mut open = None;
        let mut declared = Set::new();
        for (turn, edit) in turns {
            let module = self.changes.get(&turn).and_then(|change| change.module.as_ref());
            if module != open {
                if open.is_some() {
                    list.push(Edit::Boundary(Boundary::EndOfModule));
                }
                if let Some(module) = module {
                    list.push(Edit::Boundary(Boundary::Module(module.clone())));
                }
                open = module;
            } else if frees_literal(&edit) != list.last().is_some_and(frees_literal) {
                list.push(Edit::Boundary(Boundary::Then));
            }
            // The names are full already, so no module may make them its own again.
            if let Some(name) =
                declared_by(&edit).filter(|&name| !start.is_template(name) && declared.insert(name.clone()))
            {
                list.push(Edit::Export(name.clone(), Origin::Unknown));
            }
            if let Edit::Terminal(_, Some(pattern), _) = &edit
                && let Some(name) = &pattern.hook
                && let Some(hook) = store.hooks.get(name)
            {
                list.push(Edit::Hook(name.clone(), hook));
            }
            list.push(edit);
        }
        if open.is_some() {
            list.push(Edit::Boundary(Boundary::EndOfModule));
        }
        let mut edits = Edits { list, ..Edits::default() };
        edits.reconcile();
        edits.list
    }

    /// The change that an edit belongs to. A symbol is declared before anything can use it.
    fn turn_of(&self, edit: &Edit) -> ChangeNumber {
        match edit {
            Edit::Terminal(term @ Term(Kind::Literal(_)), ..) => {
                self.first_to_set(About::Terminal(term)).unwrap_or(LAST)
            }
            // Only in one section do these keep their ranks.
            Edit::Terminal(..) => BASE,
            Edit::RemoveTerminal(term, _) if self.first_to_set(About::Terminal(term)).is_some() => BASE,
            Edit::Nonterminal(name, ..) => self.first_to_set(About::Nonterminal(name)).unwrap_or(BASE),
            Edit::Precedence(term, level, _) => self.last_to_set(About::Level(term), level.is_some()).unwrap_or(LAST),
            Edit::Add(added) | Edit::Replace(added) => {
                let otherwise = if added.is_template() { BASE } else { LAST };
                self.last_to_set(About::Production(added.identity()), true).unwrap_or(otherwise)
            }
            Edit::Remove(removed) => self.last_to_set(About::Production(removed.identity()), false).unwrap_or(LAST),
            _ => LAST,
        }
    }

    /// The change since which a symbol has been in the grammar.
    fn first_to_set(&self, about: About) -> Option<ChangeNumber> {
        let present = self.facts.settings_of(self.facts.find(about)?).take_while(|setting| !setting.value.is_absent());
        present.last().map(|setting| setting.change)
    }

    fn last_to_set(&self, about: About, is_present: bool) -> Option<ChangeNumber> {
        let newest = &self.facts.settings[self.facts.newest(self.facts.find(about)?)];
        (newest.value.is_absent() != is_present).then_some(newest.change)
    }

    /// A file may remove what it has imported. The grammars do not differ in that, but the next file may have it.
    fn add_hidden_removals(&self, start: &Store, first: ChangeNumber, turns: &mut Vec<(ChangeNumber, Edit)>) {
        for id in self.facts.facts.ids() {
            let (removal, setting) = match &self.facts.facts[id].subject {
                Subject::Production(kept) if !start.has(&kept.production) => {
                    let removal = Edit::Remove(Production { attached: None, ..kept.production.clone() });
                    (removal, self.facts.settings_of(id).next())
                }
                // It may have come back since, on another level.
                Subject::Terminal(term @ Term(Kind::Literal(_))) if start.terminal(term).is_none() => {
                    let removal = Edit::RemoveTerminal(term.clone(), Origin::Unknown);
                    (removal, self.facts.settings_of(id).find(|setting| setting.value.is_absent()))
                }
                _ => continue,
            };
            if let Some(setting) = setting.filter(|setting| setting.value.is_absent() && setting.change >= first) {
                turns.push((setting.change, removal));
            }
        }
    }
}

/// In a section that has nothing else, such an edit gives way to any production that still has the literal.
fn frees_literal(edit: &Edit) -> bool {
    matches!(edit, Edit::RemoveTerminal(term, _) if term.is_literal())
}

fn declared_by(edit: &Edit) -> Option<&Name> {
    match edit {
        Edit::Nonterminal(name, ..) => Some(name),
        Edit::Add(added) if added.is_template() => Some(&added.head),
        _ => None,
    }
}
