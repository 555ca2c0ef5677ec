//! Where the scanner reads an old text as other tokens.
//!
//! That needs a text on which a terminal beats the old choice, and that it did not do so before: it is new or has
//! changed, or the parser now accepts it where it did not. A soft literal is never such a terminal, as it gives way to
//! a reading that does not fail. But an old soft literal needs its other reading to go on failing.

use super::choices::Comparison;
use super::rivals::{Rivals, Theft, When};
use super::{Inquiry, MOST_ATTEMPTS, MOST_BREACHES, unknown};
use crate::error::{Breach, BreachKind, ChangedInput, GrammarError, printable};
use crate::ids::TerminalId;
use crate::limits::{Budget, LimitExceeded};
use crate::notation::{Pattern, Precedence, Term};
use crate::store::{Standing, Store, Terminal};
use crate::tables::{Column, Extension, MergedSets, PairId, Side, StackOfSymbols, Visited, Want};
use crate::util::{Gather, Idx, PutAll, bits};
use alloc::string::ToString;
use alloc::{format, vec, vec::Vec};
use core::cell::OnceCell;

/// The pairs in which the scanner runs, each with what the parser accepts there.
struct Scans<'s> {
    extension: &'s Extension<'s>,
    places: Vec<(PairId, MergedSets)>,
    gained_somewhere: Vec<u64>,
}

fn accepts(side: Side, terminals: &[TerminalId], is_present: bool) -> Want {
    Want { side, item: None, columns: terminals.iter().map(|terminal| Column(terminal.0)).gather(), is_present }
}

impl<'s> Scans<'s> {
    fn new(extension: &'s Extension<'s>) -> Self {
        let mut scans = Self { extension, places: Vec::new(), gained_somewhere: vec![0; extension.new.words] };
        for pair in extension.pairs() {
            if extension.top(pair).is_none_or(|symbol| extension.new.as_head(symbol).is_none()) {
                let accepted = extension.accepted(pair);
                bits::union(&mut scans.gained_somewhere, &accepted.gained);
                scans.places.push((pair, accepted));
            }
        }
        scans
    }

    fn followers(&self, terminal: TerminalId) -> Vec<TerminalId> {
        let symbol = self.extension.new.sym(Column(terminal.0));
        let mut all = vec![0; self.extension.new.words];
        for (_, accepted) in self.places.iter().filter(|(pair, _)| self.extension.top(*pair) == Some(symbol)) {
            bits::union(&mut all, &accepted.all);
        }
        let columns = bits::members(&all).filter(|&column| self.extension.is_terminal(Column::new(column)));
        columns.map(TerminalId::new).gather()
    }

    /// Shows `visit` stacks that meet the wants, until it says that it has seen enough. If `is_gain`, they are those
    /// where the parser accepts `terminal` and did not before.
    fn each_stack(
        &self,
        terminal: Option<TerminalId>,
        is_gain: bool,
        mut wants: Vec<Want>,
        budget: &mut Budget,
        visit: &mut dyn FnMut(StackOfSymbols) -> bool,
    ) -> Result<(), LimitExceeded> {
        if let Some(terminal) = terminal {
            wants.push(accepts(Side::New, &[terminal], true));
            if is_gain {
                wants.push(accepts(Side::Old, &[terminal], false));
            }
        }
        let visited = &mut Visited::new();
        budget.spend(self.places.len() / 8)?;
        for (pair, MergedSets { all, gained }) in &self.places {
            let may_have = |columns: &[Column]| columns.iter().any(|column| bits::contains(all, column.index()));
            let is_likely = terminal.is_none_or(|it| !is_gain || bits::contains(gained, it.index()))
                && wants.iter().all(|want| !want.is_present || may_have(&want.columns));
            if is_likely
                && let Some(stack) = self.extension.search(*pair, &wants, visited, budget)?
                && visit(stack)
            {
                break;
            }
        }
        Ok(())
    }

    /// A stack of the old rules after which come `first`, and then one of `next`.
    fn stack_before(
        &self,
        first: TerminalId,
        next: &[TerminalId],
        budget: &mut Budget,
    ) -> Result<Option<StackOfSymbols>, LimitExceeded> {
        let symbol = self.extension.new.sym(Column(first.0));
        let wants = [accepts(Side::Old, next, true)];
        let visited = &mut Visited::new();
        for &(pair, _) in
            self.places.iter().filter(|(pair, _)| !next.is_empty() && self.extension.top(*pair) == Some(symbol))
        {
            if let Some(mut stack) = self.extension.search(pair, &wants, visited, budget)? {
                stack.symbols.pop();
                return Ok(Some(stack));
            }
        }
        Ok(None)
    }

