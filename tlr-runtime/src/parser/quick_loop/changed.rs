//! What the quick loop reads of a grammar that is not as it was compiled, or was never compiled.

use super::top::{Symbols, Top};
use crate::engine::{Engine, KnownReduction, PlainReduction, Reductions, Work};
use crate::grammar::{Call, Tables};
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::layout::{Binding, BoundRule, Sharing};
use crate::lexer::Scanner;
use crate::stack::Stack;
use crate::store::Role;
use crate::tables::RuleId;
use crate::util::Idx;
use core::cell::Cell;

/// The initial nonterminals have the same places in every table's rows, so generated reductions serve
/// a changed grammar too.
#[derive(Clone)]
pub(super) struct Changed<'c> {
    pub engine: &'c Engine,
    pub binding: &'c Binding,
    pub sharing: &'c Sharing,
    pub scanner: Scanner<'c>,
    /// A handle that begins below this would thaw an entry.
    thawed_from: usize,
    /// No scope was opened inside the symbols from this position up. The engine is told when the loop stops.
    pub scope_floor: Cell<usize>,
    /// From this position up, the stack holds no added terminal that stands in for a compiled one. It matters only to
    /// the compiled tables.
    pub added_floor: Cell<usize>,
    /// The loop has stopped after reducing this transformative production.
    pub due_machine: Cell<Option<ProductionId>>,
}

impl<'c> Changed<'c> {
    #[inline(always)]
    pub fn new(engine: &'c Engine, stack: &Stack, added_floor: usize) -> Self {
        let grammar = engine.grammar();
        Self {
            engine,
            binding: grammar.binding(),
            sharing: grammar.sharing(),
            scanner: grammar.scanner(),
            thawed_from: stack.frozen() + 1,
            scope_floor: Cell::new(engine.scopes.floor()),
            added_floor: Cell::new(added_floor.min(stack.depth())),
            due_machine: Cell::new(None),
        }
    }

    /// The highest of the floors. It is never zero, and saying so spares each reduction a test.
    #[inline(always)]
    pub fn floor(&self) -> usize {
        self.thawed_from.max(self.scope_floor.get()).max(self.added_floor.get()).max(1)
    }

    /// Whether the loop can make a reduction whose handle begins at `base`, under the floor.
    #[inline(always)]
    pub fn lets_pop(&self, base: usize, reduction: &PlainReduction) -> bool {
        let may_end_scopes =
            base < self.scope_floor.get() && self.engine.scopes.last_until(self.scanner.store.family(reduction.head));
        reduction.len > 0 && base >= self.thawed_from && !may_end_scopes
    }

    /// Notes that the symbols from `base` up have become a nonterminal. Returns the new floor.
    #[inline(always)]
    pub fn lower_floors(&self, base: usize) -> usize {
        self.scope_floor.set(self.scope_floor.get().min(base + 1));
        self.added_floor.set(self.added_floor.get().min(base));
        self.floor()
    }

    #[inline(always)]
    pub fn column(&self, tables: Option<&Tables>, terminal: TerminalId) -> usize {
        match tables {
            Some(tables) if self.binding.has_compiled_numbers && tables.has(terminal) => {
                tables.column(terminal).index()
            }
            _ => self.column_of_class(terminal),
        }
    }

    #[inline(always)]
    pub fn column_of_class(&self, terminal: TerminalId) -> usize {
        self.binding.column(self.sharing.class_of(terminal)).index()
    }

    /// What `rule` does on this stack. `None` if only the general loop can do that, or if the number is no rule's.
    #[inline(always)]
    pub fn reduction(&self, tables: Option<&Tables>, rule: RuleId, stack: Symbols) -> Option<PlainReduction> {
        let bound = self.binding.rules.get(rule.index())?;
        let symbol_at = |hole: usize| stack.at(bound.len - 1 - hole as u32);
        let id = self.sharing.production(bound.shape, bound.hole, symbol_at)?;
        let production = &self.scanner.store.productions[id];
        let (work, machine) = match production.recipe {
            None => (self.work(tables, id, bound.head), production.attributes.transformative.then_some(id)),
            Some(_) => {
                let filler = bound.hole.map(|hole| symbol_at(hole as usize));
                (self.work_of_compiled_rule(tables?, rule, filler)?, None)
            }
        };
        Some(PlainReduction { work, len: bound.len, goto: bound.goto, head: bound.head, machine })
    }

