//! One reduction by a closure, beside one by a compiled function, in the same changed grammar.
//!
//! Each is the difference that a chain of them makes to a list of items.

use crate::summary::Summary;
use tlr_bench_report::{Unit, race, row, timed};

const ITEMS: usize = 300_000;
const CHAIN: usize = 8;

#[tlr_macros::tlr_grammar(start = List, skip = " ", terminals("added"))]
mod list {
    use crate::summary::Summary;

    #[token(Word = "[0-9]+")]
    fn word(text: &str) -> Summary {
        Summary::leaf(text)
    }

    #[rule(Item -> "bare" Word | "compiled" C8)]
    fn item(value: Summary) -> Summary {
        value
    }

    #[rule(C1 -> Word)]
    #[rule(C2 -> C1)]
    #[rule(C3 -> C2)]
    #[rule(C4 -> C3)]
    #[rule(C5 -> C4)]
    #[rule(C6 -> C5)]
    #[rule(C7 -> C6)]
    #[rule(C8 -> C7)]
    pub fn step(value: Summary) -> Summary {
        value.and(Summary(1))
    }

    #[rule(List -> List Item)]
    fn more(list: Summary, item: Summary) -> Summary {
        list.and(item)
    }

    #[rule(List ->)]
    fn none() -> Summary {
        Summary(0)
    }
}

pub fn compare() {
    use list::symbols::{Item, Word};

    let mut delta = list::Delta::new();
    let mut last = delta.nonterminal("D1", Word);
    delta.add(&last, Word, list::step);
    for link in 2..=CHAIN {
        let next = delta.nonterminal(&format!("D{link}"), Word);
        delta.add(&next, &last, list::step);
        last = next;
    }
    delta.add(Item, ("added", &last), |value: Summary| value);
    let parser = std::cell::RefCell::new(list::Parser::new());
    parser.borrow_mut().apply(&delta).expect("it has no conflict");

    let texts = ["bare", "compiled", "added"].map(|word| format!("{word} 1 ").repeat(ITEMS));
    let parse = |kind: usize| parser.borrow_mut().parse(&texts[kind]).expect("it is a list");
    assert_eq!(parse(1), parse(2));
    let [bare, compiled, added] =
        race(21, [&mut || timed(|| parse(0)), &mut || timed(|| parse(1)), &mut || timed(|| parse(2))]);
    let [compiled, added] = [compiled, added].map(|seconds| (seconds - bare) / (ITEMS * CHAIN) as f64);
    row("A reduction by a closure that a delta added", Unit::Seconds, added, ("a compiled one", compiled));
}
