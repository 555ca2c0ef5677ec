//! Names for what is written out.

use std::collections::{HashMap, HashSet};

/// TLR's one reserved word, and what Rust does not take even after `r#`.
const RESERVED: [&str; 6] = ["error", "self", "Self", "super", "crate", "_"];

/// Rust's other keywords that begin in lower case.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn for \
                        gen if impl in let loop macro match mod move mut override priv pub ref return static struct \
                        trait true try type typeof unsafe unsized use virtual where while yield";

/// What people call each mark.
pub const MARKS: [(char, &str); 36] = [
    ('\n', "Newline"),
    ('\r', "Return"),
    ('\t', "Tab"),
    (' ', "Space"),
    ('!', "Bang"),
    ('"', "Quote"),
    ('#', "Hash"),
    ('$', "Dollar"),
    ('%', "Percent"),
    ('&', "Ampersand"),
    ('\'', "Apostrophe"),
    ('(', "LParen"),
    (')', "RParen"),
    ('*', "Star"),
    ('+', "Plus"),
    (',', "Comma"),
    ('-', "Minus"),
    ('.', "Dot"),
    ('/', "Slash"),
    (':', "Colon"),
    (';', "Semicolon"),
    ('<', "Less"),
    ('=', "Equals"),
    ('>', "Greater"),
    ('?', "Question"),
    ('@', "At"),
    ('[', "LBracket"),
    ('\\', "Backslash"),
    (']', "RBracket"),
    ('^', "Caret"),
    ('_', "Underscore"),
    ('`', "Backtick"),
    ('{', "LBrace"),
    ('|', "Bar"),
    ('}', "RBrace"),
    ('~', "Tilde"),
];

/// `+=` becomes `PlusEquals`.
pub fn of_marks(text: &str) -> Option<String> {
    let name = |mark| MARKS.iter().find(|(other, _)| *other == mark).map(|&(_, name)| name);
    text.chars().map(name).collect::<Option<String>>().filter(|name| !name.is_empty())
}

#[derive(Clone, Default)]
pub struct Names {
    taken: HashSet<String>,
    copies: HashMap<String, usize>,
}

impl Names {
    pub fn avoiding(taken: impl IntoIterator<Item = String>) -> Self {
        Self { taken: taken.into_iter().collect(), copies: HashMap::new() }
    }

    /// The same, in snake case and no keyword.
    pub fn fresh_variable(&mut self, name: &str) -> String {
        let name = heck::ToSnakeCase::to_snake_case(name);
        let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == name);
        self.fresh(&if is_keyword { format!("{name}_value") } else { name })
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