    /// The same for a rule of the compiled tables. It is a call, since their loop seldom needs it.
    #[inline(never)]
    pub fn compiled_reduction(&self, tables: &Tables, rule: RuleId, stack: Symbols) -> Option<PlainReduction> {
        let &BoundRule { len, goto, head, .. } = self.binding.rules.get(rule.index())?;
        let may_hold_added = stack.under.len() + 1 - (len as usize) < self.added_floor.get();
        match tables.work(rule.0) {
            Some(work) if !may_hold_added => Some(PlainReduction { work, len, goto, head, machine: None }),
            _ => self.reduction(Some(tables), rule, stack),
        }
    }

    #[inline(never)]
    fn reduction_apart(&self, tables: Option<&Tables>, rule: RuleId, stack: Symbols) -> Option<PlainReduction> {
        self.reduction(tables, rule, stack)
    }

    /// The same for any tables, as it was last time if it can be.
    #[inline(always)]
    pub fn remembered_reduction<'r>(
        &self,
        tables: Option<&Tables>,
        rule: RuleId,
        top: &Top,
        known: &'r mut Reductions,
    ) -> Option<&'r PlainReduction> {
        let fits = |it: &KnownReduction| it.filler.is_none_or(|(filler, depth)| top.symbols().at(depth) == filler);
        if known.get(rule).is_some_and(fits) {
            return known.get(rule).map(|it| &it.reduction);
        }
        self.remember_reduction(tables, rule, top.symbols(), known)
    }

    #[inline(never)]
    fn remember_reduction<'r>(
        &self,
        tables: Option<&Tables>,
        rule: RuleId,
        stack: Symbols,
        known: &'r mut Reductions,
    ) -> Option<&'r PlainReduction> {
        let reduction = self.reduction(tables, rule, stack)?;
        let BoundRule { len, shape, hole, .. } = self.binding.rules[rule];
        let depth = hole.filter(|_| self.sharing.sole(shape).is_none()).map(|hole| len - 1 - hole);
        let filler = depth.map(|depth| (stack.at(depth), depth));
        Some(&known.set(rule, KnownReduction { reduction, filler }).reduction)
    }

    /// What a rule does, if it only passes a value on.
    pub fn passes_on(&self, tables: Option<&Tables>, rule: RuleId) -> Option<PlainReduction> {
        let is_chain = self.binding.rules.get(rule.index()).is_some_and(|bound| bound.hole.is_none());
        let no_stack = Symbols { under: &[], top: SymbolId::default() };
        let reduction = if is_chain { self.reduction_apart(tables, rule, no_stack) } else { None };
        reduction.filter(|reduction| matches!(reduction.work, Work::PassesOn))
    }

    /// What makes the value of a name of an open nonterminal.
    #[inline(never)]
    pub fn work_of_name(&self, tables: Option<&Tables>, name: TerminalId) -> Option<Work> {
        let id = self.sharing.first_filled_by(name)?;
        let production = &self.scanner.store.productions[id];
        let is_plain = !production.attributes.transformative && production.recipe.is_none();
        is_plain
            .then(|| self.work(tables, id, self.scanner.store.placed_head(production.head, production.stated_level)))
    }

    /// For a production that is laid out as it is written, and has this head in the tables.
    #[inline(always)]
    fn work(&self, tables: Option<&Tables>, id: ProductionId, head: NonterminalId) -> Work {
        let store = self.scanner.store;
        let production = &store.productions[id];
        let Some(tables) = tables else {
            return if production.role == Role::Step { Work::PassesOn } else { Work::Production(id) };
        };
        match production.role {
            Role::Compiled(compiled) => {
                let number = tables.reduction_of(compiled);
                let work = tables
                    .work(number)
                    .filter(|_| !production.attributes.transformative && head == store.compiled_head(compiled));
                work.unwrap_or(Work::Production(id))
            }
            Role::Closure => match self.engine.history().closures_of(id) {
                Some(setting) => Work::Closure(id, setting),
                None => Work::Production(id),
            },
            Role::Step => Work::PassesOn,
            Role::Mark(_) | Role::Pass | Role::Discard => Work::Production(id),
        }
    }

    /// The compiled tables have code for their derived rules too.
    #[inline(always)]
    fn work_of_compiled_rule(&self, tables: &Tables, rule: RuleId, filler: Option<SymbolId>) -> Option<Work> {
        let is_added = filler.and_then(SymbolId::terminal).is_some_and(|terminal| !tables.has(terminal));
        if self.binding.has_compiled_numbers && !is_added { tables.work(rule.0) } else { None }
    }
}

impl Tables {
    #[inline(always)]
    pub(super) fn work(&self, reduction: u32) -> Option<Work> {
        match self.call(reduction) {
            Call::Runs => Some(Work::Compiled(reduction)),
            Call::PassesOn => Some(Work::PassesOn),
            Call::Leaves => None,
        }
    }
}
