//! What the macro's output hands back.
//!
//! Generated code holds the grammar as text. Loading that text again gives every symbol and
//! production the number that it had in the macro.

use super::load::Loading;
use super::{Grammar, Initial};
use crate::dfa::AnyHook;
use crate::error::GrammarError;
use crate::ids::{ProductionId, TerminalId};
use crate::lexer::FixedTerminals;
use crate::limits::Limits;
use crate::notation::{Slot, read_definition};
use crate::store::RecordedStage;
use crate::tables::{Dense, Head, Merged, MergedCells, RuleId, State, SymbolNumber, Table, TableForm};
use crate::text::case::OtherCases;
use crate::util::{Cell, Idx};
use alloc::{boxed::Box, sync::Arc};
use once_cell::race::OnceBox;

/// The static data of a compiled grammar.
#[doc(hidden)]
pub struct Tables {
    pub notation: &'static str,
    /// The productions that the tables have in place of written ones.
    pub unfolding: &'static [RecordedStage],
    /// Generated code numbers its reductions as the table does its rules. Where those are not the
    /// written productions, these follow from here on.
    pub first_production: u32,
    pub cells: &'static [Cell],
    pub is_merged: bool,
    /// The form that was asked for, which also holds after a change.
    pub form: TableForm,
    pub width: usize,
    /// The nonterminals that derive no terminal string, each with its name if it has no productions.
    pub open: &'static [(u32, Option<&'static str>)],
    /// Each production's length and head, if the table is dense.
    pub rules: &'static [Cell],
    /// Where the terminals begin in a row.
    pub nonterminals: usize,
    pub terminals: FixedTerminals,
    pub starts: &'static [&'static str],
    pub terminal_slots: &'static [Slot],
    pub nonterminal_slots: &'static [Slot],
    pub hooks: &'static [(&'static str, AnyHook)],
    /// The functions that have transformative productions.
    pub machines: &'static [&'static str],
    /// The [`Call`] of each reduction.
    pub calls: &'static [u8],
    /// The tokens that have values, and that a repair can make all the same.
    pub insertable: &'static [u32],
    /// For messages: a column for each kind of lookahead, and the terminals that may close something.
    pub lookaheads: &'static [u32],
    pub closers: &'static [u32],
    pub other_cases: OtherCases,
    pub has_skip_functions: bool,
    /// Each transformative production with its machine, sorted.
    pub transformative: &'static [(u32, u32)],
}

/// What the quick loop does for a reduction.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Call {
    Runs,
    /// It only passes on the value of its one nonterminal.
    PassesOn,
    /// It is transformative, or not compiled.
    Leaves,
}

impl Tables {
    #[inline(always)]
    pub(crate) fn table(&self) -> Table {
        match self.is_merged {
            true => Table::Merged(MergedCells::Compiled(self.cells)),
            false => Table::Dense(Dense::compiled(self.cells, self.width)),
        }
    }

    pub(crate) fn start_state(&self, start: usize) -> State {
        State::new(if self.is_merged { start } else { start * self.width })
    }

    #[inline(always)]
    pub(crate) fn column(&self, terminal: TerminalId) -> SymbolNumber {
        SymbolNumber::new(self.nonterminals + terminal.index())
    }

    /// Whether it is one of the initial grammar's.
    #[inline(always)]
    pub(crate) fn has(&self, terminal: TerminalId) -> bool {
        terminal.index() < self.terminal_slots.len()
    }

    #[inline(always)]
    pub(crate) fn is_placeholder(&self, column: usize) -> bool {
        column >= self.nonterminals + self.terminal_slots.len()
    }

    /// Its length and head.
    #[inline(always)]
    pub(crate) fn rule(&self, rule: RuleId) -> (usize, SymbolNumber) {
        if self.is_merged {
            let (len, head) = Merged::open(self.cells).rule(rule);
            return (len, head.into());
        }
        let [len, head] = self.rules.as_chunks().0[rule.index()].map(u32::from_le_bytes);
        (len as usize, SymbolNumber(head))
    }

    #[inline(always)]
    pub(crate) fn reduction_of(&self, production: ProductionId) -> u32 {
        self.first_production + production.0
    }

    #[inline(always)]
    pub(crate) fn call(&self, reduction: u32) -> Call {
        match self.calls.get(reduction as usize) {
            Some(&call) if call == Call::Runs as u8 => Call::Runs,
            Some(&call) if call == Call::PassesOn as u8 => Call::PassesOn,
            _ => Call::Leaves,
        }
    }

    /// The place among the machines of that of a transformative production.
    #[inline]
    pub(crate) fn machine_of(&self, production: ProductionId) -> Option<usize> {
        let place = self.transformative.binary_search_by_key(&production.0, |&(production, _)| production).ok()?;
        Some(self.transformative[place].1 as usize)
    }
}

/// A compiled grammar's [`Grammar`], made when a parse first needs more than its tables.
#[derive(Default)]
#[doc(hidden)]
pub struct Compiled(OnceBox<Grammar>);

impl Compiled {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn grammar(&self, tables: &'static Tables) -> &Grammar {
        self.0.get_or_init(|| Box::new(reload(tables).expect("the macro has checked this grammar")))
    }
}

fn reload(tables: &'static Tables) -> Result<Grammar, GrammarError> {
    let definition = read_definition(tables.notation, &Limits::highest())?;
    let (mut in_force, skeleton) = Loading::read_again(&definition, tables.unfolding)?.unchecked(true);
    in_force.binding.bind_open(skeleton.width(), tables.open.iter().map(|&(head, _)| Head(head)));
    for (id, slot) in in_force.store.terminals.ids().zip(tables.terminal_slots) {
        in_force.store.terminals[id].slot = *slot;
    }
    for (id, slot) in in_force.store.nonterminals.ids().zip(tables.nonterminal_slots) {
        in_force.store.nonterminals[id].slot = *slot;
    }
    for &(name, hook) in tables.hooks {
        in_force.store.hooks.set(name, Some(hook));
    }
    for (terminal, refinement) in tables.terminals.refinements {
        if let Some(follower) = refinement.follower {
            in_force.store.terminals[TerminalId(*terminal)].set_follower_dfa(follower.dfa.owned());
        }
    }
    let initial = Initial::Compiled { tables, skeleton, automaton: OnceBox::new(), outline: Default::default() };
    Ok(Grammar { initial: Arc::new(initial), in_force: Arc::new(in_force) })
}
