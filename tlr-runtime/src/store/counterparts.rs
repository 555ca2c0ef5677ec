//! Finds what one store has in another, by how it is written.

use super::{Body, Role, Store};
use crate::ids::{ProductionId, TerminalId};

impl Store {
    /// The live production that has the head and the body of one in `other`.
    pub fn like(&self, other: &Self, id: ProductionId) -> Option<ProductionId> {
        let production = &other.productions[id];
        let mut body = Body::new();
        for &symbol in &production.body {
            body.push(self.symbol(other.term(symbol))?);
        }
        self.find(self.nonterminal(other.term(production.head.into()))?, &body)
    }

    /// The same, if it also makes the same thing. Its precedence may differ.
    pub fn counterpart(&self, other: &Self, id: ProductionId) -> Option<ProductionId> {
        let ours = self.like(other, id)?;
        let [one, another] = [&self.productions[ours], &other.productions[id]];
        let has_other_closure = [one.role, another.role].contains(&Role::Closure) && one.born != another.born;
        let [one, another] = [&one.attributes, &another.attributes];
        let is_same = one.label == another.label
            && one.transformative == another.transformative
            && one.head_level == another.head_level;
        (is_same && !has_other_closure).then_some(ours)
    }

    /// The live terminal that matches just what one in `other` does.
    pub fn same_terminal(&self, other: &Self, id: TerminalId) -> Option<TerminalId> {
        let terminal = &other.terminals[id];
        let ours = self.terminal(&terminal.term).filter(|&ours| self.terminals[ours].pattern == terminal.pattern)?;
        let hook = terminal.pattern.as_ref().and_then(|pattern| pattern.hook.as_ref());
        let has_other_hook = hook.is_some_and(|name| match (self.hooks.get(name), other.hooks.get(name)) {
            (Some(one), Some(another)) => !one.is(another),
            (one, another) => one.is_some() != another.is_some(),
        });
        (!has_other_hook).then_some(ours)
    }
}