    fn is_gained(&self, terminal: TerminalId, budget: &mut Budget) -> Result<bool, LimitExceeded> {
        let mut is_found = false;
        if bits::contains(&self.gained_somewhere, terminal.index()) {
            let note = &mut |_| {
                is_found = true;
                true
            };
            self.each_stack(Some(terminal), true, Vec::new(), budget, note)?;
        }
        Ok(is_found)
    }
}

fn is_nonassoc(terminal: &Terminal) -> bool {
    terminal.precedence.is_some_and(Precedence::is_nonassoc)
}

fn soft_literals(store: &Store) -> Vec<&Term> {
    store.soft_and_reserved().into_iter().filter(|it| it.is_soft()).map(|terminal| &terminal.term).gather()
}

/// A terminal that may take old text.
struct Suspect {
    id: TerminalId,
    /// Otherwise it matters only where the parser accepts it and did not before.
    is_changed: bool,
    thefts: Vec<Theft>,
}

/// What a stack must show for the theft, besides that the thief is accepted. `None` if it happened before too.
fn wants(store: &Store, theft: &Theft, is_changed: bool, rivals: &Rivals) -> Option<Vec<Want>> {
    let mut wants = Vec::new();
    if theft.when == When::BesideVerbatim || (theft.when == When::Always && !is_changed) {
        if rivals.verbatim.is_empty() {
            return None;
        }
        wants.push(accepts(Side::Old, &rivals.verbatim, true));
    }
    if let Some(victim) = theft.victim.filter(|&victim| !store.terminals[victim].is_skip()) {
        wants.push(accepts(Side::Old, &[victim], true));
    }
    Some(wants)
}

impl Suspect {
    /// `example` tries a stack with some text after it.
    fn breach(
        &self,
        store: &Store,
        scans: &Scans,
        rivals: &Rivals,
        example: &dyn Fn(&StackOfSymbols, &str) -> Option<ChangedInput>,
        budget: &mut Budget,
    ) -> Result<Option<Breach>, LimitExceeded> {
        let mut found: Option<Breach> = None;
        let mut attempts = 0;
        for theft in &self.thefts {
            let Some(wants) = wants(store, theft, self.is_changed, rivals) else { continue };
            let mut is_possible = false;
            let mut shown = None;
            let mut attempt = |stack| {
                shown = example(&stack, &theft.text);
                attempts += 1;
                shown.is_some() || attempts % MOST_ATTEMPTS == 0
            };
            let accepted = (theft.when != When::Always || !self.is_changed).then_some(self.id);
            scans.each_stack(accepted, !self.is_changed, wants, budget, &mut |stack| {
                is_possible = true;
                attempt(stack)
            })?;
            if !is_possible {
                continue;
            }
            if let Some(victim) = theft.victim.filter(|_| shown.is_none()) {
                shown = scans.stack_before(victim, &theft.next, budget)?.and_then(|stack| example(&stack, &theft.text));
            }
            let is_shown = shown.is_some();
            if is_shown || found.is_none() {
                found = Some(Breach { example: shown, ..breach_of(store, self.id, rivals.before[self.id], theft) });
            }
            if is_shown || attempts >= 4 * MOST_ATTEMPTS {
                break;
            }
        }
        Ok(found)
    }
}

