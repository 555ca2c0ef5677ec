//! Parses whose cost must grow in step with their size.

use tlr_examples::{c11, calc};
use tlr_runtime::Grammar;
use tlr_tests::growth::{FORMS, USES, Use, each};

pub struct Case {
    pub name: &'static str,
    pub size: usize,
    /// Makes the input for a size, and gives the work that is measured.
    pub prepare: Box<dyn Fn(usize) -> Box<dyn FnOnce()>>,
}

pub fn cases() -> impl Iterator<Item = Case> {
    let parses = FAMILIES.into_iter().map(|Family { name, size, input, parse }| {
        let prepare = move |size| -> Box<dyn FnOnce()> {
            let text = input(size);
            Box::new(move || parse(&text))
        };
        Case { name, size, prepare: Box::new(prepare) }
    });
    let uses = USES.into_iter().chain(FORMS).map(|Use { name, size, run }| Case {
        name,
        size,
        prepare: Box::new(move |size| Box::new(move || run(size))),
    });
    parses.chain(uses)
}

struct Family {
    name: &'static str,
    size: usize,
    input: fn(usize) -> String,
    parse: fn(&str),
}

fn parse_c(text: &str) {
    c11::parse(text).expect("it is C");
}

pub fn parse_calc(text: &str) {
    calc::parser().parse(text).expect("it is calc");
}

/// Every `Item` takes one production away and adds another, so each is checked in full.
fn parse_with_swaps(productions: &str, text: &str) {
    let notation =
        format!(r#"start List; terminals "b"; {productions} transform Item -> Inner; Inner -> "i" | "a" "a";"#);
    let grammar: Grammar = notation.parse().expect("it is LR(1)");
    let mut forms = [("a", "a", "b"), ("a", "b", "a")].into_iter().cycle();
    let mut parser = grammar.parser().on_transform(move |_, delta| {
        let (first, old, new) = forms.next().expect("it cycles");
        delta.remove("Inner", (first, old)).add_plain("Inner", (first, new));
        Ok(())
    });
    parser.parse(text).expect("every change is valid");
}

const FAMILIES: [Family; 8] = [
    Family {
        name: "C functions",
        size: 5_000,
        input: |size| {
            "typedef int T;".to_string() + &each(size, |n| format!("T f{n}(T a, int T) {{ return a * T + {n}; }}\n"))
        },
        parse: parse_c,
    },
    Family {
        name: "C typedefs",
        size: 10_000,
        input: |size| each(size, |n| format!("typedef int t{n}; t{n} v{n};\n")),
        parse: parse_c,
    },
    Family {
        name: "nested C blocks with a typedef in each",
        size: 10_000,
        input: |size| {
            "void f(void)".to_string() + &each(size, |n| format!("{{ typedef int t{n}; t{n} v;")) + &"}".repeat(size)
        },
        parse: parse_c,
    },
    Family {
        name: "`calc` operators",
        size: 10_000,
        input: |size| each(size, |n| format!("infixl {} op{n} = max; 1 op{n} 2;\n", n % 10)),
        parse: parse_calc,
    },
    Family {
        name: "nested brackets",
        size: 100_000,
        input: |size| "(".repeat(size) + "1" + &")".repeat(size),
        parse: parse_calc,
    },
    Family {
        name: "levels with a scoped structural Δ at each",
        size: 5_000,
        input: |size| each(size, |n| format!("{{ infixl {} <+> = max; 1 <+> ", n % 2)) + "1" + &"}".repeat(size),
        parse: parse_calc,
    },
    Family {
        name: "items of a right-recursive list, a removing Δ in each",
        size: 5_000,
        input: |size| "i".repeat(size),
        parse: |text| parse_with_swaps("List -> Item List | Item;", text),
    },
    Family {
        name: "steps of unwinding one, a removing Δ at each",
        size: 5_000,
        input: |size| "x".repeat(size) + "i",
        parse: |text| parse_with_swaps(r#"List -> Item; Inner -> "x" Item;"#, text),
    },
];
