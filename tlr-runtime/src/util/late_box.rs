//! An optional box whose code for dropping is compiled only into programs that fill one.

use alloc::boxed::Box;
use core::mem::ManuallyDrop;

pub(crate) struct LateBox<T> {
    value: ManuallyDrop<Option<Box<T>>>,
    empty: fn(&mut Option<Box<T>>),
}

impl<T> Default for LateBox<T> {
    fn default() -> Self {
        Self { value: ManuallyDrop::new(None), empty: |_| {} }
    }
}

impl<T> LateBox<T> {
    #[inline(always)]
    pub fn get(&self) -> Option<&T> {
        self.value.as_deref()
    }

    #[inline(always)]
    pub fn get_mut(&mut self) -> Option<&mut T> {
        self.value.as_deref_mut()
    }

    pub fn get_or_insert_with(&mut self, make: impl FnOnce() -> Box<T>) -> &mut T {
        self.empty = |value| *value = None;
        self.value.get_or_insert_with(make)
    }
}

impl<T> Drop for LateBox<T> {
    fn drop(&mut self) {
        (self.empty)(&mut self.value);
    }
}
