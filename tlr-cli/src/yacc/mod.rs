//! Reads yacc and Bison files, and writes them in TLR's terms.

mod code;
mod conflicts;
mod read;
mod resolve;
mod tokens;
mod write;

pub use tokens::passed_over;
pub use write::rust_module;

use crate::translation::{Notation, Remark};
use conflicts::Conflicts;
use std::collections::HashMap;
use tlr_runtime::{GrammarError, Limits, Precedence, Span, Term};

/// A yacc grammar with its aliases resolved and its names made fit for Rust.
#[derive(Default)]
pub struct Grammar {
    starts: Vec<(String, Span)>,
    /// The tokens that are not literals, each with its name in the file.
    tokens: Vec<(String, String)>,
    /// Declared, and without rules.
    open: Vec<String>,
    levels: Vec<(Precedence, Vec<Term>)>,
    rules: Vec<Rule>,
    /// How the file writes each terminal.
    spellings: HashMap<String, String>,
    /// A line break is a token, so it must not be skipped.
    has_line_tokens: bool,
    /// Other white space is a token, and is skipped only where that is not allowed.
    has_space_tokens: bool,
    pub notes: Vec<Remark>,
}

/// `%expect n`, and where it is.
type Expectation = (usize, Span);

#[derive(Default)]
struct Rule {
    head: String,
    body: Vec<Term>,
    /// The level that `%prec` gives, which may be none.
    prec: Option<Option<u32>>,
    expect: Option<Expectation>,
    yields: bool,
    priority: Option<usize>,
    span: Span,
}

pub struct Translation {
    pub grammar: Grammar,
    pub notation: Notation,
    /// What was settled by yacc's defaults.
    pub decisions: Vec<Remark>,
    /// What `%expect` must say.
    conflicts: Conflicts,
}

impl Translation {
    /// Checks the grammar. Errors have their places in `text`, the yacc file.
    pub fn load(&self, text: &str, limits: &Limits) -> Result<tlr_runtime::Grammar, GrammarError> {
        let advise = |error: GrammarError| {
            let unsettled =
                if self.conflicts.is_empty() { &Conflicts::of(&self.grammar, limits) } else { &self.conflicts };
            error.advising(&|conflict| unsettled.advice(conflict, &self.grammar))
        };
        self.notation.load(text, limits).map_err(advise)
    }
}

pub fn translate(text: &str, by_defaults: bool, limits: &Limits) -> Result<Translation, Remark> {
    let file = read::read(text)?;
    let expect = file.expect;
    let mut grammar = resolve::resolve(file, text)?;
    let expects_some = expect.is_some() || grammar.rules.iter().any(|rule| rule.expect.is_some());
    let conflicts = if expects_some || by_defaults { Conflicts::of(&grammar, limits) } else { Conflicts::default() };
    conflicts.settle_expected(&mut grammar, expect);
    let decisions = if by_defaults { conflicts.settle_by_defaults(&mut grammar, text) } else { Vec::new() };
    Ok(Translation { notation: write::notation(&grammar), grammar, decisions, conflicts })
}
