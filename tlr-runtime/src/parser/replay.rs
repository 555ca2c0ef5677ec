//! Reduces an unfolded production, by the reductions that the written grammar would have made.

use super::general::GeneralLoop;
use super::source::Feed;
use super::{Outcome, Threading};
use crate::language::Language;
use crate::span::Span;
use crate::stack::{Entry, Places};
use crate::store::Stage;
use crate::tree::Move;
use crate::values::{Aside, discard, widen};
use smallvec::SmallVec;

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> GeneralLoop<'_, 'a, L, S, M> {
    /// The handle begins at `base`. An action takes its values from the top, so those of the symbols
    /// after the first reduction are set aside until their turn.
    #[inline(never)]
    pub fn replay(&mut self, recipe: &[Stage], base: usize) -> Outcome<'a, L> {
        let (early, late) = recipe.split_at(recipe.iter().take_while(|stage| stage.taken().is_some()).count());
        let mut aside = Aside::<L>::new();
        let store = self.transformer.engine.grammar().store();
        for symbol in late.iter().rev().filter_map(|stage| stage.taken()) {
            aside.take(store, store.as_written(symbol), self.storage);
        }
        // The places of the symbols that the written grammar would have on the stack.
        let mut next = base + early.len();
        let mut written = SmallVec::<[Entry; 8]>::from_slice(&self.stack.entries[base..next]);
        for &stage in late {
            let id = match stage {
                Stage::Reduce(id) => id,
                Stage::Widen(step) => {
                    let store = self.transformer.engine.grammar().store();
                    widen::<L>(store, step, self.storage);
                    if let Some(list) = written.last_mut() {
                        list.symbol = store.productions[step].head.into();
                    }
                    continue;
                }
                Stage::Take(_) => {
                    aside.give_back(self.storage);
                    written.push(self.stack.entries[next]);
                    next += 1;
                    continue;
                }
            };
            let kept = written.len() - self.transformer.engine.grammar().store().productions[id].body.len();
            let after @ [end, _] = self.gap_before(next);
            let places = Places::new(&written[kept..], after);
            let [before, start] = places.gap_before(0);
            self.record(Move::Reduce(id, self.stack.depth() - next));
            let completed = self.complete(id, Span { start: start.min(end), end }, Some(places));
            written.truncate(kept);
            let store = self.transformer.engine.grammar().store();
            if completed.is_err() {
                // A recovery must find no values of this handle.
                for entry in written.iter().rev() {
                    discard::<L>(store, &[store.as_written(entry.symbol)], self.storage);
                }
                return completed;
            }
            written.push(Entry { before, start, symbol: store.productions[id].head.into(), ..Entry::default() });
        }
        Ok(())
    }
}
