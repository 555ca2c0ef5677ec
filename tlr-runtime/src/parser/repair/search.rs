//! The search for the cheapest insertions and deletions: CPCT+, from Diekmann and Tratt, "Don't Panic! Better,
//! Fewer, Syntax Errors for LR Parsers".
//!
//! Configurations are tried in order of cost, and two that will behave alike are one. A configuration succeeds
//! once it has shifted a few real tokens in a row. Those of the lowest cost are then ranked by how far they get.

use crate::ids::TerminalId;
use crate::lexer::{Ahead, Lookahead, Peeked, Vocabulary};
use crate::limits::LimitExceeded;
use crate::parser::source::Peek;
use crate::stack::{Contents, Probe, Prober, Stack, Taken};
use crate::tables::States;
use crate::util::{Gather, Map, PutAll, Set};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

const SHIFTS_TO_SUCCEED: u8 = 3;
/// What keeping a configuration costs, in steps, besides the states that it has pushed.
const PRICE_OF_A_NODE: usize = 8;
const STATES_FOR_A_STEP: usize = 4;
/// Inserting a costly token counts as so many mends.
const COST_OF_A_COSTLY_TOKEN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RepairStep {
    Insert(TerminalId),
    Delete(Lookahead),
    /// The source's token is taken as it is.
    Keep(Lookahead),
    /// The symbols above this depth are taken off the stack, and their text is read again.
    BackUp(usize),
    /// They are left out.
    Abandon(usize),
}

#[derive(Clone)]
struct Candidate<'s> {
    probe: Probe<'s>,
    /// `None` once nothing more can be seen, or the input is accepted.
    at: Option<Ahead>,
    shifts: u8,
    came: Option<(usize, RepairStep)>,
}

impl Candidate<'_> {
    fn price(&self) -> usize {
        PRICE_OF_A_NODE + (self.probe.depth() - self.probe.kept) / STATES_FOR_A_STEP
    }
}

/// How far a parse gets. `None` is greater than any place.
pub(super) type Distance = Reverse<Option<Reverse<Ahead>>>;
pub(super) const ALL_THE_WAY: Distance = Reverse(None);

pub(super) fn stopping_at(place: Ahead) -> Distance {
    Reverse(Some(Reverse(place)))
}

/// What insertions alone are to bring about.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    End,
    /// All that lies on the stack from `depth` up has ended, and `first` begins what comes next.
    NewItem {
        first: TerminalId,
        depth: usize,
    },
}

pub(super) struct RepairSearch<'r, 'p> {
    pub prober: &'r mut Prober<'p>,
    pub stack: &'r Stack,
    pub source: &'r mut dyn Peek,
    pub vocabulary: &'r dyn Vocabulary,
    pub can_begin: &'r dyn Fn(TerminalId) -> bool,
    pub is_literal: &'r dyn Fn(TerminalId) -> bool,
    pub costly: &'r [TerminalId],
    /// These are never deleted.
    pub item_beginners: &'r [TerminalId],
    /// The likeliest first.
    pub insertable: &'r [TerminalId],
    /// The token here is the same as the one before, so a deletion is likelier than any insertion.
    pub is_doubled: bool,
    /// When the prober's steps reach this, the search gives up.
    pub last_step: usize,
    /// A repair that gets this many tokens on is as good as any.
    pub horizon: usize,
}

pub(super) type Searched<T> = Result<T, LimitExceeded>;

fn steps_to(nodes: &[Candidate], last: usize) -> Vec<RepairStep> {
    let mut steps: Vec<_> =
        core::iter::successors(nodes[last].came, |&(before, _)| nodes[before].came).map(|it| it.1).gather();
    steps.reverse();
    steps
}

impl RepairSearch<'_, '_> {
    fn is_spent(&self) -> bool {
        self.prober.steps >= self.last_step
    }

    pub fn look(&mut self, probe: &Probe, at: Option<Ahead>) -> Option<Peeked> {
        self.prober.steps += 1;
        self.source.peek(at?, self.vocabulary, &|terminal| self.prober.allows(probe, terminal))
    }

