//! Verbatim tokens, hooks with state, and what becomes of skipped text.

use crate::support::{assert_has, delta, grammar, outcome, parse, parser};
use tlr_macros::tlr_grammar;
use tlr_runtime::{Delta, Grammar, Limits, Options, Scan, Warning};

const STRINGS: &str = r#"
    skip /\/\*[^*]*\*\//; token Name = /[a-z]+/; token Text = /[^"{]+/;
    S -> Name | "\"" (Text | "{" S "}")* "\"";
"#;

#[test]
fn nothing_is_skipped_where_a_verbatim_token_is_allowed() {
    let productions = STRINGS.replace("{]+/", "{]+/ verbatim");
    let tree = r"(S \ (Text /*) { (S \ (Text  ) { (S (Name x)) } \) } (Text */ b) \)";
    assert_eq!(parse(&productions, "", r#" "/*{ /*c*/ " { x }" }*/ b" "#), tree);
    let error = parser(&productions, "").parse("$ x").unwrap_err();
    assert!(!error.is_incomplete() && error.to_string().contains("unexpected `$`"), "{error}");

    let saved = grammar(&format!("scanning contextual; {productions}"));
    assert_eq!(saved.warnings(), []);
    assert_has(Grammar::from_bytes(&saved.to_bytes(), &Limits::new()).unwrap(), "/ verbatim;");
}

#[test]
fn a_delta_adds_a_verbatim_token_for_a_scope() {
    let productions = r#"S -> B "x"*; B -> "(" T "x"* Q* ")"; transform T -> "!"; nonterminals Q;"#;
    let deltas = r#"delta until B { token Raw = /[^']+/ verbatim; add Q -> "'" Raw? "'"; }"#;
    assert_eq!(
        parse(productions, deltas, "( ! x ' x ' ' ' ) x"),
        "(S (B ( (T !) x (Q ' (Raw  x ) ') (Q ' (Raw  ) ') )) x)"
    );
}

#[test]
fn running_text_that_a_skip_can_outrun_gets_a_warning() {
    let warnings = grammar(&format!("scanning contextual; {STRINGS}")).warnings();
    assert!(matches!(&warnings[..], [Warning::SkippedInside { .. }]), "{warnings:?}");
    assert_has(&warnings[0], "mark Text `verbatim`");
    let operators = r"scanning contextual; skip /\/\/.*/; token Op = /[-+\/]+/; S -> Op;";
    assert_eq!(grammar(operators).warnings(), []);
}

#[derive(Clone, Default)]
struct Delimiter(String);

fn opening(scan: &mut Scan) -> Option<usize> {
    let line = scan.rest().strip_prefix("<<")?.split_once('\n')?.0;
    scan.state::<Delimiter>().0 = format!("\n{line}");
    Some(line.len() + 2)
}

fn document(scan: &mut Scan) -> Option<usize> {
    let Delimiter(end) = std::mem::take(scan.state());
    Some(scan.rest().find(&end)? + end.len())
}

#[test]
fn hooks_share_a_state_in_a_grammar_and_in_a_delta() {
    let tree = r"(S (Open <<A) (Document \n x\nA) (Open <<B) (Document \nA\nB))";
    let input = "<<A\n x\nA <<B\nA\nB";
    let saved = grammar("token Open using opening; token Document using document; S -> (Open Document)*;").to_bytes();
    let loaded = Grammar::from_bytes(&saved, &Limits::new()).unwrap();
    assert_has(loaded.parser().hook("opening", |_| None).parse(input).unwrap_err(), "no function is bound");
    let mut reader = loaded.parser().scan_hook("opening", opening).scan_hook("document", document);
    assert_eq!(outcome(reader.parse(input)), tree);

    let (mut parser, mut change) = (parser(r#"S -> "!";"#, ""), Delta::empty());
    change.scanned_token("Open", opening);
    change.scanned_token("Document", document);
    let inverse = parser.apply(change.then(&delta("add S -> (Open Document)*;"))).unwrap();
    assert_eq!(outcome(parser.parse(input)), tree);
    parser.apply(&inverse).unwrap();
    assert_eq!(outcome(parser.parse(input)), "syntax");
}

#[test]
fn empty_tokens_run_out() {
    let endless = grammar(r#"token Nothing using nothing; S -> Nothing* "a";"#);
    assert!(endless.parser().scan_hook("nothing", |_| Some(0)).parse("  a").is_ok());
    let endless = grammar(r#"token Nothing = /b/ using nothing; S -> Nothing* "a";"#);
    assert_eq!(outcome(endless.parser().hook("nothing", |_| Some(0)).parse("b")), "syntax");
    let twice = grammar(r#"scanning contextual; token D = /;/ using d; S -> "a" D D ";";"#);
    assert_eq!(outcome(twice.parser().hook("d", |_| Some(0)).parse("a;")), "(S a (D ) (D ) ;)");
}

#[tlr_grammar(start = Items, skip = r"\s+", context = Vec<String>, error = String)]
mod commented {
    use tlr_runtime::{Scan, Span};

    #[token(Comment = "#[^\n]*", skip)]
    fn comment(#[context] log: &mut Vec<String>, #[span] span: Span, text: &str) -> Result<(), String> {
        log.push(format!("{text}@{}", span.start));
        if text == "#!" { Err("bad comment".into()) } else { Ok(()) }
    }

    fn count(scan: &mut Scan) -> Option<usize> {
        let is_closing = scan.rest().is_empty() && *scan.state::<usize>() > 0;
        is_closing.then(|| *scan.state::<usize>() -= 1).map(|()| 0)
    }

    fn open(scan: &mut Scan) -> Option<usize> {
        *scan.state::<usize>() += 1;
        scan.rest().starts_with('(').then_some(1)
    }

    #[token(Open, scan = open)]
    #[token(Close, scan = count)]
    fn bracket() {}

    #[rule(Items -> Item* (Open Items Close)?)]
    fn items(count: usize, inner: Option<usize>) -> usize {
        count + 10 * inner.unwrap_or(0)
    }

    #[rule(Item -> "a", transform)]
    fn item() {}
}

fn commented_parser<'a>() -> commented::Parser<'a> {
    // Each change scans the lookahead again, the refused one under another grammar.
    commented::Parser::new(Vec::new()).on_item(|(), delta| {
        delta.skip("#+").add_plain("Item", Vec::<tlr_runtime::Term>::new());
        delta.try_apply().unwrap_err();
        Ok(())
    })
}

#[test]
fn each_skipped_piece_is_seen_once_however_often_it_is_scanned() {
    let mut parser = commented_parser();
    assert_eq!(parser.parse("#x\na #\n#y\n a ( a ( a #z"), Ok(112));
    assert_eq!(parser.context(), &["#x@0", "#@5", "#y@7", "#z@21"]);
    assert_has(parser.parse("a\n #!\n a").unwrap_err(), "line 2, column 2: bad comment");
}

#[test]
fn a_session_keeps_the_state_and_scans_its_end() {
    let mut parser = commented_parser();
    let mut session = parser.session().unwrap();
    for piece in ["a ( #x", " a (", "a #y"] {
        session.feed(piece).unwrap();
    }
    assert_eq!(session.finish(), Ok(111));
    assert_eq!(parser.context(), &["#x@4", "#y@12"]);
}

#[test]
fn a_tree_gives_its_input_back() {
    let grammar = grammar(r#"skip /#.*/; S -> (I ";" | error ";")*; I -> "@"* L "é" | L "é" "!"; inline L -> "l" |;"#);
    let mut parser = grammar.parser().options(Options::new().keep_skipped(true));
    for input in ["", " ", "\u{feff} # c\r\n l  é ;\t@ é; # end", "é ; ! $ ; ;  l ! # x\n ; "] {
        assert_eq!(parser.recover(input).value.unwrap().unparse(), input);
    }
    let mut session = parser.session().unwrap();
    ["l ", " é # x", "\n; "].into_iter().for_each(|piece| session.feed(piece).unwrap());
    let tree = session.finish().unwrap();
    assert_eq!((tree.root().children().last().unwrap().skipped(), tree.skipped_at_end()), (" # x\n", " "));
    assert_eq!(grammar.parser().parse("l é ;").unwrap().unparse(), "lé;");
}
