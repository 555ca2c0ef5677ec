//! Repairs that heed the layout of the text, after de Jonge and others, "Natural and flexible error recovery for
//! generated parsers".
//!
//! A search that looks a few tokens ahead likes to open a bracket that nothing closes, or to join two lines:
//!
//! ```text
//! let a =          // it inserts `{`, and the rest of the file is in a block
//! let b = 2;
//! ```
//!
//! A *fence* is a token that begins a line just as far right as an unfinished construct began its own, and that could
//! stand in that construct's place. It most likely begins the next item. So does a token that the grammar marks
//! `begins_item`. Ending all that is open at the fence is then a repair too, and wins unless another gets further.
//! The parser may have passed the fence before it met the error. It then takes that text off its stack and reads it again.

use super::search::{ALL_THE_WAY, Distance, Goal, RepairSearch, RepairStep, Searched, stopping_at};
use crate::ids::TerminalId;
use crate::lexer::{Ahead, Peeked};
use crate::parser::source::Peek;
use crate::stack::{Entry, Probe, Taken};
use crate::util::Map;
use alloc::{vec, vec::Vec};

/// How many tokens are searched for a fence, and how many symbols of the stack for the start of a line.
const FARTHEST_FENCE: usize = 250;
const DEEPEST_LINE: usize = 128;
/// How many lines of one kind are tried.
const MOST_TRIED: usize = 6;
/// Where a fence offers a way on, or errors are dense, the other search may take this part of its steps.
const SHARE_BESIDE_A_FENCE: usize = 25;
/// Where errors are dense, it takes so many: enough for one mend.
const STEPS_AMONG_DENSE_ERRORS: usize = 40;

#[derive(Clone, Copy)]
struct Fence {
    at: Ahead,
    first: TerminalId,
    /// Where on the stack the unfinished item begins.
    depth: usize,
}

