//! Looking at a grammar: how many states it has, how large it compiles, and a drawing of them.

use super::{Grammar, InForce};
use crate::error::GrammarError;
use crate::explain::{Citations, Input, Names};
use crate::layout::Binding;
use crate::limits::{Budget, LimitExceeded, Limits};
use crate::tables::{Automaton, Collection, Column, Item, StateId, TableForm, WholeTable, whole_table};
use crate::util::{Gather, Idx, bits};
use alloc::{format, string::String, sync::Arc, vec, vec::Vec};

impl InForce {
    fn unshared_automaton(&self, limits: &Limits) -> Result<(Binding, Arc<Automaton>), LimitExceeded> {
        if let Some(version) = self.version().filter(|_| self.binding.unshared && self.store.is_as_loaded()) {
            return Ok((self.binding.clone(), version.automaton.clone()));
        }
        let (mut binding, skeleton) = Binding::unshared(&self.store, &self.sharing);
        let automaton = Automaton::new(skeleton, &mut Budget::new(limits))?;
        binding.bind_placeholders(&automaton);
        Ok((binding, Arc::new(automaton)))
    }
}

/// What the macro would make of a grammar.
#[doc(hidden)]
pub struct CompiledSize {
    pub form: TableForm,
    pub table_bytes: usize,
    pub lexer_bytes: usize,
}

#[doc(hidden)]
pub fn compiled_size(grammar: &Grammar, form: TableForm, limits: &Limits) -> Result<CompiledSize, GrammarError> {
    let (binding, automaton) = grammar.in_force.unshared_automaton(limits)?;
    let WholeTable { form, cells, .. } = whole_table(&automaton, form, grammar.has_machines(), limits)?;
    let lexer_bytes = if grammar.binding().unshared {
        grammar.initial.dfa().bytes()
    } else {
        // Its literals are in a map, which a compiled grammar does not have.
        let mut in_force = InForce { binding, ..InForce::clone(&grammar.in_force) };
        in_force.build_dfa(&grammar.store().definition(), &in_force.matchers(&[])?, limits)?.0.view().bytes()
    };
    Ok(CompiledSize { form, table_bytes: size_of_val(&cells[..]), lexer_bytes })
}

impl Grammar {
    /// Builds Knuth's whole canonical collection, and gives its size.
    pub fn count_states(&self, limits: &Limits) -> Result<usize, LimitExceeded> {
        let mut collection = Collection::new(self.in_force.unshared_automaton(limits)?.1);
        collection.complete(limits, |_, _, _| {})?;
        Ok(collection.len())
    }

    /// The canonical collection, drawn in Graphviz's language. Each state shows its kernel items
    /// and its empty productions, with their lookaheads.
    pub fn to_dot(&self, limits: &Limits) -> Result<String, LimitExceeded> {
        let (binding, automaton) = self.in_force.unshared_automaton(limits)?;
        let glossary = Citations::new(self.store(), self.sharing(), &binding, &automaton, Input::default()).glossary;
        let names = Names::new(&glossary, &automaton);
        let mut collection = Collection::new(automaton.clone());
        let mut edges = Vec::new();
        collection.complete(limits, |from, sym, to| edges.push((from, sym, to)))?;

        let mut dot = String::from("digraph automaton {\n  rankdir=LR;\n  node [shape=box, fontname=monospace];\n");
        for state in (0..collection.len()).map(StateId::new) {
            let core = collection.core(state);

            let line = |item: Item| {
                let mut lookahead = vec![0; automaton.words];
                collection.add_lookahead(state, item, &mut lookahead);
                let columns: Vec<_> =
                    bits::members(&lookahead).map(|column| names.symbol(automaton.sym(Column::new(column)))).gather();
                escape(&format!("{}   [{}]", names.item(item), columns.join(" "))) + "\\l"
            };
            let mut lines = String::new();
            for &item in automaton.kernel(core) {
                lines += &line(item);
            }
            for item in automaton.completed(core) {
                if automaton.dot(item) == 0 {
                    lines += &line(item);
                }
            }
            dot += &format!("  {0} [label=\"{0}\\n{lines}\"];\n", state.0);
            limits.check(crate::limits::Limit::FileBytes, dot.len())?;
        }
        for (from, sym, to) in edges {
            let style = if automaton.as_head(sym).is_some() { ", style=dashed" } else { "" };
            dot += &format!("  {} -> {} [label=\"{}\"{style}];\n", from.0, to.0, escape(&names.symbol(sym)));
        }
        Ok(dot + "}\n")
    }
}

/// Graphviz reads backslashes and HTML entities in labels.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
