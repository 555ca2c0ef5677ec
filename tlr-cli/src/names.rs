//! Names for what is written out.

use std::collections::{HashMap, HashSet};

/// TLR's one reserved word, and what Rust does not take even after `r#`.
const RESERVED: [&str; 6] = ["error", "self", "Self", "super", "crate", "_"];

#[derive(Clone, Default)]
pub struct Names {
    taken: HashSet<String>,
    copies: HashMap<String, usize>,
}

impl Names {
    pub fn avoiding(taken: impl IntoIterator<Item = String>) -> Self {
        Self { taken: taken.into_iter().collect(), copies: HashMap::new() }
    }

    /// A Rust identifier like `name` that nothing else has.
    pub fn fresh(&mut self, name: &str) -> String {
        let mut stem: String = name.chars().map(|next| if next.is_ascii_alphanumeric() { next } else { '_' }).collect();
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem.insert(0, 's');
        }
        let copy = self.copies.entry(stem.clone()).or_default();
        loop {
            *copy += 1;
            let name = if *copy == 1 { stem.clone() } else { format!("{stem}_{copy}") };
            if !RESERVED.contains(&name.as_str()) && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}
