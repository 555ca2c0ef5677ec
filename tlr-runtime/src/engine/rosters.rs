//! The members of large classes, in a form that a syntax error can keep without copying them.

use crate::error::{Expected, ExpectedSet, Roll};
use crate::grammar::Grammar;
use crate::ids::TerminalId;
use crate::layout::{ClassId, Moves};
use crate::util::Map;
use alloc::collections::BTreeSet;

/// A class with fewer members is listed outright.
const CROWD: usize = 32;

struct Roster {
    sorted: BTreeSet<Expected>,
    roll: Roll,
    /// Entries of the roll.
    len: usize,
}

/// A roster is made at the first error that expects its class, and follows each change from then on.
#[derive(Default)]
pub(super) struct Rosters(Map<ClassId, Roster>);

impl Rosters {
    /// Adds the members of `class` to `set`.
    pub fn list(&mut self, grammar: &Grammar, class: ClassId, set: &mut ExpectedSet) {
        let ids = grammar.sharing().members(class);
        let members = ids.iter().map(|&id| Expected::terminal(grammar.store(), id));
        if ids.len() < CROWD {
            for member in members {
                set.add(member);
            }
            return;
        }
        let roster = self.0.get_or_insert_with(class, || {
            let mut sorted = BTreeSet::new();
            let mut roll = Roll::default();
            for member in members {
                roll = roll.with(member.clone(), true);
                sorted.insert(member);
            }
            set.charge(sorted.iter());
            Roster { len: sorted.len(), sorted, roll }
        });
        set.add_crowd(roster.sorted.iter(), &roster.roll);
    }

    pub fn follow(&mut self, grammar: &Grammar, moves: &Moves) {
        if self.0.is_empty() {
            return;
        }
        for (terminal, old) in moves.reclassified() {
            let member = Expected::terminal(grammar.store(), terminal);
            self.note(old, member.clone(), false);
            self.note(grammar.sharing().class_of(terminal), member, true);
        }
    }

    /// Follows a name that was added without a transaction.
    pub fn add(&mut self, grammar: &Grammar, class: ClassId, name: TerminalId) {
        if !self.0.is_empty() {
            self.note(class, Expected::terminal(grammar.store(), name), true);
        }
    }

    fn note(&mut self, class: ClassId, member: Expected, joins: bool) {
        let Some(roster) = self.0.get_mut(&class) else { return };
        if joins {
            roster.sorted.insert(member.clone());
        } else {
            roster.sorted.remove(&member);
        }
        roster.roll = roster.roll.with(member, joins);
        roster.len += 1;
        // A roll that is mostly departures is made anew. So is that of a class that has emptied.
        if roster.len > 3 * roster.sorted.len() {
            self.0.remove(&class);
        }
    }
}
