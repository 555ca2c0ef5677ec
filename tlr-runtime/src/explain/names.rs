//! Reads a skeleton's numbers back as what the user wrote.

use super::Input;
use crate::error::{Cited, excerpt};
use crate::ids::{ProductionId, TerminalId};
use crate::layout::{Binding, Sharing};
use crate::notation::Kind;
use crate::store::Store;
use crate::tables::{Automaton, Column, Head, Item, RuleId, SymbolNumber};
use crate::util::{Idx, IndexVec};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

/// A nonterminal whose shortest text is longer than this stands for itself in examples.
const LONGEST_EXPANSION: usize = 8;

pub(crate) struct Names<'n> {
    pub store: &'n Store,
    sharing: &'n Sharing,
    binding: &'n Binding,
    pub automaton: &'n Automaton,
    input: Input<'n>,
    /// Of the terminals that share a column, the last to join speaks for it.
    terminals: IndexVec<Column, Option<TerminalId>>,
    /// The length of each nonterminal's shortest text, and the rule that gives it.
    shortest: IndexVec<Head, Option<(usize, RuleId)>>,
}

impl<'n> Names<'n> {
    pub fn new(
        store: &'n Store,
        sharing: &'n Sharing,
        binding: &'n Binding,
        automaton: &'n Automaton,
        input: Input<'n>,
    ) -> Self {
        let mut terminals = IndexVec::<Column, Option<TerminalId>>::filled(None, automaton.columns.len());
        if binding.unshared {
            for column in terminals.ids().take(automaton.columns.len() - automaton.open.len()) {
                terminals[column] = Some(TerminalId(column.0));
            }
        } else {
            for (class, member) in sharing.classes_in_use() {
                terminals[automaton.column(binding.column(class))] = Some(member);
            }
        }
        let shortest = IndexVec::filled(None, automaton.heads);
        let mut names = Self { store, sharing, binding, automaton, input, terminals, shortest };
        names.find_shortest();
        names
    }

    /// A bounded relaxation: a nonterminal that it does not reach is shown by name.
    fn find_shortest(&mut self) {
        let automaton = self.automaton;
        for _ in 0..40 {
            let mut improved = false;
            for rule in automaton.rules.ids().take(automaton.first_augmented.index()) {
                let length = automaton.body(rule).iter().map(|&sym| match automaton.as_head(sym) {
                    Some(head) => self.shortest[head].map(|(length, _)| length),
                    None => Some(if self.terminal(sym).is_some_and(|id| id != TerminalId::ERROR) {
                        1
                    } else {
                        LONGEST_EXPANSION
                    }),
                });
                let (length, head) = (length.sum::<Option<usize>>(), automaton.rules[rule].head);
                if let Some(length) = length.filter(|&length| length <= LONGEST_EXPANSION)
                    && self.shortest[head].is_none_or(|(best, _)| length < best)
                {
                    self.shortest[head] = Some((length, rule));
                    improved = true;
                }
            }
            if !improved {
                break;
            }
        }
    }

    pub fn terminal(&self, sym: SymbolNumber) -> Option<TerminalId> {
        self.terminals[self.automaton.column(sym)]
    }

    /// As the notation writes it. A placeholder goes by its nonterminal's name.
    pub fn symbol(&self, sym: SymbolNumber) -> String {
        let opening = self.binding.openings.iter().find(|opening| opening.placeholder == sym);
        match self
            .automaton
            .as_head(sym)
            .map(|head| self.binding.nonterminals[head])
            .or(opening.map(|opening| opening.nonterminal))
        {
            Some(nonterminal) => self.store.name(nonterminal.into()),
            None => self.terminal(sym).map_or_else(String::new, |terminal| self.store.name(terminal.into())),
        }
    }

    /// A shortest piece of input for the symbol. Tokens appear by name.
    pub fn example(&self, sym: SymbolNumber) -> Vec<String> {
        let (mut words, mut pending) = (Vec::new(), vec![sym]);
        while let Some(sym) = pending.pop() {
            match self.automaton.as_head(sym).map(|head| self.shortest[head]) {
                Some(Some((0, _))) => {}
                Some(Some((_, rule))) => pending.extend(self.automaton.body(rule).iter().rev()),
                Some(None) => words.push(self.symbol(sym)),
                None => words.push(match self.terminal(sym).map(|id| (id, &self.store.terminals[id].term.0)) {
                    Some((TerminalId::END, _)) => continue,
                    Some((_, Kind::Literal(text) | Kind::Caseless(text))) => excerpt(text),
                    _ => self.symbol(sym),
                }),
            }
        }
        words
    }

    /// The user's production for a rule. Augmented and placeholder rules have none.
    pub fn production(&self, rule: RuleId) -> Option<ProductionId> {
        let bound = self.binding.rules.get(rule.index())?;
        match bound.hole {
            Some(hole) => {
                self.sharing.filled(bound.shape, self.terminal(self.automaton.body(rule)[hole as usize])?.into())
            }
            None => self.sharing.sole(bound.shape),
        }
    }

    pub fn cite(&self, rule: RuleId) -> Option<Cited> {
        self.production(rule).map(|id| Cited::new(self.store, id, self.input))
    }

    pub fn head(&self, rule: RuleId) -> String {
        self.symbol(self.automaton.rules[rule].head.into())
    }

    /// The item, with a dot.
    pub fn item(&self, item: Item) -> String {
        let rule = self.automaton.rule_of[item];
        let mut symbols: Vec<_> = self.automaton.body(rule).iter().map(|&sym| self.symbol(sym)).collect();
        symbols.insert(self.automaton.dot(item), "•".to_string());
        let head = if self.automaton.is_augmented(rule) { "$start".into() } else { self.head(rule) };
        format!("{head} -> {}", symbols.join(" "))
    }
}
