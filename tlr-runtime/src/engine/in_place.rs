//! A structural change that edits the tables in place, and is settled by the quick check.
//!
//! The old tables are gone once the edit is made, so what the checks need of them is asked first.
//! On any doubt the edit is taken back, and the change goes to the whole check.

use super::Engine;
use super::change::{Request, Verdict};
use super::stack_check::{Against, Before};
use crate::grammar::OpenEdit;
use crate::limits::Budget;
use crate::tables::{Carried, Kernels, OnDemand, Table};
use crate::validity::{Configuration, conservation, progress};
use alloc::boxed::Box;

/// An edit that has yet to be committed or taken back.
pub(super) struct Attempt {
    edit: OpenEdit,
    replaced: Replaced,
}

enum Replaced {
    Whole(Table),
    OnDemand(Box<Kernels>),
    /// The new table goes on with the old one's states, of which there were so many.
    Continued {
        states: usize,
        carried: Carried,
    },
}

impl Attempt {
    /// Whether each state still does on the old symbols what it did.
    pub fn keeps_cells(&self) -> bool {
        matches!(self.replaced, Replaced::Continued { carried: Carried::Cells, .. })
    }
}

impl Engine {
    /// `None` leaves the tables as they were. Otherwise the attempt is open.
    pub(super) fn change_in_place(
        &mut self,
        change: Request,
        at: &mut Configuration,
        was_allowed: bool,
        budget: &mut Budget,
    ) -> Option<Verdict> {
        self.count_deep_steps();
        if self.are_whole_tables_due() {
            self.pay_for_whole_tables();
            return None;
        }
        at.stack.freeze();
        let before = self.ask_old_tables(change, at, was_allowed)?;
        let verdict = if self.edit_tables(budget) {
            self.check_stack(change, Against::Edited(&before), at, was_allowed)
        } else {
            None
        };
        if verdict.is_none() {
            self.take_back_attempt();
        }
        verdict
    }

    fn ask_old_tables(&mut self, change: Request, at: &Configuration, was_allowed: bool) -> Option<Before> {
        let mut before = Before { run: None, conserved: conservation::SurelyConserved::ALWAYS };
        if !matches!(change, Request::Machine(..)) {
            return Some(before);
        }
        let lookahead = was_allowed.then_some(at.lookahead.terminal);
        if !self.mode.progress_only {
            before.conserved = conservation::surely_conserved(self.staged(), at.stack, lookahead);
        }
        if let Some(lookahead) = lookahead {
            let binding = self.grammar.binding();
            let column = self.staged().old_number(lookahead.into())?;
            // The whole check compares longer runs without making them.
            let most = progress::SHORT_RUN.max(binding.rules.len());
            before.run = Some(progress::run(at.stack, &mut self.table, binding, column, most, &self.limits).ok()??);
        }
        Some(before)
    }

    /// Says whether the quick check passes.
    fn edit_tables(&mut self, budget: &mut Budget) -> bool {
        let mut replaced = match core::mem::take(&mut self.table) {
            Table::OnDemand(table) => Replaced::OnDemand(table.suspend()),
            whole => Replaced::Whole(whole),
        };
        let (edit, passes) = self.grammar.edit_tables(&self.journal, &self.moves, budget);
        if passes {
            let trie = self.grammar.trie().clone();
            let carried = match &mut replaced {
                Replaced::OnDemand(kernels) => kernels.follow(&trie),
                _ => Carried::Nothing,
            };
            self.table = Table::OnDemand(match replaced {
                Replaced::OnDemand(kernels) if carried != Carried::Nothing => {
                    replaced = Replaced::Continued { states: kernels.len(), carried };
                    OnDemand::resume(trie, kernels)
                }
                _ => OnDemand::new(trie),
            });
        }
        self.attempt = Some(Attempt { edit, replaced });
        passes
    }

    pub(super) fn commit_attempt(&mut self) {
        let Some(Attempt { edit, replaced }) = self.attempt.take() else { return };
        let kernels = self.suspend_table();
        let old_version = self.grammar.commit_edit(edit);
        if let Some(kernels) = kernels {
            self.table = Table::OnDemand(OnDemand::resume(self.grammar.trie().clone(), kernels));
        }
        if let Replaced::Whole(table) = replaced {
            self.spare.put(old_version, table);
        }
        self.await_whole_tables();
    }

    pub(super) fn take_back_attempt(&mut self) {
        let Some(Attempt { edit, replaced }) = self.attempt.take() else { return };
        let new_kernels = self.suspend_table();
        self.grammar.take_back_edit(edit);
        let kernels = match replaced {
            Replaced::Whole(table) => return self.table = table,
            Replaced::OnDemand(kernels) => kernels,
            Replaced::Continued { states, .. } => {
                let mut kernels = new_kernels.expect("the new table has them");
                kernels.truncate(states);
                kernels
            }
        };
        self.table = Table::OnDemand(OnDemand::resume(self.grammar.trie().clone(), kernels));
    }

    /// The trie can be written in place only while no table holds it.
    fn suspend_table(&mut self) -> Option<Box<Kernels>> {
        let Table::OnDemand(table) = core::mem::take(&mut self.table) else { return None };
        self.deep_steps += table.wear().deep_steps;
        Some(table.suspend())
    }
}
