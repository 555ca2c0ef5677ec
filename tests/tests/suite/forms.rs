//! The forms of the tables cannot be told apart, except by their size.

use crate::properties::for_random_bytes;
use crate::support::{Folder, assert_has, grammar};
use std::cell::RefCell;
use tlr_runtime::{Delta, Grammar, Limit, Limits, Options, TableForm};
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::scenario::{FORMS, contested_grammar, random_grammar};

/// Feeds words that are mostly expected, and then recovers from the errors in all of them.
fn story(grammar: &Grammar, form: TableForm, mut dice: Dice) -> Vec<String> {
    let story = RefCell::new(Vec::new());
    let mut parser = grammar.parser().options(Options::new().tables(form)).on_transform(|_, _| Ok(()));
    let mut text = String::new();
    let mut session = parser.session().unwrap();
    for _ in 0..60 {
        let expected: Vec<_> = session.expected().unwrap().iter().map(ToString::to_string).collect();
        let letters = expected.iter().filter_map(|word| word.strip_prefix('"')?.chars().next());
        let likely = dice.pick(letters).filter(|_| !dice.one_in(8));
        let word = likely.or_else(|| dice.pick("abcdefgh".chars())).unwrap().to_string();
        story.borrow_mut().push(format!("{expected:?} {:?}", session.feed(&word).map_err(|it| it.to_string())));
        text += &word;
    }
    drop(session);
    let recovered = parser.observe(|event| story.borrow_mut().push(format!("{event:?}"))).recover(&text);
    story.borrow_mut().extend(recovered.errors.iter().map(ToString::to_string));
    story.into_inner()
}

#[test]
fn sessions_recovery_and_contextual_scanning_are_the_same() {
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let model = if dice.one_in(2) { contested_grammar(&mut dice) } else { random_grammar(&mut dice) };
        let recovery = ["A -> error \"g\";", "B -> error;", "S -> error;"][dice.below(3)];
        let Ok(grammar) = format!("{model} scanning contextual; terminals \"ab\"; {recovery}").parse() else { return };
        let seed = dice.below(256) as u64;
        let [canonical, merged] = FORMS.map(|form| story(&grammar, form, Dice::new(&seeded_bytes(seed, 300))));
        assert_eq!(canonical, merged, "{grammar}");
    });
}

macro_rules! compile {
    ($form:ident) => {
        /// It is not LALR(1), merging would change what precedence decides, and its lists unwind far.
        #[tlr_macros::tlr_grammar(start = S, context = Log, left(1, "c"), nonassoc(2, "<"), tables = $form)]
        mod $form {
            use tlr_runtime::Span;

            pub type Log = Vec<(u8, Span)>;

            #[rule(S -> | Item S)]
            #[rule(Item -> "a" B "c" | "b" B "d" | "a" C "d" | "b" C "c" | "x" D "c" | "y" D "d" | "(" Sum ")")]
            fn item(#[context] log: &mut Log, #[span] span: Span) {
                log.push((0, span));
            }

            #[rule(B -> | "e" Gap B)]
            #[rule(D -> "e" D | "f" "c")]
            #[rule(Sum -> "f" | Sum "<" Sum)]
            fn first(#[context] log: &mut Log, #[span] span: Span) {
                log.push((1, span));
            }

            #[rule(C -> | "e" Gap C)]
            #[rule(D -> "f", prec = 1)]
            #[rule(Gap ->)]
            fn second(#[context] log: &mut Log, #[span] span: Span) {
                log.push((2, span));
            }
        }
    };
}

compile!(canonical);
compile!(merged);

