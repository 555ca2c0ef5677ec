//! What a file passes on to those that import it: the changes of grammar that it made outside any
//! block. Making them again, as they were made, keeps each declaration a module of its own.

use super::syntax::grammar::{Delta, Transform};
use std::collections::HashMap;
use std::rc::Rc;
use tlr_runtime::Refusal;

/// In order, each with the offset of its declaration.
#[derive(Clone, Default)]
pub struct Exports(Vec<(usize, Rc<Delta<'static>>)>);

impl Exports {
    /// Forgets the changes of a block that began at `start`.
    pub fn end_block(&mut self, start: usize) {
        while self.0.pop_if(|(offset, _)| *offset >= start).is_some() {}
    }

    /// Of a change that came in along several imports, only the first and the last time matter.
    pub fn without_repeats(self) -> Self {
        let mut places = HashMap::new();
        for (place, (_, delta)) in self.0.iter().enumerate() {
            places.entry(Rc::as_ptr(delta)).or_insert([place; 2])[1] = place;
        }
        let all = self.0.into_iter().enumerate();
        Self(all.filter(|(place, (_, delta))| places[&Rc::as_ptr(delta)].contains(place)).map(|(_, it)| it).collect())
    }

    /// Makes the changes in another file, which then passes them on too.
    pub fn import(&self, transform: &mut Transform<'_, 'static>) -> Result<(), Refusal> {
        for (_, delta) in &self.0 {
            transform.then(delta);
        }
        transform.reconcile().try_apply()?;
        let offset = transform.span().start;
        transform.context().exports.0.extend(self.0.iter().map(|(_, delta)| (offset, delta.clone())));
        Ok(())
    }
}

/// Applies the machine's delta, which lasts until the end of the block.
pub fn apply(transform: &mut Transform<'_, 'static>) -> Result<(), Refusal> {
    let export = (transform.span().start, Rc::new(Delta::clone(transform)));
    transform.try_apply()?;
    transform.context().exports.0.push(export);
    Ok(())
}
