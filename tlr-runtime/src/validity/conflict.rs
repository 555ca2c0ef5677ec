//! The third check: the new grammar is LR(1), anywhere that a start symbol reaches.

use super::Staged;
use crate::error::Reason;
use crate::explain::{Citations, Input};
use crate::layout::Binding;
use crate::limits::Budget;
use crate::tables::{Automaton, Skeleton, Version, find_clashes};
use alloc::sync::Arc;

/// `binding` is that of `skeleton`, and is given the placeholders of its automaton.
pub(crate) fn check(
    staged: Staged,
    binding: &mut Binding,
    skeleton: Skeleton,
    input: Input,
) -> Result<Arc<Version>, Reason> {
    let mut budget = Budget::new(staged.limits);
    let automaton = Arc::new(Automaton::new(skeleton.clone(), &mut budget)?);
    binding.bind_placeholders(&automaton);
    let clashes = find_clashes(&automaton, &mut budget)?.causes;
    if clashes.is_empty() {
        return Ok(Version::new(skeleton, automaton));
    }
    let citations = Citations::new(staged.grammar.store(), staged.grammar.sharing(), binding, &automaton, input);
    Err(Reason::Conflict(citations.deferred_conflicts(clashes, skeleton)))
}
