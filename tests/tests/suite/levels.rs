//! A level for each operand.

use crate::support::{assert_has, delta, grammar, outcome, parse, parser};
use std::{cell::RefCell, rc::Rc};
use tlr_macros::tlr_grammar;
use tlr_runtime::parts::at_level;
use tlr_runtime::{Event, Grammar, Limits, Options, TableForm};
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::pratt::{self, Notation};

const ARITHMETIC: &str = r#"
    token N = /[a-z]/; S -> E;
    E -> N | "(" E ")";
    E:65 -> E:65 "+" E:66;
    E:70 -> E:70 "*" E:71;
"#;

/// The tree as brackets around each operation.
fn grouped(productions: &str, deltas: &str, input: &str) -> String {
    let mut tree = parse(&format!("{ARITHMETIC} {productions}"), deltas, input);
    for name in 'a'..='z' {
        tree = tree.replace(&format!("(E (N {name}))"), &name.to_string());
    }
    let tree = tree.replace("(E ", "(");
    tree.strip_prefix("(S ").and_then(|it| it.strip_suffix(')')).unwrap_or(&tree).into()
}

fn refusal(productions: &str) -> String {
    format!(r"start S; skip /\s+/; {ARITHMETIC} {productions}").parse::<Grammar>().unwrap_err().to_string()
}

