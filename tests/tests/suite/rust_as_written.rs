//! Grammars that `macro_rules!` writes, and names and types that the macro must not mind.

use std::error::Error;
use std::num::ParseIntError;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Span, SyntaxError};

macro_rules! of_text {
    ($v:vis $start:ident, $result:ty, $unit:ty, $text:ty, $regex:literal, $plus:literal, $level:expr, $list:ty, $setting:meta, $rule:meta, $item:item) => {
        #[tlr_grammar(start = $start, $setting)]
        $v mod fragments {
            #[token(N = $regex)]
            fn number(text: $text) -> $result {
                text.parse()
            }

            #[rule(E -> E $plus E, left = $level)]
            fn sum(a: u8, b: u8) -> u8 {
                a + b
            }

            #[$rule]
            fn mark() -> $unit {}

            #[rule($start -> Mark $list)]
            fn start(value: u8) -> u8 {
                value
            }

            $item
        }
    };
}

of_text! {
    pub S, Result<u8, std::num::ParseIntError>, (), &str, "[0-9]+", "+", 5, Same<E>, skip = " ", rule(Mark -> "#"),
    #[rule(E -> N)] #[rule(Same<T> -> T)] fn same(value: u8) -> u8 { value }
}

macro_rules! of_tokens {
    ($pattern:pat, $binding:ident, $bound:expr, $object:ty) => {
        #[tlr_grammar(start = S, tokens = u8, context = &$object)]
        mod guarded {
            #[token(Mark = $pattern)]
            #[token(Small = $binding if *$binding < 2 * $bound)]
            fn token() {}

            #[rule(S -> Mark Small)]
            fn start() {}
        }
    };
}

of_tokens!(0 | 1, value, 2 + 3, dyn Send + Sync);

#[test]
fn fragments_mean_what_they_would_if_written_out() {
    assert_eq!(fragments::Parser::new().parse("# 1 + 2 + 3"), Ok(6));
    assert_eq!(fragments::Parser::new().parse("# 999").unwrap_err().code(), "user");
    let accepts = |tokens: [u8; 2]| guarded::Parser::new(&()).parse_tokens(tokens.map(|it| (it, 0..0))).is_ok();
    assert_eq!([[0, 9], [1, 10], [2, 9]].map(accepts), [true, false, false]);
}

#[tlr_grammar(start = s, context = u8, generics(F: for<'a> Fn(&'a i8)))]
#[allow(unused_imports)]
mod shadowing {
    use self::symbols::*;

    #[rule(s -> options storage from to slot context machine observer f dialect transform, transform)]
    #[rule(options -> bool)]
    #[rule(storage -> str)]
    #[rule(from -> u32)]
    #[rule(to -> usize)]
    #[rule(slot -> गिनती)]
    #[rule(context ->)]
    #[rule(machine ->)]
    #[rule(observer ->)]
    #[rule(f ->)]
    #[rule(dialect ->)]
    #[rule(transform ->)]
    #[rule(bool ->)]
    #[rule(str ->)]
    #[rule(u32 ->)]
    #[rule(usize ->)]
    fn संख्या() {}

    #[token(गिनती = "1")]
    fn चिह्न() {}
}

#[test]
fn no_symbol_disturbs_the_generated_code() {
    assert!(shadowing::Parser::<fn(&i8)>::new(0).on_संख्या(|(), _| Ok(())).parse("1").is_ok());
}

#[derive(Debug)]
pub struct Bad(ParseIntError);

impl std::fmt::Display for Bad {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("bad number")
    }
}

impl Error for Bad {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.0)
    }
}

macro_rules! failing {
    ($name:ident, $error:ty) => {
        #[tlr_grammar(start = S, error = $error)]
        mod $name {
            #[token(N = "[0-9]+")]
            fn number(text: &str) -> Result<u8, super::Bad> {
                text.parse().map_err(super::Bad)
            }

            #[rule(S -> N "!"?)]
            fn start(_: u8, is_loud: bool) -> Result<(), super::Bad> {
                if is_loud { number("").map(drop) } else { Ok(()) }
            }
        }
    };
}

failing!(plainly, super::Bad);
failing!(boxed, Box<dyn std::error::Error>);

#[test]
fn the_causes_of_a_users_error_are_kept() {
    let chain = |error: &dyn Error| {
        let causes = std::iter::successors(error.source(), |&cause| cause.source());
        causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}"))
    };
    let [large, empty] =
        ["999", ""].map(|text| format!("line 1, column 1: bad number: {}", text.parse::<u8>().unwrap_err()));
    assert_eq!(chain(&plainly::Parser::new().parse("999").unwrap_err()), large);
    assert_eq!(chain(&boxed::Parser::new().parse("1!").unwrap_err()), empty);
    assert_eq!(chain(&plainly::Parser::new().observe(drop).parse("1!").unwrap_err()), empty);

    let grammar: tlr_runtime::Grammar = r#"start S; transform S -> "a";"#.parse().unwrap();
    let mut parser = grammar.parser().on_transform(|_, _| Err(Bad("".parse::<u8>().unwrap_err()).into()));
    assert_eq!(chain(&parser.parse("a").unwrap_err()), empty);
}

#[tlr_grammar(start = Lines, skip = " ")]
mod recovering {
    use super::SyntaxError;

    #[rule(Lines -> (Line ";")*)]
    fn lines(lines: Vec<Option<SyntaxError>>) -> Vec<SyntaxError> {
        lines.into_iter().flatten().collect()
    }

    #[rule(Line -> "a" "b")]
    fn good() -> Option<SyntaxError> {
        None
    }

    #[rule(Line -> error | "(" error ")" ".")]
    fn bad(error: SyntaxError) -> Option<SyntaxError> {
        Some(error)
    }
}

#[test]
fn an_action_can_take_the_error_and_what_was_dropped() {
    let errors = recovering::Parser::new().recover("a a b; a b; (b ).; a;").value.unwrap();
    let ranges = |spans: &[Span]| spans.iter().map(|span| (span.start, span.end)).collect::<Vec<_>>();
    let seen: Vec<_> = errors.iter().map(|error| (error.span().start, ranges(error.dropped()))).collect();
    assert_eq!(seen, [(2, vec![(2, 3), (4, 5)]), (13, vec![(13, 14)]), (20, vec![])]);
}

#[test]
fn a_regex_that_ends_in_a_backslash_is_refused_also_when_printed() {
    let mut delta = tlr_runtime::Delta::<tlr_runtime::Trees>::new();
    delta.token("A", "a\\");
    let printed = delta.to_string().parse().unwrap();
    for delta in [delta, printed] {
        assert!(crate::support::grammar(r#"S -> "s";"#).parser().apply(&delta).is_err());
    }
}
