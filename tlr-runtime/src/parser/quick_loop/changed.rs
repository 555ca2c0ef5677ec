//! What the quick loop reads of a grammar that is not as it was compiled, or was never compiled.

use super::top::Top;
use crate::grammar::Tables;
use crate::ids::{ProductionId, TerminalId};
use crate::layout::{Binding, BoundRule, Sharing};
use crate::lexer::Scanner;
use crate::util::Idx;

/// The initial nonterminals have the same places in every table's rows, so generated reductions serve
/// a changed grammar too.
#[derive(Clone, Copy)]
pub(super) struct Changed<'c> {
    pub binding: &'c Binding,
    pub sharing: &'c Sharing,
    pub scanner: Scanner<'c>,
    /// A handle that begins below this would thaw an entry or might end a scope.
    pub floor: usize,
    pub has_compiled_numbers: bool,
}

impl<'c> Changed<'c> {
    #[inline(always)]
    pub fn column(&self, tables: Option<&Tables>, terminal: TerminalId) -> usize {
        match tables {
            Some(tables) if self.has_compiled_numbers && terminal.index() < tables.terminal_slots.len() => {
                tables.column(terminal).index()
            }
            _ => self.binding.column(self.sharing.class_of(terminal)).index(),
        }
    }

    /// The production that `rule` stands for on this stack. A number that is no rule's gives `None`.
    #[inline(always)]
    pub fn production(&self, rule: u32, top: &Top) -> Option<(ProductionId, &'c BoundRule)> {
        let rule = self.binding.rules.get(rule as usize)?;
        let symbol_at = |hole: usize| match rule.len as usize - 1 - hole {
            0 => top.symbol,
            under => top.room[top.position - under].symbol,
        };
        Some((self.sharing.production(rule.shape, rule.hole, symbol_at)?, rule))
    }

    /// Whether making its value is all that there is to do.
    #[inline(always)]
    pub fn is_plain(&self, id: ProductionId) -> bool {
        let production = &self.scanner.store.productions[id];
        !production.attributes.transformative && production.recipe.is_none()
    }
}