impl Inquiry<'_> {
    pub(super) fn find_words(&mut self, comparison: &Comparison) -> Result<(), GrammarError> {
        let store = self.new.store();
        let scans = &Scans::new(&comparison.extension);
        let followers = &|victim| (!store.terminals[victim].is_skip()).then(|| scans.followers(victim));
        let rivals = &mut Rivals::new(self.old.store(), store, followers, self.budget)?;
        let promoted = rivals.promoted();
        let mut suspects = Vec::new();
        for (id, terminal) in store.live_terminals() {
            let before = rivals.before[id];
            // `nonassoc` takes an action away, which the comparison of lookaheads does not see.
            let may_be_refused_elsewhere = is_nonassoc(terminal) || before.is_some_and(is_nonassoc);
            let is_changed = before.is_none_or(|was| was.standing.strength() != terminal.standing.strength())
                || promoted.contains(&id)
                || (may_be_refused_elsewhere && comparison.is_rearranged);
            let mut thefts = Vec::new();
            if !terminal.is_soft() && (is_changed || bits::contains(&scans.gained_somewhere, id.index())) {
                thefts = rivals.thefts(id, self.budget)?;
            }
            // Its own old uses may now give way.
            let is_weaker = |was: &Terminal| match (was.standing, terminal.standing) {
                (Standing::Ordinary | Standing::Reserved, Standing::Soft(_)) => rivals.has_other_reading(id),
                (Standing::Reserved, Standing::Ordinary) => has_conditional_tokens(store),
                _ => false,
            };
            if before.is_some_and(is_weaker) {
                thefts.push(Theft::new(Some(id), terminal.term.literal_text().unwrap_or_default(), When::Always));
            }
            suspects.push(Suspect { id, is_changed, thefts });
        }
        let finisher = OnceCell::new();
        let example = &|stack: &StackOfSymbols, next: &str| {
            finisher
                .get_or_init(|| self.examples.finisher(Some(&comparison.extension.old)))
                .as_ref()?
                .example(stack, next)
        };
        let mut breaches = Vec::new();
        for suspect in &suspects {
            if breaches.len() < MOST_BREACHES {
                breaches.put_all(suspect.breach(store, scans, rivals, example, self.budget)?);
            }
        }
        for breach in breaches {
            self.report(breach);
        }
        self.find_old_soft_literals(comparison, scans, rivals)
    }

    /// Doubts an old soft literal that has another reading, if that reading may now get further.
    fn find_old_soft_literals(
        &mut self,
        comparison: &Comparison,
        scans: &Scans,
        rivals: &Rivals,
    ) -> Result<(), GrammarError> {
        let [old, new] = [self.old.store(), self.new.store()];
        let mut contested = None;
        for (id, terminal) in new.live_terminals() {
            let is_old_and_soft =
                terminal.is_soft() && rivals.before[id].is_some_and(|was| was.is_soft() && was.mentions > 0);
            if contested.is_none() && is_old_and_soft && rivals.has_other_reading(id) {
                contested = Some(&terminal.term);
            }
        }
        let Some(contested) = contested else { return Ok(()) };
        let mut may_get_further = comparison.is_rearranged
            || !soft_literals(new).starts_with(&soft_literals(old))
            || old.live_terminals().any(|(id, _)| new.same_terminal(old, id).is_none());
        for (id, terminal) in new.live_terminals() {
            may_get_further = may_get_further
                || match rivals.before[id] {
                    None if terminal.is_soft() => false,
                    None if terminal.is_skip() => true,
                    Some(was) if was.standing.strength() != terminal.standing.strength() => true,
                    _ => scans.is_gained(id, self.budget)?,
                };
        }
        if may_get_further {
            let why = format!("they have {contested} where its other reading fails, and that reading may now go on");
            let advice = format!(
                "make this change before the one that made {contested} soft, or begin each new form with a new soft word"
            );
            self.report(unknown(contested.to_string(), &why, &advice));
        }
        Ok(())
    }
}

fn has_conditional_tokens(store: &Store) -> bool {
    store.live_terminals().any(|(_, terminal)| terminal.pattern.as_deref().is_some_and(Pattern::is_conditional))
}

fn breach_of(store: &Store, id: TerminalId, before: Option<&Terminal>, theft: &Theft) -> Breach {
    let terminal = &store.terminals[id];
    let term = &terminal.term;
    let text = if theft.text.is_empty() { "text".into() } else { format!("`{}`", printable(theft.text.chars())) };
    let explanation = match theft.victim.map(|victim| &store.terminals[victim]) {
        _ if theft.victim == Some(id) => format!("{term} can now give way to another reading of its text"),
        Some(victim) if victim.is_skip() => format!("{term} now takes {text}, which was skipped"),
        Some(victim) => format!("{term} now takes {text} from {}", victim.term),
        None => format!("{term} now changes how text is scanned, in a place where old programs have other tokens"),
    };
    let advice = match before {
        _ if theft.victim == Some(id) => "leave its strength as it was".into(),
        None if term.is_literal() => format!("make it soft: `soft {term};`"),
        Some(was) if was.is_soft() => "leave it soft".into(),
        Some(_) => "put a new soft word before it, or use one in its place".into(),
        None => "give it a regex that matches no old text, or begin its forms with a soft word".into(),
    };
    Breach { kind: BreachKind::Word, culprit: term.to_string(), explanation, example: None, advice }
}
