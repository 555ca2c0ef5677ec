//! Named modules: their private names, and what one may not do to another.

use super::History;
use super::facts::{About, Value};
use crate::error::GrammarError;
use crate::error::MalformedKind::{Clash, NoSuchModule};
use crate::notation::{ChangeNumber, Edit, Edits, Precedence, Production, Spelled, Strength, Term, sections};
use crate::span::Origin;
use crate::store::apply::{Result, malformed, replaced_tokens};
use crate::store::{Editor, Store};
use crate::util::{Gather, Map, Name, Set, sort_by_key};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};

/// For each module of one delta, the names that it exports.
pub(super) struct Exports<'e> {
    names: Map<&'e Name, Map<&'e Name, Origin>>,
    checked: Set<Name>,
}

impl<'e> Exports<'e> {
    pub fn of(delta: &'e Edits) -> Self {
        let mut names = Map::<_, Map<_, _>>::new();
        for section in sections(&delta.list) {
            let Some(module) = section.module else { continue };
            for edit in section.edits {
                if let Edit::Export(name, origin) = edit {
                    names.get_or_default(module).insert(name, *origin);
                }
            }
        }
        Self { names, checked: Set::new() }
    }
}

fn full_name(module: &str, name: &str) -> Name {
    format!("{module}::{name}").into()
}

impl Store {
    fn has_name(&self, name: &Name) -> bool {
        self.symbol(&Term::named(name)).is_some() || self.is_template(name)
    }

    /// The full name of `name`, if `module` has such a nonterminal of its own.
    pub fn private_name(&self, module: &Name, name: &Name) -> Option<Name> {
        Some(full_name(module, name)).filter(|full| self.has_name(full))
    }
}

impl History {
    /// Applies a section as a part of `module`.
    pub(super) fn load(&mut self, module: &Name, edits: &[Edit], exports: &mut Exports, editor: &mut Editor) -> Result {
        let store = &*editor.store;
        let guard = ModuleGuard { history: self, store, module };
        let exported = exports.names.get(module);
        if exports.checked.insert(module.clone())
            && let Some(exported) = exported
        {
            let mut exported: Vec<_> = exported.entries().to_vec();
            sort_by_key(&mut exported, |&(name, _)| name);
            for (name, origin) in exported {
                guard.check_export(name).map_err(|error| error.at(origin))?;
            }
        }
        let mut introduced = Set::new();
        for edit in edits {
            if let Edit::Nonterminal(name, ..) | Edit::Add(Production { head: name, .. }) = edit
                && !store.has_name(name)
                && !exported.is_some_and(|exported| exported.contains_key(&name))
            {
                introduced.insert(name);
            }
        }
        let qualify = |name: &Name| match introduced.contains(name) {
            true => Some(full_name(module, name)),
            false => store.private_name(module, name),
        };
        let edits: Vec<_> = edits.iter().map(|edit| edit.renamed(&qualify)).gather();
        let replaced = replaced_tokens(&edits);
        for edit in &edits {
            guard.check(edit, &replaced).map_err(|error| error.at(edit.origin()))?;
        }
        self.make(&edits, Some(module), editor)
    }

    pub(super) fn set_part_of(&mut self, module: Name, number: ChangeNumber, is_in_force: bool) {
        let parts = self.modules.get_or_default(module.clone());
        match parts.binary_search(&number) {
            Err(place) if is_in_force => parts.insert(place, number),
            Ok(place) if !is_in_force => _ = parts.remove(place),
            _ => {}
        }
        if parts.is_empty() {
            self.modules.remove(&module);
        }
    }

    pub(super) fn unload(&mut self, module: &Name, editor: &mut Editor) -> Result {
        let Some(parts) = self.modules.get(module).cloned() else {
            return Err(malformed(NoSuchModule, format!("no module {} is loaded", Term::literal(module))));
        };
        for &number in parts.iter().rev() {
            self.switch(number, false);
        }
        self.restore(editor)
    }
}

/// Refuses the edits of one module that would change the meaning of what is not its own.
struct ModuleGuard<'g> {
    history: &'g History,
    store: &'g Store,
    module: &'g Name,
}

/// Who has set a fact.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Author<'a> {
    /// The initial grammar, or a plain delta.
    Grammar,
    This,
    Other(&'a Name),
}

