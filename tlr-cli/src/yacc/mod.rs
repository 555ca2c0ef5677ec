//! Reads yacc and Bison files, and writes them in TLR's terms.

mod aliases;
mod code;
mod conflicts;
mod read;
mod resolve;
mod rust;
mod tokens;
mod write;

pub use rust::rust_module;
pub use tokens::passed_over;

use crate::translation::{Notation, Remark};
use conflicts::Conflicts;
use std::collections::HashMap;
use tlr_runtime::{GrammarError, Limits, Precedence, Span, Term};

/// A yacc grammar with its aliases resolved and its names made fit for Rust.
#[derive(Default)]
pub struct Grammar {
    starts: Vec<(String, Span)>,
    tokens: Vec<NamedToken>,
    /// Where each token is declared or given a precedence, also those that no rule has.
    declarations: Vec<Span>,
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
    /// What whoever converts the file should look over, though it is most likely right.
    pub guesses: Vec<Remark>,
}

impl Grammar {
    fn precedence_of(&self, terminal: &str) -> Option<Precedence> {
        let mut levels = self.levels.iter();
        levels.find(|(_, terms)| terms.iter().any(|term| term.to_string() == terminal)).map(|&(level, _)| level)
    }

    /// Whether precedence may decide for ending `rule` before `terminal`, or for an error there.
    fn may_stop_the_shift(&self, rule: &Rule, terminal: &str) -> bool {
        let last = rule.body.iter().rev().map(Term::to_string).find(|term| self.spellings.contains_key(term));
        let level = rule.prec.unwrap_or_else(|| Some(self.precedence_of(&last?)?.level()));
        level.zip(self.precedence_of(terminal)).is_some_and(|(level, shift)| level >= shift.level())
    }

    /// The first rule with `error` that does not end the silence after it.
    fn first_quiet_rule(&self) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.has_error() && !rule.ends_the_silence())
    }

    /// How many tokens yacc reads after an error before it reports another.
    pub fn quiet_tokens(&self) -> u8 {
        if self.first_quiet_rule().is_some() { 3 } else { 0 }
    }
}

/// A token that is not a literal.
struct NamedToken {
    name: String,
    /// Its alias, or else its name in the file.
    original: String,
    declaration: Option<Span>,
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
    /// The code between its braces.
    action: Option<String>,
    /// It stands for an action in the middle of another rule.
    is_midrule: bool,
    /// Without the action.
    span: Span,
    /// With it.
    extent: Span,
}

impl Rule {
    fn has_error(&self) -> bool {
        self.body.contains(&Term::named("error"))
    }

    fn ends_the_silence(&self) -> bool {
        self.action.as_ref().is_some_and(|action| action.contains("yyerrok"))
    }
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
    let mut decisions = Vec::new();
    if by_defaults {
        Conflicts::note_double_endings(&mut grammar, limits);
        decisions = conflicts.settle_by_defaults(&mut grammar, text);
    }
    Ok(Translation { notation: write::notation(&grammar), grammar, decisions, conflicts })
}
