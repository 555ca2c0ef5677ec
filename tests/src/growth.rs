//! Uses of a parser whose cost must grow in step with their size. The benchmarks time them, and a
//! test counts what they allocate.

use tlr_runtime::{Delta, Grammar, Limits, Options, Parser, TableForm, Term, Trees};

pub struct Use {
    pub name: &'static str,
    pub size: usize,
    pub run: fn(usize),
}

fn names(list: &str) -> Grammar {
    let text = format!(
        r#"start P; skip /\s+/; scanning keywords; token Name = /[a-z0-9]+/; nonterminals V; {list}
        Item -> D ";" | V "!" | "{{" P "}}" | error ";"; transform D -> "let" Name | "any" Name | "own" Name;"#
    );
    text.parse().expect("it is LR(1)")
}

fn declaring(grammar: &Grammar) -> Parser<'static, Trees> {
    grammar.parser().on_transform(|node, delta| {
        let words: Vec<_> = node.children().filter_map(|child| child.text()).collect();
        delta.add_plain("V", if words[0] == "any" { Term::caseless(words[1]) } else { Term::literal(words[1]) });
        if words[0] == "own" {
            delta.until("P");
        }
        Ok(())
    })
}

fn parser() -> Parser<'static, Trees> {
    declaring(&names("P -> Item*;"))
}

fn name(number: usize) -> Delta<'static, Trees> {
    let mut delta = Delta::new();
    delta.add_plain("V", format!("x{number}"));
    delta
}

fn prelude(size: usize) -> Delta<'static, Trees> {
    let mut all = Delta::new();
    for number in 0..size {
        all.then(&name(number));
    }
    all
}

pub fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn parse(mut parser: Parser<Trees>, text: String) {
    parser.parse(&text).expect("it is valid");
}

fn declare_in_each_parse(mut parser: Parser<Trees>, size: usize) {
    for number in 0..size {
        parser.parse(&format!("let y; y! x{number}!")).expect("it is valid");
    }
}

fn report_errors(text: String, size: usize) {
    let errors = parser().recover(&text).errors;
    assert_eq!(errors.iter().filter(|error| error.to_string().contains("expected")).count(), size);
}

