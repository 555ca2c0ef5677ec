//! Edited, lazy, cached and shared-column tables against tables that are rebuilt from nothing.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use tlr_runtime::Statistics;
use tlr_tests::naive::{Disagreement, Step};
use tlr_tests::scenario::{Covered, check_compiled, check_contested, check_loaded, check_sequence, check_undoing};

/// `PROPTEST_RNG_SEED` gives another run, of `PROPTEST_CASES` cases.
pub fn for_random_bytes(test: impl Fn(&[u8])) {
    for_cases(2000, test);
}

pub fn for_cases(cases: u32, test: impl Fn(&[u8])) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        (config.rng_seed, config.cases) = (RngSeed::Fixed(1), cases);
    }
    config.max_shrink_time = 10_000;
    let outcome = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..2500), |bytes| {
        test(&bytes);
        Ok(())
    });
    if let Err(TestError::Fail(reason, _) | TestError::Abort(reason)) = outcome {
        panic!("{reason}");
    }
}

/// A number of cases, or of things that they must reach, in one of the slowest tests. Those run a quarter of their
/// cases unless `TLR_ALL_CASES` is set, as it is in CI.
pub fn share_of(all: usize) -> usize {
    if std::env::var_os("TLR_ALL_CASES").is_some() { all } else { all / 4 }
}

pub fn for_a_share_of(all: usize, test: impl Fn(&[u8])) {
    for_cases(share_of(all) as u32, test);
}

/// Counts the structural changes that each check settled.
#[derive(Default)]
struct Checks {
    quick: Cell<usize>,
    whole: Cell<usize>,
}

impl Checks {
    fn count(&self, statistics: Statistics) {
        self.quick.update(|count| count + statistics.quick_checks);
        self.whole.update(|count| count + statistics.fallbacks);
    }

    fn assert_both_were_taken(&self) {
        println!("quick: {:?}, whole: {:?}", self.quick, self.whole);
        assert!(
            self.quick.get() > share_of(1000) && self.whole.get() > share_of(1000),
            "{:?} {:?}",
            self.quick,
            self.whole
        );
    }
}

/// Also asserts that the scenarios reach every verdict and both checks, so that agreement means something.
fn agrees(check: fn(&[u8]) -> Covered) {
    let checks = Checks::default();
    let verdicts = RefCell::new(BTreeMap::<&str, usize>::new());
    for_a_share_of(2000, |bytes| {
        let covered = check(bytes);
        checks.count(covered.statistics);
        for step in covered.steps {
            let verdict = match step {
                Step::Refused(code, _) => code,
                Step::Applied => "applied",
                Step::SyntaxError(_) => "syntax",
                Step::Accept => "accept",
                _ => continue,
            };
            *verdicts.borrow_mut().entry(verdict).or_default() += 1;
        }
    });
    let verdicts = verdicts.into_inner();
    let all = ["accept", "applied", "conflict", "malformed", "no-progress", "not-conserved", "syntax"];
    assert!(verdicts.keys().eq(&all), "{verdicts:?}");
    checks.assert_both_were_taken();
}

#[test]
fn a_loaded_grammar_agrees_with_the_naive_parser() {
    agrees(check_loaded);
}

#[test]
fn a_compiled_grammar_agrees_with_the_naive_parser() {
    agrees(check_compiled);
}

#[test]
fn so_does_one_whose_states_lalr_could_not_merge() {
    let seen = RefCell::new(BTreeMap::<Disagreement, usize>::new());
    for_a_share_of(2000, |bytes| {
        let (disagreements, covered) = check_contested(&bytes[..bytes.len().min(400)]).unwrap_or_default();
        for disagreement in disagreements.into_iter().filter(|_| covered.steps.len() > 20) {
            *seen.borrow_mut().entry(disagreement).or_default() += 1;
        }
    });
    let seen = seen.into_inner();
    assert!(seen.len() == 2 && seen.values().all(|&count| count > share_of(100)), "{seen:?}");
}

#[test]
fn long_sequences_of_changes_give_what_tables_built_from_nothing_do() {
    let checks = Checks::default();
    for_a_share_of(150, |bytes| checks.count(check_sequence(bytes)));
    checks.assert_both_were_taken();
}

#[test]
fn scopes_inverses_compositions_and_modules_interleave_as_the_naive_rule_says() {
    let seen = RefCell::new(BTreeMap::<&str, usize>::new());
    for_a_share_of(2000, |bytes| {
        for outcome in check_undoing(bytes) {
            *seen.borrow_mut().entry(outcome).or_default() += 1;
        }
    });
    let seen = seen.into_inner();
    let all = ["clash", "composed", "conflict", "ended", "inverted", "loaded", "malformed", "rewound", "unloaded"];
    assert!(seen.keys().eq(&all) && seen.values().all(|&count| count > share_of(20)), "{seen:?}");
}
