//! A value that costs next to nothing, so that the parsers are what is measured.

/// Depends on every token and on the shape of the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Summary(pub u64);

impl Summary {
    pub fn leaf(text: &str) -> Self {
        Self(text.len() as u64 + 1)
    }

    pub fn and(self, next: Self) -> Self {
        Self(self.0.wrapping_mul(31).wrapping_add(next.0))
    }

    pub fn spanning(self, start: usize, end: usize) -> Self {
        Self(self.0.rotate_left(7) ^ (end - start) as u64)
    }
}
