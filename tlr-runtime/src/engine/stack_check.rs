//! The third step of a change: rebuilds the frozen stack, looks again, and checks conservation and progress.

use super::Engine;
use super::change::{Next, Request, Successor, Verdict};
use crate::error::{NoProgress, Reason};
use crate::stack::{NewTables, Rebuilt, Run};
use crate::tables::{Follows, Table};
use crate::validity::{Configuration, Staged, conservation, progress};

/// What the tables said before they were edited in place.
pub(super) struct Before {
    /// The reductions before the lookahead, if it may be held.
    pub run: Option<Run>,
    pub conserved: conservation::SurelyConserved,
}

/// The tables that the stack is checked against.
pub(super) enum Against<'a> {
    /// Those in force, which stay.
    Same,
    Whole(&'a mut Successor),
    /// Those in force, which have been edited. The old ones cannot be asked any more.
    Edited(&'a Before),
}

impl Engine {
    /// `None` if the verdict needs old tables that are gone.
    pub(super) fn check_stack(
        &mut self,
        change: Request,
        against: Against,
        at: &mut Configuration,
        was_allowed: bool,
    ) -> Option<Verdict> {
        let mut before = None;
        let mut binding = self.grammar.binding();
        let mut version = None;
        let mut new_table = None;
        match against {
            Against::Same => {}
            Against::Whole(successor) => {
                binding = &successor.binding;
                version = Some(&successor.version);
                new_table = successor.table.as_mut();
            }
            Against::Edited(answers) => before = Some(answers),
        }
        let staged =
            Staged { grammar: &self.grammar, journal: &self.journal, moves: &self.moves, limits: &self.limits };
        let new = NewTables {
            table: new_table.as_deref_mut().unwrap_or(&mut self.table),
            automaton: &|| version.map_or_else(|| self.grammar.automaton(), |version| Some(version.automaton.clone())),
            number: &|symbol| staged.new_number(binding, symbol),
            limits: &self.limits,
        };
        let rebuilt = match at.stack.rebuild(new) {
            Ok(Err(_)) | Err(_) if before.is_some() => return None,
            Ok(rebuilt) => rebuilt,
            Err(exceeded) => {
                let next = self.look_again(change, at, was_allowed, &|_| true);
                return Some(Verdict { next, rebuilt: Err(exceeded.into()) });
            }
        };

        let table = new_table.as_deref().unwrap_or(&self.table);
        let follows = Follows::default();
        let accepts = |terminal| {
            let column = binding.column(self.grammar.sharing().class_of(terminal));
            rebuilt.as_ref().map_or(true, |rebuilt| table.allows(&at.stack.restated(rebuilt, &follows), column))
        };
        let next = self.look_again(change, at, was_allowed, &accepts);

        let conserved = match before {
            Some(before) if before.conserved.holds(next.is_held) => Ok(()),
            Some(_) => return None,
            None => self.check_conservation(change, at, next, rebuilt.is_ok()),
        };
        let viable = |position| progress::not_viable(staged, at.stack, position).into();
        let rebuilt = match conserved.and_then(|()| rebuilt.map_err(viable)) {
            Ok(rebuilt) => rebuilt,
            Err(reason) => return Some(Verdict { next, rebuilt: Err(reason) }),
        };

        let progress = match before {
            _ if !next.is_held => check_fresh_look(next, at),
            Some(before) => compare_with(before, staged, &mut self.table, &rebuilt, at)?,
            None => {
                let new = progress::NewParser { binding, table: new_table, states: &rebuilt };
                progress::check(staged, at.stack, next.lookahead.terminal, &mut self.table, new)
            }
        };
        Some(Verdict { next, rebuilt: progress.map(|()| Some(rebuilt)) })
    }

    pub(super) fn check_conservation(
        &self,
        change: Request,
        at: &Configuration,
        next: Next,
        viable: bool,
    ) -> Result<(), Reason> {
        let applies = match change {
            Request::Machine(..) => true,
            // A scope may take with it productions that could have enclosed it, as none of them does.
            Request::ScopeEnd(..) => !viable,
            Request::Setup(_) | Request::Rewind(..) => false,
        };
        if !applies || self.mode.progress_only {
            return Ok(());
        }
        conservation::check(self.staged(), at, next.is_held.then_some(at.lookahead.terminal))
    }
}

/// Holds the run on the held lookahead to the one from before. `None` if it is too long to tell.
fn compare_with(
    before: &Before,
    staged: Staged,
    table: &mut Table,
    rebuilt: &Rebuilt,
    at: &Configuration,
) -> Option<Result<(), Reason>> {
    let old = before.run?;
    let terminal = at.lookahead.terminal;
    let follows = Follows::default();
    let stack = at.stack.restated(rebuilt, &follows);
    let column = staged.grammar.column(terminal);
    let new = progress::run(&stack, table, staged.grammar.binding(), column, old.reductions + 1, staged.limits);
    Some(progress::compare(staged, terminal, old, new.ok()??))
}

pub(super) fn check_fresh_look(next: Next, at: &Configuration) -> Result<(), Reason> {
    if next.is_held || at.may_look_afresh { Ok(()) } else { Err(NoProgress::fresh_looks().into()) }
}
