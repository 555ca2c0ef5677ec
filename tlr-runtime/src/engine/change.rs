//! A change of grammar: stage it, run the four checks, then commit or roll back.

use super::Engine;
use crate::dfa::Hooks;
use crate::error::{Broken, Malformed, MalformedKind, NoProgress, Reason};
use crate::explain::{Input, Names};
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::layout::{Binding, ClassId};
use crate::lexer::{Cursor, Lookahead};
use crate::limits::Budget;
use crate::notation::{Edits, Kind};
use crate::span::{Origin, Span};
use crate::stack::{Rebuilt, Stack};
use crate::store::{Manner, Step};
use crate::tables::{Automaton, State, SymbolNumber, Table, Version, find_clashes};
use crate::validity::conservation::{Question, Score, Scores};
use crate::validity::progress::{Comparison, Side};
use alloc::string::String;
use alloc::{format, sync::Arc, vec::Vec};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The machine of the production that covers this span.
    Machine(Span),
    /// The reduction of this span, which ends scopes.
    ScopeEnd(Span),
    /// A delta applied between parses.
    Setup,
}

/// Where in a parse a change is made, and by which rules.
pub(crate) struct Site<'s> {
    pub cause: Cause,
    pub stack: &'s mut Stack,
    pub cursor: &'s dyn Cursor,
    pub input: u32,
    /// Replaced by what the new grammar scans, if the change is accepted.
    pub look: Lookahead,
    /// The end of the last token shifted.
    pub read_to: usize,
    pub strict: bool,
    pub conserve: bool,
    /// Whether the bound on fresh looks at this position allows one more.
    pub may_look_afresh: bool,
    /// Set by the checks: the lookahead is not held across the change.
    pub looks_afresh: bool,
}

impl Site<'_> {
    pub fn input(&self) -> Input<'_> {
        Input { cursor: Some(self.cursor), number: self.input }
    }
}

/// The tables for the staged grammar, where they are not the ones in force.
struct Successor {
    binding: Binding,
    version: Arc<Version>,
    /// `None` if only the numbering is new.
    table: Option<Table>,
}

