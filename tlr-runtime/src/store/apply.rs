//! Applies one section of edits to the store, refusing those that are malformed.

use super::{Birth, Body, InitialCounts, Journal, Role, Step, Store, StoredProduction, Terminal};
use crate::dfa::AnyHook;
use crate::error::MalformedKind::{
    BadToken, NameClash, NoStart, NoSuchProduction, Parameters, ProductionExists, Protected, TypeMismatch, Unbound,
    UnknownSymbol,
};
use crate::error::{GrammarError, Malformed, MalformedKind, closest};
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::limits::{Budget, Limit};
use crate::notation::{Attributes, Definition, Edit, Kind, Production, Slot, Spelled, Term};
use crate::span::Origin;
use crate::util::{Gather, Name, Set};
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc, vec::Vec};

pub(super) type Result<T = ()> = core::result::Result<T, GrammarError>;

pub(super) fn malformed(kind: MalformedKind, message: impl Into<String>) -> GrammarError {
    GrammarError::malformed(Malformed::new(kind, message.into()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Makes the initial grammar.
    Load,
    Change {
        /// Productions must have fitting actions. They need none where the parser builds a tree.
        is_typed: bool,
        /// The origin to give added productions, in place of their own.
        declared: Option<Origin>,
    },
}

/// What is done with a token's regex. It is a pointer, so that a program which only reads its
/// compiled grammar again links no regex compiler.
#[derive(Clone, Copy)]
pub(crate) struct TokenCompiler(pub(super) fn(&mut Editor, TerminalId) -> Result);

impl TokenCompiler {
    pub const FULL: Self = Self(|editor, id| editor.check_and_compile(id));
    /// For a grammar that the macro has checked.
    pub const NONE: Self = Self(|_, _| Ok(()));
}

/// Where a production comes from, and its place among the others.
#[derive(Clone)]
pub(super) struct Provenance {
    pub origin: Origin,
    pub file: Option<Arc<Name>>,
    pub module: Option<Name>,
    pub born: Birth,
}

/// Makes the edits of one transaction. On an error the journal holds what was done so far.
pub(crate) struct Editor<'e> {
    pub(super) store: &'e mut Store,
    pub(super) journal: &'e mut Journal,
    pub(super) budget: &'e mut Budget,
    purpose: Purpose,
    pub(super) token_compiler: TokenCompiler,
    /// The place of the edit in hand within its section.
    place: u32,
    /// How many terminals the edit in hand has defined.
    pub(super) turn: u32,
    /// Helpers that have no productions yet.
    pub(super) unexpanded: Vec<NonterminalId>,
    /// Helpers that may have lost their last use.
    pub(super) idle_helpers: Vec<NonterminalId>,
    /// Lingering symbols that may have.
    pub(super) idle_symbols: Vec<SymbolId>,
}

impl Store {
    /// The store of an initial grammar, and the journal of its making. It is still to be laid out.
    pub fn load(definition: &Definition, tokens: TokenCompiler, budget: &mut Budget) -> Result<(Self, Journal)> {
        let mut store =
            Self { scanning: definition.scanning, unfolds_conflicts: definition.unfolds_conflicts, ..Self::default() };
        for name in ["$end", "error", "$none"] {
            store.terminals.insert(Terminal { live: true, ..Terminal::dead(Term::named(name)) });
        }
        store.tokens.insert(Term::named("error"), TerminalId::ERROR);
        let mut journal = Journal::default();
        Editor::new(&mut store, &mut journal, budget, Purpose::Load, tokens).apply(&definition.edits.list, None)?;
        for (name, origin) in &definition.starts {
            let term = Term::named(name);
            let start = store.nonterminal(&term).ok_or_else(|| store.unknown(&term).at(*origin))?;
            if store.starts.contains(&start) {
                return Err(malformed(NameClash, format!("{term} is a start symbol twice")).at(*origin));
            }
            store.starts.push(start);
        }
        if store.starts.is_empty() {
            return Err(malformed(NoStart, "the grammar has no start symbol; name one with `start S;`"));
        }
        for (term, words, origin) in &definition.descriptions {
            store.symbol(term).ok_or_else(|| store.unknown(term).at(*origin))?;
            if store.descriptions.set(term, Some(words.clone())).is_some() {
                return Err(malformed(NameClash, format!("{term} is described twice")).at(*origin));
            }
        }
        store.descriptions.fix_order();
        let mut hints = Vec::new();
        for (hint, term, origin) in &definition.repair_hints {
            // A literal may be one that only a delta adds, or that one has removed.
            if store.nonterminal(term).is_some() {
                return Err(
                    malformed(BadToken, format!("`{}` is for terminals, and {term} is none", hint.word())).at(*origin)
                );
            }
            if !term.is_literal() {
                store.terminal(term).ok_or_else(|| store.unknown(term).at(*origin))?;
            }
            hints.push((*hint, term.clone()));
        }
        store.repair_hints = hints.into();
        store.initial = InitialCounts {
            terminals: store.terminals.len(),
            nonterminals: store.nonterminals.len(),
            productions: store.productions.len(),
        };
        store.note_compiled_heads();
        Ok((store, journal))
    }

    pub(super) fn unknown(&self, term: &Term) -> GrammarError {
        let Kind::Name(name) = &term.0 else {
            return malformed(UnknownSymbol, format!("the grammar has no terminal {term}"));
        };
        if self.is_template(name) {
            return malformed(Parameters, format!("{term} needs arguments, as in {term}<…>")).about(name);
        }
        let mut names = Vec::new();
        for (known, _) in self.named_symbols() {
            if known != "error" {
                names.push(known.as_str());
            }
        }
        let advice = match closest(name, names.into_iter()) {
            Some(similar) => format!("did you mean {}?", Spelled(similar)),
            None => "give it a production, or declare it as a token or an open nonterminal".to_string(),
        };
        malformed(UnknownSymbol, format!("unknown symbol {term}; {advice}")).about(name)
    }
}

/// The tokens that a section both removes and declares, which gives them a new definition.
pub(super) fn replaced_tokens(edits: &[Edit]) -> Set<&Term> {
    let mut removed = Set::new();
    for edit in edits {
        if let Edit::RemoveTerminal(term, _) = edit
            && !term.is_literal()
        {
            removed.insert(term);
        }
    }
    let declared = edits.iter().filter_map(|edit| match edit {
        Edit::Terminal(term, ..) if removed.contains(term) => Some(term),
        _ => None,
    });
    declared.gather()
}

impl<'e> Editor<'e> {
    pub fn new(
        store: &'e mut Store,
        journal: &'e mut Journal,
        budget: &'e mut Budget,
        purpose: Purpose,
        token_compiler: TokenCompiler,
    ) -> Self {
        journal.first_generation = store.generation + 1;
        Self {
            store,
            journal,
            budget,
            purpose,
            token_compiler,
            place: 0,
            turn: 0,
            unexpanded: Vec::new(),
            idle_helpers: Vec::new(),
            idle_symbols: Vec::new(),
        }
    }

    pub(super) fn is_loading(&self) -> bool {
        self.purpose == Purpose::Load
    }

    pub(super) fn is_typed(&self) -> bool {
        matches!(self.purpose, Purpose::Change { is_typed: true, .. })
    }

    pub(super) fn begin_section(&mut self) {
        self.store.generation += 1;
        self.place = 0;
        self.turn = 0;
    }

    pub(super) fn now(&self) -> Birth {
        Birth { generation: self.store.generation, place: self.place, turn: 0 }
    }

    /// Runs one phase over all edits.
    #[inline]
    fn each(&mut self, edits: &[Edit], phase: impl Fn(&mut Self, &Edit) -> Result) -> Result {
        for (place, edit) in edits.iter().enumerate() {
            self.place = place as u32;
            self.turn = 0;
            phase(self, edit).map_err(|error| error.at(edit.origin()))?;
        }
        Ok(())
    }

    /// The phases make the order of a section's edits immaterial.
    pub(super) fn apply(&mut self, edits: &[Edit], module: Option<&Name>) -> Result {
        self.begin_section();
        let replaced = replaced_tokens(edits);
        self.each(edits, |this, edit| match edit {
            Edit::Hook(name, hook) => {
                this.set_hook(name, Some(*hook));
                Ok(())
            }
            _ => Ok(()),
        })?;
        self.each(edits, |this, edit| match edit {
            Edit::Terminal(term, pattern, _) if replaced.contains(term) => this.replace_token(term, pattern.as_ref()),
            Edit::Terminal(term, pattern, _) => this.declare_terminal(term, pattern.as_ref()).map(drop),
            Edit::Nonterminal(name, slot @ Some(_), _) => this.declare_nonterminal(name, *slot),
            Edit::Add(template) if template.is_template() => this.add_template(template, this.now()),
            Edit::Replace(template) if template.is_template() => {
                this.remove_template(template)?;
                this.add_template(template, this.now())
            }
            _ => Ok(()),
        })?;
        self.each(edits, Self::declare_typed_head)?;
        let removes = edits.iter().any(|edit| matches!(edit, Edit::Remove(_) | Edit::Replace(_)));
        self.each(edits, |this, edit| match edit {
            Edit::Nonterminal(name, None, _) => this.declare_nonterminal(name, None),
            Edit::Add(added) if added.is_template() => Ok(()),
            // Whether a production exists is asked of the grammar before the section.
            Edit::Add(added) if removes && this.store.production(added).is_some() => {
                Err(exists(added).against(this.store.cite_same(added)))
            }
            Edit::Add(added) if added.attached.is_none() => this.declare_nonterminal(&added.head, None),
            _ => Ok(()),
        })?;
        self.each(edits, |this, edit| match edit {
            Edit::Add(template) | Edit::Replace(template) if template.is_template() => this.check_template(template),
            Edit::Assume(name, slot) => this.check_type(&Term::named(name), *slot),
            Edit::Remove(removed) if !removed.is_template() => this.take_out(removed),
            _ => Ok(()),
        })?;
        self.each(edits, |this, edit| match edit {
            Edit::Add(template) | Edit::Replace(template) if template.is_template() => Ok(()),
            Edit::Add(added) => this.put_in(added, this.provenance(added, module)).map(drop),
            Edit::Replace(added) => {
                this.take_out(added)?;
                this.put_in(added, this.provenance(added, module)).map(drop)
            }
            Edit::Precedence(term, precedence, _) => this.set_precedence(term, *precedence),
            Edit::Strength(term, strength, _) => this.set_strength(term, *strength),
            Edit::RemoveStrength(term, strength, _) => this.remove_strength(term, *strength),
            Edit::Describe(term, words, _) => this.describe(term, words.as_ref()),
            _ => Ok(()),
        })?;
        self.collect_helpers();
        self.each(edits, |this, edit| match edit {
            Edit::Remove(template) if template.is_template() => this.remove_template(template),
            Edit::RemoveTerminal(term, _) if !replaced.contains(term) => this.remove_terminal(term),
            Edit::RemoveNonterminal(name, _) => this.remove_nonterminal(name),
            _ => Ok(()),
        })
    }

    /// A production's closures say what type its head has. Only an addition brings its head with it.
    fn declare_typed_head(&mut self, edit: &Edit) -> Result {
        let Some(added) = edit.added().filter(|added| !added.is_template()) else { return Ok(()) };
        let Some(attached) = added.attached else { return Ok(()) };
        if matches!(edit, Edit::Replace(_)) && self.store.nonterminal_named(&added.head).is_none() {
            return Ok(());
        }
        self.declare_nonterminal(&added.head, Some(attached.slot))
    }

    pub(super) fn set_hook(&mut self, name: &str, hook: Option<AnyHook>) {
        self.journal.steps.push(Step::Hooks(self.store.hooks.clone()));
        self.store.hooks.set(name, hook);
    }

    pub(super) fn check_type(&self, term: &Term, slot: Slot) -> Result {
        if self.store.symbol(term).is_some_and(|symbol| self.store.slot(symbol) != slot) {
            return Err(malformed(
                TypeMismatch,
                format!("an action takes {term} to have a type that it does not have"),
            ));
        }
        Ok(())
    }

    fn take_out(&mut self, production: &Production) -> Result {
        let id = self.store.production(production).ok_or_else(|| missing(production))?;
        if self.store.is_protected(id) {
            let message = format!("`{production}` is a transformative production of the initial grammar and must stay");
            return Err(malformed(Protected, message));
        }
        self.remove(id);
        Ok(())
    }

    fn provenance(&self, production: &Production, module: Option<&Name>) -> Provenance {
        let origin = match self.purpose {
            Purpose::Change { declared: Some(declared), .. } if production.file.is_none() => declared,
            _ => production.origin,
        };
        Provenance { origin, file: production.file.clone(), module: module.cloned(), born: self.now() }
    }

    pub(super) fn put_in(&mut self, production: &Production, provenance: Provenance) -> Result<ProductionId> {
        let head = self.store.nonterminal_named(&production.head).ok_or_else(|| missing(production))?;
        self.unexpanded.clear();
        let body = self.lower_body(&production.body)?;
        let stated_level = match production.attributes.head_level {
            Some(level) => self.lower(&Term::named(&production.head).at_level(level))?.nonterminal(),
            None => None,
        };
        self.expand_helpers(&provenance)?;
        if self.store.find(head, &body).is_some() {
            return Err(exists(production).against(self.store.cite_same(production)));
        }
        let role = self.role(production, head, &body)?;
        let record = self.record(head, body, role, production.attributes.clone(), provenance);
        let record = StoredProduction { stated_level, ..record };
        if self.store.is_in_a_family(head) {
            self.check_levels(&record)?;
        }
        self.insert(record)
    }

    pub(super) fn insert(&mut self, production: StoredProduction) -> Result<ProductionId> {
        self.budget.limits.check(Limit::Productions, self.store.productions.occupied() + 1)?;
        Ok(self.store.insert_production(production, self.journal))
    }

    pub(super) fn record(
        &self,
        head: NonterminalId,
        body: Body,
        role: Role,
        attributes: Attributes,
        Provenance { origin, file, module, born }: Provenance,
    ) -> StoredProduction {
        StoredProduction {
            head,
            stated_level: None,
            body,
            role,
            live: true,
            is_laid_out: false,
            recipe: None,
            attributes,
            origin,
            file,
            module,
            born,
            added_in: self.store.generation,
        }
    }

    fn role(&self, production: &Production, head: NonterminalId, body: &Body) -> Result<Role> {
        let store = &*self.store;
        if self.is_loading() {
            return Ok(Role::Compiled(store.productions.next_id()));
        }
        if !self.is_typed() {
            return Ok(Role::Discard);
        }
        let has_machine = production.attached.is_some_and(|attached| attached.machine);
        if production.attributes.transformative && !has_machine {
            return Err(malformed(Unbound, format!("the transformative production `{production}` has no machine")));
        }
        if production.attached.is_some_and(|attached| attached.action) {
            return Ok(Role::Closure);
        }
        let label = &production.attributes.label;
        let is_compiled = |id| {
            store.is_initial_production(id) && (label.is_none() || *label == store.productions[id].attributes.label)
        };
        if let Some(initial) = store.find_where(head, body, is_compiled) {
            return Ok(Role::Compiled(initial));
        }
        if let Some(label) = label.as_ref().filter(|_| !has_machine) {
            let message = format!("no action is bound to the name {}, for `{production}`", Spelled(label));
            return Err(malformed(Unbound, message));
        }
        let slot = store.nonterminals[head].slot;
        if slot == Slot::Unit {
            return Ok(Role::Discard);
        }
        let mut valued = body.iter().filter(|&&symbol| store.slot(symbol) != Slot::Unit || store.leaves_marks(symbol));
        match (valued.next(), valued.next()) {
            (Some(&only), None) if store.slot(only) == slot => Ok(Role::Pass),
            _ => {
                let message = format!("`{production}` needs an action: its body is not one value of its head's type");
                Err(malformed(TypeMismatch, message))
            }
        }
    }
}

pub(super) fn exists(production: &Production) -> GrammarError {
    malformed(ProductionExists, format!("the grammar already has `{production}`"))
}

pub(super) fn missing(production: &Production) -> GrammarError {
    malformed(NoSuchProduction, format!("the grammar has no production `{production}`"))
}
