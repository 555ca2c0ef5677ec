//! Keeps the history in proportion to the grammar and to what can still be undone.
//!
//! A change is *fixed* when it is no module's and nobody holds its ticket: it can then be undone
//! only with all others since some checkpoint. Of two fixed settings that lie on one another, with
//! no checkpoint between them, one is enough.

use super::facts::{Claim, FactId, SettingId, Value};
use super::pile::Pile;
use super::{BASE, History};
use crate::notation::ChangeNumber;
use crate::util::Set;
use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(super) struct Compaction {
    /// The size of the history after the last one. The next comes when that has doubled.
    size: usize,
    /// Some change lives on only as the base of its facts, or in the store.
    pub has_moved_the_base: bool,
}

const SMALLEST_COMPACTED: usize = 256;

impl History {
    fn size(&self) -> usize {
        self.facts.settings.occupied() + self.changes.len()
    }

    pub(super) fn compact_if_due(&mut self, oldest_scope: Option<ChangeNumber>) {
        if self.size() < SMALLEST_COMPACTED.max(2 * self.compaction.size) {
            self.compaction.size = self.compaction.size.min(self.size());
            return;
        }
        let mut undone = Vec::new();
        for (&number, change) in &self.changes {
            if !change.is_in_force && !change.is_held() {
                undone.push(number);
            }
        }
        for number in undone {
            self.release(number);
        }
        let mut fixed = Set::new();
        fixed.insert(BASE);
        for (&number, change) in &self.changes {
            if change.is_in_force && change.module.is_none() && !change.is_held() {
                fixed.insert(number);
            }
        }
        if fixed.len() > 1 {
            let checkpoints = [Some(self.baseline.first_change), Some(self.input.first_change), oldest_scope];
            let era = |number| checkpoints.iter().flatten().filter(|&&first| first <= number).count();
            let mut disowned = Set::new();
            for fact in self.facts.facts.ids() {
                self.compact_fact(fact, &fixed, &era, &mut disowned);
            }
            let mut emptied = Vec::new();
            for (&number, change) in &mut self.changes {
                change.settings.retain(|setting| !disowned.contains(setting));
                if change.settings.is_empty() && fixed.contains(&number) {
                    emptied.push(number);
                }
            }
            for number in emptied {
                self.changes.remove(&number);
            }
        }
        self.finish();
        self.compaction.size = self.size();
    }

    /// Adds to `disowned` the settings that no longer belong to their change.
    fn compact_fact(
        &mut self,
        fact: FactId,
        fixed: &Set<ChangeNumber>,
        era: &dyn Fn(ChangeNumber) -> usize,
        disowned: &mut Set<SettingId>,
    ) {
        let facts = &mut self.facts;
        if facts.facts[fact].dormant > 0 || facts.facts[fact].stack.len() < 2 {
            return;
        }
        let mut stack = Pile::default();
        for &upper in &*core::mem::take(&mut facts.facts[fact].stack) {
            stack.push(upper);
            while let [.., lower, upper] = *stack {
                let below = &facts.settings[lower];
                let above = &facts.settings[upper];
                if !fixed.contains(&below.change) || !fixed.contains(&above.change) {
                    break;
                }
                let is_idle =
                    above.value.yields_to(&below.value) || (above.value.is_absent() && below.value.is_absent());
                if is_idle {
                    stack.remove(stack.len() - 1);
                    disowned.insert(upper);
                    facts.discard(upper);
                } else if era(below.change) == era(above.change) {
                    if below.change == BASE {
                        facts.settings[upper].change = BASE;
                        disowned.insert(upper);
                        self.compaction.has_moved_the_base = true;
                    }
                    if let Value::Terminal(_, claim) = &mut facts.settings[upper].value {
                        *claim = Claim::Replaces;
                    }
                    stack.remove(stack.len() - 2);
                    disowned.insert(lower);
                    facts.discard(lower);
                } else {
                    break;
                }
            }
        }
        facts.facts[fact].stack = stack;
        self.pending.found.push(fact);
    }
}
