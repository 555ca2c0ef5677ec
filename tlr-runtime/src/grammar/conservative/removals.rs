//! What old programs may use, and the new grammar lacks or defines otherwise.

use super::examples::Finisher;
use super::{Inquiry, MOST_ATTEMPTS, MOST_BREACHES, unknown};
use crate::error::{Breach, BreachKind, ChangedInput};
use crate::ids::{ProductionId, TerminalId};
use crate::notation::Scanning;
use crate::store::Store;
use crate::tables::{Column, CoreId, StackOfSymbols};
use crate::util::{Gather, Idx};
use alloc::string::ToString;
use alloc::{format, string::String, vec::Vec};

#[derive(Clone, Copy)]
enum Lost {
    Production(ProductionId),
    Terminal(TerminalId),
}

impl Inquiry<'_> {
    /// No delta can change the start symbols or the way of scanning, but two grammars may differ in anything.
    pub(super) fn has_the_same_frame(&mut self) -> bool {
        let [old, new] = [self.old.store(), self.new.store()];
        let starts = |store: &Store| store.starts.iter().map(|&id| store.term(id.into()).clone()).gather::<Vec<_>>();
        let is_same = old.scanning == new.scanning && starts(old) == starts(new);
        if !is_same {
            let why = "the two grammars have other start symbols, or scan in other ways";
            self.report(unknown(String::new(), why, "keep `start` and `scanning` as they were"));
        }
        is_same
    }

    pub(super) fn find_removals(&mut self) {
        let [old, new] = [self.old.store(), self.new.store()];
        let is_reached = old.reachable_nonterminals();
        let mut lost = Vec::new();
        for (id, production) in old.live_productions() {
            // A helper goes with the production that uses it, unless it is made from a rule with parameters.
            let head = old.term(production.head.into());
            let goes_with_a_user =
                !old.is_written(id) && (head.levelled().is_some() || new.nonterminal(head).is_none());
            if is_reached[production.head] && !goes_with_a_user && new.counterpart(old, id).is_none() {
                lost.push(Lost::Production(id));
            }
        }
        for (id, terminal) in old.live_terminals() {
            // Even a terminal that nothing uses can keep a shorter one from splitting a word.
            let matters = terminal.mentions > 0 || terminal.is_skip() || old.scanning == Scanning::Contextual;
            let went_with_its_uses =
                terminal.mentions > 0 && new.terminal(&terminal.term).is_none() && !lost.is_empty();
            if matters && !went_with_its_uses && new.same_terminal(old, id).is_none() {
                lost.push(Lost::Terminal(id));
            }
        }
        lost.truncate(MOST_BREACHES);
        let finisher = if lost.is_empty() { None } else { self.examples.finisher(None) };
        let mut breaches = Vec::new();
        for lost in lost {
            let (culprit, shown, stays) = match lost {
                Lost::Production(id) => {
                    (old.describe(id), format!("`{}`", old.describe(id)), new.like(old, id).is_some())
                }
                Lost::Terminal(id) => {
                    let term = &old.terminals[id].term;
                    (term.to_string(), term.to_string(), new.terminal(term).is_some())
                }
            };
            breaches.push(Breach {
                kind: BreachKind::Removal,
                culprit,
                explanation: format!("{shown} is {}", if stays { "replaced" } else { "removed" }),
                example: finisher.as_ref().and_then(|finisher| example(finisher, lost)),
                advice: "keep it as it was, and add the new syntax beside it".into(),
            });
        }
        for breach in breaches {
            self.report(breach);
        }
    }
}

/// Tries the shortest stacks that end in what is lost.
fn example(finisher: &Finisher, lost: Lost) -> Option<ChangedInput> {
    let old = finisher.old;
    let automaton = &old.automaton;
    let has_it = |core: CoreId| match lost {
        Lost::Production(id) => automaton.completed(core).any(|item| {
            let laid_out = old.productions.get(automaton.rule_of[item].index());
            laid_out.is_some_and(|&laid_out| old.store().ingredients(laid_out).any(|written| written == id))
        }),
        Lost::Terminal(id) => {
            old.store().terminals[id].is_skip() || automaton.entered_by(core) == Some(automaton.sym(Column(id.0)))
        }
    };
    let skipped = match lost {
        Lost::Terminal(id) if old.store().terminals[id].is_skip() => {
            finisher.samples.text(old.store().term(id.into()))?
        }
        _ => "",
    };
    for core in automaton.cores().filter(|&core| has_it(core)).take(MOST_ATTEMPTS) {
        let path = automaton.shortest_path(core);
        let symbols = path.iter().filter_map(|&core| automaton.entered_by(core)).gather();
        if let Some(example) = finisher.example(&StackOfSymbols { start: path[0].index(), symbols }, skipped) {
            return Some(example);
        }
    }
    None
}
