//! Carries a change of grammar over to a trie and to its binding, in place.
//!
//! A class that is new takes the column of one that it has emptied, if there is one. So a keyword
//! that is put to one more use keeps its column, and the rules that have it stay as they are.

use super::binding::{Binding, BoundRule, Opening, weight_of};
use super::sharing::{ClassId, Moves, ShapeId, Sharing};
use crate::ids::{NonterminalId, SymbolKind, TerminalId};
use crate::limits::{Budget, LimitExceeded};
use crate::notation::Level;
use crate::store::{Journal, Store};
use crate::tables::{Column, Head, Label, RuleId, SymbolNumber, Trie};
use crate::util::{Gather, Map, sort_ids};
use alloc::vec::Vec;
use smallvec::SmallVec;

/// What takes a binding back. The columns of new classes go when the classes do.
pub(crate) struct Patch {
    first_column: SymbolNumber,
    unshared: bool,
    has_compiled_numbers: bool,
    rule_count: usize,
    heads: SmallVec<[(NonterminalId, Option<Head>); 2]>,
    classes: SmallVec<[(RuleId, ClassId); 2]>,
    openings: Option<Vec<Opening>>,
}

/// The open transaction.
#[derive(Clone, Copy)]
pub(crate) struct Edited<'e> {
    pub store: &'e Store,
    pub sharing: &'e Sharing,
    pub journal: &'e Journal,
    pub moves: &'e Moves,
}

/// The classes that a change empties and fills, and the columns that pass between them.
#[derive(Default)]
struct Succession {
    emptied: SmallVec<[ClassId; 4]>,
    filled: SmallVec<[ClassId; 4]>,
    heirs: Map<ClassId, ClassId>,
    forebears: Map<ClassId, ClassId>,
}

impl Binding {
    /// From here on, symbols are numbered by their labels. Whatever the outcome, the patch must be
    /// kept or [taken back](Self::take_back).
    pub fn patch(
        &mut self,
        trie: &mut Trie,
        edited: Edited,
        budget: &mut Budget,
    ) -> (Patch, Result<(), LimitExceeded>) {
        let patch = Patch {
            first_column: self.first_column(),
            unshared: core::mem::take(&mut self.unshared),
            has_compiled_numbers: core::mem::take(&mut self.has_compiled_numbers),
            rule_count: self.rules.len(),
            heads: SmallVec::new(),
            classes: SmallVec::new(),
            openings: None,
        };
        self.move_columns(Label::FIRST_COLUMN.into());
        let mut patcher = Patcher { binding: self, trie, edited, patch };
        let outcome = patcher.run(budget);
        (patcher.patch, outcome)
    }

    pub fn take_back(&mut self, patch: Patch) {
        for (nonterminal, head) in patch.heads.into_iter().rev() {
            self.heads[nonterminal] = head;
        }
        for (rule, class) in patch.classes {
            self.rules[rule].class = class;
        }
        self.rules.truncate(patch.rule_count);
        if let Some(openings) = patch.openings {
            self.openings = openings;
        }
        self.move_columns(patch.first_column);
        self.unshared = patch.unshared;
        self.has_compiled_numbers = patch.has_compiled_numbers;
    }

    pub(super) fn move_columns(&mut self, to: SymbolNumber) {
        let from = self.first_column();
        if from == to {
            return;
        }
        let placeholders = self.openings.iter_mut().map(|opening| &mut opening.placeholder);
        for column in self.columns.iter_mut().flatten().chain(placeholders).chain([&mut self.unused]) {
            column.0 = column.0 - from.0 + to.0;
        }
    }
}

struct Patcher<'p> {
    binding: &'p mut Binding,
    trie: &'p mut Trie,
    edited: Edited<'p>,
    patch: Patch,
}

