//! A vector whose clones share what none of them has changed.

use super::Idx;
use super::index::Ids;
use alloc::{sync::Arc, vec::Vec};
use core::marker::PhantomData;
use core::ops::{Index, IndexMut};

const PAGE: usize = 16;

#[derive(Debug)]
struct Page<T>([T; PAGE]);

impl<T> Page<T> {
    /// Not inlined, or else an element's whole `clone` would be compiled once for each place on the page.
    #[inline(never)]
    fn from_fn(element: &dyn Fn(usize) -> T) -> Self {
        Self(core::array::from_fn(element))
    }
}

impl<T: Clone> Clone for Page<T> {
    fn clone(&self) -> Self {
        Self::from_fn(&|place| self.0[place].clone())
    }
}

/// Like a [`Slab`](super::Slab), but a clone copies a page only when it first writes to it.
#[derive(Clone, Debug)]
pub(crate) struct Paged<I, T> {
    /// The last is filled up with copies of its first element.
    pages: Vec<Arc<Page<T>>>,
    len: usize,
    free: Vec<I>,
    id: PhantomData<fn(I)>,
}

impl<I: Idx, T: Clone> Paged<I, T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, id: I) -> Option<&T> {
        (id.index() < self.len).then(|| &self[id])
    }

    /// The number that the next insertion takes.
    pub fn next_id(&self) -> I {
        self.free.last().copied().unwrap_or(I::new(self.len))
    }

    pub fn insert(&mut self, value: T) -> I {
        let id = self.next_id();
        if self.free.pop().is_none() {
            self.len += 1;
        }
        if id.index() == self.pages.len() * PAGE {
            self.pages.push(Arc::new(Page::from_fn(&|_| value.clone())));
        } else {
            self[id] = value;
        }
        id
    }

    /// The element stays readable until its place is used again.
    pub fn release(&mut self, id: I) {
        self.free.push(id);
    }

    pub fn occupied(&self) -> usize {
        self.len - self.free.len()
    }

    /// The element at `id`, after growing to hold it. Nothing may have been released.
    pub fn grown(&mut self, id: I) -> &mut T
    where
        T: Default,
    {
        while self.len <= id.index() {
            self.insert(T::default());
        }
        &mut self[id]
    }

    pub fn ids(&self) -> Ids<I> {
        Ids::below(self.len)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (I, &T)> {
        self.pairs_where(0, |_| true)
    }

    /// Those from the place `first` on that are wanted.
    pub fn pairs_where(&self, first: usize, is_wanted: impl Fn(&T) -> bool) -> impl Iterator<Item = (I, &T)> {
        let mut next = first;
        core::iter::from_fn(move || {
            while next < self.len {
                let id = I::new(next);
                next += 1;
                if is_wanted(&self[id]) {
                    return Some((id, &self[id]));
                }
            }
            None
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let mut ids = self.ids();
        core::iter::from_fn(move || Some(&self[ids.next()?]))
    }
}

impl<I, T> Default for Paged<I, T> {
    fn default() -> Self {
        Self { pages: Vec::new(), len: 0, free: Vec::new(), id: PhantomData }
    }
}

impl<I: Idx, T> Index<I> for Paged<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        debug_assert!(id.index() < self.len);
        &self.pages[id.index() / PAGE].0[id.index() % PAGE]
    }
}

impl<I: Idx, T: Clone> IndexMut<I> for Paged<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        debug_assert!(id.index() < self.len);
        &mut Arc::make_mut(&mut self.pages[id.index() / PAGE]).0[id.index() % PAGE]
    }
}
