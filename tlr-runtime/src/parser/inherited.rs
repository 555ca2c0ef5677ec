//! The closures that a parser has from its dialect. It runs a script when it first needs one of that script's closures.

use super::{Closures, Copier, Scripted, Shareable, Threading};
use crate::language::Language;
use crate::store::SettingId;
use crate::util::Map;
use alloc::sync::Arc;
use core::cell::RefCell;

pub(crate) type Library = Arc<Map<SettingId, Scripted>>;

pub(super) struct Inherited<'a, L: Language<'a>, M: Threading> {
    library: Library,
    copier: RefCell<Copier<'a, L, M>>,
    /// A pointer, so that only a program that has a dialect compiles the copier.
    copy: fn(&mut Copier<'a, L, M>, &Scripted) -> Closures<'a, L, M>,
}

impl<'a, L: Language<'a>, M: Threading> Inherited<'a, L, M> {
    pub fn new(library: Library) -> Self
    where
        L: Shareable<'a>,
    {
        Self { library, copier: RefCell::new(Copier::new()), copy: Copier::closures }
    }

    pub fn closures(&self, setting: SettingId) -> Option<Closures<'a, L, M>> {
        Some((self.copy)(&mut self.copier.borrow_mut(), self.library.get(&setting)?))
    }
}
