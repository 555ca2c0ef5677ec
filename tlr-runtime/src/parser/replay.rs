//! Reduces an unfolded production, by the reductions that the written grammar would have made.

use super::Threading;
use super::general::{Outcome, Run};
use super::source::Feed;
use crate::language::Language;
use crate::span::Span;
use crate::store::Stage;
use crate::values::Aside;
use smallvec::SmallVec;

impl<'a, L: Language<'a>, S: Feed<'a, L> + ?Sized, M: Threading> Run<'_, 'a, L, S, M> {
    /// The handle begins at `base`. An action takes its values from the top, so those of the symbols
    /// after the first reduction are set aside until their turn.
    #[inline(never)]
    pub fn replay(&mut self, recipe: &[Stage], base: usize) -> Outcome<'a, L> {
        let (early, late) = recipe.split_at(recipe.iter().take_while(|stage| stage.taken().is_some()).count());
        let mut aside = None;
        let store = self.transformer.engine.grammar().store();
        for symbol in late.iter().rev().filter_map(|stage| stage.taken()) {
            aside.get_or_insert_with(Aside::<L>::new).take(store, store.as_written(symbol), self.storage);
        }
        // For each symbol that the written grammar would have on the stack, the entry where it begins.
        let mut next = base + early.len();
        let mut firsts: SmallVec<[usize; 16]> = (base..next).collect();
        for &stage in late {
            let Stage::Reduce(id) = stage else {
                aside.iter_mut().for_each(|aside| aside.give_back(self.storage));
                firsts.push(next);
                next += 1;
                continue;
            };
            let kept = firsts.len() - self.transformer.engine.grammar().store().productions[id].body.len();
            let first = firsts.get(kept).copied().unwrap_or(next);
            firsts.truncate(kept);
            firsts.push(first);
            let ([_, start], [end, _]) = (self.gap_before(first), self.gap_before(next));
            self.complete(id, Span { start: start.min(end), end })?;
        }
        Ok(())
    }
}
