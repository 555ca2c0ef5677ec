//! Finds the forms whose soft literal loses to its other reading in every example that is tried.

use super::Grammar;
use super::samples::{Samples, Writer};
use super::specimen::Specimen;
use crate::ids::{ProductionId, TerminalId};
use crate::limits::Budget;
use crate::tables::{CoreId, RuleId, SymbolNumber};
use crate::util::{Gather, Idx, Map};
use alloc::{string::String, vec::Vec};

/// Stacks under the form that are tried.
const MOST_PLACES: usize = 16;
/// Productions that are tried for each of its nonterminals.
const MOST_CHOICES: usize = 8;

pub(super) struct OutvotedForm {
    pub production: ProductionId,
    pub literal: TerminalId,
    pub example: String,
}

enum Verdict {
    IsRead,
    /// With an input that was meant to have it.
    Loses(String),
    /// No example could be written.
    Untried,
}

impl Grammar {
    pub(super) fn outvoted_forms(&self, budget: &mut Budget) -> Vec<OutvotedForm> {
        let store = self.store();
        if !store.live_terminals().any(|(_, terminal)| terminal.is_soft()) {
            return Vec::new();
        }
        let Ok(specimen) = Specimen::new(self, budget) else { return Vec::new() };
        let samples = Samples::new(store);
        let writer = Writer::new(&specimen.automaton, store, &samples);
        // An unfolded production is read if any that is made of it is.
        let mut forms = Map::<ProductionId, Option<OutvotedForm>>::new();
        for (rule, &id) in specimen.productions.pairs() {
            let mut terminals = store.productions[id].body.iter().filter_map(|symbol| symbol.terminal());
            let Some(literal) = terminals.find(|&terminal| store.terminals[terminal].is_soft()) else { continue };
            let Some(production) = store.outermost(id) else { continue };
            if budget.spend(specimen.automaton.core_count()).is_err() {
                break;
            }
            match try_rule(&specimen, &writer, rule) {
                Verdict::IsRead => _ = forms.insert(production, None),
                Verdict::Loses(example) => {
                    forms.get_or_insert_with(production, || Some(OutvotedForm { production, literal, example }));
                }
                Verdict::Untried => {}
            }
        }
        forms.into_entries().into_iter().filter_map(|(_, form)| form).gather()
    }
}

/// The rule's body, and that with each nonterminal taken one step further.
fn variants(specimen: &Specimen, rule: RuleId) -> Vec<Vec<SymbolNumber>> {
    let automaton = &specimen.automaton;
    let body = automaton.body(rule);
    let mut variants = Vec::from([body.to_vec()]);
    for (place, &symbol) in body.iter().enumerate() {
        let Some(mut head) = automaton.as_head(symbol) else { continue };
        // The productions of a level are at the end of its chain.
        while let [only] = automaton.rules_of[head][..]
            && let [next] = *automaton.body(only)
            && let Some(next) = automaton.as_head(next)
        {
            head = next;
        }
        for &choice in automaton.rules_of[head].iter().take(MOST_CHOICES) {
            variants.push([&body[..place], automaton.body(choice), &body[place + 1..]].concat());
        }
    }
    variants
}

fn try_rule(specimen: &Specimen, writer: &Writer, rule: RuleId) -> Verdict {
    let automaton = &specimen.automaton;
    let head = automaton.rules[rule].head.into();
    let variants = variants(specimen, rule);
    let mut verdict = Verdict::Untried;
    for core in automaton.cores().filter(|&core| automaton.goto(core, head).is_some()).take(MOST_PLACES) {
        let path: Vec<CoreId> = automaton.shortest_path(core);
        let start = path[0].index();
        let before: Vec<_> = path.iter().filter_map(|&core| automaton.entered_by(core)).gather();
        let Some(after) = writer.sentences.completion(start, &[&before, &[head][..]].concat()) else { continue };
        for variant in &variants {
            let Some(text) = writer.write(String::new(), &[&before[..], variant, &after].concat()) else { continue };
            let reading = specimen.read(start, &text);
            if reading.reduced.contains(&specimen.productions[rule]) {
                return Verdict::IsRead;
            }
            if matches!(verdict, Verdict::Untried) && reading.has_lost_a_soft_literal {
                verdict = Verdict::Loses(text);
            }
        }
    }
    verdict
}