impl Patcher<'_> {
    fn run(&mut self, budget: &mut Budget) -> Result<(), LimitExceeded> {
        let Edited { store, sharing, journal, moves } = self.edited;
        let succession = self.assign_columns();
        let plain = sharing.changed_plain_shapes(moves);
        for &shape in plain.iter() {
            if sharing.shapes[shape].uses == 0 {
                self.remove_rule(shape, ClassId::UNUSED);
            }
        }
        for &class in &succession.emptied {
            self.vacate(class, succession.heirs.get(&class).copied());
        }
        for &class in &succession.emptied {
            if let Some(&heir) = succession.heirs.get(&class) {
                self.rerank(heir);
            }
        }
        for (id, _) in journal.nonterminals() {
            self.follow_nonterminal(id, store.nonterminals[id].live || store.is_initial_nonterminal(id));
        }
        for &shape in plain.iter() {
            if sharing.shapes[shape].uses > 0 {
                self.add_rule(shape, ClassId::UNUSED);
            }
        }
        for &class in &succession.filled {
            let inherited = succession.forebears.get(&class).map_or(&[][..], |&it| &sharing.classes[it].key.shapes);
            for &shape in sharing.classes[class].key.shapes.iter().filter(|it| inherited.binary_search(it).is_err()) {
                self.add_rule(shape, class);
            }
        }
        for head in self.trie.settle(budget)? {
            self.open(head);
        }
        Ok(())
    }

    fn assign_columns(&mut self) -> Succession {
        let Edited { sharing, moves, .. } = self.edited;
        let mut classes = SmallVec::<[ClassId; 4]>::from_slice(moves.classes());
        sort_ids(&mut classes);
        classes.dedup();
        let mut succession = Succession::default();
        for class in classes {
            let has_column = self.binding.columns.grown(class).is_some();
            match (sharing.members(class).is_empty(), has_column) {
                (true, true) if !self.binding.is_of_names(class) => succession.emptied.push(class),
                (false, false) if !self.binding.fill_opening(sharing, class) => succession.filled.push(class),
                _ => {}
            }
        }
        for (terminal, old) in moves.reclassified() {
            let new = sharing.class_of(terminal);
            let is_free = succession.emptied.binary_search(&old).is_ok() && !succession.heirs.contains_key(&old);
            if is_free && succession.filled.binary_search(&new).is_ok() && self.binding.columns[new].is_none() {
                self.binding.columns[new] = self.binding.columns[old];
                succession.heirs.insert(old, new);
                succession.forebears.insert(new, old);
            }
        }
        for &class in &succession.filled {
            let add = || Label::from(self.trie.add_column(sharing.classes[class].key.precedence)).into();
            self.binding.columns[class].get_or_insert_with(add);
        }
        succession
    }

    fn column(&self, class: ClassId) -> Column {
        self.binding.label(self.binding.column(class)).column()
    }

    fn head(&self, nonterminal: NonterminalId) -> Head {
        self.binding.heads[nonterminal].expect("the symbols of a production have their places")
    }

    /// The head and body of a shape with `class` in its hole.
    fn spell(
        &self,
        shape: ShapeId,
        class: ClassId,
        class_of: impl Fn(TerminalId) -> ClassId,
    ) -> (Head, SmallVec<[Label; 8]>) {
        let key = &self.edited.sharing.shapes[shape].key;
        let body = key.body.iter().map(|symbol| match symbol.kind() {
            SymbolKind::Terminal(TerminalId::NONE) => Label::from(self.column(class)),
            SymbolKind::Terminal(terminal) => self.column(class_of(terminal)).into(),
            SymbolKind::Nonterminal(nonterminal) => self.head(nonterminal).into(),
        });
        (self.head(key.head), body.gather())
    }

    fn spell_as_before(&self, shape: ShapeId, class: ClassId) -> (Head, SmallVec<[Label; 8]>) {
        let Edited { sharing, moves, .. } = self.edited;
        self.spell(shape, class, |terminal| moves.old_class(terminal).unwrap_or(sharing.class_of(terminal)))
    }

    fn remove_rule(&mut self, shape: ShapeId, class: ClassId) {
        let (head, body) = self.spell_as_before(shape, class);
        self.trie.remove_rule(head, &body);
    }

    fn add_rule(&mut self, shape: ShapeId, class: ClassId) {
        let sharing = self.edited.sharing;
        let (head, body) = self.spell(shape, class, |terminal| sharing.class_of(terminal));
        let last = body.iter().rfind(|label| label.head().is_none());
        let key = &sharing.shapes[shape].key;
        let rule =
            self.trie.add_rule(head, &body, weight_of(key, last.and_then(|it| self.trie.precedence(it.column()))));
        self.bind(rule, BoundRule::new(sharing, shape, class, head));
    }

    fn bind(&mut self, rule: RuleId, bound: BoundRule) {
        match self.binding.rules.get_mut(rule.0 as usize) {
            Some(place) => *place = bound,
            None => self.binding.rules.push(bound),
        }
    }

    /// Takes out the rules of an emptied class, but for those that pass to its heir.
    fn vacate(&mut self, class: ClassId, heir: Option<ClassId>) {
        let classes = &self.edited.sharing.classes;
        for &shape in &classes[class].key.shapes {
            let Some(heir) = heir.filter(|&heir| classes[heir].key.shapes.binary_search(&shape).is_ok()) else {
                self.remove_rule(shape, class);
                continue;
            };
            let (head, body) = self.spell_as_before(shape, class);
            let ending = self.trie.find(head, &body).and_then(|prefix| self.trie[prefix].ending);
            let rule = ending.expect("the trie has every rule of the tables").rule;
            self.patch.classes.push((rule, core::mem::replace(&mut self.binding.rules[rule].class, heir)));
        }
        if heir.is_none() {
            self.trie.retire_column(self.column(class));
        }
    }

    /// Gives an inherited column the precedence of its heir.
    fn rerank(&mut self, heir: ClassId) {
        let sharing = self.edited.sharing;
        let column = self.column(heir);
        let precedence = sharing.classes[heir].key.precedence;
        if self.trie.precedence(column) == precedence {
            return;
        }
        self.trie.set_precedence(column, precedence);
        for prefix in self.trie.ruled_by(column) {
            let Some(ending) = self.trie[prefix].ending else { continue };
            let bound = self.binding.rules[ending.rule];
            let key = &sharing.shapes[bound.shape].key;
            let weight = weight_of(key, precedence);
            if key.level == Level::OfLastTerminal && weight != ending.weight {
                let rule = self.trie.reweigh(prefix, weight);
                self.bind(rule, bound);
            }
        }
    }

    fn follow_nonterminal(&mut self, nonterminal: NonterminalId, has_a_place: bool) {
        let before = *self.binding.heads.grown(nonterminal);
        self.binding.heads[nonterminal] = match before {
            None if has_a_place => {
                let head = self.trie.add_head(self.edited.store.is_level(nonterminal));
                *self.binding.nonterminals.grown(head) = nonterminal;
                Some(head)
            }
            Some(head) if !has_a_place => {
                self.close(nonterminal, head);
                self.trie.retire_head(head);
                None
            }
            _ => return,
        };
        self.patch.heads.push((nonterminal, before));
    }

    fn openings_mut(&mut self) -> &mut Vec<Opening> {
        self.patch.openings.get_or_insert_with(|| self.binding.openings.clone());
        &mut self.binding.openings
    }

    /// Gives a placeholder to a head that has none. It stays for as long as the head does, since
    /// it adds only items that no input can advance.
    fn open(&mut self, head: Head) {
        let nonterminal = self.binding.nonterminals[head];
        let is_retired = self.binding.heads[nonterminal] != Some(head);
        if is_retired || self.binding.openings.iter().any(|opening| opening.nonterminal == nonterminal) {
            return;
        }
        let (column, rule) = self.trie.add_placeholder(head);
        self.bind(rule, BoundRule::placeholder(nonterminal, head));
        let placeholder = Label::from(column).into();
        let openings = self.openings_mut();
        let place = openings.partition_point(|opening| opening.placeholder < placeholder);
        openings.insert(place, Opening { nonterminal, placeholder, rule });
    }

    fn close(&mut self, nonterminal: NonterminalId, head: Head) {
        if let Some(place) = self.binding.openings.iter().position(|opening| opening.nonterminal == nonterminal) {
            let placeholder = self.openings_mut().remove(place).placeholder;
            let label = self.binding.label(placeholder);
            self.trie.remove_rule(head, &[label]);
            self.trie.retire_column(label.column());
        }
    }
}