#[test]
fn levels_agree_with_a_pratt_parser() {
    let [mut trees, mut errors] = [0; 2];
    for seed in 0..120 {
        let bytes = seeded_bytes(seed, 4000);
        let dice = &mut Dice::new(&bytes);
        let form = [TableForm::Automatic, TableForm::Canonical, TableForm::Merged][dice.below(3)];
        let mut notations = vec![Notation::atom()];
        let mut changed = parser(r#"S -> E; E -> "x";"#, "").options(Options::new().tables(form));
        for number in 0..8 {
            notations.push(Notation::draw(dice, number));
            changed.apply(&delta(&format!("add {};", notations[notations.len() - 1].production()))).unwrap();
            if dice.one_in(5) {
                let gone = notations.remove(1 + dice.below(notations.len() - 1));
                changed.apply(&delta(&format!("remove {};", gone.production()))).unwrap();
            }
        }
        assert_eq!(changed.statistics().fallbacks, 0, "{}", changed.grammar());
        let mut read = changed.grammar().to_string().parse::<Grammar>().unwrap().parser();
        for _ in 0..20 {
            let words = pratt::term(&notations, 4, dice);
            let expected = pratt::parse(&notations, &words).map_or("syntax".into(), |tree| format!("(S {tree})"));
            *(if expected == "syntax" { &mut errors } else { &mut trees }) += 1;
            for parser in [&mut changed, &mut read] {
                assert_eq!(outcome(parser.parse(&words.join(" "))), expected, "{words:?}\n{}", parser.grammar());
            }
        }
    }
    assert!(trees > 1000 && errors > 200, "{trees} {errors}");
}

#[test]
fn they_state_what_precedence_cannot() {
    let comparisons = r#"E:50 -> E:51 "<=" E:51 | E:51 "<=" E:51 "<=" E:51 | E:51 "=" E:51 | E:51 "=" E:51 ":>" E:51;"#;
    assert_eq!(grouped(comparisons, "", "a <= b + c <= d"), "(a <= (b + c) <= d)");
    assert_eq!(grouped(comparisons, "", "a = b :> t * u"), "(a = b :> (t * u))");
    assert_eq!(grouped(comparisons, "", "a = b"), "(a = b)");
    assert_eq!(grouped(comparisons, "", "a = b = c"), "syntax");
}

#[test]
fn an_operand_reads_on_over_a_word_that_the_form_around_it_can_do_without() {
    let forms = r#"E -> "?" E; E:50 -> E:51 "<=" E:51 | E:51 "<=" E:51 "<=" E:51;"#;
    assert_eq!(grouped(forms, "", "a <= ? b <= c <= d"), "(a <= (? (b <= c <= d)))");
    let mut parser = parser(ARITHMETIC, "");
    parser.apply(&delta(&forms.replace("; E", "; add E").replacen("E", "add E", 1))).unwrap();
    let without = parser.apply(&delta(r#"remove E -> E:51 "<=" E:51;"#));
    assert_eq!(without.unwrap_err().reason().code(), "conflict");
}

#[test]
fn an_operand_at_the_right_end_reads_on() {
    let forms = r#"E -> "\\" N "." E; E:75 -> "~" E:75; E:90 -> E:90 E:91; E -> E "!";"#;
    assert_eq!(grouped(forms, "", "a * \\x. b + c"), r"(a * (\\ (N x) . (b + c)))");
    assert_eq!(grouped(forms, "", "~ f a b! * c"), "((~ ((f a) (b !))) * c)");
}

#[test]
fn reading_on_never_takes_a_closing_word_or_another_reading() {
    let bars = refusal(r#"E:90 -> E:90 E:91; E -> "|" E "|";"#);
    assert_has(&bars, r#"`E -> "|" E "|"`"#);
    assert_has(&bars, "example:");
    let braces = refusal(r#"E -> "{" E "}"; E:65 -> E:65 "+" "{" E "}";"#);
    assert_has(&braces, r#"E:65 -> E:65 "+" "{" E "}""#);
    let two_levels = refusal(r#"E:50 -> E:50 "+" E:51;"#);
    assert_has(&two_levels, r#"E:50 -> E:50 "+" E:51"#);
    let cast = refusal(r#"E -> "{" E:20 ":" E "}"; E:20 -> E:21 "->" E; E:10 -> E:11 ":" E:10;"#);
    assert_has(&cast, r#"it would take the ":" of `E -> "{" E • ":" E "}"`"#);
    for message in [bars, braces, two_levels] {
        assert!(!message.contains("E -> E`") && !message.contains("E⟦E⟧") && !message.contains("%shift"), "{message}");
    }
    for added in
        [r#"add E:90 -> E:90 E:91; add E -> "|" E "|";"#, r#"add E:50 -> E:50 "+" E:51;"#, r#"add S -> "?" E "+";"#]
    {
        assert_eq!(parser(ARITHMETIC, "").apply(&delta(added)).unwrap_err().reason().code(), "conflict", "{added}");
    }
}

#[test]
fn mistakes_are_named() {
    assert_has(refusal("E:10 -> E:20;"), "cannot only change the level of E");
    assert_has(refusal(r#"E:65 -> E "+" E:66;"#), "which reads the same");
    assert_has(refusal(r#"E -> "!" N:3;"#), "only the name of a nonterminal");
    assert_has(refusal(r#"E -> "!" F:3;"#), "unknown symbol F");
    assert_has(refusal(r#"inline E -> "!";"#), "its head has levels");
    assert_has(refusal(r#"P<X>:3 -> X;"#), "cannot have a level");
    assert_has(refusal(r#"E -> "!" E:x;"#), "expected a level");
    assert_has(refusal(r#"E -> "!" E:1 -> "?";"#), "a `;` is missing");
}

#[test]
fn traces_and_messages_show_no_chain() {
    let reductions = Rc::new(RefCell::new(Vec::new()));
    let seen = reductions.clone();
    let mut observed = parser(ARITHMETIC, "").observe(move |event| {
        if let Event::Reduce { production, head, .. } = event {
            seen.borrow_mut().push(format!("{head}: {production}"));
        }
    });
    observed.parse("a + b").unwrap();
    assert_eq!(*reductions.borrow(), ["E: E -> N", "E: E -> N", r#"E: E:65 -> E:65 "+" E:66"#, "S: S -> E"]);

    let described = format!(r#"{ARITHMETIC} describe E "an expression"; E:10 -> "not" E:10;"#);
    assert_has(parser(&described, "").parse("a + )").unwrap_err(), "expected an expression");
    assert_eq!(grammar(&described).warnings(), []);
}

#[test]
fn a_scope_brings_levels_and_takes_them_away() {
    let productions = r#"S -> E ++ ";"; E -> "x" | "let" T E "end"; transform T -> "!";"#;
    let deltas = r#"delta until E { add E:5 -> E:6 "^" E:5; }"#;
    let tree = "(S (E let (T !) (E (E x) ^ (E (E x) ^ (E x))) end) ; (E x))";
    assert_eq!(parse(productions, deltas, "let ! x ^ x ^ x end; x"), tree);
    assert_eq!(parse(productions, deltas, "let ! x end; x ^ x"), "syntax");

    let inside = r#"E -> "[" T E "]"; transform T -> "!";"#;
    let deltas = r#"delta until E { add E:67 -> E:67 "&" E:68; }"#;
    assert_eq!(grouped(inside, deltas, "a + [! b + c & d * e] * f"), "(a + (([ (T !) (b + (c & (d * e))) ]) * f))");
}

#[test]
fn they_are_saved_and_loaded() {
    let written = grammar(ARITHMETIC);
    let loaded = Grammar::from_bytes(&written.to_bytes(), &Limits::new()).unwrap();
    assert_has(&loaded, r#"E:65 -> E:65 "+" E:66;"#);
    assert_eq!(outcome(loaded.parser().parse("a+b*c")), outcome(written.parser().parse("a+b*c")));
}

macro_rules! calculator {
    ($name:ident, $($setting:tt)*) => {
        #[tlr_grammar(start = E, skip = " ", $($setting)*)]
        mod $name {
            #[token(N = "[0-9]+")]
            fn number(text: &str) -> i64 {
                text.parse().unwrap()
            }

            #[rule(E -> N | "(" E ")")]
            fn atom(value: i64) -> i64 {
                value
            }

            #[rule(E:65 -> E:65 "-" E:66)]
            fn subtract(left: i64, right: i64) -> i64 {
                left - right
            }

            #[rule(E:70 -> E:70 "*" E:71)]
            fn multiply(left: i64, right: i64) -> i64 {
                left * right
            }

            #[rule(E -> "sum" E:66 ++ "," ";")]
            fn sum(terms: Vec<i64>) -> i64 {
                terms.iter().sum()
            }
        }
    };
}
calculator!(as_code, code = always);
calculator!(on_merged_tables, tables = merged);

#[test]
fn they_work_in_the_macro_and_in_typed_deltas() {
    macro_rules! check {
        ($name:ident) => {
            use $name::symbols::E;
            let mut parser = $name::Parser::new();
            assert_eq!(parser.parse("20 - 2 * 3 - sum 1, 2 * 2;").unwrap(), 9);
            let mut change = $name::Delta::new();
            change
                .add(E, (at_level(E, 76), "^", at_level(E, 75)), |base: i64, power: i64| base.pow(power as u32))
                .level(75);
            change.add(E, ("neg", at_level(E, 68)), |value: i64| -value).level(68);
            let inverse = parser.apply(&change).unwrap();
            assert_eq!(parser.parse("1 - neg 2 * 2 ^ 3 ^ 2 - 1").unwrap(), 1024);
            parser.apply(&inverse).unwrap();
            assert_eq!(parser.parse("9 - 2 * 3").unwrap(), 3);
        };
    }
    {
        check!(as_code);
    }
    {
        check!(on_merged_tables);
    }
}

#[tlr_grammar(start = E, skip = " ")]
mod without_levels {
    #[rule(E -> "one")]
    fn one() -> i64 {
        1
    }

    #[rule(E -> "[" E "]")]
    fn twice(value: i64) -> i64 {
        2 * value
    }
}

#[test]
fn a_compiled_nonterminal_can_get_its_first_levels_from_a_delta() {
    use without_levels::symbols::E;
    let mut change = without_levels::Delta::new();
    change.add(E, (E, "-", at_level(E, 2)), |left: i64, right: i64| left - right).level(1);
    let mut parser = without_levels::Parser::new();
    parser.apply(&change).unwrap();
    assert_eq!(parser.parse(&format!("[[one]]{}", " - [one] - one".repeat(500))).unwrap(), -1496);
}
