//! Finds the cycles and the hidden left recursion that pass through one prefix.
//!
//! The old grammar had neither, so a new one passes through something that was added.
//!
//! ```text
//! A -> B | "a";  B -> A;             a cycle: nothing need stand beside `B`, nor beside `A`
//! A -> N A "x" | "a";  N ->;         hidden left recursion: only an empty `N` stands before `A`
//! ```

use super::Doubt;
use crate::limits::Budget;
use crate::tables::Head;
use crate::tables::incremental::trie::{Prefix, Trie};
use crate::util::Set;

/// A chain of rules, each of which can begin with the next one's head.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Chain {
    last: Head,
    /// Somewhere, empty symbols stand before the next head.
    is_hidden: bool,
    /// Nothing need stand after any of them.
    is_alone: bool,
}

impl Chain {
    fn through(self, trie: &Trie, last: Head, prefix: Prefix) -> Self {
        Self {
            last,
            is_hidden: self.is_hidden || trie[prefix].len > 1,
            is_alone: self.is_alone && trie.can_end(prefix),
        }
    }
}

pub(super) fn check(trie: &Trie, prefix: Prefix, budget: &mut Budget) -> Result<(), Doubt> {
    let head = trie[prefix].head;
    let Some(corner) = trie[prefix].label.head().filter(|_| trie.is_corner(prefix)) else { return Ok(()) };
    let first = Chain { last: head, is_hidden: false, is_alone: true }.through(trie, corner, prefix);
    let mut pending = alloc::vec![first];
    let mut seen = Set::new();
    while let Some(chain) = pending.pop() {
        if chain.last == head {
            if chain.is_hidden || chain.is_alone {
                return Err(Doubt);
            }
            continue;
        }
        for before in trie.past_nothing(trie.root(chain.last)) {
            for (next, child) in trie[before].calls() {
                budget.spend(4)?;
                let longer = chain.through(trie, next, child);
                if seen.insert(longer) {
                    pending.push(longer);
                }
            }
        }
    }
    Ok(())
}
