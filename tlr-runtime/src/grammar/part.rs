//! The search for an unfolding, on just the part of a grammar that it depends on.
//!
//! A grammar can grow by quick checks to where its whole automaton is too dear to build. So the search
//! is made with most of it set aside. The footing of the result then says whether that made any difference.

use super::settle::{Case, Failure, Settling};
use crate::explain::unlaid;
use crate::ids::ProductionId;
use crate::layout::{Binding, Moves, Sharing};
use crate::limits::Budget;
use crate::store::{Completion, Footing, Journal, RecordedStage, Store};
use alloc::{sync::Arc, vec::Vec};

/// After so many wrong guesses at what can be set aside, nothing is.
const MOST_GUESSES: usize = 4;
/// It does not pay to set aside fewer than one in so many productions.
const LEAST_SHARE: usize = 8;

/// The unfolding of the whole grammar, provided that this is LR(1) with it.
pub(super) struct FoundUnfolding {
    stages: Vec<RecordedStage>,
    footing: Option<Arc<Footing>>,
    /// It is known to be, as nothing was set aside.
    pub is_checked: bool,
}

impl FoundUnfolding {
    pub fn lay_out(&self, store: &mut Store, journal: &mut Journal) {
        store.lay_out_as(&self.stages, journal);
        journal.note_new_layout(self.footing.clone());
    }
}

/// `aside` is a guess at the productions that make no difference.
pub(super) fn search_a_part(
    store: &Store,
    mut aside: Vec<ProductionId>,
    case: Case,
    budget: &mut Budget,
) -> Result<FoundUnfolding, Failure> {
    let mut conflict_of_a_part = None;
    for _ in 0..MOST_GUESSES {
        if aside.len() * LEAST_SHARE < store.production_count() {
            break;
        }
        match search(store, &aside, case, budget) {
            Ok((draft, Completion { spare, footing })) if spare.len() == aside.len() => {
                return Ok(FoundUnfolding { stages: draft.recorded_stages(), footing, is_checked: false });
            }
            Ok((_, completion)) => aside = completion.spare,
            Err(failure) if failure.bound.is_some() => return Err(failure),
            Err(failure) => {
                conflict_of_a_part = Some(failure);
                break;
            }
        }
    }
    // The verdict is that of the whole grammar, if that can be had.
    match search(store, &[], case, budget) {
        Ok((draft, _)) => Ok(FoundUnfolding { stages: draft.recorded_stages(), footing: None, is_checked: true }),
        Err(failure) if failure.bound.is_some() => Err(conflict_of_a_part.unwrap_or(failure)),
        Err(failure) => Err(failure),
    }
}

fn search(
    store: &Store,
    aside: &[ProductionId],
    case: Case,
    budget: &mut Budget,
) -> Result<(Store, Completion), Failure> {
    let refuse = |why| unlaid(store, why, case.input).into_reason();
    let (mut draft, mut journal) = store.draft(aside, budget).map_err(refuse)?;
    let moves = &mut Moves::default();
    let sharing = &mut Sharing::new(&draft, &journal, moves);
    let first = Binding::shared(&draft, sharing);
    let settling =
        Settling { store: &mut draft, sharing, journal: &mut journal, moves, lay_out: Binding::shared, case };
    settling.settle(first, budget)?;
    let completion = draft.complete_draft(aside, budget).map_err(refuse)?;
    Ok((draft, completion))
}
