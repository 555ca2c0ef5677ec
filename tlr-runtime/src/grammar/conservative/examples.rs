//! Finds old inputs that change. Each is tried on both grammars, so it is a true example however it was guessed.

use crate::error::ChangedInput;
use crate::grammar::Grammar;
use crate::grammar::samples::{Samples, Writer};
use crate::grammar::specimen::Specimen;
use crate::limits::{Budget, Limit, Limits};
use crate::tables::{Automaton, StackOfSymbols};
use alloc::string::String;
use core::cell::OnceCell;

/// What they need is made at the first breach, so a conservative change pays nothing for them.
pub(super) struct Examples<'e> {
    old_grammar: &'e Grammar,
    new: &'e Specimen,
    limits: Limits,
    old: OnceCell<Option<(Specimen, Samples)>>,
}

/// Finishes texts as sentences of the old grammar.
pub(super) struct Finisher<'f> {
    pub old: &'f Specimen,
    new: &'f Specimen,
    pub samples: &'f Samples,
    /// For the old grammar's own symbols.
    old_writer: Writer<'f>,
    /// For those of the stacks that it is given.
    writer: Writer<'f>,
}

impl<'e> Examples<'e> {
    pub fn new(old_grammar: &'e Grammar, new: &'e Specimen, limits: Limits) -> Self {
        Self { old_grammar, new, limits, old: OnceCell::new() }
    }

    /// For stacks of the old rules in the new grammar's numbers, or with `None`, of the old grammar.
    pub fn finisher<'f>(&'f self, old_rules: Option<&'f Automaton>) -> Option<Finisher<'f>> {
        let make = || {
            let budget = &mut Budget::new(&self.limits.with(Limit::Work, usize::MAX));
            Some((Specimen::new(self.old_grammar, budget).ok()?, Samples::new(self.old_grammar.store())))
        };
        let (old, samples) = self.old.get_or_init(make).as_ref()?;
        let old_writer = || Writer::new(&old.automaton, old.store(), samples);
        let writer = old_rules.map_or_else(old_writer, |automaton| Writer::new(automaton, self.new.store(), samples));
        Some(Finisher { old, new: self.new, samples, old_writer: old_writer(), writer })
    }
}

impl Finisher<'_> {
    /// An input that begins with the text of the stack and then `next`, if that one changes.
    pub fn example(&self, stack: &StackOfSymbols, next: &str) -> Option<ChangedInput> {
        let before = self.writer.write(String::new(), &stack.symbols)?;
        let mut apart = before.clone();
        self.samples.append(&mut apart, next);
        self.finish(stack.start, apart).or_else(|| self.finish(stack.start, before + next))
    }

    fn finish(&self, start: usize, beginning: String) -> Option<ChangedInput> {
        let stack = self.old.read(start, &beginning).stack?;
        let text = self.old_writer.write(beginning, &self.old_writer.sentences.completion(start, &stack)?)?;
        let before = self.old.read(start, &text).tree?;
        let after = self.new.read(start, &text);
        let has_changed = after.is_refused || after.tree.is_some_and(|tree| tree != before);
        has_changed.then_some(ChangedInput { text, is_refused: after.is_refused })
    }
}
