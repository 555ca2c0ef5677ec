//! The built-in lexer and users' own tokens, before and after a change.

use crate::support::{assert_has, grammar, outcome, parse, parser};
use logos::Logos;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Lexeme, Precedence, Span};

const WORDS: &str =
    r#"token Word = /\p{L}+/; S -> (Extend | Item)*; transform Extend -> "!"; Item -> Word | "if" "(" ")";"#;

#[test]
fn the_longest_match_wins_and_then_a_literal() {
    assert_eq!(parse(WORDS, "", "iffy if() żółw"), "(S (Item (Word iffy)) (Item if ( )) (Item (Word żółw)))");
    let delta = r#"delta { add Item -> "né" "." | "<" | "<=>" | "a-b"; }"#;
    assert_eq!(
        parse(WORDS, delta, "! né. nés<=><a-b"),
        "(S (Extend !) (Item né .) (Item (Word nés)) (Item <=>) (Item <) (Item a-b))"
    );
}

#[test]
fn a_removed_keyword_is_a_word_again() {
    let delta = r#"delta { remove Item -> "if" "(" ")"; remove terminals "if"; }"#;
    assert_eq!(parse(WORDS, delta, "if() ! if"), "(S (Item if ( )) (Extend !) (Item (Word if)))");
}

#[test]
fn a_delta_adds_tokens_and_changes_what_is_skipped() {
    let deltas = r#"delta { token Number = /[0-9]+/; skip /#[^\n]*/; add Item -> Number | "SELECT"i "*"; }
        delta { remove skip /\s+/; }"#;
    assert_eq!(parse(WORDS, deltas, "!#note\n12 Select*"), "(S (Extend !) (Item (Number 12)) (Item Select *))");
    assert_eq!(parse(WORDS, deltas, "! !a b"), "syntax");
}

#[test]
fn a_contextual_keyword_steals_no_name() {
    let productions = r#"token Word = /[a-z]+/; S -> Extend Item*; transform Extend -> "!"; Item -> "let" Word;"#;
    let delta = r#"delta { add Item -> "async" Word; }"#;
    assert_eq!(parse(productions, delta, "! let async"), "syntax");
    let tree = "(S (Extend !) (Item let (Word async)) (Item async (Word let)))";
    assert_eq!(parse(&format!("scanning keywords; {productions}"), delta, "! let async async let"), tree);
}

#[tlr_grammar(start = Line, skip = " ", skip(r"/\*", scan = nested_comment), scanning = contextual)]
mod generics {
    pub fn nested_comment(text: &str) -> Option<usize> {
        let (mut depth, mut at) = (0, 0);
        while at == 0 || depth > 0 {
            let (change, len) = match text.as_bytes().get(at..at + 2)? {
                b"/*" => (1, 2),
                b"*/" => (-1, 2),
                _ => (0, 1),
            };
            (depth, at) = (depth + change, at + len);
        }
        Some(at)
    }

    fn raw_string(text: &str) -> Option<usize> {
        let open = text.find('"')?;
        let close = format!("\"{}", &text[1..open]);
        Some(open + 1 + text[open + 1..].find(&close)? + close.len())
    }

    #[token(Raw = r##"r#*""##, scan = raw_string)]
    #[token(Name = "[a-z]+")]
    fn text(text: &str) -> String {
        text.into()
    }

    #[rule(Line -> Type | Raw | Extend Line | "PRINT"i Name)]
    #[rule(Type -> Name)]
    fn same(text: String) -> String {
        text
    }

    #[rule(Type -> Name "<" Type ">")]
    fn applied(name: String, argument: String) -> String {
        format!("{name}({argument})")
    }

    #[rule(Extend -> "!", transform)]
    fn extend() {}
}

fn with_shifts<'a>() -> generics::Parser<'a> {
    use generics::symbols::{Line, Name};
    generics::Parser::new().on_extend(|(), delta| {
        delta.add(Line, ("(", Name, ">>", Name, ")"), |a, b| format!("{a} shifted by {b}"));
        Ok(())
    })
}

#[test]
fn an_added_operator_still_closes_two_brackets() {
    assert_eq!(with_shifts().parse("! a<b<c>>").unwrap(), "a(b(c))");
    assert_eq!(with_shifts().parse("! (a >> b)").unwrap(), "a shifted by b");
}

