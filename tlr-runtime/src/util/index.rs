//! Typed indices, and vectors that accept only their own.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

pub(crate) trait Idx: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

impl Idx for u32 {
    #[inline(always)]
    fn new(index: usize) -> Self {
        index as u32
    }

    #[inline(always)]
    fn index(self) -> usize {
        self as usize
    }
}

/// Declares a `u32` index type. The limits keep every count far below `u32::MAX`.
macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(crate) u32);

        impl $crate::util::Idx for $name {
            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index;

/// The indices below some length. As a range with a `map`, it would bring more code to each use.
#[derive(Clone)]
pub(crate) struct Ids<I>(core::ops::Range<usize>, PhantomData<fn(I)>);

impl<I> Ids<I> {
    pub(super) fn below(len: usize) -> Self {
        Self(0..len, PhantomData)
    }
}

impl<I: Idx> Iterator for Ids<I> {
    type Item = I;

    #[inline]
    fn next(&mut self) -> Option<I> {
        Some(I::new(self.0.next()?))
    }
}

impl<I: Idx> DoubleEndedIterator for Ids<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I> {
        Some(I::new(self.0.next_back()?))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct IndexVec<I, T>(Vec<T>, PhantomData<fn(I)>);

impl<I: Idx, T> IndexVec<I, T> {
    pub fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        Self(alloc::vec![value; len], PhantomData)
    }

    pub fn add(&mut self, value: T) -> I {
        self.0.push(value);
        I::new(self.0.len() - 1)
    }

    pub fn next_id(&self) -> I {
        I::new(self.0.len())
    }

    pub fn ids(&self) -> Ids<I> {
        Ids::below(self.0.len())
    }

    pub fn pairs(&self) -> impl Iterator<Item = (I, &T)> {
        let mut index = 0;
        core::iter::from_fn(move || {
            let pair = (I::new(index), self.0.get(index)?);
            index += 1;
            Some(pair)
        })
    }

    /// The element at `id`, after growing the vector to hold it.
    pub fn grown(&mut self, id: I) -> &mut T
    where
        T: Default,
    {
        if id.index() >= self.0.len() {
            self.0.resize_with(id.index() + 1, T::default);
        }
        &mut self.0[id.index()]
    }
}

impl<I, T> Default for IndexVec<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I, T> Deref for IndexVec<I, T> {
    type Target = Vec<T>;

    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<I, T> DerefMut for IndexVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<I: Idx, T> Index<I> for IndexVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Idx, T> IndexMut<I> for IndexVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A vector whose released places are used again. A released element stays readable until then,
/// so each element type has its own way of saying that it is dead.
#[derive(Clone, Debug)]
pub(crate) struct Slab<I, T> {
    items: IndexVec<I, T>,
    free: Vec<I>,
}

impl<I: Idx, T> Slab<I, T> {
    pub fn insert(&mut self, value: T) -> I {
        let Some(id) = self.free.pop() else { return self.items.add(value) };
        self.items[id] = value;
        id
    }

    pub fn release(&mut self, id: I) {
        self.free.push(id);
    }

    pub fn occupied(&self) -> usize {
        self.items.len() - self.free.len()
    }
}

impl<I, T> Default for Slab<I, T> {
    fn default() -> Self {
        Self { items: IndexVec::default(), free: Vec::new() }
    }
}

impl<I, T> Deref for Slab<I, T> {
    type Target = IndexVec<I, T>;

    #[inline(always)]
    fn deref(&self) -> &IndexVec<I, T> {
        &self.items
    }
}

impl<I, T> DerefMut for Slab<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut IndexVec<I, T> {
        &mut self.items
    }
}
