//! The closures that a parser has from its dialect.
//!
//! A closure's type depends on the lifetime of the input, so a dialect keeps the functions that
//! write its modules. A parser calls one when it first needs a closure of that module.

use super::{Closures, Threading};
use crate::language::Language;
use crate::store::SettingId;
use crate::util::Map;
use alloc::sync::Arc;
use core::cell::RefCell;

pub(crate) trait Library<'a, L: Language<'a>, M: Threading>: Send + Sync {
    /// Reports the closures of `setting`, and all others that are written with them.
    fn write(&self, setting: SettingId, report: &mut dyn FnMut(SettingId, Closures<'a, L, M>));
}

pub(super) struct Inherited<'a, L: Language<'a>, M: Threading> {
    library: Arc<dyn Library<'a, L, M> + 'a>,
    written: RefCell<Map<SettingId, Closures<'a, L, M>>>,
}

impl<'a, L: Language<'a>, M: Threading> Inherited<'a, L, M> {
    pub fn new(library: Arc<dyn Library<'a, L, M> + 'a>) -> Self {
        Self { library, written: RefCell::default() }
    }

    pub fn closures(&self, setting: SettingId) -> Option<Closures<'a, L, M>> {
        let written = &mut *self.written.borrow_mut();
        if !written.contains_key(&setting) {
            self.library.write(setting, &mut |setting, closures| drop(written.insert(setting, closures)));
        }
        written.get(&setting).cloned()
    }
}