    /// The stack after the source's token, and that token. Where no more can be seen, it has no next.
    pub fn keep<'s>(&mut self, probe: &Probe<'s>, at: Option<Ahead>) -> Searched<Option<(Probe<'s>, Peeked)>> {
        let unseen = Peeked { look: Lookahead::empty(TerminalId::NONE, 0), next: None };
        let Some(peeked) = self.look(probe, at) else { return Ok(Some((probe.clone(), unseen))) };
        Ok(match self.prober.take(probe, peeked.look.terminal)? {
            Taken::Shifted(probe) => Some((probe, peeked)),
            Taken::Accepted => Some((probe.clone(), peeked)),
            Taken::Refused => None,
        })
    }

    /// Whether the parse goes on from here as it is.
    pub fn goes_on(&mut self, mut probe: Probe, at: Ahead) -> Searched<bool> {
        let mut at = Some(at);
        for _ in 0..SHIFTS_TO_SUCCEED {
            let Some((after, peeked)) = self.keep(&probe, at)? else { return Ok(false) };
            probe = after;
            at = peeked.next;
        }
        Ok(true)
    }

    /// The repair that puts `terminal` in place of the token here, if the parse then goes on.
    pub fn replacement(&mut self, from: Probe, at: Ahead, terminal: TerminalId) -> Searched<Option<Vec<RepairStep>>> {
        let Some(Peeked { look, next: Some(next) }) = self.look(&from, Some(at)) else { return Ok(None) };
        let Taken::Shifted(probe) = self.prober.take(&from, terminal)? else { return Ok(None) };
        Ok(self.goes_on(probe, next)?.then(|| vec![RepairStep::Insert(terminal), RepairStep::Delete(look)]))
    }

    /// What one insertion or deletion makes of a node.
    fn mend<'s>(&mut self, node: &Candidate<'s>, index: usize) -> Searched<Vec<Candidate<'s>>> {
        let mut mended = Vec::new();
        // Deleting and then inserting is the same as the other way round.
        for &terminal in self.insertable.iter().filter(|_| !matches!(node.came, Some((_, RepairStep::Delete(_))))) {
            if let Taken::Shifted(probe) = self.prober.take(&node.probe, terminal)? {
                mended.push(Candidate {
                    probe,
                    at: node.at,
                    shifts: 0,
                    came: Some((index, RepairStep::Insert(terminal))),
                });
            }
        }
        if let Some(Peeked { look, next }) = self.look(&node.probe, node.at)
            && look.terminal != TerminalId::END
            && (self.is_doubled || !self.item_beginners.contains(&look.terminal))
        {
            let deleted = Candidate {
                probe: node.probe.clone(),
                at: next,
                shifts: 0,
                came: Some((index, RepairStep::Delete(look))),
            };
            mended.insert(if self.is_doubled { 0 } else { mended.len() }, deleted);
        }
        Ok(mended)
    }

    fn cost(&self, node: &Candidate) -> usize {
        match node.came {
            Some((_, RepairStep::Insert(terminal))) if self.costly.contains(&terminal) => COST_OF_A_COSTLY_TOKEN,
            _ => 1,
        }
    }

    /// The best repairs, and how far they all get. There are none if the steps run out.
    pub fn repairs(&mut self, from: Probe, at: Ahead) -> Searched<Option<(Vec<Vec<RepairStep>>, Distance)>> {
        let mut nodes = vec![Candidate { probe: from, at: Some(at), shifts: 0, came: None }];
        let mut seen = Set::new();
        let mut level = 0..1;
        let mut cost = 0;
        // Each with the cost at which its turn comes.
        let mut waiting = Vec::new();
        let mut successes = Vec::new();
        while successes.is_empty() && !(level.is_empty() && waiting.is_empty()) && !self.is_spent() {
            let first = nodes.len();
            for index in level {
                for node in if self.is_spent() { Vec::new() } else { self.mend(&nodes[index], index)? } {
                    match self.cost(&node) {
                        1 => successes.put_all(self.add_with_shifts(node, &mut nodes, &mut seen)?),
                        more => waiting.push((cost + more, node)),
                    }
                }
            }
            cost += 1;
            for (due, node) in core::mem::take(&mut waiting) {
                if due == cost {
                    successes.put_all(self.add_with_shifts(node, &mut nodes, &mut seen)?);
                } else {
                    waiting.push((due, node));
                }
            }
            level = first..nodes.len();
        }
        let mut known = Map::new();
        let mut ranked = Vec::new();
        for last in successes {
            if ranked.is_empty() || !self.is_spent() {
                ranked.push((self.reach(nodes[last].probe.clone(), nodes[last].at, &mut known)?, last));
            }
        }
        let Some(best) = ranked.iter().map(|&(reach, _)| reach).max() else { return Ok(None) };
        let repairs = ranked.iter().filter(|&&(reach, _)| reach == best).map(|&(_, last)| steps_to(&nodes, last));
        Ok(Some((repairs.gather(), best)))
    }

    /// Shifts cost nothing, so they belong to the level of the mend before them. Gives the node that succeeds, if one does.
    fn add_with_shifts<'s>(
        &mut self,
        mut node: Candidate<'s>,
        nodes: &mut Vec<Candidate<'s>>,
        seen: &mut Set<(Contents, Option<Ahead>, u8, bool)>,
    ) -> Searched<Option<usize>> {
        loop {
            let has_deleted = matches!(node.came, Some((_, RepairStep::Delete(_))));
            if !seen.insert((node.probe.contents(), node.at, node.shifts, has_deleted)) {
                return Ok(None);
            }
            self.prober.steps += node.price();
            let last = nodes.len();
            if node.shifts == SHIFTS_TO_SUCCEED || node.at.is_none() {
                nodes.push(node);
                return Ok(Some(last));
            }
            let kept = self.keep(&node.probe, node.at)?;
            let shifts = node.shifts + 1;
            nodes.push(node);
            let Some((probe, Peeked { look, next: at })) = kept else { return Ok(None) };
            node = Candidate { probe, at, shifts, came: Some((last, RepairStep::Keep(look))) };
        }
    }

    /// Most repairs soon lead to the same stack, and `known` has how far each stack at each place got.
    pub fn reach(
        &mut self,
        mut probe: Probe,
        mut at: Option<Ahead>,
        known: &mut Map<(Contents, Ahead), Distance>,
    ) -> Searched<Distance> {
        let mut passed = Vec::new();
        let reach = loop {
            let Some(place) = at.filter(|_| passed.len() < self.horizon) else { break ALL_THE_WAY };
            let key = (probe.contents(), place);
            if let Some(&reach) = known.get(&key) {
                break reach;
            }
            passed.push(key);
            let Some((after, peeked)) = self.keep(&probe, at)? else { break stopping_at(place) };
            probe = after;
            at = peeked.next;
        };
        known.put_all(passed.into_iter().map(|key| (key, reach)));
        Ok(reach)
    }

    /// Insertions that reach a goal, however many that takes: again and again, the fewest that close something.
    pub fn completion<'s>(
        &mut self,
        mut probe: Probe<'s>,
        goal: Goal,
    ) -> Searched<Option<(Probe<'s>, Vec<RepairStep>)>> {
        let mut steps = Vec::new();
        while !self.is_at(goal, &probe)? {
            let Some((closed, more)) = self.close(probe, goal)? else { return Ok(None) };
            probe = closed;
            steps.put_all(more);
        }
        Ok(Some((probe, steps)))
    }

    pub fn is_at(&mut self, goal: Goal, probe: &Probe) -> Searched<bool> {
        Ok(match goal {
            Goal::End => matches!(self.prober.take(probe, TerminalId::END)?, Taken::Accepted),
            // In a right-recursive list, the item before it stays on the stack.
            Goal::NewItem { first, depth } => match self.prober.take(probe, first)? {
                Taken::Shifted(after) => after.kept <= depth && after.depth() <= depth + 2,
                Taken::Accepted | Taken::Refused => false,
            },
        })
    }

    /// How deep the stack is once what is complete on it has been reduced.
    fn open_depth(&mut self, mut probe: Probe) -> Searched<usize> {
        const MOST_REDUCTIONS: usize = 32;
        let mut least = probe.depth();
        for _ in 0..MOST_REDUCTIONS {
            self.prober.steps += PRICE_OF_A_NODE;
            if self.prober.reduce_anyhow(&mut probe)?.is_none() {
                break;
            }
            least = least.min(probe.depth());
        }
        Ok(least)
    }

    fn close<'s>(&mut self, from: Probe<'s>, goal: Goal) -> Searched<Option<(Probe<'s>, Vec<RepairStep>)>> {
        let depth = self.open_depth(from.clone())?;
        let mut seen = Set::new();
        let mut nodes = vec![Candidate { probe: from, at: None, shifts: 0, came: None }];
        let mut index = 0;
        while index < nodes.len() && !self.is_spent() {
            for node in self.mend(&nodes[index], index)?.into_iter().filter(|node| seen.insert(node.probe.contents())) {
                self.prober.steps += node.price();
                let ends = self.is_at(goal, &node.probe)? || self.open_depth(node.probe.clone())? < depth;
                nodes.push(node);
                if ends {
                    return Ok(Some((nodes[nodes.len() - 1].probe.clone(), steps_to(&nodes, nodes.len() - 1))));
                }
            }
            index += 1;
        }
        Ok(None)
    }
}