pub const USES: [Use; 14] = [
    Use {
        name: "calls of `Parser::apply`, one name each",
        size: 5_000,
        run: |size| {
            let mut parser = parser();
            for number in 0..size {
                parser.apply(&name(number)).expect("it is valid");
            }
        },
    },
    Use {
        name: "calls of `Delta::then`, one name each, then applied",
        size: 5_000,
        run: |size| drop(parser().apply(&prelude(size)).expect("it is valid")),
    },
    Use {
        name: "modules loaded, then unloaded oldest first",
        size: 5_000,
        run: |size| {
            let mut parser = parser();
            for number in 0..size {
                parser.apply(Delta::new().load(&number.to_string(), &name(number))).expect("it is valid");
            }
            for number in 0..size {
                parser.apply(Delta::new().unload(&number.to_string())).expect("it is loaded");
            }
        },
    },
    Use {
        name: "parses that declare a name, after a prelude of as many",
        size: 5_000,
        run: |size| {
            let mut parser = parser();
            parser.apply(&prelude(size)).expect("it is valid");
            declare_in_each_parse(parser, size);
        },
    },
    Use {
        name: "parses that declare a name, with as many in the grammar",
        size: 5_000,
        run: |size| {
            let grammar = names(&format!("P -> Item*; {}", each(size, |n| format!(r#"V -> "x{n}";"#))));
            declare_in_each_parse(declaring(&grammar), size);
        },
    },
    Use {
        name: "declarations under an observer",
        size: 5_000,
        run: |size| parse(parser().observe(drop), each(size, |n| format!("let x{n}; x{n}!"))),
    },
    Use {
        name: "declarations in a right-recursive list, under an observer",
        size: 5_000,
        run: |size| parse(declaring(&names("P -> Item P | Item;")).observe(drop), each(size, |n| format!("let x{n};"))),
    },
    Use {
        name: "caseless names",
        size: 5_000,
        run: |size| parse(parser(), each(size, |n| format!("any x{n}; X{n}!"))),
    },
    Use {
        name: "syntax errors among as many names, each printed",
        size: 5_000,
        run: |size| report_errors(each(size, |n| format!("let x{n};")) + &"?;".repeat(size), size),
    },
    Use {
        name: "syntax errors, each after one more name",
        size: 5_000,
        run: |size| report_errors(each(size, |n| format!("let x{n}; ?;")), size),
    },
    Use {
        name: "syntax errors that each cite an ended scope",
        size: 5_000,
        run: |size| report_errors(each(size, |n| format!("{{ own x{n}; }} x{n};\n")), size),
    },
    Use {
        name: "closing brackets beside a token that matches a run of them",
        size: 20_000,
        run: |size| {
            let text = r#"start T; scanning contextual; token N = /[a-z]+/; token Op = /[<>]+/; T -> N | N "<" T ">" | "(" Op ")";"#;
            parse(text.parse::<Grammar>().expect("it is LR(1)").parser(), "a<".repeat(size) + "a" + &">".repeat(size));
        },
    },
    Use {
        name: "openings of a comment that is never closed",
        size: 20_000,
        run: |size| {
            let text = r#"start S; skip /\/\*[^#]*#/; S -> ("/" | "*")*;"#;
            parse(text.parse::<Grammar>().expect("it is LR(1)").parser(), "/*".repeat(size));
        },
    },
    Use {
        name: "refused deltas among as many names",
        size: 5_000,
        run: |size| {
            let mut parser = parser();
            parser.apply(&prelude(size)).expect("it is valid");
            let misspelt: Delta<Trees> = "delta { add Item -> Nme; }".parse().expect("it is a delta");
            assert!((0..size).all(|_| parser.apply(&misspelt).is_err()));
        },
    },
];

const EXPRESSIONS: &str = r#"start S; skip /\s+/; token Name = /[a-z]+/; left 1 "+"; K -> "{" S "}"; transform T -> "!";
    E -> Name | "(" E ")" | E "+" E; S -> (E ";" | K | T)*;"#;

/// Parses `text`, in which each `!` applies the next delta. No more than a few may need the whole check.
fn parse_with_forms(more_rules: &str, deltas: String, text: String) {
    let grammar: Grammar = format!("{EXPRESSIONS} {more_rules}").parse().expect("it is LR(1)");
    let mut deltas = Delta::read_all(&deltas, &Limits::new()).expect("they are deltas").into_iter();
    let mut parser = grammar.parser().on_transform(move |_, delta| {
        **delta = deltas.next().expect("there is one for each `!`");
        Ok(())
    });
    parser.parse(&text).expect("it is valid");
    assert!(parser.statistics().grammars_checked < 10, "{:?}", parser.statistics());
}

/// These change the grammar's structure at each step, so their sizes are smaller.
pub const FORMS: [Use; 8] = [
    Use {
        name: "names of an inline nonterminal",
        size: 400,
        run: |size| {
            let deltas = each(size, |n| format!(r#"delta {{ add inline V -> "@{n}"; }}"#));
            parse_with_forms(r#"E -> V; inline V -> "-";"#, deltas, each(size, |n| format!("! @{n};")));
        },
    },
    Use {
        name: "operators of a nonterminal that also has inline productions",
        size: 400,
        run: |size| {
            let deltas = each(size, |n| format!(r#"delta {{ left {n} "@{n}"; add V -> V "@{n}" V; }}"#));
            let rules = r#"E -> "[" V "]"; V -> Name; inline V -> "-";"#;
            parse_with_forms(rules, deltas, each(size, |n| format!("! [a @{n} -];")));
        },
    },
    Use {
        name: "forms with a nonterminal of their own, and then a syntax error",
        size: 400,
        run: |size| {
            let grammar: Grammar = EXPRESSIONS.parse().expect("it is LR(1)");
            let mut parser = grammar.parser();
            let deltas = each(size, |n| format!(r##"delta {{ add E -> "@{n}" N{n}; add N{n} -> "-" "#{n}"; }}"##));
            for delta in Delta::read_all(&deltas, &Limits::new()).expect("they are deltas") {
                parser.apply(&delta).expect("it is valid");
            }
            assert!(parser.parse("a + ;").is_err());
        },
    },
    Use {
        name: "forms that each use a rule with parameters",
        size: 400,
        run: |size| {
            let deltas = each(size, |n| format!(r#"delta {{ add E -> "@{n}" L<"W{n}">; }}"#));
            parse_with_forms(r#"L<X> -> "[" X ** "," "]";"#, deltas, each(size, |n| format!("! @{n} [W{n}];")));
        },
    },
    Use {
        name: "nested scopes, each with a form and its nonterminal",
        size: 400,
        run: |size| {
            let deltas =
                each(size, |n| format!(r##"delta until K {{ add E -> "@{n}" N{n}; add N{n} -> E "#{n}"; }}"##));
            parse_with_forms("", deltas, each(size, |n| format!("{{ ! @{n} a #{n};")) + &"}".repeat(size));
        },
    },
    Use {
        name: "modules with a form and its nonterminal, loaded and then unloaded",
        size: 400,
        run: |size| {
            let load = |n| format!(r##"delta {{ module "m{n}" {{ add E -> "@{n}" N; add N -> E "#"; }} }}"##);
            let deltas = each(size, load) + &each(size, |n| format!(r#"delta {{ unload "m{n}"; }}"#));
            parse_with_forms("", deltas, "! a;".repeat(2 * size));
        },
    },
    Use {
        name: "forms that each need unfolding",
        size: 400,
        run: |size| {
            let deltas = each(size, |n| format!(r#"delta {{ add E -> "@{n}" "X{n}"? "Y" "." | "@{n}" "Y" "!"; }}"#));
            parse_with_forms("", deltas, each(size, |n| format!("! @{n} Y .;")));
        },
    },
    Use {
        name: "syntax errors in a right-recursive list",
        size: 400,
        run: |size| {
            let grammar = r#"start S; skip /\s+/; S -> | E ";" S; E -> "a" | "(" E ")" | error;"#;
            let grammar: Grammar = grammar.parse().expect("it is LR(1)");
            let mut parser = grammar.parser().options(Options::new().tables(TableForm::Merged));
            assert_eq!(parser.recover(&"a ; ) ;\n".repeat(size)).errors.len(), size);
        },
    },
];
