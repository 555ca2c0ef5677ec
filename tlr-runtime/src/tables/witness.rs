//! Finds a shortest stack on which one or two items have a given terminal in their lookaheads.
//!
//! Lookaheads are followed backwards through the LR(0) automaton, both items along the same path.
//! There are polynomially many (core, item, item) triples, so this decides whether two reductions
//! meet in a canonical state without building any.

use super::lookahead::Lookaheads;
use super::{Column, CoreId, Item};
use crate::limits::{Budget, LimitExceeded};
use crate::util::{Idx, Set, bits};
use alloc::{vec, vec::Vec};

/// The kernel item that must still supply the terminal, or `None` once it is supplied.
type Owed = Option<u32>;

struct Waypoint {
    core: CoreId,
    owed: [Owed; 2],
    distance: usize,
    /// The visit one symbol nearer to the conflict.
    next: Option<usize>,
}

/// The cores along the stack, from a start to `core`.
pub(super) fn shortest_stack(
    lookaheads: &Lookaheads,
    core: CoreId,
    items: [Option<Item>; 2],
    column: Column,
    budget: &mut Budget,
) -> Result<Option<Vec<CoreId>>, LimitExceeded> {
    let automaton = lookaheads.automaton;
    let mut own = vec![0; automaton.words];
    let mut suppliers = |core, item: Option<Item>| -> Vec<Owed> {
        let Some(item) = item else { return vec![None] };
        let mut found = Vec::new();
        own.fill(0);
        automaton.lookahead_sources(core, item, &mut own, |place| {
            if bits::contains(lookaheads.of_kernel_item(core, place), column.index()) {
                found.push(Some(place as u32));
            }
        });
        // A start item's lookahead is the end of input, which nothing before it supplies.
        let at_start = automaton.depth(core) == 0 && !found.is_empty();
        if at_start || bits::contains(&own, column.index()) { vec![None] } else { found }
    };

    let mut visits = Vec::new();
    let mut seen = Set::new();
    let mut enter = |visits: &mut Vec<Waypoint>, core, items: [Option<Item>; 2], distance, next| {
        let firsts = suppliers(core, items[0]);
        let seconds = suppliers(core, items[1]);
        for &first in &firsts {
            for &second in &seconds {
                let owed = [first, second];
                if seen.insert((core, owed)) {
                    visits.push(Waypoint { core, owed, distance, next });
                }
            }
        }
        budget.spend(8 + automaton.kernel(core).len() + 8 * firsts.len() * seconds.len())
    };
    enter(&mut visits, core, items, 0, None)?;

    let mut best: Option<(usize, usize)> = None;
    let mut index = 0;
    while let Some(&Waypoint { core, owed, distance, .. }) = visits.get(index) {
        if best.is_some_and(|(length, _)| distance >= length) {
            break;
        }
        if owed == [None, None] {
            let found = (distance + automaton.depth(core), index);
            best = Some(best.map_or(found, |best| best.min(found)));
        } else {
            let earlier = |place: Owed| Some(automaton.kernel(core)[place? as usize].previous());
            let items = [earlier(owed[0]), earlier(owed[1])];
            for &before in &lookaheads.predecessors[core] {
                enter(&mut visits, before, items, distance + 1, Some(index))?;
            }
        }
        index += 1;
    }
    let Some((_, mut index)) = best else { return Ok(None) };
    let mut path = automaton.shortest_path(visits[index].core);
    while let Some(next) = visits[index].next {
        path.push(visits[next].core);
        index = next;
    }
    Ok(Some(path))
}