#[test]
fn hooks_and_caseless_literals_work_on_both_sides_of_a_change() {
    for prefix in ["", "!"] {
        let parse = |text: &str| with_shifts().parse(&format!("{prefix}{text}"));
        assert_eq!(parse(r##"/* a /* b */ c */ r#"x"y"#"##).unwrap(), r##"r#"x"y"#"##);
        assert_eq!(parse("pRINT x").unwrap(), "x");
        assert!(parse("/* /* */ a").unwrap_err().is_incomplete());
    }
}

#[test]
fn a_hook_is_bound_by_name_in_a_grammar_or_a_delta() {
    let hooked = grammar(r#"skip /\/\*/ using comment; S -> "a";"#);
    assert_has(hooked.parser().parse("a").unwrap_err(), "the hook comment");
    assert_eq!(outcome(hooked.parser().hook("comment", generics::nested_comment).parse("/*/**/*/ a")), "(S a)");

    let delta = r"delta { skip /\/\*/ using comment; }";
    assert_eq!(parse(WORDS, delta, "! /**/"), "malformed");
    assert_eq!(
        outcome(parser(WORDS, delta).hook("comment", generics::nested_comment).parse("! /*/**/*/")),
        "(S (Extend !))"
    );
}

#[test]
fn columns_count_characters() {
    let place = parser(WORDS, "").parse("a\n\tżółw ?").unwrap_err().location();
    assert_eq!((place.line(), place.column(), place.span()), (Some(2), Some(7), Span::from(11..12)));
}

#[derive(Logos, Debug)]
#[logos(skip " ")]
enum Token<'i> {
    #[regex("[0-9]+", |lexer| lexer.slice().parse().ok())]
    Number(i64),
    #[regex("[a-z]+|[-+*<>]+")]
    Word(&'i str),
    #[token(";")]
    Semicolon,
}

fn spelling<'t>(token: &'t Token) -> Option<&'t str> {
    if let Token::Word(word) = token { Some(word) } else { None }
}

#[derive(Debug, PartialEq)]
struct Unscannable;

impl From<()> for Unscannable {
    fn from((): ()) -> Self {
        Self
    }
}

#[tlr_grammar(start = Program, tokens = Token<'i>, spelling = spelling, literals(";" = Token::Semicolon), error = Unscannable)]
mod foreign {
    use super::{Token, Unscannable, spelling};

    #[token(Number = Token::Number(value))]
    fn number(value: i64) -> i64 {
        value
    }

    #[token(Word = Token::Word(word))]
    fn word(word: &str) -> &str {
        word
    }

    #[rule(Program -> Declaration* Expr)]
    fn program(_: Vec<&str>, value: i64) -> i64 {
        value
    }

    #[rule(Declaration -> "max" Word ";", transform)]
    fn declaration(operator: &str) -> &str {
        operator
    }

    #[rule(Expr -> Number)]
    fn atom(value: i64) -> i64 {
        value
    }

    #[rule(Expr -> Expr "+" Expr, left = 1)]
    fn add(a: i64, b: i64) -> i64 {
        a + b
    }
}

#[test]
fn tokens_from_logos_become_terminals_that_a_delta_added() {
    use foreign::symbols::Expr;
    let mut parser = foreign::Parser::new().on_declaration(|&mut operator, delta| {
        delta.precedence(operator, Precedence::left(2)).add(Expr, (Expr, operator, Expr), i64::max);
        Ok(())
    });
    let mut parse = |text| parser.parse_tokens(Token::lexer(text).spanned());
    assert_eq!(parse("max <>; max or; 1 + 2 <> 7 or 3"), Ok(8));
    assert_eq!(parse("1 <> 2").unwrap_err().location().span(), Span::from(2..4));
    let error = parse("1 + ?").unwrap_err();
    assert_eq!((error.kind(), error.location().span()), (&tlr_runtime::ErrorKind::User(Unscannable), Span::from(4..5)));
}

#[test]
fn a_parser_of_trees_takes_lexemes() {
    let productions = r#"token Word; S -> Extend Item*; transform Extend -> "!"; Item -> Word;"#;
    let tokens = [Lexeme::literal("!"), Lexeme::token("Word", "new"), Lexeme::token("Word", "old")];
    let mut parser = parser(productions, r#"delta { add Item -> "new" Word; }"#);
    let result = parser.parse_tokens(tokens.into_iter().zip((0..).map(|at| at..at + 1)));
    assert_eq!(outcome(result), "(S (Extend !) (Item new (Word old)))");
}

#[test]
fn a_tree_keeps_spans_of_any_size_beside_texts_of_any_length() {
    let last = u32::MAX as usize;
    let tokens =
        [("one", 0..3), ("two", 3..4), ("", 5..last - 1), ("x", last - 1..last), ("far", usize::MAX - 3..usize::MAX)];
    let grammar: tlr_runtime::Grammar = "start S; token Word; S -> Word*;".parse().unwrap();
    let tree =
        grammar.parser().parse_tokens(tokens.clone().map(|(text, span)| (Lexeme::token("Word", text), span))).unwrap();
    let kept: Vec<_> = tree.root().children().map(|node| (node.text().unwrap(), node.span().range())).collect();
    assert_eq!((&kept[..], tree.root().span().range()), (&tokens[..], 0..usize::MAX));
}

/// The initial ones are matched as the regex crate folds case, and the added ones by a look-up.
#[test]
fn an_added_caseless_literal_matches_what_an_initial_one_does() {
    let cased =
        |character: &char| character.to_lowercase().chain(character.to_uppercase()).any(|other| other != *character);
    let letters: Vec<char> = ('\0'..'\u{a780}').filter(cased).collect();
    for chunk in letters.chunks(100) {
        let literals: String = chunk.iter().map(|letter| format!(r#"| "{letter}"i"#)).collect();
        let mut initial = grammar(&format!(r#"S -> "." {literals};"#)).parser();
        let mut added = grammar(r#"S -> ".";"#).parser();
        added.apply(&crate::support::delta(&format!(r#"add S -> ";" {literals};"#))).unwrap();
        for letter in letters.iter().map(char::to_string) {
            assert_eq!(added.parse(&letter).is_ok(), initial.parse(&letter).is_ok(), "{letter}");
        }
    }
}
