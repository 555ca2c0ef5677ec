//! The search for the cheapest insertions and deletions: CPCT+, from Diekmann and Tratt, "Don't Panic! Better,
//! Fewer, Syntax Errors for LR Parsers".
//!
//! Configurations are tried in order of cost, and two that will behave alike are one. A configuration succeeds
//! once it has shifted a few real tokens in a row. Those of the lowest cost are then ranked by how far they get.

use crate::ids::TerminalId;
use crate::lexer::{Accepts, Ahead, Lookahead, Peeked};
use crate::limits::LimitExceeded;
use crate::stack::{Contents, Probe, Prober, Taken};
use crate::tables::States;
use crate::util::{Gather, Map, PutAll, Set};
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

const SHIFTS_TO_SUCCEED: u8 = 3;
/// A repair that gets this many tokens on is as good as any.
const HORIZON: usize = 250;
/// What keeping a configuration costs, in steps, besides the states that it has pushed.
const PRICE_OF_A_NODE: usize = 8;
const STATES_FOR_A_STEP: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RepairStep {
    Insert(TerminalId),
    Delete(Lookahead),
    /// The source's token is taken as it is.
    Keep(Lookahead),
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
type Distance = Reverse<Option<Reverse<Ahead>>>;
const ALL_THE_WAY: Distance = Reverse(None);

pub(super) struct RepairSearch<'r, 'p> {
    pub prober: &'r mut Prober<'p>,
    pub peek: &'r mut dyn FnMut(Ahead, Accepts) -> Option<Peeked>,
    /// The likeliest first.
    pub insertable: &'r [TerminalId],
    /// The token here is the same as the one before, so a deletion is likelier than any insertion.
    pub is_doubled: bool,
    /// When the prober's steps reach this, the search gives up.
    pub last_step: usize,
}

type Searched<T> = Result<T, LimitExceeded>;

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

    fn look(&mut self, probe: &Probe, at: Option<Ahead>) -> Option<Peeked> {
        self.prober.steps += 1;
        (self.peek)(at?, &|terminal| self.prober.allows(probe, terminal))
    }

    /// The stack after the source's token, and that token. Where no more can be seen, it has no next.
    fn keep<'s>(&mut self, probe: &Probe<'s>, at: Option<Ahead>) -> Searched<Option<(Probe<'s>, Peeked)>> {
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
        if let Some(Peeked { look, next }) =
            self.look(&node.probe, node.at).filter(|it| it.look.terminal != TerminalId::END)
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

    /// The best repairs, which get equally far. There are none if the steps run out.
    pub fn repairs(&mut self, from: Probe, at: Ahead) -> Searched<Vec<Vec<RepairStep>>> {
        let mut nodes = vec![Candidate { probe: from, at: Some(at), shifts: 0, came: None }];
        let mut seen = Set::new();
        let mut level = 0..1;
        let mut successes = Vec::new();
        let mut is_new = |node: &Candidate| {
            seen.insert((
                node.probe.contents(),
                node.at,
                node.shifts,
                matches!(node.came, Some((_, RepairStep::Delete(_)))),
            ))
        };
        while successes.is_empty() && !level.is_empty() && !self.is_spent() {
            let first = nodes.len();
            for index in level {
                for mut node in if self.is_spent() { Vec::new() } else { self.mend(&nodes[index], index)? } {
                    // Shifts cost nothing, so they belong to the same level.
                    while is_new(&node) {
                        self.prober.steps += node.price();
                        let succeeds = node.shifts == SHIFTS_TO_SUCCEED || node.at.is_none();
                        let last = nodes.len();
                        let kept = if succeeds { None } else { self.keep(&node.probe, node.at)? };
                        let shifts = node.shifts + 1;
                        if succeeds {
                            successes.push(last);
                        }
                        nodes.push(node);
                        let Some((probe, Peeked { look, next: at })) = kept else { break };
                        node = Candidate { probe, at, shifts, came: Some((last, RepairStep::Keep(look))) };
                    }
                }
            }
            level = first..nodes.len();
        }
        let mut known = Map::new();
        let mut ranked = Vec::new();
        for last in successes {
            if ranked.is_empty() || !self.is_spent() {
                ranked.push((self.reach(&nodes[last], &mut known)?, last));
            }
        }
        let best = ranked.iter().map(|&(reach, _)| reach).max();
        Ok(ranked.iter().filter(|&&(reach, _)| Some(reach) == best).map(|&(_, last)| steps_to(&nodes, last)).gather())
    }

    /// Most repairs soon lead to the same stack, and `known` has how far each stack at each place got.
    fn reach(&mut self, node: &Candidate, known: &mut Map<(Contents, Ahead), Distance>) -> Searched<Distance> {
        let mut probe = node.probe.clone();
        let mut at = node.at;
        let mut passed = Vec::new();
        let reach = loop {
            let Some(place) = at.filter(|_| passed.len() < HORIZON) else { break ALL_THE_WAY };
            let key = (probe.contents(), place);
            if let Some(&reach) = known.get(&key) {
                break reach;
            }
            passed.push(key);
            let Some((after, peeked)) = self.keep(&probe, at)? else { break Reverse(Some(Reverse(place))) };
            probe = after;
            at = peeked.next;
        };
        known.put_all(passed.into_iter().map(|key| (key, reach)));
        Ok(reach)
    }

    /// Insertions that end the input, however many that takes: again and again, the fewest that close something.
    pub fn completion(&mut self, mut probe: Probe) -> Searched<Option<Vec<RepairStep>>> {
        let mut steps = Vec::new();
        while !matches!(self.prober.take(&probe, TerminalId::END)?, Taken::Accepted) {
            let Some((closed, more)) = self.close(probe)? else { return Ok(None) };
            probe = closed;
            steps.put_all(more);
        }
        Ok(Some(steps))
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

    fn close<'s>(&mut self, from: Probe<'s>) -> Searched<Option<(Probe<'s>, Vec<RepairStep>)>> {
        let depth = self.open_depth(from.clone())?;
        let mut seen = Set::new();
        let mut nodes = vec![Candidate { probe: from, at: None, shifts: 0, came: None }];
        let mut index = 0;
        while index < nodes.len() && !self.is_spent() {
            for node in self.mend(&nodes[index], index)?.into_iter().filter(|node| seen.insert(node.probe.contents())) {
                self.prober.steps += node.price();
                let ends =
                    self.open_depth(node.probe.clone())? < depth || self.prober.allows(&node.probe, TerminalId::END);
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
