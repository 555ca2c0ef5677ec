//! What the quick loop reads of a grammar that is not as it was compiled.

use super::top::Top;
use crate::grammar::Tables;
use crate::ids::{ProductionId, TerminalId};
use crate::layout::{Binding, Sharing};
use crate::lexer::Scanner;
use crate::notation::Slot;
use crate::util::Idx;

/// The initial nonterminals have the same places in every table's rows, so generated code serves
/// a changed grammar too.
#[derive(Clone, Copy)]
pub(super) struct Changed<'c> {
    pub binding: &'c Binding,
    pub sharing: &'c Sharing,
    pub scanner: Scanner<'c>,
    /// A handle that begins below this would thaw an entry or might end a scope.
    pub floor: usize,
    pub is_pristine: bool,
}

impl Changed<'_> {
    #[inline(always)]
    pub fn column(&self, tables: &Tables, terminal: TerminalId) -> usize {
        if self.is_pristine && terminal.index() < tables.terminal_slots.len() {
            return tables.nonterminals + terminal.index();
        }
        self.binding.column(self.sharing.class_of(terminal)).index()
    }

    #[inline(always)]
    pub fn can_shift(&self, tables: &Tables, terminal: TerminalId) -> bool {
        terminal.index() < tables.terminal_slots.len() || self.scanner.store.terminals[terminal].slot != Slot::Text
    }
}

/// The production that `rule` stands for on this stack. A number that is no rule's gives `None`, or
/// a production that is not compiled.
#[inline(always)]
pub(super) fn production(changed: Option<&Changed>, rule: u32, top: &Top) -> Option<u32> {
    let Some(changed) = changed.filter(|changed| !changed.is_pristine) else { return Some(rule) };
    let rule = changed.binding.rules.get(rule as usize)?;
    let symbol_at = |hole: usize| match rule.len as usize - 1 - hole {
        0 => top.symbol,
        under => top.room[top.position - under].symbol,
    };
    changed.sharing.production(rule.shape, rule.hole, symbol_at).map(|ProductionId(number)| number)
}
