//! When an action or a machine fails or panics, each value is dropped once and the grammar lives on.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use tlr_macros::tlr_grammar;
use tlr_runtime::Options;
use tlr_runtime::parts::many;

/// Counts the live values, and fails or panics at one step.
#[derive(Default)]
struct Ledger {
    live: Cell<isize>,
    steps_left: Cell<usize>,
    panics: Cell<bool>,
}

/// Not `Clone`.
struct Counted<'a>(&'a Ledger);

impl Ledger {
    fn step(&self) -> Result<Counted<'_>, String> {
        match self.steps_left.replace(self.steps_left.get().wrapping_sub(1)) {
            0 if self.panics.get() => resume_unwind(Box::new(())),
            0 => return Err("failed".into()),
            _ => self.live.set(self.live.get() + 1),
        }
        Ok(Counted(self))
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.live.set(self.0.live.get() - 1);
    }
}

#[tlr_grammar(start = Block, skip = " ", context = &'a Ledger)]
mod counted {
    use super::{Counted, Ledger};

    #[token(X = "x")]
    fn token<'a>(#[context] ledger: &mut &'a Ledger) -> Result<Counted<'a>, String> {
        ledger.step()
    }

    #[rule(Block -> "{" Item* "}")]
    fn block<'a>(#[context] ledger: &mut &'a Ledger, _: Vec<Counted<'a>>) -> Result<Counted<'a>, String> {
        ledger.step()
    }

    #[rule(Item -> X | Block)]
    fn item(value: Counted<'_>) -> Counted<'_> {
        value
    }

    #[rule(Item -> "!" X, transform)]
    fn extend(value: Counted<'_>) -> Result<Counted<'_>, String> {
        value.0.step()
    }
}

#[test]
fn every_value_is_dropped_once_and_the_parser_stays_usable() {
    use counted::symbols::{Block, Item, X};
    const INPUT: &str = "{ x { ! x ( x x ) [ x { x } ] } x { ! x ( ) } }";
    for (panics, keep_grammar) in [(false, false), (false, true), (true, false), (true, true)] {
        let ledger = &Ledger { panics: panics.into(), ..Ledger::default() };
        let mut parser = counted::Parser::new(ledger).options(Options::new().keep_grammar(keep_grammar)).on_extend(
            move |_, delta| {
                let held = ledger.step()?;
                delta
                    .until(Block)
                    .add_with(Item, ("(", many(X), ")"), move |_: tlr_runtime::Reduction<_>, _| held.0.step());
                delta.add_dynamic(Item, ("[", X, Block, "]"), move |_, values| {
                    let _first = values.take(X)?;
                    ledger.step().map_err(tlr_runtime::ActionError::User)
                });
                ledger.step().map(drop)
            },
        );
        for failing in 0.. {
            ledger.steps_left.set(failing);
            let result = catch_unwind(AssertUnwindSafe(|| parser.parse(INPUT).map(drop)));
            match result {
                Ok(Ok(())) if failing > 15 => break,
                Ok(Ok(())) => panic!("step {failing} did not fail"),
                Ok(Err(error)) => assert_eq!(error.code(), "user"),
                Err(_) => assert!(panics),
            }
            ledger.steps_left.set(usize::MAX);
            assert!(parser.parse("{ ( ) }").is_err() && parser.parse(INPUT).is_ok());
        }
        drop(parser);
        assert_eq!(ledger.live.get(), 0);
    }
}

#[test]
fn a_missing_machine_is_an_error_before_any_input() {
    let ledger = Ledger::default();
    let error = counted::Parser::new(&ledger).parse("{ }").map(drop).unwrap_err();
    assert_eq!(error.to_string(), "the rule `extend` is transformative and has no machine; call `on_extend`");
}
