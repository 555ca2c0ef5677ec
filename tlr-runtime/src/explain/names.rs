//! Writes a skeleton's symbols and items, and shortest examples of them.

use super::Glossary;
use crate::error::excerpt;
use crate::ids::TerminalId;
use crate::notation::Kind;
use crate::tables::{Automaton, Head, Item, RuleId, SymbolNumber};
use crate::util::{Gather, Idx, IndexVec, PutAll};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

/// A nonterminal whose shortest text is longer than this stands for itself in examples.
const LONGEST_EXPANSION: usize = 8;

pub(crate) struct Names<'n> {
    pub glossary: &'n Glossary,
    pub automaton: &'n Automaton,
    /// The length of each nonterminal's shortest text, and the rule that gives it.
    shortest: IndexVec<Head, Option<(usize, RuleId)>>,
}

impl<'n> Names<'n> {
    pub fn new(glossary: &'n Glossary, automaton: &'n Automaton) -> Self {
        let mut names = Self { glossary, automaton, shortest: IndexVec::filled(None, automaton.heads) };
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
                    None => Some(if self.glossary.terminal(sym).is_some_and(|id| id != TerminalId::ERROR) {
                        1
                    } else {
                        LONGEST_EXPANSION
                    }),
                });
                let length = length.sum::<Option<usize>>();
                let head = automaton.rules[rule].head;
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

    pub fn symbol(&self, sym: SymbolNumber) -> String {
        self.glossary.symbol(sym)
    }

    /// A shortest piece of input for the symbol. Tokens appear by name.
    pub fn example(&self, sym: SymbolNumber) -> Vec<String> {
        self.example_with(sym, &|long| self.symbol(long))
    }

    /// The same, without the names of repetitions and groups.
    pub fn example_for_users(&self, sym: SymbolNumber) -> Vec<String> {
        self.example_with(sym, &|_| "…".into())
    }

    /// `stand_in` is asked for each nonterminal that has no short text.
    fn example_with(&self, sym: SymbolNumber, stand_in: &dyn Fn(SymbolNumber) -> String) -> Vec<String> {
        let mut words = Vec::new();
        let mut pending = vec![sym];
        while let Some(sym) = pending.pop() {
            match self.automaton.as_head(sym).map(|head| self.shortest[head]) {
                Some(Some((0, _))) => {}
                Some(Some((_, rule))) => pending.put_all(self.automaton.body(rule).iter().rev().copied()),
                Some(None) => words.push(stand_in(sym)),
                None => {
                    words.push(match self.glossary.terminal(sym).zip(self.glossary.term(sym).map(|term| &term.0)) {
                        Some((TerminalId::END, _)) => continue,
                        Some((_, Kind::Literal(text) | Kind::Caseless(text))) => excerpt(text),
                        _ if self.glossary.term(sym).is_some_and(|term| term.form().is_some()) => stand_in(sym),
                        _ => self.symbol(sym),
                    })
                }
            }
        }
        words
    }

    pub fn head(&self, rule: RuleId) -> String {
        self.symbol(self.automaton.rules[rule].head.into())
    }

    /// The item, with a dot.
    pub fn item(&self, item: Item) -> String {
        let rule = self.automaton.rule_of[item];
        let mut symbols: Vec<_> = self.automaton.body(rule).iter().map(|&sym| self.symbol(sym)).gather();
        symbols.insert(self.automaton.dot(item), "•".to_string());
        let head = if self.automaton.is_augmented(rule) { "$start".into() } else { self.head(rule) };
        format!("{head} -> {}", symbols.join(" "))
    }
}