impl<'g> ModuleGuard<'g> {
    fn author_of(&self, change: ChangeNumber) -> Author<'g> {
        match self.history.changes.get(&change).and_then(|change| change.module.as_ref()) {
            None => Author::Grammar,
            Some(module) if module == self.module => Author::This,
            Some(module) => Author::Other(module),
        }
    }

    /// Who made the fact's newest setting.
    fn last_author(&self, about: About) -> Author<'g> {
        let facts = &self.history.facts;
        facts.find(about).map_or(Author::Grammar, |fact| self.author_of(facts.settings[facts.newest(fact)].change))
    }

    /// Of those whose settings agree on the present value, another module if there is one, or else
    /// the first.
    fn author(&self, about: About, agrees: &dyn Fn(&Value) -> bool) -> Author<'g> {
        let facts = &self.history.facts;
        let Some(fact) = facts.find(about) else { return Author::Grammar };
        let mut first = Author::Grammar;
        let mut other = None;
        for setting in facts.settings_of(fact) {
            if !agrees(&setting.value) {
                break;
            }
            first = self.author_of(setting.change);
            if let Author::Other(_) = first {
                other = Some(first);
            }
        }
        other.unwrap_or(first)
    }

    /// Who brought a symbol into the grammar.
    fn declarer(&self, about: About) -> Author<'g> {
        let facts = &self.history.facts;
        let Some(fact) = facts.find(about) else { return Author::Grammar };
        let declared = facts.settings_of(fact).rev().find(|setting| !setting.value.is_absent());
        declared.map_or(Author::Grammar, |setting| self.author_of(setting.change))
    }

    fn clash(&self, other: Author, why: &str) -> GrammarError {
        let other = match other {
            Author::Other(module) => format!("the module {}", Term::literal(module)),
            _ => "the grammar".to_string(),
        };
        malformed(Clash, format!("the module {} clashes with {other}: {why}", Term::literal(self.module)))
    }

    fn refuse_if_other(&self, author: Author, why: impl FnOnce() -> String) -> Result {
        if let Author::Other(_) = author { Err(self.clash(author, &why())) } else { Ok(()) }
    }

    fn check_export(&self, name: &Name) -> Result {
        let declarer = self.declarer(About::Nonterminal(name));
        if self.store.nonterminal_named(name).is_some() && declarer != Author::This {
            return Err(self.clash(declarer, &format!("both declare {}; give one another name", Spelled(name))));
        }
        Ok(())
    }

    fn check(&self, edit: &Edit, replaced: &Set<&Term>) -> Result {
        let is_present = &|value: &Value| !value.is_absent();
        match edit {
            Edit::Add(added) => self.check_addition(added)?,
            Edit::Replace(production) | Edit::Remove(production) => {
                let author = self.last_author(About::Production(production.identity()));
                self.refuse_if_other(author, || {
                    format!("both define `{production}`; only a plain delta may override it")
                })
                .map_err(|clash| clash.against(self.store.cite_same(production)))?;
            }
            Edit::Precedence(term, precedence, _) => self.check_level(term, *precedence)?,
            Edit::Strength(term, strength, _) => self.check_strength(edit, term, |old| old != *strength)?,
            Edit::RemoveStrength(term, strength, _) => self.check_strength(edit, term, |old| old == *strength)?,
            Edit::Terminal(term, Some(pattern), _) if !replaced.contains(term) => {
                let old = self.store.terminal(term).map(|id| self.store.terminals[id].pattern.as_deref());
                if old.is_some_and(|old| old != Some(pattern)) {
                    let author = self.author(About::Terminal(term), is_present);
                    if author != Author::This {
                        return Err(
                            self.clash(author, &format!("each has its own token {term}; give one another name"))
                        );
                    }
                }
            }
            Edit::RemoveTerminal(term, _) => {
                let author = self.author(About::Terminal(term), is_present);
                self.refuse_if_other(author, || format!("it takes away {term}, which that one has"))?;
            }
            Edit::RemoveNonterminal(name, _) => {
                let author = self.author(About::Nonterminal(name), is_present);
                self.refuse_if_other(author, || format!("it takes away {}, which that one has", Spelled(name)))?;
            }
            Edit::Hook(name, hook) if self.store.hooks.get(name).is_some_and(|old| !old.is(*hook)) => {
                let author = self.author(About::Hook(name), is_present);
                if author != Author::This {
                    return Err(self.clash(author, &format!("each has its own hook {}", Spelled(name))));
                }
            }
            _ => {}
        }
        edit.added().map_or(Ok(()), |added| self.check_privacy(added))
    }

    fn check_addition(&self, added: &Production) -> Result {
        let author = self.last_author(About::Production(added.identity()));
        if !self.store.has(added) {
            return self.refuse_if_other(author, || format!("it adds `{added}`, which that one has removed"));
        }
        if author == Author::This {
            return Ok(());
        }
        Err(self.clash(author, &format!("both define `{added}`")).against(self.store.cite_same(added)))
    }

    fn check_level(&self, term: &Term, new: Option<Precedence>) -> Result {
        let Some(terminal) = self.store.terminal(term).map(|id| &self.store.terminals[id]) else { return Ok(()) };
        let Some(old) = terminal.precedence.filter(|&old| Some(old) != new) else { return Ok(()) };
        let author = self.author(About::Level(term), &|value| matches!(value, Value::Level(level) if *level == old));
        if author == Author::This || (author == Author::Grammar && terminal.mentions == 0) {
            return Ok(());
        }
        let old = Edit::Precedence(term.clone(), Some(old), Origin::Unknown);
        let new = Edit::Precedence(term.clone(), new, Origin::Unknown);
        let symbol = self.store.symbol(term);
        let user =
            self.store.written().find(|&id| symbol.is_some_and(|it| self.store.productions[id].body.contains(&it)));
        Err(self
            .clash(author, &format!("it says `{new}`, and that one `{old}`"))
            .against(user.map(|id| self.store.cite(id))))
    }

    fn check_strength(&self, edit: &Edit, term: &Term, is_lost: impl Fn(Strength) -> bool) -> Result {
        let old = self.store.terminal(term).and_then(|id| self.store.terminals[id].standing.strength());
        let Some(old) = old.filter(|&old| is_lost(old)) else { return Ok(()) };
        let author = self.last_author(About::Standing(term));
        self.refuse_if_other(author, || format!("it says `{edit}`, and that one `{} {term}`", old.word()))
    }

    fn check_privacy(&self, added: &Production) -> Result {
        for name in added.terms().filter_map(Term::name).chain([&added.head]) {
            if let Some((owner, _)) = name.rsplit_once("::")
                && owner != self.module
                && self.history.modules.contains_key(owner)
            {
                return Err(self.clash(Author::Other(&owner.into()), &format!("{} is private to it", Spelled(name))));
            }
        }
        Ok(())
    }
}
