//! The canonical table, read by cores. Code is written for a core, and the state stays a number.

use std::collections::{BTreeSet, HashMap};
use tlr_runtime::__private::{CellAction, Compilation};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Core(usize);

pub type Rows = BTreeSet<Row>;

/// What those of some states do that act on a terminal at all.
#[derive(Clone, Copy, PartialEq, Eq)]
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
    cores: HashMap<Core, CoreFacts>,
    predecessors: Vec<Rows>,
}

impl<'c> States<'c> {
    pub fn new(compilation: &'c Compilation, starts: usize) -> Self {
        let mut cores = HashMap::<_, CoreFacts>::new();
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
        let mut start_rows = Rows::new();
        for row in 0..starts {
            start_rows.insert(Row(row));
        }
        Self { compilation, starts: start_rows, cores, predecessors }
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
        let mut cores = BTreeSet::new();
        for &row in rows {
            cores.insert(self.core(row));
        }
        cores
    }

    pub fn next(&self, Row(row): Row, column: usize) -> Option<Row> {
        if let CellAction::Go(next) = self.compilation.action(row, column) { Some(Row(next)) } else { None }
    }

    pub fn after(&self, rows: &Rows, column: usize) -> Rows {
        let mut after = Rows::new();
        for &row in rows {
            if let Some(next) = self.next(row, column) {
                after.insert(next);
            }
        }
        after
    }

    /// The states that may lie `steps` entries under one of `rows`.
    pub fn under(&self, rows: &Rows, steps: usize) -> Rows {
        let mut rows = rows.clone();
        for _ in 0..steps {
            let mut lower = Rows::new();
            for row in &rows {
                for &predecessor in &self.predecessors[row.0] {
                    lower.insert(predecessor);
                }
            }
            rows = lower;
        }
        rows
    }

    /// Also says whether any of them has an error there.
    pub fn agreed(&self, rows: &Rows, column: usize) -> (Agreed, bool) {
        let mut agreed = Agreed::NoneActs;
        let mut has_error = false;
        for &Row(row) in rows {
            let action = match self.compilation.action(row, column) {
                CellAction::Error => {
                    has_error = true;
                    continue;
                }
                CellAction::Go(next) => Agreed::Shift(self.core(Row(next))),
                CellAction::Reduce(rule) => Agreed::Reduce(rule),
                CellAction::Accept => Agreed::AskTheTable,
            };
            agreed = if agreed == Agreed::NoneActs || agreed == action { action } else { Agreed::AskTheTable };
        }
        (agreed, has_error)
    }
}
