//! The newest changes, while each is only a [new word](crate::store::NewWord). They are kept as a short log, and their
//! facts are worked out before any other change. Most parses that declare names never come to that.

use super::History;
use super::facts::{SettingId, Value};
use crate::ids::{ProductionId, TerminalId};
use crate::notation::{Attached, Ticket, Undo};
use alloc::sync::Arc;
use smallvec::smallvec;

#[derive(Clone)]
pub(super) struct LoggedWord {
    pub ticket: Ticket,
    pub terminal: TerminalId,
    pub production: ProductionId,
    /// Closures go by the number of their production's setting, so that is reserved at once.
    pub setting: Option<SettingId>,
}

impl History {
    /// Notes a change of the open transaction, which the store has. Returns what undoes it.
    pub(super) fn log_word(
        &mut self,
        terminal: TerminalId,
        production: ProductionId,
        attached: Option<Attached>,
    ) -> Undo {
        self.last_change = self.next_change();
        let mut setting = None;
        if let Some(attached) = attached {
            let reserved = self.facts.reserve(self.last_change, Value::Reserved(attached));
            self.pending.placed.push((production, reserved));
            self.new_closures.push((reserved, attached.index));
            setting = Some(reserved);
        }
        let ticket = Arc::new(self.last_change);
        self.words.push(LoggedWord { ticket: ticket.clone(), terminal, production, setting });
        Undo(smallvec![(ticket, false)])
    }

    /// The same for a word that was added without a transaction.
    pub fn commit_word(&mut self, terminal: TerminalId, production: ProductionId, attached: Option<Attached>) -> Undo {
        self.begin_delta();
        let undo = self.log_word(terminal, production, attached);
        let setting = self.pending.placed.pop().map(|(_, setting)| setting);
        if setting.is_some() || self.closures_of(production).is_some() {
            *self.closures.grown(production) = setting;
        }
        self.last_settled = self.last_change;
        undo
    }

    pub(super) fn roll_back_words(&mut self) {
        let last_settled = self.last_settled;
        while let Some(word) = self.words.pop_if(|word| *word.ticket > last_settled) {
            if let Some(setting) = word.setting {
                self.facts.discard(setting);
            }
        }
    }
}