impl Fence {
    fn goal(self) -> Goal {
        Goal::NewItem { first: self.first, depth: self.depth }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Situation {
    pub here: Ahead,
    /// The text from this offset on may be read again.
    pub may_reread_from: usize,
    pub are_errors_dense: bool,
    /// The last few dense errors had no cheap repair, so none is looked for.
    pub is_hopeless: bool,
}

struct Fenced {
    steps: Vec<RepairStep>,
    reach: Distance,
}

/// The places of the entries that begin a line at `width`, since any began one further left. The last is first.
pub(in crate::parser) fn lines_as_far_right(source: &dyn Peek, entries: &[Entry], width: usize) -> Vec<usize> {
    let mut positions = Vec::new();
    for position in (1..entries.len()).rev().take(DEEPEST_LINE) {
        match source.indentation(entries[position].start) {
            Some(other) if other < width => break,
            Some(other) if other == width && positions.len() < MOST_TRIED => positions.push(position),
            _ => {}
        }
    }
    positions
}

impl<'r> RepairSearch<'r, '_> {
    /// The best repairs, the first of which is to be taken.
    pub fn best_repairs(&mut self, situation: Situation) -> Searched<Vec<Vec<RepairStep>>> {
        let Situation { here, are_errors_dense, is_hopeless, .. } = situation;
        let whole = Probe::new(self.stack, self.stack.depth());
        let ahead = self.fence_ahead(here)?;
        if is_hopeless && let Some((fence, passed)) = ahead.as_ref().filter(|(_, passed)| !passed.is_empty()) {
            self.allow(0);
            return Ok(vec![self.give_up_until(*fence, passed.clone())?]);
        }
        let most_steps = self.last_step;
        let mut allowance = most_steps;
        if ahead.is_some() || are_errors_dense {
            allowance = most_steps / SHARE_BESIDE_A_FENCE;
        }
        self.allow(allowance);

        let mut ending = self.end_further_back(situation)?;
        if let (None, Some((fence, passed))) = (&ending, &ahead)
            && passed.is_empty()
        {
            ending = self.end_at(*fence, whole.clone(), Vec::new())?;
        }
        if let Some(ending) = ending.take_if(|ending| are_errors_dense || ending.reach == ALL_THE_WAY) {
            return Ok(vec![ending.steps]);
        }

        let is_hurried = are_errors_dense && ahead.is_some();
        self.allow(if is_hurried {
            allowance.min(STEPS_AMONG_DENSE_ERRORS * self.insertable.len())
        } else {
            allowance
        });
        let Some((mut repairs, reach)) = self.repairs(whole.clone(), here)? else {
            self.allow(if is_hurried { 0 } else { allowance });
            return Ok(match (ending, ahead) {
                (Some(ending), _) => vec![ending.steps],
                (None, Some((fence, passed))) => vec![self.give_up_until(fence, passed)?],
                (None, None) => Vec::new(),
            });
        };
        // No machine runs in a search, so an ending may seem to fail at a name that its own item declares. Deleting that
        // name would then get further.
        let deletes = repairs[0].iter().any(|step| matches!(step, RepairStep::Delete(_)));
        if let Some(ending) = ending.filter(|ending| deletes || ending.reach >= reach) {
            return Ok(vec![ending.steps]);
        }
        let Some((fence, passed)) = ahead.filter(|(fence, _)| reach > stopping_at(fence.at)) else {
            return Ok(repairs);
        };
        for place in 0..repairs.len() {
            if self.heeds(fence, &repairs[place], here)? {
                repairs.drain(..place);
                return Ok(repairs);
            }
        }
        // Only a word or a mark can have opened something. Otherwise the layout is just unusual.
        if !repairs[0].iter().any(|step| matches!(*step, RepairStep::Insert(terminal) if (self.is_literal)(terminal))) {
            return Ok(repairs);
        }
        self.allow(allowance);
        Ok(match self.end_at(fence, whole, passed)? {
            Some(ending) if ending.reach >= reach => vec![ending.steps],
            _ => repairs,
        })
    }

    fn allow(&mut self, steps: usize) {
        self.last_step = self.prober.steps + steps;
    }

    /// The first fence from `here` on, with the deletions that lead to it.
    fn fence_ahead(&mut self, here: Ahead) -> Searched<Option<(Fence, Vec<RepairStep>)>> {
        let whole = Probe::new(self.stack, self.stack.depth());
        let mut passed = Vec::new();
        let mut next = Some(here);
        let mut leftmost = usize::MAX;
        while let Some(at) = next.filter(|_| passed.len() < FARTHEST_FENCE) {
            let Some(peeked) = self.look(&whole, next).filter(|it| it.look.terminal != TerminalId::END) else { break };
            // After a line such as `} else {`, the lines further right belong to another block.
            let width = self.source.indentation(peeked.look.start);
            if width.is_none_or(|width| width <= leftmost)
                && let Some(fence) = self.fence_at(at, peeked, self.stack.depth())?
            {
                return Ok(Some((fence, passed)));
            }
            leftmost = leftmost.min(width.unwrap_or(usize::MAX));
            // Without lines, only a hint can make a fence.
            if self.item_beginners.is_empty() && self.source.piece().is_none() {
                break;
            }
            passed.push(RepairStep::Delete(peeked.look));
            next = peeked.next;
        }
        Ok(None)
    }

    /// `peeked` is at `at`, and comes after the first `depth` symbols of the stack.
    fn fence_at(&mut self, at: Ahead, Peeked { look, .. }: Peeked, depth: usize) -> Searched<Option<Fence>> {
        let lines = self
            .source
            .indentation(look.start)
            .map(|width| lines_as_far_right(self.source, &self.stack.entries[..depth], width));
        for sibling in lines.unwrap_or_default() {
            let Some((fence, _)) = self.beginning(at, sibling)? else { continue };
            // What begins that line may be the list of all the items so far.
            if self.stack.entries[sibling].symbol.terminal().is_none()
                && let Some((later, after)) = self.beginning(at, sibling + 1)?
                && after.kept > sibling
            {
                return Ok(Some(later));
            }
            return Ok(Some(fence));
        }
        if self.item_beginners.contains(&look.terminal) {
            for depth in (1..=depth).rev().take(DEEPEST_LINE) {
                if let Some((fence, _)) = self.beginning(at, depth)? {
                    return Ok(Some(fence));
                }
            }
        }
        Ok(None)
    }

    /// The token at `at` as a fence, if it can come after `depth` symbols, with the stack that it leads to.
    fn beginning(&mut self, at: Ahead, depth: usize) -> Searched<Option<(Fence, Probe<'r>)>> {
        let from = Probe::new(self.stack, depth);
        let Some(Peeked { look, .. }) = self.look(&from, Some(at)) else { return Ok(None) };
        let Taken::Shifted(after) = self.prober.take(&from, look.terminal)? else { return Ok(None) };
        // A closing word may come there too, and ends the construct around it.
        let is_bracket = matches!(self.source.text(look.span()), Some(")" | "]" | "}"));
        let begins = ((self.can_begin)(look.terminal) && !is_bracket) || self.item_beginners.contains(&look.terminal);
        Ok(begins.then_some((Fence { at, first: look.terminal, depth }, after)))
    }

    /// After `steps`, which lead from the error to the fence, inserts what ends the unfinished item.
    fn end_at(&mut self, fence: Fence, from: Probe, mut steps: Vec<RepairStep>) -> Searched<Option<Fenced>> {
        let Some((ended, mut insertions)) = self.completion(from, fence.goal())? else { return Ok(None) };
        steps.append(&mut insertions);
        if !steps.iter().any(|step| matches!(step, RepairStep::Insert(_) | RepairStep::Delete(_))) {
            return Ok(None);
        }
        Ok(Some(Fenced { steps, reach: self.reach(ended, Some(fence.at), &mut Map::new())? }))
    }

    /// The parser may have passed a fence without an error, and taken the next items for a part of the unfinished one.
    fn end_further_back(&mut self, Situation { here, may_reread_from, .. }: Situation) -> Searched<Option<Fenced>> {
        let stack = self.stack;
        let lowest = stack.depth().saturating_sub(DEEPEST_LINE).max(1);
        let first = lowest + stack.entries[lowest..].partition_point(|entry| entry.before < may_reread_from);
        let mut enclosing = None;
        let mut tried = 0;
        for position in (lowest..stack.depth()).filter(|_| first < stack.depth()) {
            let start = stack.entries[position].start;
            let end = stack.entries.get(position + 1).map_or(here.0, |next| next.before);
            let outer = enclosing.filter(|_| position >= first && start < end);
            for line in outer.map(|width| self.lines_no_further_right(width, start, end)).unwrap_or_default() {
                let Some((fence, from, steps)) = self.read_again(position, line)? else { continue };
                if self.is_at(fence.goal(), &from)? {
                    continue;
                }
                let horizon = self.horizon;
                self.horizon += here.0 - fence.at.0;
                let ending = self.end_at(fence, from, steps);
                self.horizon = horizon;
                if let Some(ending) = ending?.filter(|ending| ending.reach > stopping_at(here)) {
                    return Ok(Some(ending));
                }
                tried += 1;
                if tried == MOST_TRIED {
                    return Ok(None);
                }
            }
            enclosing = self.source.indentation(start).or(enclosing);
        }
        Ok(None)
    }

    /// The first few places from `start` to `end` at which a line begins no further right than `width`.
    fn lines_no_further_right(&self, width: usize, start: usize, end: usize) -> Vec<usize> {
        let mut places = Vec::new();
        let mut offset = start;
        for line in self.source.text((start..end).into()).unwrap_or_default().split_inclusive('\n') {
            let place = offset + line.len() - line.trim_start().len();
            offset += line.len();
            if place < offset && self.source.indentation(place).is_some_and(|other| other <= width) {
                places.push(place);
                if places.len() == MOST_TRIED {
                    break;
                }
            }
        }
        places
    }

    /// Reads from the symbol at `position` up to `offset`. If a fence is there, gives it with the stack and the steps.
    fn read_again(&mut self, position: usize, offset: usize) -> Searched<Option<(Fence, Probe<'r>, Vec<RepairStep>)>> {
        let mut probe = Probe::new(self.stack, position);
        let mut steps = vec![RepairStep::BackUp(position)];
        let mut next = Some(Ahead(self.stack.entries[position].before));
        while let Some(at) = next.filter(|_| steps.len() < FARTHEST_FENCE) {
            let Some((after, peeked)) = self.keep(&probe, next)? else { break };
            if peeked.look.start == offset {
                return Ok(self.fence_at(at, peeked, position)?.map(|fence| (fence, probe, steps)));
            }
            steps.push(RepairStep::Keep(peeked.look));
            probe = after;
            next = peeked.next.filter(|_| peeked.look.start < offset);
        }
        Ok(None)
    }

    /// Whether the item has ended at the fence, after this repair.
    fn heeds(&mut self, fence: Fence, steps: &[RepairStep], here: Ahead) -> Searched<bool> {
        let mut probe = Probe::new(self.stack, self.stack.depth());
        let mut at = Some(here);
        let mut steps = steps.iter();
        loop {
            match steps.next() {
                Some(&RepairStep::Insert(terminal)) => {
                    let Taken::Shifted(after) = self.prober.take(&probe, terminal)? else { return Ok(false) };
                    probe = after;
                }
                step if at.is_none_or(|at| at >= fence.at) => {
                    let is_deleted = matches!(step, Some(RepairStep::Delete(_)));
                    return Ok(!is_deleted && self.is_at(fence.goal(), &probe)?);
                }
                Some(RepairStep::Delete(_)) => at = self.look(&probe, at).and_then(|peeked| peeked.next),
                _ => {
                    let Some((after, peeked)) = self.keep(&probe, at)? else { return Ok(false) };
                    probe = after;
                    at = peeked.next;
                }
            }
        }
    }

    /// Drops all before the fence, and ends the item, or else drops that too.
    fn give_up_until(&mut self, fence: Fence, mut passed: Vec<RepairStep>) -> Searched<Vec<RepairStep>> {
        let whole = Probe::new(self.stack, self.stack.depth());
        match self.completion(whole, fence.goal())? {
            Some((_, mut insertions)) => passed.append(&mut insertions),
            None if fence.depth < self.stack.depth() => passed.insert(0, RepairStep::Abandon(fence.depth)),
            None => {}
        }
        Ok(passed)
    }
}