impl Engine {
    /// Makes the edits, as one transaction, if they are well formed.
    pub fn stage<'e>(
        &mut self,
        deltas: &mut dyn Iterator<Item = (&'e Edits, &'e Hooks)>,
        typed: bool,
        site: &Site,
    ) -> Result<(), Reason> {
        let (in_force, dfa) = self.grammar.in_force_mut();
        let mut budget = Budget::new(&self.limits);
        let declared = if let Cause::Machine(span) = site.cause {
            Some(Origin::Declared { span, input: site.input })
        } else {
            None
        };
        let mut result = Ok(());
        for (index, (edits, hooks)) in deltas.enumerate() {
            in_force.hooks.extend(hooks);
            let lenient = matches!(site.cause, Cause::ScopeEnd(_));
            let manner = Manner { lenient, typed, declared, hooks: Some(&in_force.hooks) };
            result = result.and_then(|()| in_force.store.apply(edits, index, manner, &mut self.journal, &mut budget));
        }
        in_force.sharing.update(&in_force.store, &self.journal, &mut self.moves);
        let revived = self
            .journal
            .terminals()
            .filter(|&(id, _)| in_force.store.terminals[id].live && !in_force.store.is_initial_terminal(id));
        let is_new = |&(id, before): &(TerminalId, &crate::store::Terminal)| {
            !before.live || before.born != in_force.store.terminals[id].born
        };
        in_force.lexicon.add(&in_force.store, dfa, revived.filter(is_new).map(|(id, _)| id));
        if self.journal.terminals().any(|(_, before)| before.live && matches!(before.term.0, Kind::Skip(_))) {
            in_force.lexicon.distrust_dfa();
        }
        result.map_err(crate::error::GrammarError::into_reason)?;
        if site.strict && declared.is_some() { self.check_strictness() } else { Ok(()) }
    }

    pub fn is_staged(&self) -> bool {
        !self.journal.steps.is_empty()
    }

    /// The paper's transformations keep the terminals and the transformative productions.
    fn check_strictness(&self) -> Result<(), Reason> {
        let store = &self.grammar.in_force.store;
        let beyond = self.journal.steps.iter().find_map(|step| match *step {
            Step::Terminal(id, ref before) if before.live == store.terminals[id].live => {
                Some(format!("set the precedence of {}", before.term))
            }
            Step::Terminal(_, ref before) => {
                Some(format!("{} the terminal {}", if before.live { "remove" } else { "add" }, before.term))
            }
            Step::Added { id, .. } if store.productions[id].attributes.transformative => {
                Some(format!("add the transformative production `{}`", store.describe(id)))
            }
            _ => None,
        });
        let refuse = |what| Malformed::new(MalformedKind::NotStrict, format!("in strict mode a delta cannot {what}"));
        beyond.map_or(Ok(()), |what| Err(Reason::Malformed(refuse(what))))
    }

    /// Runs the other three checks on the staged grammar. If they pass, it is in force.
    pub fn switch(&mut self, site: &mut Site) -> Result<(), Reason> {
        let (in_force, _) = self.grammar.in_force_mut();
        let same_nonterminals = self.journal.steps.iter().all(|step| {
            !matches!(step, Step::Nonterminal(id, before) if before.live != in_force.store.nonterminals[*id].live)
        });
        let name_like = same_nonterminals
            && !in_force.sharing.has_new_plain_shapes(&self.moves)
            && in_force.binding.absorb(&in_force.sharing, &self.moves);
        let moved_on_stack =
            |&(terminal, old): &(TerminalId, ClassId)| old != ClassId::UNUSED && site.stack.holds(terminal);
        if name_like && !self.moves.reclassified.iter().any(moved_on_stack) {
            // Every state on the stack stays, and each production that is gone has a counterpart
            // in its class. Unless the lookahead is held and has moved, every check passes.
            let look =
                self.look_again(site, Some((&self.table, &self.grammar.in_force.binding, site.stack.top().state)));
            if site.looks_afresh || self.moves.old_class(look.terminal).is_none() {
                return Self::take_look(site, look);
            }
        }
        self.shortcuts.clear();
        site.stack.freeze();
        let result = self.switch_frozen(site, name_like);
        site.stack.thaw_top();
        result
    }

    fn switch_frozen(&mut self, site: &mut Site, name_like: bool) -> Result<(), Reason> {
        let conserve = site.conserve && site.cause != Cause::Setup && self.journal.removed().next().is_some();
        if conserve {
            self.use_lazy_table(site.stack)?;
        }
        let mut successor = match if name_like { Ok(None) } else { self.successor(site).map(Some) } {
            Ok(successor) => successor,
            Err(reason) => {
                self.look_again(site, None);
                if conserve && matches!(site.cause, Cause::Machine(_)) {
                    self.check_conservation(site)?;
                }
                return Err(reason);
            }
        };
        let verdict = self.check_stack(site, successor.as_mut(), conserve);
        if let Ok(rebuilt) = &verdict {
            site.stack.adopt(rebuilt);
        }
        if let Some(Successor { binding, version, mut table }) = successor {
            let mut version = Some(version);
            if verdict.is_ok() {
                let (in_force, _) = self.grammar.in_force_mut();
                in_force.binding = binding;
                core::mem::swap(&mut in_force.version, &mut version);
                table = table.map(|table| core::mem::replace(&mut self.table, table));
                self.statistics.structural_changes += 1;
            }
            // Whichever tables are not in force now may be wanted again.
            table.into_iter().for_each(|table| self.spare.put(version.take(), table));
        }
        verdict.map(drop)
    }

    /// The conflict check, unless the grammar has passed it before.
    fn successor(&mut self, site: &Site) -> Result<Successor, Reason> {
        let in_force = &*self.grammar.in_force;
        let (mut binding, skeleton) = Binding::shared(&in_force.store, &in_force.sharing);
        let fingerprint = Version::fingerprint(&skeleton);
        let known = match &in_force.version {
            Some(version) if version.is(&skeleton, fingerprint) => Some((version.clone(), None)),
            _ => self
                .spare
                .take(|version| version.is(&skeleton, fingerprint))
                .map(|(version, table)| (version, Some(table))),
        };
        if let Some((version, table)) = known {
            binding.bind_placeholders(&version.automaton);
            return Ok(Successor { binding, version, table });
        }
        self.statistics.grammars_checked += 1;
        let mut budget = Budget::new(&self.limits);
        let automaton = Arc::new(Automaton::new(skeleton.clone(), &mut budget)?);
        binding.bind_placeholders(&automaton);
        let clashes = find_clashes(&automaton, &mut budget)?.causes;
        if !clashes.is_empty() {
            let names = Names::new(&in_force.store, &in_force.sharing, &binding, &automaton, site.input());
            return Err(Reason::Conflict(names.conflicts(&clashes)));
        }
        Ok(Successor {
            binding,
            table: Some(Table::lazy(automaton.clone())),
            version: Version::new(skeleton, automaton),
        })
    }

    /// Rebuilds the stack and checks conservation and progress.
    fn check_stack(
        &mut self,
        site: &mut Site,
        successor: Option<&mut Successor>,
        conserve: bool,
    ) -> Result<Rebuilt, Reason> {
        let grammar = self.grammar.clone();
        let in_force = &*grammar.in_force;
        let (binding, mut table) =
            successor.map_or((&in_force.binding, None), |next| (&next.binding, next.table.as_mut()));
        let new_sym = |symbol: SymbolId| binding.sym(symbol, |terminal| in_force.sharing.class_of[terminal]);
        let rebuilt = site.stack.rebuild(table.as_deref_mut().unwrap_or(&mut self.table), &new_sym, &self.limits)?;
        let top = rebuilt.as_ref().ok().map(|rebuilt| rebuilt[site.stack.graph.path[site.stack.depth() - 1]]);
        let look = self.look_again(site, top.map(|top| (table.as_deref().unwrap_or(&self.table), binding, top)));

        // A scope may take with it productions that could have enclosed it, as none of them does.
        if conserve && (matches!(site.cause, Cause::Machine(_)) || rebuilt.is_err()) {
            self.check_conservation(site)?;
        }
        let rebuilt = rebuilt.map_err(|position| {
            NoProgress::stack(&in_force.store, site.stack.entries[1..=position].iter().map(|entry| entry.symbol))
        })?;
        if !site.looks_afresh {
            let side = |binding, sym: &dyn Fn(SymbolId) -> Option<SymbolNumber>| {
                let place = |symbol| sym(symbol).expect("the stack is viable");
                Side { binding, lookahead: place(look.terminal.into()), top: place(site.stack.top().symbol) }
            };
            let sides = [side(&in_force.binding, &|symbol| self.old_sym(symbol)), side(binding, &new_sym)];
            let (stack, limits) = (&*site.stack, &self.limits);
            let mut comparison =
                Comparison { stack, rebuilt: &rebuilt, old_table: &mut self.table, new_table: table, sides, limits };
            if let Some([old, new]) = comparison.extension()? {
                let lookahead = in_force.store.name(look.terminal.into());
                return Err(
                    NoProgress::lookahead(lookahead, old.reductions, new.shifts.then_some(new.reductions)).into()
                );
            }
        }
        Self::take_look(site, look).map(|()| rebuilt)
    }

    fn old_class(&self, terminal: TerminalId) -> ClassId {
        self.moves.old_class(terminal).unwrap_or(self.grammar.in_force.sharing.class_of[terminal])
    }

    /// The symbol's place in the tables in force, before the staged change.
    fn old_sym(&self, symbol: SymbolId) -> Option<SymbolNumber> {
        self.grammar.in_force.binding.sym(symbol, |terminal| self.old_class(terminal))
    }

    /// Scans under the staged grammar, and decides whether the lookahead is held.
    fn look_again(&self, site: &mut Site, new: Option<(&Table, &Binding, State)>) -> Lookahead {
        let is_machine = matches!(site.cause, Cause::Machine(_));
        let class_of = &self.grammar.in_force.sharing.class_of;
        let accepts =
            |terminal| new.is_none_or(|(table, binding, top)| table.allows(top, binding.column(class_of[terminal])));
        let fixed = (site.strict && is_machine) || site.look.terminal == TerminalId::ERROR;
        let look = if fixed { site.look } else { site.cursor.rescan(&self.grammar.scanner(), &accepts) };
        let was_allowed = self
            .old_sym(site.look.terminal.into())
            .is_some_and(|sym| self.table.allows(site.stack.state_at(site.stack.depth() - 1), sym));
        site.looks_afresh = !is_machine || !was_allowed || look != site.look;
        look
    }

    fn take_look(site: &mut Site, look: Lookahead) -> Result<(), Reason> {
        if site.looks_afresh && !site.may_look_afresh {
            return Err(NoProgress::fresh_looks().into());
        }
        site.look = look;
        Ok(())
    }

    /// Compiled tables have no items, so conservation needs the same tables built lazily.
    fn use_lazy_table(&mut self, stack: &mut Stack) -> Result<(), Reason> {
        if self.table.automaton().is_none() {
            let version = self.grammar.compiled_version();
            let mut table = self.spare.take_for(&version).unwrap_or_else(|| Table::lazy(version.automaton.clone()));
            let rebuilt = stack.rebuild(&mut table, &|symbol| self.old_sym(symbol), &self.limits)?;
            stack.adopt(&rebuilt.expect("the tables are the same"));
            self.table = table;
            self.grammar.in_force_mut().0.version = Some(version);
        }
        Ok(())
    }

    fn scores(&mut self, stack: &Stack, held: Option<TerminalId>, exact: bool) -> Result<Scores, Reason> {
        let Some(top) = self.old_sym(stack.top().symbol).filter(|_| stack.depth() > 1) else {
            return Ok(Scores::default());
        };
        let lookahead = held.and_then(|terminal| Some((terminal, self.old_sym(terminal.into())?)));
        let question =
            Question { stack, binding: &self.grammar.in_force.binding, top, lookahead, limits: &self.limits };
        Ok(if exact { question.exact(&mut self.table) } else { question.upper_bound(&mut self.table) }?)
    }

    fn score(&self, scores: &Scores, production: ProductionId) -> Option<Score> {
        let in_force = &*self.grammar.in_force;
        let filler = in_force.sharing.filler(&in_force.store, production);
        scores.of(in_force.sharing.shape_of[production], filler.map(|terminal| (terminal, self.old_class(terminal))))
    }

    /// The removed productions that are conserved and have no counterpart.
    fn broken(&self, scores: &Scores) -> impl Iterator<Item = (ProductionId, Score)> {
        let in_force = &*self.grammar.in_force;
        let scored = self.journal.removed().filter_map(|id| Some((id, self.score(scores, id)?)));
        scored.filter(|&(id, Score { value, .. })| {
            let production = &in_force.store.productions[id];
            let prefix = &production.body[..value.min(production.body.len())];
            !in_force.sharing.has_production(production.head, prefix, value > prefix.len())
        })
    }

    fn check_conservation(&mut self, site: &Site) -> Result<(), Reason> {
        let held = (!site.looks_afresh).then_some(site.look.terminal);
        let bound = self.scores(site.stack, held, false)?;
        if self.broken(&bound).next().is_none() {
            return Ok(());
        }
        let scores = self.scores(site.stack, held, true)?;
        let explain = |(id, score): (ProductionId, Score)| {
            let read = score
                .begun
                .map(|begun| Span { start: site.stack.entries[begun].start.min(site.read_to), end: site.read_to });
            Broken::new(&self.grammar.in_force.store, id, (score.value, score.necessity), read, held, site.input())
        };
        let broken: Vec<_> = self.broken(&scores).map(explain).collect();
        if broken.is_empty() { Ok(()) } else { Err(Reason::NotConserved(broken)) }
    }

    /// The conservation function itself, for a trace. No change may be staged.
    pub fn conserved(&mut self, stack: &mut Stack, held: Option<TerminalId>) -> Result<Vec<(String, usize)>, Reason> {
        // Freezing is only for grammars that have left their compiled form.
        self.grammar.in_force_mut();
        stack.freeze();
        let scores = self.use_lazy_table(stack).and_then(|()| self.scores(stack, held, true));
        stack.thaw_top();
        let (scores, store) = (scores?, &self.grammar.in_force.store);
        let scored = store.live_productions().filter_map(|(id, _)| Some((self.score(&scores, id)?.value, id)));
        let mut conserved: Vec<_> = scored.map(|(value, id)| (store.describe(id), value)).collect();
        conserved.sort();
        Ok(conserved)
    }

    /// Ends the transaction. A refused change leaves no trace.
    pub fn finish(&mut self, accepted: bool, site: &Site) {
        if accepted {
            self.statistics.changes += 1;
            if let Cause::ScopeEnd(scope) = site.cause {
                self.retire(scope, site.input);
            }
        }
        let (in_force, _) = self.grammar.in_force_mut();
        if self.journal.removed().any(|id| in_force.store.is_initial_production(id)) {
            self.shortcuts.clear();
            in_force.binding.is_pristine = false;
        }
        let is_name = |&(terminal, _): &(TerminalId, ClassId)| {
            !in_force.store.is_initial_terminal(terminal)
                && in_force.binding.is_of_names(in_force.sharing.class_of[terminal])
        };
        in_force.binding.is_pristine = in_force.binding.is_pristine && self.moves.reclassified.iter().all(is_name);
        if !accepted {
            in_force.sharing.roll_back(&in_force.store, &self.journal, &mut self.moves);
            in_force.store.roll_back(&self.journal);
        }
        in_force.sharing.sweep(&mut self.moves, |class| in_force.binding.release(class));
        in_force.store.sweep(&mut self.journal);
        in_force.lexicon.forget_removed(&in_force.store);
    }
}
