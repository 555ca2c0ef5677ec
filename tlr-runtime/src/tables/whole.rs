//! The table that the macro compiles, and the choice of its form.

use super::merged::pack;
use super::{Automaton, CoreId, Dense, State, TableForm};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::util::{Cell, Gather, Idx};
use alloc::{sync::Arc, vec::Vec};

/// Up to here a canonical table is kept, as it is quicker.
const SMALL: usize = 256 << 10;
/// The same for a grammar with machines. The loop that runs them asks the stack at every step.
const SMALL_WITH_MACHINES: usize = 4 << 20;
/// A larger string would take the compiler gigabytes.
#[doc(hidden)]
pub const MOST_COMPILED_BYTES: usize = 16 << 20;

pub(crate) struct WholeTable {
    /// It is not [`TableForm::Automatic`].
    pub form: TableForm,
    pub cells: Vec<Cell>,
    /// Of each canonical state.
    pub cores: Vec<CoreId>,
}

pub(crate) fn whole_table(
    automaton: &Arc<Automaton>,
    form: TableForm,
    has_machines: bool,
    limits: &Limits,
) -> Result<WholeTable, LimitExceeded> {
    let at_most = |bytes: usize| limits.with(Limit::TableBytes, limits.get(Limit::TableBytes).min(bytes));
    let canonical = |bytes| {
        let mut dense = Dense::lazy(automaton.clone());
        dense.complete(&at_most(bytes))?;
        let cores = (0..dense.rows()).map(|row| dense.core(State::new(row * dense.width()))).gather();
        Ok(WholeTable { form: TableForm::Canonical, cells: dense.cells().to_vec(), cores })
    };
    let merged = || {
        let cells = pack(automaton, &at_most(MOST_COMPILED_BYTES))?;
        Ok(WholeTable { form: TableForm::Merged, cells, cores: Vec::new() })
    };
    match form {
        TableForm::Canonical => canonical(MOST_COMPILED_BYTES),
        TableForm::Merged => merged(),
        TableForm::Automatic => canonical(if has_machines { SMALL_WITH_MACHINES } else { SMALL }).or_else(|_| merged()),
    }
}
