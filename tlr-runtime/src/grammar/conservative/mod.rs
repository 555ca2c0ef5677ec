//! Whether a change is *conservative*: every input that parsed before still parses, to the same tree.
//!
//! An LR(1) grammar is unambiguous, so more productions cannot give an old sentence a second tree. Its parse can change
//! in only three ways, and each has a file:
//!
//! - `removals`: something that it used is gone, or means something else.
//! - `choices`: precedence settles a conflict against the action that it took.
//! - `words`: the scanner reads its text as other tokens.
//!
//! Each finds at least what can happen, so no breach means that nothing does. `examples` then tries to show each one.

mod choices;
mod examples;
mod removals;
mod rivals;
mod words;

use super::Grammar;
use super::specimen::Specimen;
use crate::error::{Breach, BreachKind, GrammarError};
use crate::limits::{Budget, Limits};
use alloc::{format, string::String, vec::Vec};
use examples::Examples;

/// A change with more is better read after the first ones are mended.
const MOST_BREACHES: usize = 20;
/// Places at which an example is tried for one breach.
const MOST_ATTEMPTS: usize = 64;
/// The check may take [`Limit::Work`](crate::Limit::Work) once for so many productions, and a few times more.
const PRODUCTIONS_FOR_A_LIMIT: usize = 64;

/// The two grammars, and what has been found.
struct Inquiry<'i> {
    old: &'i Grammar,
    new: &'i Specimen,
    examples: Examples<'i>,
    budget: &'i mut Budget,
    breaches: &'i mut Vec<Breach>,
}

impl Inquiry<'_> {
    fn is_full(&self) -> bool {
        self.breaches.len() >= MOST_BREACHES
    }

    /// A culprit is named once, with an example if any attempt gives one.
    fn report(&mut self, breach: Breach) {
        match self.breaches.iter().position(|known| known.culprit == breach.culprit && known.kind == breach.kind) {
            Some(place) if self.breaches[place].example.is_none() && breach.example.is_some() => {
                self.breaches[place] = breach;
            }
            None if !self.is_full() => self.breaches.push(breach),
            _ => {}
        }
    }
}

fn unknown(culprit: String, why: &str, advice: &str) -> Breach {
    let explanation = format!("old programs cannot be shown to stay as they were: {why}");
    Breach { kind: BreachKind::Unknown, culprit, explanation, example: None, advice: advice.into() }
}

impl Grammar {
    /// The ways in which `changed` may break this grammar's programs. If there are none it is *conservative*: every input
    /// that parses with this grammar also parses with `changed`, to the same tree, as long as no machine changes anything.
    ///
    /// It looks at both grammars whole. Only the first twenty breaches are given.
    ///
    /// ```
    /// use tlr_runtime::{Grammar, Limits};
    ///
    /// let old: Grammar = r#"start S; skip / /; token Name = /[a-z]+/; S -> "show" Name;"#.parse()?;
    /// let new: Grammar = format!(r#"{old} S -> "show" "all" Name;"#).parse()?;
    /// assert_eq!(old.breaches(&new, &Limits::new())[0].example(), Some("show all"));
    /// let soft: Grammar = format!(r#"{new} soft "all";"#).parse()?;
    /// assert!(old.breaches(&soft, &Limits::new()).is_empty());
    /// # Ok::<(), tlr_runtime::GrammarError>(())
    /// ```
    pub fn breaches(&self, changed: &Self, limits: &Limits) -> Vec<Breach> {
        let times = 4 + changed.store().production_count() / PRODUCTIONS_FOR_A_LIMIT;
        let mut breaches = Vec::new();
        if let Err(error) = self.find_breaches(changed, &mut breaches, &mut Budget::times(limits, times, times)) {
            breaches.push(unknown(String::new(), &format!("{}", error.reason()), "raise that limit"));
        }
        breaches
    }

    fn find_breaches(&self, new: &Self, breaches: &mut Vec<Breach>, budget: &mut Budget) -> Result<(), GrammarError> {
        let new = &Specimen::new(new, budget)?;
        let examples = Examples::new(self, new, budget.limits);
        let mut inquiry = Inquiry { old: self, new, examples, budget, breaches };
        if !inquiry.has_the_same_frame() {
            return Ok(());
        }
        inquiry.find_removals();
        let comparison = inquiry.compare_rules()?;
        inquiry.find_choices(&comparison)?;
        inquiry.find_words(&comparison)
    }
}
