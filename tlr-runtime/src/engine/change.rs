//! A change of grammar, in four steps: stage, plan, check and commit.

use super::Engine;
use super::in_place::Attempt;
use super::stack_check::{Against, check_fresh_look};
use crate::error::{GrammarError, Reason, Refusal};
use crate::explain::Input;
use crate::grammar::Case;
use crate::ids::TerminalId;
use crate::layout::{Binding, ClassId};
use crate::lexer::Lookahead;
use crate::limits::Budget;
use crate::notation::{Edit, Edits, Undo};
use crate::span::{Origin, Span};
use crate::stack::{Rebuilt, Stack};
use crate::store::{Checkpoint, Direction, Editor, Purpose, Role, Scope, TokenCompiler};
use crate::tables::{Skeleton, Table, Version};
use crate::validity::{Configuration, Staged, malformed};
use alloc::{boxed::Box, sync::Arc, vec::Vec};

#[derive(Clone, Copy)]
pub(crate) enum Request<'c> {
    /// The delta of the machine that ran for this span.
    Machine(&'c Edits, Span),
    /// A delta applied between parses.
    Setup(&'c Edits),
    /// The reduction of this span ends scopes.
    ScopeEnd(&'c [Scope], Span),
    /// Takes back those scopes, and all that was done since the checkpoint.
    Rewind(&'c [Scope], Checkpoint),
}

/// The token that the parser has before it under the new grammar.
#[derive(Clone, Copy)]
pub(crate) struct Next {
    pub lookahead: Lookahead,
    /// It is the lookahead from before the change. Otherwise this is a fresh look.
    pub is_held: bool,
}

pub(crate) struct Accepted {
    pub next: Next,
    pub undo: Undo,
    /// The net effect, in the direction that was asked for.
    pub edits: Vec<Edit>,
}

pub(crate) struct Refused {
    pub refusal: Refusal,
    /// Whether the lookahead would have been held.
    pub is_held: bool,
    /// The net effect, as far as it was staged.
    pub edits: Vec<Edit>,
}

/// How the staged grammar is laid out.
enum TableFit {
    /// So that the tables in force still fit.
    Fitting,
    Changed,
    /// It needed a new unfolding, and has none.
    Refused(Reason),
}

/// Which tables serve the staged grammar.
enum TablePlan {
    /// Those in force.
    NameLike,
    /// Those in force, which have been edited.
    Edited,
    /// Any that are made for it. It has been in force, so it needs no check, and its automaton may
    /// never have been built.
    Unchecked,
    Structural(Box<Successor>),
    /// None: the grammar has a conflict, or is too large.
    Impossible(Reason),
}

/// Whole tables.
pub(super) struct Successor {
    pub binding: Binding,
    pub version: Arc<Version>,
    /// `None` if only the numbering is new.
    pub table: Option<Table>,
}

pub(super) struct Verdict {
    pub next: Next,
    /// The stack's new states, unless they all stay.
    pub rebuilt: Result<Option<Rebuilt>, Reason>,
}

impl Engine {
    pub(super) fn make_change(
        &mut self,
        change: Request,
        at: &mut Configuration,
        report: Option<Direction>,
    ) -> Result<Accepted, Refused> {
        let was_allowed = self.allows(at.stack, at.lookahead.terminal);
        if let Request::Machine(..) = change {
            self.unfoldings.record(self.grammar.store());
        }
        let before = cfg!(debug_assertions).then(|| self.census(at));
        let outcome = self.try_change(change, at, was_allowed, report);
        if let Some(before) = before {
            self.assert_invariants(&before, &outcome, at);
        }
        outcome
    }

    fn try_change(
        &mut self,
        change: Request,
        at: &mut Configuration,
        was_allowed: bool,
        report: Option<Direction>,
    ) -> Result<Accepted, Refused> {
        let budget = &mut Budget::new(&self.limits);
        let since = self.history.next_change();
        let guard = self.mode.guard.filter(|_| matches!(change, Request::Machine(..) | Request::Setup(_)));
        let guarded = guard.map(|guard| (guard, self.grammar.clone()));
        let (undo, layout) = match self.stage(change, at, budget) {
            Ok(staged) => staged,
            Err(reason) => return Err(self.refuse(change, at, reason, was_allowed)),
        };
        if let Request::ScopeEnd(..) = change {
            self.drop_level_of_top(at.stack);
        }
        let (plan, Verdict { next, mut rebuilt }) = self.plan_and_check(change, layout, at, was_allowed, budget);
        if let Some((guard, old)) = guarded {
            rebuilt = rebuilt.and_then(|rebuilt| guard.check(&old, &self.grammar, &self.limits).map(|()| rebuilt));
        }
        match rebuilt {
            Ok(rebuilt) => {
                let edits = report.map(|direction| self.net_edits(direction)).unwrap_or_default();
                self.commit(change, plan, rebuilt, at);
                self.scopes.open(at.stack.depth() - 1, &self.until(change), since, &undo);
                Ok(Accepted { next, undo, edits })
            }
            Err(reason) => {
                // Tables that passed their check may be wanted again.
                if let TablePlan::Structural(successor) = plan
                    && let Successor { version, table: Some(table), .. } = *successor
                {
                    self.spare.put(Some(version), table);
                }
                Err(self.refuse(change, at, reason, next.is_held))
            }
        }
    }

    /// A scope may end with a production of a nonterminal whose only levels it brought.
    fn drop_level_of_top(&self, stack: &mut Stack) {
        let store = self.grammar.store();
        if let Some(top) = stack.entries.last_mut()
            && let Some(level) = top.symbol.nonterminal().filter(|&id| !store.nonterminals[id].live)
        {
            top.symbol = store.family(level).into();
        }
    }

    /// Ends scopes that the reduction of `span` has closed. If that is refused they are open again.
    pub fn end_scopes(
        &mut self,
        scopes: Vec<Scope>,
        span: Span,
        at: &mut Configuration,
        report: Option<Direction>,
    ) -> Result<Accepted, Refused> {
        let outcome = self.change(Request::ScopeEnd(&scopes, span), at, report);
        if outcome.is_err() {
            self.scopes.reopen(scopes);
        }
        outcome
    }

    /// Makes the edits, as one open transaction, if they are well formed. Returns what would undo
    /// them, and how they are laid out.
    fn stage(&mut self, change: Request, at: &Configuration, budget: &mut Budget) -> Result<(Undo, TableFit), Reason> {
        let declared = match change {
            Request::Machine(_, span) => Some(Origin::Declared { span, input: at.input.number }),
            _ => None,
        };
        let purpose = Purpose::Change { is_typed: self.is_typed, declared };
        let editor =
            &mut Editor::new(self.grammar.store_mut(), &mut self.journal, budget, purpose, TokenCompiler::FULL);
        let history = Arc::make_mut(&mut self.history);
        let edited = match change {
            Request::Machine(edits, _) | Request::Setup(edits) => history.apply(edits, editor),
            Request::ScopeEnd(scopes, _) => history.end(scopes, None, editor),
            Request::Rewind(scopes, checkpoint) => history.end(scopes, Some(checkpoint), editor),
        };
        if edited.is_ok() {
            editor.collect_helpers_that_matter();
        }
        let edited = edited.and_then(|undo| self.lay_out(change, at.input, budget).map(|()| undo));
        let unfolded = if edited.is_ok() { self.unfold_if_needed(change, at.input, budget) } else { Ok(()) };
        let tables_fit = self.grammar.follow(&self.journal, &mut self.moves);
        let undo = edited.map_err(GrammarError::into_reason)?;
        malformed::check_values(self.staged(), at.stack).map_err(Reason::Malformed)?;
        if self.mode.strict && matches!(change, Request::Machine(..)) {
            malformed::check_strictness(self.staged()).map_err(Reason::Malformed)?;
        }
        let layout = match unfolded {
            Ok(()) if tables_fit => TableFit::Fitting,
            Ok(()) => TableFit::Changed,
            Err(reason) => TableFit::Refused(reason),
        };
        Ok((undo, layout))
    }

    fn plan_and_check(
        &mut self,
        change: Request,
        layout: TableFit,
        at: &mut Configuration,
        was_allowed: bool,
        budget: &mut Budget,
    ) -> (TablePlan, Verdict) {
        let is_counted = usize::from(!matches!(change, Request::Rewind(..)));
        let mut plan = match layout {
            TableFit::Fitting => TablePlan::NameLike,
            TableFit::Refused(reason) => {
                self.statistics.fallbacks += is_counted;
                TablePlan::Impossible(reason)
            }
            TableFit::Changed => {
                if let Some(verdict) = self.change_in_place(change, at, was_allowed, budget) {
                    self.statistics.quick_checks += is_counted;
                    return (TablePlan::Edited, verdict);
                }
                if let Request::Rewind(_, Checkpoint::Baseline | Checkpoint::Input) = change {
                    let next = Next { lookahead: at.lookahead, is_held: false };
                    return (TablePlan::Unchecked, Verdict { next, rebuilt: Ok(None) });
                }
                self.statistics.fallbacks += is_counted;
                let whole = self.check_wholly(change, at.input, budget);
                whole.map_or_else(TablePlan::Impossible, |successor| TablePlan::Structural(Box::new(successor)))
            }
        };
        let verdict = self.check(change, &mut plan, at, was_allowed);
        (plan, verdict)
    }

    fn check_wholly(&mut self, change: Request, input: Input, budget: &mut Budget) -> Result<Successor, Reason> {
        let until = self.until(change);
        self.whole_tables(|engine, layout| {
            engine.statistics.grammars_checked += 1;
            let Self { grammar, journal, moves, scopes, .. } = engine;
            let scope_ends = &|head| until.contains(&head) || scopes.last_until(head);
            grammar.settle(layout, journal, moves, Case::of_a_change(scope_ends, input), budget)
        })
    }

    /// Finds tables for the store's grammar among those that were in force before, or else has
    /// `analyse` make their version.
    pub(super) fn whole_tables(
        &mut self,
        analyse: impl FnOnce(&mut Self, (Binding, Skeleton)) -> Result<(Binding, Arc<Version>), Reason>,
    ) -> Result<Successor, Reason> {
        let (mut binding, skeleton) = Binding::shared(self.grammar.store(), self.grammar.sharing());
        let fingerprint = Version::fingerprint(&skeleton);
        let fits = |version: &Arc<Version>| version.is(&skeleton, fingerprint);
        let known = match self.grammar.version() {
            Some(version) if fits(version) => Some((version.clone(), None)),
            _ => self.spare.take(fits).map(|(version, table)| (version, Some(table))),
        };
        if let Some((version, table)) = known {
            binding.bind_placeholders(&version.automaton);
            return Ok(Successor { binding, version, table });
        }
        let (binding, version) = analyse(self, (binding, skeleton))?;
        let table = Some(self.new_table(&version)?);
        Ok(Successor { binding, version, table })
    }

    pub(super) fn put_in_force(&mut self, Successor { binding, version, table }: Successor) {
        let old_version = self.grammar.rebind(binding, version);
        if let Some(table) = table {
            self.spare.put(old_version, core::mem::replace(&mut self.table, table));
        }
    }

    fn check(&mut self, change: Request, plan: &mut TablePlan, at: &mut Configuration, was_allowed: bool) -> Verdict {
        let is_name_like = matches!(plan, TablePlan::NameLike);
        if is_name_like && self.moves.reclassified().any(|(_, old)| old != ClassId::UNUSED) {
            at.stack.freeze_if_deep();
        }
        if is_name_like && !self.moves_a_terminal_on(at.stack) {
            // Every state on the stack stays, and each production that is gone has a counterpart
            // in its class. Unless the lookahead is held and has moved, every check passes.
            let next = self.look_again(change, at, was_allowed, &|terminal| self.allows(at.stack, terminal));
            if !next.is_held || self.moves.old_class(next.lookahead.terminal).is_none() {
                return Verdict { next, rebuilt: check_fresh_look(next, at).map(|()| None) };
            }
        }
        at.stack.freeze();
        let against = match plan {
            TablePlan::NameLike | TablePlan::Edited | TablePlan::Unchecked => Against::Same,
            TablePlan::Structural(successor) => Against::Whole(successor),
            TablePlan::Impossible(conflict) => {
                let next = self.look_again(change, at, was_allowed, &|_| true);
                let rebuilt = self.check_conservation(change, at, next, true).and(Err(conflict.clone()));
                return Verdict { next, rebuilt };
            }
        };
        self.check_stack(change, against, at, was_allowed).expect("the old tables are there")
    }

    fn moves_a_terminal_on(&self, stack: &Stack) -> bool {
        self.moves.reclassified().any(|(terminal, old)| old != ClassId::UNUSED && stack.holds(terminal))
    }

    /// Scans under the staged grammar. `accepts` says what the parser then allows.
    pub(super) fn look_again(
        &self,
        change: Request,
        at: &Configuration,
        was_allowed: bool,
        accepts: &dyn Fn(TerminalId) -> bool,
    ) -> Next {
        let is_machine = matches!(change, Request::Machine(..));
        let lookahead = if self.mode.strict && is_machine { at.lookahead } else { self.rescan(at, accepts) };
        Next { lookahead, is_held: is_machine && was_allowed && lookahead == at.lookahead }
    }

    pub(super) fn rescan(&self, at: &Configuration, accepts: &dyn Fn(TerminalId) -> bool) -> Lookahead {
        match at.input.cursor {
            Some(cursor) if at.lookahead.terminal != TerminalId::ERROR => {
                // Only the parser can weigh a soft literal, which it does once the change is made.
                let scanner = self.grammar.scanner();
                let is_readable = |terminal| terminal == at.lookahead.terminal || !scanner.is_soft(terminal);
                cursor.rescan(&scanner, &|terminal| is_readable(terminal) && accepts(terminal))
            }
            _ => at.lookahead,
        }
    }

    fn commit(&mut self, change: Request, plan: TablePlan, rebuilt: Option<Rebuilt>, at: &mut Configuration) {
        let is_counted = !matches!(change, Request::Rewind(..));
        self.statistics.changes += usize::from(is_counted);
        self.statistics.structural_changes += usize::from(is_counted && !matches!(plan, TablePlan::NameLike));
        let keeps_cells = self.attempt.as_ref().is_some_and(Attempt::keeps_cells);
        match plan {
            TablePlan::Edited => self.commit_attempt(),
            TablePlan::Unchecked => self.outline_anew(),
            TablePlan::Structural(successor) => self.put_in_force(*successor),
            TablePlan::NameLike | TablePlan::Impossible(_) => {}
        }
        if let Some(rebuilt) = &rebuilt {
            self.grammar.give_up_compiled_numbers();
            at.stack.adopt(rebuilt);
            at.stack.thaw_top();
        }
        let store = self.grammar.store();
        let has_lost_a_function =
            self.journal.removed().any(|id| matches!(store.productions[id].role, Role::Compiled(_)));
        if has_lost_a_function || (rebuilt.is_some() && !keeps_cells) {
            self.caches.forget_tables();
        } else if rebuilt.is_some() {
            self.caches.enclosures.truncate(0);
        }
        self.caches.forget_reductions();
        self.caches.last_until.clear();
        self.caches.rosters.follow(&self.grammar, &self.moves);
        if let Request::ScopeEnd(_, scope) = change {
            self.retired.remember(store, &self.journal, scope, at.input.number);
        }
        Arc::make_mut(&mut self.history).commit(&self.journal, self.scopes.oldest());
        self.grammar.commit(&mut self.journal, &mut self.moves);
    }

    fn refuse(&mut self, change: Request, at: &mut Configuration, mut reason: Reason, is_held: bool) -> Refused {
        if let Reason::Malformed(malformed) = &mut reason
            && let Some(rival) = &mut malformed.rival
        {
            rival.declared = at.input.locate(rival.origin);
        }
        let edits = self.net_edits(Direction::Forward);
        let (statements, span) = match change {
            Request::Machine(delta, span) => (Edit::statements(&delta.list), Some(span)),
            Request::Setup(delta) => (Edit::statements(&delta.list), None),
            Request::ScopeEnd(_, span) => (Edit::statements(&edits), Some(span)),
            Request::Rewind(..) => (Edit::statements(&edits), None),
        };
        self.roll_back();
        at.stack.thaw_top();
        let location = span.zip(at.input.cursor).map(|(span, cursor)| cursor.locate(span));
        let refusal = Refusal::new(reason, statements, location, matches!(change, Request::ScopeEnd(..)));
        Refused { refusal, is_held, edits }
    }

    /// Ends the open transaction, if there is one, and leaves no trace of it.
    pub(super) fn roll_back(&mut self) {
        self.take_back_attempt();
        // A history that is shared has no open transaction.
        if let Some(history) = Arc::get_mut(&mut self.history) {
            history.roll_back();
        }
        if !self.journal.is_empty() {
            self.grammar.roll_back(&mut self.journal, &mut self.moves);
        }
    }

    fn net_edits(&self, direction: Direction) -> Vec<Edit> {
        let store = self.grammar.store();
        store.net_edits(&self.journal, direction, &|id| self.history.export(store, id))
    }

    pub(super) fn staged(&self) -> Staged<'_> {
        Staged { grammar: &self.grammar, journal: &self.journal, moves: &self.moves, limits: &self.limits }
    }
}
