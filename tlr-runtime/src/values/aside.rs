//! Values that wait while an action runs on those below them.

use super::dynamic::{Piece, unwind};
use crate::ids::SymbolId;
use crate::language::{Language, Storage, pop};
use crate::notation::Slot;
use crate::store::Store;
use crate::tree::Subtrees;
use crate::util::PutAll;
use alloc::vec::Vec;

/// What was taken from one symbol.
enum Taken {
    Subtrees(Subtrees),
    Values { slots: usize, marks: usize },
}

pub(crate) struct Aside<'a, L: Language<'a>> {
    symbols: Vec<Taken>,
    slots: Vec<Slot>,
    storage: Storage<L::Stacks>,
}

impl<'a, L: Language<'a>> Aside<'a, L> {
    pub fn new() -> Self {
        Self { symbols: Vec::new(), slots: Vec::new(), storage: Storage::default() }
    }

    /// Takes the values of `symbol`, which are on top.
    pub fn take(&mut self, store: &Store, symbol: SymbolId, from: &mut Storage<L::Stacks>) {
        if let Some(tree) = L::tree(&mut from.typed) {
            return self.symbols.push(Taken::Subtrees(tree.take_top()));
        }
        let slots = self.slots.len();
        let marks = self.storage.marks.len();
        let next_mark = &mut || {
            let mark = pop(&mut from.marks);
            self.storage.marks.push(mark);
            mark
        };
        unwind(store, &[symbol], next_mark, &mut |piece, _| {
            if let Piece::Value(slot) = piece {
                self.slots.push(slot);
            }
        });
        for &slot in &self.slots[slots..] {
            move_value::<L>(slot, from, &mut self.storage);
        }
        self.symbols.push(Taken::Values { slots, marks });
    }

    /// Gives back those that were taken last.
    pub fn give_back(&mut self, to: &mut Storage<L::Stacks>) {
        match pop(&mut self.symbols) {
            Taken::Subtrees(subtrees) => L::tree(&mut to.typed).into_iter().for_each(|tree| tree.put_back(subtrees)),
            Taken::Values { slots, marks } => {
                to.marks.put_all(self.storage.marks.drain(marks..).rev());
                for slot in self.slots.drain(slots..).rev() {
                    move_value::<L>(slot, &mut self.storage, to);
                }
            }
        }
    }
}

fn move_value<'a, L: Language<'a>>(slot: Slot, from: &mut Storage<L::Stacks>, to: &mut Storage<L::Stacks>) {
    match slot {
        Slot::Typed(slot) => L::transfer(slot, &mut from.typed, Some(&mut to.typed)),
        Slot::Text => to.texts.push(pop(&mut from.texts)),
        Slot::Unit => {}
    }
}
