//! The canonical table, read by cores. Code is written for a core, and the state stays a number.

use std::collections::{BTreeMap, BTreeSet};
use tlr_runtime::__private::{CellAction, Compilation};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Core(usize);

pub type Rows = BTreeSet<Row>;

/// What those of some states do that act on a terminal at all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreed {
    NoneActs,
    Shift(Core),
    Reduce(usize),
    /// They differ, or accept.
    AskTheTable,
}

#[derive(Default)]
pub struct CoreFacts {
    pub rows: Rows,
    /// The column of the symbol that leads to it.
    pub entered_by: usize,
    pub predecessors: BTreeSet<Core>,
    pub shifts: bool,
}

pub struct States<'c> {
    compilation: &'c Compilation,
    pub starts: Rows,
    cores: BTreeMap<Core, CoreFacts>,
    predecessors: Vec<Rows>,
}

impl<'c> States<'c> {
    pub fn new(compilation: &'c Compilation, starts: usize) -> Self {
        let mut cores = BTreeMap::<_, CoreFacts>::new();
        let mut predecessors = vec![Rows::new(); compilation.cores.len()];
        for (row, &core) in compilation.cores.iter().enumerate() {
            cores.entry(Core(core)).or_default().rows.insert(Row(row));
            for column in 0..compilation.width {
                let CellAction::Go(next) = compilation.action(row, column) else { continue };
                predecessors[next].insert(Row(row));
                cores.entry(Core(core)).or_default().shifts |= column >= compilation.heads;
                let entered = cores.entry(Core(compilation.cores[next])).or_default();
                entered.entered_by = column;
                entered.predecessors.insert(Core(core));
            }
        }
        Self { compilation, starts: (0..starts).map(Row).collect(), cores, predecessors }
    }

    pub fn core_count(&self) -> usize {
        self.cores.len()
    }

    pub fn core(&self, Row(row): Row) -> Core {
        Core(self.compilation.cores[row])
    }

    pub fn facts(&self, core: Core) -> &CoreFacts {
        &self.cores[&core]
    }

    pub fn cores_of(&self, rows: &Rows) -> BTreeSet<Core> {
        rows.iter().map(|&row| self.core(row)).collect()
    }

    pub fn next(&self, Row(row): Row, column: usize) -> Option<Row> {
        if let CellAction::Go(next) = self.compilation.action(row, column) { Some(Row(next)) } else { None }
    }

    pub fn after(&self, rows: &Rows, column: usize) -> Rows {
        rows.iter().filter_map(|&row| self.next(row, column)).collect()
    }

    /// The states that may lie `steps` entries under one of `rows`.
    pub fn under(&self, rows: &Rows, steps: usize) -> Rows {
        (0..steps)
            .fold(rows.clone(), |rows, _| rows.iter().flat_map(|row| &self.predecessors[row.0]).copied().collect())
    }

    /// Also says whether any of them has an error there.
    pub fn agreed(&self, rows: &Rows, column: usize) -> (Agreed, bool) {
        let of = |&Row(row): &Row| match self.compilation.action(row, column) {
            CellAction::Error => Agreed::NoneActs,
            CellAction::Go(next) => Agreed::Shift(self.core(Row(next))),
            CellAction::Reduce(rule) => Agreed::Reduce(rule),
            CellAction::Accept => Agreed::AskTheTable,
        };
        let mut actions: BTreeSet<_> = rows.iter().map(of).collect();
        let has_error = actions.remove(&Agreed::NoneActs);
        let first = actions.pop_first().unwrap_or(Agreed::NoneActs);
        (if actions.is_empty() { first } else { Agreed::AskTheTable }, has_error)
    }
}
