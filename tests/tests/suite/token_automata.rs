//! The automaton of a grammar's tokens: what it matches, and how large it is.

use crate::properties::for_random_bytes;
use crate::support::{assert_has, delta, grammar};
use regex::Regex;
use tlr_runtime::{Grammar, Limit, Limits, Term};
use tlr_tests::dice::Dice;

/// With the Kelvin sign and the long s, which are cases of ASCII letters.
const CHARACTERS: &str = "aAkK\u{212a}sſéÉσςΣ語😀1_-\u{7f}\u{80}\u{d7ff}\u{e000}\u{10ffff}";
const REGEXES: [&str; 14] = [
    r"\w+",
    r"\p{Lu}\p{Ll}*",
    r"[^a]+a",
    r"(?i)ks",
    r"(?i)é_1",
    r"k-1",
    r"\p{Greek}{1,3}",
    r"a[^-]*-",
    r"(?s:.)",
    r"[^\x00-\x7f]+",
    r"(?-u:[a-k])+1?",
    r"(語|😀)+σ",
    r"[\u{d7ff}-\u{e000}]",
    r"a|[a&&b]",
];

fn word(dice: &mut Dice, longest: usize) -> String {
    let letters = 4 + dice.below(CHARACTERS.chars().count());
    (0..=dice.below(longest)).filter_map(|_| dice.pick(CHARACTERS.chars().take(letters))).collect()
}

#[test]
fn tokens_match_what_the_regex_crate_matches() {
    let whole = |regex: &str| Regex::new(&format!("^(?:{regex})$")).unwrap();
    let regexes = REGEXES.map(whole);
    for_random_bytes(|bytes| {
        let mut dice = Dice::new(bytes);
        // In the order in which they win ties.
        let mut tokens = Vec::new();
        let mut words: Vec<_> = (0..dice.below(6)).map(|_| word(&mut dice, 3)).collect();
        words.sort();
        words.dedup();
        let mut notation = String::new();
        let caseless = word(&mut dice, 3);
        tokens.extend(words.iter().map(|word| (Term::literal(word).to_string(), whole(&regex::escape(word)))));
        tokens.push((Term::caseless(&caseless).to_string(), whole(&format!("(?i){}", regex::escape(&caseless)))));
        for (number, choice) in (0..dice.below(4)).map(|_| dice.below(REGEXES.len())).enumerate() {
            notation += &format!("token T{number} = /{}/;", REGEXES[choice]);
            tokens.push((format!("T{number}"), regexes[choice].clone()));
        }
        let items: String =
            tokens.iter().zip(0..).map(|((term, _), place)| format!("I -> {term} => t{place};")).collect();
        let grammar: Grammar = format!("start S; S -> I*; {notation} {items}").parse().unwrap();
        words.extend([caseless.to_uppercase(), caseless]);

        for _ in 0..6 {
            let piece =
                |dice: &mut Dice| if dice.one_in(2) { word(dice, 3) } else { dice.pick(&words).unwrap().clone() };
            let text: String = (0..=dice.below(3)).map(|_| piece(&mut dice)).collect();
            let found = grammar.parser().parse(&text).map_err(|error| error.location().span().start).map(|tree| {
                tree.root().children().map(|item| (item.label().unwrap().to_string(), item.span().end)).collect()
            });
            assert_eq!(found, scan(&text, &tokens), "{grammar} on {text:?}");
        }
    });
}

fn scan(text: &str, tokens: &[(String, Regex)]) -> Result<Vec<(String, usize)>, usize> {
    let mut found = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let winner = |end| {
            Some((tokens.iter().position(|(_, it)| text.get(start..end).is_some_and(|text| it.is_match(text)))?, end))
        };
        let (token, end) = (start + 1..=text.len()).rev().find_map(winner).ok_or(start)?;
        found.push((format!("t{token}"), end));
        start = end;
    }
    Ok(found)
}

fn keywords(spell: impl Fn(usize, &str) -> String) -> String {
    let word =
        |number: usize| (number * 2_654_435_761).to_string().bytes().map(|it| char::from(it + 58)).collect::<String>();
    let rules: String = (1..=1000).map(|number| spell(number, &word(number))).collect();
    format!(r"{rules} token Name = /[_\p{{XID_Start}}]\p{{XID_Continue}}*/; S -> Name => name;")
}

#[test]
fn a_thousand_caseless_keywords_fit_beside_unicode_names() {
    let literals = keywords(|_, word| format!("S -> \"{word}\"i => keyword;"));
    let regexes = keywords(|number, word| format!("token K{number} = /(?i){word}/; S -> K{number} => keyword;"));
    for rules in [literals, regexes] {
        let mut parser = grammar(&rules).parser();
        let labels = ["LPONNMOQP\u{212a}", "lponnmoqpké"]
            .map(|text| parser.parse(text).unwrap().root().label().map(String::from));
        assert_eq!(labels, [Some("keyword".into()), Some("name".into())]);
    }
}

#[test]
fn a_bounded_unicode_word_fits() {
    let mut parser = grammar(r"token Name = /\w{1,31}/; S -> Name;").parser();
    assert_eq!([31, 32].map(|len| parser.parse(&"ż".repeat(len)).is_ok()), [true, false]);
}

#[test]
fn the_limit_names_the_token() {
    let tokens = "token Small = /c+/;\ntoken Huge = /[ab]*a[ab]{14}/; token Last = /d+/;";
    let limits = Limits::new().with(Limit::RegexBytes, 100_000);
    let error = Grammar::read(&format!("start S; S -> Small; {tokens}"), &limits).unwrap_err();
    assert_has(&error, "line 2, column 1: the `regex-bytes` limit of 100000 is exceeded by the token Huge");
    let mut parser = grammar(r#"S -> "s";"#).parser().options(tlr_runtime::Options::new().limits(limits));
    assert_has(parser.apply(&delta(tokens)).unwrap_err(), "exceeded by the token Huge");
}

#[test]
fn a_regex_that_matches_the_empty_string_is_refused_however_it_is_written() {
    for regex in ["a*|[a&&b]", "[a&&b]*", "([a&&b]|a?)b?", "[a&&b]{0}", "(a|[a&&b]?)+", r"\P{any}|"] {
        let error = format!("start S; token A = /{regex}/; S -> A;").parse::<Grammar>().unwrap_err();
        assert_has(error, "matches the empty string");
    }
}
