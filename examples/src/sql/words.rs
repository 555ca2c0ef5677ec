//! The value of every symbol.

use std::collections::VecDeque;
use std::fmt;

/// Standard SQL, as words of the input and fixed ones.
#[derive(Debug, Default)]
pub struct Sql<'a>(VecDeque<&'a str>);

impl<'a> From<&'a str> for Sql<'a> {
    fn from(word: &'a str) -> Self {
        Self([word].into())
    }
}

impl Sql<'_> {
    /// The shorter side moves, so that deep nesting is not quadratic.
    fn then(mut self, mut next: Self) -> Self {
        if self.0.len() >= next.0.len() {
            self.0.append(&mut next.0);
            return self;
        }
        for word in self.0.into_iter().rev() {
            next.0.push_front(word);
        }
        next
    }

    pub fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::default(), Self::then)
    }

    /// With commas between the items.
    pub fn list(items: Vec<Self>) -> Self {
        items.into_iter().reduce(|list, item| Self::join([list, ",".into(), item])).unwrap_or_default()
    }

    pub fn bracketed(self) -> Self {
        Self::join(["(".into(), self, ")".into()])
    }
}

impl fmt::Display for Sql<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_open = true;
        for &word in &self.0 {
            let gap = if is_open || matches!(word, "," | ")") { "" } else { " " };
            write!(f, "{gap}{word}")?;
            is_open = word == "(";
        }
        Ok(())
    }
}
