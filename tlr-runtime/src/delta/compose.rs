//! One delta that does what two do in turn.

use super::Delta;
use crate::language::Language;
use crate::notation::{Edit, Kind, Production, Term};
use crate::span::Origin;
use crate::util::Name;
use alloc::vec::Vec;
use hashbrown::{HashMap, HashSet};

/// The terms that a production brings into the grammar by using them.
fn literals(production: &Production) -> Vec<Term> {
    let mut literals = Vec::new();
    for term in &production.body {
        term.walk(&mut |term| literals.extend(term.is_literal().then(|| term.clone())));
    }
    literals
}

fn named(name: &Name) -> Term {
    Term(Kind::Name(name.clone()))
}

impl<'a, L: Language<'a>> Delta<'a, L> {
    /// Makes this delta do what it did and then what `next` does, in one checked step. This is how
    /// a machine switches on a library's syntax.
    ///
    /// Edits that undo each other cancel. The result lasts until the first end that either names.
    pub fn then(&mut self, next: &Self) -> &mut Self {
        let mut earlier: Vec<Option<Edit>> = self.edits.list.drain(..).map(Some).collect();
        let mut places = HashMap::new();
        for (place, edit) in earlier.iter().flatten().enumerate() {
            if let Edit::Add(production) | Edit::Replace(production) | Edit::Remove(production) = edit {
                places.insert((production.head.clone(), production.parameters.clone(), production.body.clone()), place);
            }
        }
        let mut later = Vec::new();
        let mut declared = HashSet::new();
        for mut edit in next.edits.list.iter().cloned() {
            if let Some(attached) = edit.added_mut().and_then(|production| production.attached.as_mut()) {
                attached.index += self.closures.len() as u32;
            }
            let before = match &edit {
                Edit::Add(production) | Edit::Replace(production) | Edit::Remove(production) => {
                    places.remove(&(production.head.clone(), production.parameters.clone(), production.body.clone()))
                }
                _ => None,
            };
            match &edit {
                Edit::Add(production) => {
                    declared.extend(literals(production).into_iter().chain([named(&production.head)]))
                }
                Edit::Terminal(term, ..) | Edit::Precedence(term, ..) => drop(declared.insert(term.clone())),
                Edit::Nonterminal(name, ..) => drop(declared.insert(named(name))),
                _ => {}
            }
            match (before.and_then(|place| earlier[place].take()), edit) {
                (Some(Edit::Add(added)), Edit::Remove(_)) => later.extend(symbols_of(&added)),
                (Some(Edit::Add(_)), Edit::Replace(production)) => later.push(Edit::Add(production)),
                (Some(Edit::Remove(_)), Edit::Add(production)) => later.push(Edit::Replace(production)),
                (Some(Edit::Replace(_)), edit @ (Edit::Replace(_) | Edit::Remove(_))) | (None, edit) => {
                    later.push(edit)
                }
                // What would be malformed in turn stays malformed.
                (Some(Edit::Remove(removed)), Edit::Replace(_)) => {
                    later.extend([Edit::Remove(removed.clone()), Edit::Remove(removed)])
                }
                (Some(Edit::Replace(_)), Edit::Add(production)) => later.push(Edit::Add(production)),
                (Some(first), second) => later.extend([first, second]),
            }
        }
        // A symbol that is removed and declared again stays, without its precedence.
        for edit in earlier.into_iter().flatten() {
            self.edits.list.extend(match edit {
                Edit::RemoveTerminal(term, origin) if declared.contains(&term) => {
                    Some(Edit::Precedence(term, None, origin))
                }
                Edit::RemoveNonterminal(name, _) if declared.contains(&named(&name)) => None,
                edit => Some(edit),
            });
        }
        self.edits.list.append(&mut later);
        self.edits.until.extend(next.edits.until.iter().cloned());
        self.edits.assumed.extend_from_slice(&next.edits.assumed);
        self.closures.extend_from_slice(&next.closures);
        self.hooks.extend(&next.hooks);
        self
    }
}

/// What adding the production and removing it again leaves behind.
fn symbols_of(production: &Production) -> Vec<Edit> {
    if !production.parameters.is_empty() {
        return Vec::new();
    }
    let head =
        Edit::Nonterminal(production.head.clone(), production.attached.map(|attached| attached.slot), Origin::Unknown);
    literals(production).into_iter().map(|term| Edit::Terminal(term, None, Origin::Unknown)).chain([head]).collect()
}
