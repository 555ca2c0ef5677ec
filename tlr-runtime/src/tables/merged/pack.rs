//! Packs the rows of all cores into the array that [`Merged`](super::Merged) reads.

use super::comb::displace;
use super::row::{Exception, Row, Rows};
use super::{Codes, ListId, MergedEntry, SET_BITS, symbol_bits};
use crate::limits::{Budget, Limit, LimitExceeded, Limits};
use crate::tables::{Action, Automaton, CoreId, SymbolNumber};
use crate::util::{Cell, Gather, Idx, IndexVec, SliceInterner, bits, index, sort_and_dedup, sort_by_number, to_cells};
use alloc::{vec, vec::Vec};

index!(SetId);
index!(RowId);

pub(crate) fn pack(automaton: &Automaton, limits: &Limits) -> Result<Vec<Cell>, LimitExceeded> {
    let budget = &mut Budget::new(limits);
    let rows = Rows::new(automaton, budget)?;
    let mut packer = Packer::new(automaton, limits);
    for core in automaton.cores() {
        packer.add_state(core, rows.row(core, budget)?)?;
        limits.check(Limit::TableBytes, packer.rows.elements().len() * 4)?;
    }
    let cells = packer.finish()?;
    limits.check(Limit::TableBytes, cells.len() * 4)?;
    Ok(cells)
}

struct Packer<'a> {
    automaton: &'a Automaton,
    codes: Codes,
    symbol_bits: u32,
    /// For a number that does not fit its cell. Unpacked, such a table would have gigabytes.
    too_large: LimitExceeded,
    usual: Vec<u32>,
    /// For each state, its row in the comb and its second cell.
    states: Vec<(RowId, u32)>,
    sets: SliceInterner<SetId, u32>,
    rows: SliceInterner<RowId, u32>,
    lists: SliceInterner<ListId, u32>,
}

impl<'a> Packer<'a> {
    fn new(automaton: &'a Automaton, limits: &Limits) -> Self {
        let mut sets = SliceInterner::with_capacity(64);
        sets.intern(&vec![0; automaton.columns.len().div_ceil(32)]);
        Self {
            automaton,
            codes: Codes { states: automaton.core_count() as u32, rules: automaton.first_augmented.0 },
            symbol_bits: symbol_bits(automaton.width()),
            too_large: limits.exceeded(Limit::TableBytes),
            usual: usual_targets(automaton),
            states: Vec::with_capacity(automaton.core_count()),
            sets,
            rows: SliceInterner::with_capacity(64),
            lists: SliceInterner::with_capacity(64),
        }
    }

    /// `high` above `low`, which has `low_bits` bits.
    fn join(&self, high: u32, low: usize, low_bits: u32) -> Result<u32, LimitExceeded> {
        u32::try_from(u64::from(high) << low_bits | low as u64).map_err(|_| self.too_large)
    }

    fn beside(&self, number: u32, symbol: usize) -> Result<u32, LimitExceeded> {
        self.join(number, symbol, self.symbol_bits)
    }

    fn add_state(&mut self, core: CoreId, row: Row) -> Result<(), LimitExceeded> {
        let automaton = self.automaton;
        let mut cells = Vec::new();
        let mut excepted = vec![0; automaton.words];
        for exception in &row.exceptions {
            bits::insert(&mut excepted, exception.column.index());
            let entry = self.entry(exception);
            if entry != MergedEntry::Plain(row.default) {
                cells.push(self.beside(self.codes.encode(entry), automaton.sym(exception.column).index())?);
            }
        }

        let mut shifts = vec![0; automaton.words];
        let mut usual_shifts = vec![0; automaton.words];
        let heads = automaton.heads;
        let usual = self.usual.as_slice();
        for &(SymbolNumber(symbol), CoreId(target)) in automaton.edges(core) {
            let symbol = symbol as usize;
            if symbol >= heads {
                if bits::contains(&excepted, symbol - heads) {
                    continue;
                }
                bits::insert(&mut shifts, symbol - heads);
            }
            if target != usual[symbol] {
                cells.push(self.beside(target, symbol)?);
            } else if symbol >= heads {
                bits::insert(&mut usual_shifts, symbol - heads);
            }
        }
        let set = self.set_of(&usual_shifts);
        if set.is_none() {
            for column in bits::members(&usual_shifts) {
                cells.push(self.beside(self.usual[heads + column], heads + column)?);
            }
        }
        if let Some(profile) = self.profile(core, &shifts)? {
            cells.push(self.beside(self.codes.encode(MergedEntry::Contested(profile)), automaton.width())?);
        }

        sort_by_number(&mut cells, &|cell| (cell & ((1 << self.symbol_bits) - 1)).into());
        let default = self.codes.encode(MergedEntry::Plain(row.default)) - self.codes.states;
        let defaults = self.join(default, set.map_or(0, SetId::index), SET_BITS)?;
        self.states.push((self.rows.intern(&cells).0, defaults));
        Ok(())
    }

