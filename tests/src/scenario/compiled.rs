//! One compiled grammar, for random deltas to start from. Each action records its production.

use crate::naive::{Grammar, Production, Rule, Symbol};
use tlr_macros::tlr_grammar;
use tlr_runtime::Precedence;

macro_rules! compile {
    ($form:ident) => {
        #[tlr_grammar(start = S, skip = " ", context = Vec<Step>, open(C), left(1, "e"), tables = $form)]
        pub(super) mod $form {
            use crate::naive::{Production, Step};

            fn record(steps: &mut Vec<Step>, letters: &str) {
                steps.push(Step::Reduce(Production::of(letters).to_string()));
            }

            #[rule(S -> S A)]
            fn more(#[context] steps: &mut Vec<Step>) {
                record(steps, "SSA");
            }

            #[rule(S ->)]
            fn none(#[context] steps: &mut Vec<Step>) {
                record(steps, "S");
            }

            #[rule(A -> "a", transform)]
            fn declaration(#[context] steps: &mut Vec<Step>) {
                record(steps, "Aa");
            }

            #[rule(A -> "b" S "c")]
            fn block(#[context] steps: &mut Vec<Step>) {
                record(steps, "AbSc");
            }

            #[rule(A -> B "d")]
            fn statement(#[context] steps: &mut Vec<Step>) {
                record(steps, "ABd");
            }

            #[rule(B -> B "e" B)]
            fn operator(#[context] steps: &mut Vec<Step>) {
                record(steps, "BBeB");
            }

            #[rule(B -> "f")]
            fn constant(#[context] steps: &mut Vec<Step>) {
                record(steps, "Bf");
            }

            #[rule(B -> C)]
            fn variable(#[context] steps: &mut Vec<Step>) {
                record(steps, "BC");
            }
        }
    };
}

compile!(canonical);
compile!(merged);

/// The same grammar, for the naive parser.
pub(super) fn model() -> Grammar {
    let rule = |letters| (Production::of(letters), Rule { transformative: letters == "Aa", ..Rule::default() });
    Grammar {
        symbols: "SABCabcdef".chars().map(Symbol::of).collect(),
        productions: ["SSA", "S", "Aa", "AbSc", "ABd", "BBeB", "Bf", "BC"].map(rule).into(),
        precedence: [(Symbol::of('e'), Precedence::left(1))].into(),
        ..Grammar::default()
    }
}