#[test]
fn compiled_parsers_run_the_same_functions_on_the_same_spans() {
    let accepted = RefCell::new([0, 0]);
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let mut text = String::new();
        for _ in 0..dice.below(8) * dice.below(8) {
            let items = ["aEc", "aEd", "bEc", "bEd", "xEfc", "yEfd", "yEfcd", "(f<f)"];
            let faults = ["aE", "xEfcc", "yEfc", "(f<f<f)", "aEf", ")"];
            let item = if dice.one_in(40) { dice.pick(faults) } else { dice.pick(items) };
            text += &item.unwrap().replace('E', &"e".repeat(dice.below(10) * dice.below(10)));
        }
        let mut canonical = canonical::Parser::new(Vec::new());
        let mut merged = merged::Parser::new(Vec::new());
        let outcome = canonical.parse(&text);
        assert_eq!(merged.parse(&text), outcome, "{text}");
        assert_eq!(merged.context(), canonical.context(), "{text}");
        assert_eq!(merged.statistics().states_built, 0);
        accepted.borrow_mut()[usize::from(outcome.is_ok())] += 1;
    });
    assert!(accepted.into_inner().iter().all(|&count| count > 100));
}

/// Each keyword gives each name a canonical state of its own.
fn many_keywords(count: usize) -> (Grammar, String) {
    let forms: String = (0..count)
        .map(|it| format!(r#"Item -> "k{it}" Name "k{it}"; Name -> "w{it}" | "w{it}" "." "w{it}";"#))
        .collect();
    let rules = r#"S -> (Item | B | D ";")*; B -> "{" S "}"; transform D -> "!";"#;
    let text = (0..count * 50).map(|it| format!("k{0} w{1} k{0} ", it % count, it / count)).collect();
    (grammar(&format!("{rules} {forms}")), text)
}

#[test]
fn states_do_not_multiply_with_the_variety_of_the_input() {
    let (grammar, text) = many_keywords(200);
    // The table is merged with a scope open and the stack frozen, and the scope's end replaces it.
    let text = format!("{{ !; {text} new }} {text}");
    let parse = |form| {
        let mut parser = grammar.parser().options(Options::new().tables(form)).on_transform(|_, delta| {
            **delta = r#"delta until B { add Item -> "new" | "new" "(" Name ")"; }"#.parse::<Delta<_>>()?;
            Ok(())
        });
        (parser.parse(&text).unwrap().to_string(), parser.statistics().states_built)
    };
    let [canonical, automatic, merged] = [TableForm::Canonical, TableForm::Automatic, TableForm::Merged].map(parse);
    assert!(canonical.0 == automatic.0 && canonical.0 == merged.0);
    assert!(
        canonical.1 > 16_000 && automatic.1 < 4_000 && merged.1 < 4,
        "{} {} {}",
        canonical.1,
        automatic.1,
        merged.1
    );
}

#[test]
fn check_reports_the_size_and_what_is_too_large() {
    let folder = Folder::with(&[("large", &many_keywords(200).0.to_string()), ("small", &r#"start S; S -> "s";"#)]);
    let tables = |line| serde_json::from_str::<serde_json::Value>(&folder.run(line).out).unwrap()["tables"].clone();
    assert_eq!(tables("tlr check small --json")["form"], "canonical");
    assert_eq!(tables("tlr check small --json --tables merged")["form"], "merged");
    let large = tables("tlr check large --json");
    assert!(large["form"] == "merged" && large["bytes"].as_u64() < Some(30_000), "{large}");
    assert_has(folder.run("tlr check large").err, " kB of merged tables");
    let forced = folder.run("tlr check large --tables canonical").err;
    assert_has(forced, "the macro cannot compile this grammar: the `table-bytes` limit of 16777216 is exceeded");
}

#[test]
fn a_fixed_parser_gives_the_errors_of_one_that_has_read_its_grammar() {
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        let pieces = ["aec", "xefc", "(f", "<f", ")", "a", "e", "é", "?", "f"];
        let text: String = (0..dice.below(7)).filter_map(|_| dice.pick(pieces)).collect();
        let options = Options::new().limits(Limits::new().with(Limit::StackDepth, 3 + dice.below(8)));
        let wanted = canonical::Parser::new(Vec::new()).options(options).observe(drop).parse(&text);
        assert_eq!(canonical::Parser::new(Vec::new()).options(options).parse(&text), wanted, "{text}");
        assert_eq!(merged::Parser::new(Vec::new()).options(options).parse(&text), wanted, "{text}");
    });
}