    fn entry(&mut self, exception: &Exception) -> MergedEntry {
        if exception.rivals.is_empty() {
            return MergedEntry::Plain(exception.otherwise);
        }
        let code = |action: Action| self.codes.encode(MergedEntry::Plain(action));
        let mut contest = Vec::new();
        for &(rule, action) in &exception.rivals {
            contest.extend_from_slice(&[rule.0, code(action)]);
        }
        contest.push(code(exception.otherwise));
        MergedEntry::Contested(self.lists.intern(&contest).0)
    }

    /// `None` if the columns take less room as cells, or no more sets can be numbered.
    fn set_of(&mut self, columns: &[u64]) -> Option<SetId> {
        let words = self.automaton.columns.len().div_ceil(32);
        let is_worthwhile = bits::count(columns) >= words && self.sets.len() < 1 << SET_BITS;
        is_worthwhile.then(|| self.sets.intern(&halves(columns)[..words]).0)
    }

    /// Only a state that a reduction leads to is asked for its profile.
    fn profile(&mut self, core: CoreId, shifts: &[u64]) -> Result<Option<ListId>, LimitExceeded> {
        let automaton = self.automaton;
        if automaton.entered_by(core).and_then(|symbol| automaton.as_head(symbol)).is_none() {
            return Ok(None);
        }
        let mut reads = vec![0; automaton.words];
        let mut profile = Vec::new();
        for &item in automaton.kernel(core) {
            bits::union(&mut reads, &automaton.rest_first[item]);
            if automaton.rest_nullable[item] && !automaton.is_augmented(automaton.rule_of[item]) {
                profile.push(self.beside(automaton.dot(item) as u32, automaton.head_of(item).index())?);
            }
        }
        sort_and_dedup(&mut profile);
        for (word, shifted) in reads.iter_mut().zip(shifts) {
            *word &= !shifted;
        }
        let mut also_reads = halves(&reads);
        while also_reads.pop_if(|word| *word == 0).is_some() {}
        if profile.is_empty() && also_reads.is_empty() {
            return Ok(None);
        }
        profile.insert(0, self.lists.intern(&also_reads).0.0);
        Ok(Some(self.lists.intern(&profile).0))
    }

    fn finish(self) -> Result<Vec<Cell>, LimitExceeded> {
        let automaton = self.automaton;
        let rows: Vec<_> = (0..self.rows.len()).map(|row| &self.rows[RowId::new(row)]).gather();
        let (bases, comb) = displace(&rows, (1 << self.symbol_bits) - 1, automaton.width() + 1);
        let mut states = Vec::new();
        for &(row, defaults) in &self.states {
            states.extend_from_slice(&[bases[row.index()], defaults]);
        }
        let mut rules = Vec::new();
        for rule in &automaton.rules.as_slice()[..automaton.first_augmented.index()] {
            rules.push(self.beside(rule.len, rule.head.index())?);
        }

        let parts = [&states, &rules, &self.usual, self.sets.elements(), &comb, self.lists.bounds()];
        let mut numbers = vec![automaton.heads as u32, automaton.width() as u32];
        for part in &parts {
            numbers.push(part.len() as u32);
        }
        for part in &parts {
            numbers.extend_from_slice(part);
        }
        numbers.extend_from_slice(self.lists.elements());
        Ok(to_cells(&numbers))
    }
}

/// For each symbol, the core with the most edges on it.
fn usual_targets(automaton: &Automaton) -> Vec<u32> {
    let mut edges_into = IndexVec::<CoreId, u32>::filled(0, automaton.core_count());
    for core in automaton.cores() {
        for &(_, target) in automaton.edges(core) {
            edges_into[target] += 1;
        }
    }
    let mut usual = vec![CoreId(0); automaton.width()];
    for core in automaton.cores() {
        if let Some(symbol) = automaton.entered_by(core)
            && edges_into[core] > edges_into[usual[symbol.index()]]
        {
            usual[symbol.index()] = core;
        }
    }
    usual.into_iter().map(|core| core.0).gather()
}

fn halves(set: &[u64]) -> Vec<u32> {
    let mut halves = Vec::with_capacity(2 * set.len());
    for &word in set {
        halves.extend_from_slice(&[word as u32, (word >> 32) as u32]);
    }
    halves
}
