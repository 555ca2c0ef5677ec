//! Messages that lead with the cause: of conflicts, and of syntax errors.

use crate::support::{Folder, assert_has, delta, grammar};
use tlr_runtime::{Conflict, ErrorKind, Grammar, Limits, Reason};
use tlr_tests::dice::{Dice, seeded_bytes};

fn conflicts(text: &str) -> Vec<Conflict> {
    match text.parse::<Grammar>().as_ref().map_err(|error| error.reason()) {
        Err(Reason::Conflict(conflicts)) => conflicts.clone(),
        _ => Vec::new(),
    }
}

fn drawn(text: &str) -> String {
    text.parse::<Grammar>().unwrap_err().render("g.tlr", text)
}

#[test]
fn one_wrong_rule_gives_one_report() {
    let text = "start Sum;\nSum -> Sum \"+\" Product | Product;\nProduct -> Product \"*\" Atom | Atom;\nAtom -> \"1\";\nAtom -> \"-\" Sum;\n";
    assert_eq!(conflicts(text).len(), 1);
    insta::assert_snapshot!("culprit", drawn(text));

    let yacc = "%left '+' '-' '*'\n%%\ne: sum | at | 'n';\nsum: e '+' e | e '-' e | e '*' e;\nat: e '@' 'n';";
    let report = Folder::with(&[("g.y", &yacc)]).run("tlr check g.y").err;
    assert_eq!(report.matches("error: ").count(), 1);
    insta::assert_snapshot!("one_cause", report);
}

#[test]
fn a_refusal_leads_with_what_the_delta_added() {
    let base = grammar(r#"S -> S "+" P | P; P -> P "*" A | A; A -> "1";"#);
    let refusal = base.parser().apply(&delta(r#"add A -> "-" S; add A -> "2";"#)).unwrap_err();
    assert_has(refusal.reason().to_string().lines().next().unwrap(), r#"adding `A -> "-" S`"#);
    insta::assert_snapshot!("added", base.parser().apply(&delta(r#"add A -> "-" S;"#)).unwrap_err());
}

#[test]
fn no_example_has_a_reading_that_precedence_forbids() {
    let text = r#"start E; nonassoc 1 "<"; E -> "n" | E "<" E | E "<" E "<" E;"#;
    assert!(!drawn(text).contains("n < n < n"));
    insta::assert_snapshot!("chain", drawn(text));
}

#[test]
fn the_reports_that_are_left_out_are_counted() {
    let rules: String =
        (0..30).map(|at| format!(r#"S -> "k{at}" E{at}; E{at} -> "x" | E{at} "+{at}" E{at};"#)).collect();
    let text = format!("start S; {rules}");
    assert_eq!(conflicts(&text).len(), 20);
    assert!(drawn(&text).ends_with("note: 10 more reports are left out"));
}

#[test]
fn advice_works_when_it_is_followed() {
    let cases = [
        (r#"S -> L ":" "a" | "n" ":" "b"; L -> "n";"#, "mark `L -> \"n\"` `inline`", ("L ->", "inline L ->")),
        (
            r#"S -> L ":" "a" | "n" ":" "b"; L -> M; M -> "n";"#,
            "`conflicts unfold;`",
            ("S -> L", "conflicts unfold; S -> L"),
        ),
        (r#"S -> S "+" S | "n";"#, r#"`left 5 "+"`"#, ("S -> S", r#"left 5 "+"; S -> S"#)),
        (r#"S -> S "+" S %prec none | "n";"#, "`%shift`", ("%prec none", "%prec none %shift")),
        (r#"S -> "i" S | "i" S "e" S | "n";"#, "`%shift`", ("S |", "S %shift |")),
    ];
    for (rules, advice, (old, new)) in cases {
        assert_has(conflicts(&format!("start S; {rules}"))[0].fix(), advice);
        grammar(&rules.replacen(old, new, 1));
    }
    let unbounded =
        conflicts(r#"start S; S -> A L "x" | B M "y"; A -> "n"; B -> "n"; L -> "l" | L "l"; M -> "l" | M "l";"#);
    assert!(!unbounded[0].fix().contains("inline") && !unbounded[0].fix().contains("unfold"));
}

/// Adds rules that are made of the grammar's own symbols, until twenty have brought conflicts.
fn cited_of_twenty(text: &str) -> usize {
    let whole: Grammar = text.parse().unwrap();
    let productions: Vec<_> = whole.productions().collect();
    let lines: Vec<_> = text.lines().collect();
    let wrong = |seed| {
        let bytes = seeded_bytes(seed, 16);
        let dice = &mut Dice::new(&bytes);
        let mut pick = |count: usize| (dice.below(256) * 256 + dice.below(256)) % count;
        let (head, _) = productions[pick(productions.len())].split_once(" ->")?;
        let body: Vec<_> = productions[pick(productions.len())].split(' ').skip(2).collect();
        let rule = format!("{head} -> {}", body[..body.len().min(1 + pick(3))].join(" "));
        let at = 1 + pick(lines.len());
        let report = conflicts(&format!("{}\n{rule};\n{}", lines[..at].join("\n"), lines[at..].join("\n")));
        Some(report.first()?.productions().iter().any(|cited| cited.production() == rule.trim_end()))
    };
    (0..).filter_map(wrong).take(20).filter(|&is_cited| is_cited).count()
}

const LUA: &str = r#"start Block; skip /\s+/; token Name = /[a-z_]+/; token Number = /[0-9]+/;
describe Statement "a statement"; describe Expr "an expression"; describe Name "a name";
left 1 "or"; left 2 "and"; left 3 "<" "=="; right 4 ".."; left 5 "+" "-"; left 6 "*"; right 8 "^";
Block -> Statements | Statements "return" Exprs;
Statements -> | Statements Statement;
Statement -> Variable "=" Exprs ";" | Call ";" | "do" Block "end" | "while" Expr "do" Block "end";
Statement -> "if" Expr "then" Block Else "end" | "repeat" Block "until" Expr ";" | "break" | "goto" Name;
Statement -> "for" Name "=" Expr "," Expr "do" Block "end" | "for" Names "in" Exprs "do" Block "end";
Statement -> "function" Name Body | "local" "function" Name Body | "local" Names "=" Exprs ";";
Else -> | "else" Block | "elseif" Expr "then" Block Else;
Body -> "(" ")" Block "end" | "(" Names ")" Block "end";
Names -> Name | Names "," Name;
Exprs -> Expr | Exprs "," Expr;
Variable -> Name | Prefix "[" Expr "]" | Prefix "." Name;
Prefix -> Variable | Call | "(" Expr ")";
Call -> Prefix Arguments | Prefix ":" Name Arguments;
Arguments -> "(" ")" | "(" Exprs ")" | Table;
Table -> "{" "}" | "{" Fields "}";
Fields -> Field | Fields "," Field;
Field -> Expr | Name "=" Expr | "[" Expr "]" "=" Expr;
Expr -> "nil" | Number | Prefix | Table | "function" Body | "not" Expr %prec 7 | "-" Expr %prec 7;
Expr -> Expr "or" Expr | Expr "and" Expr | Expr "<" Expr | Expr "==" Expr | Expr ".." Expr;
Expr -> Expr "+" Expr | Expr "-" Expr | Expr "*" Expr | Expr "^" Expr;"#;

#[test]
fn the_first_report_cites_a_wrong_rule_nine_times_in_ten() {
    let c11 = Folder::with(&[("g.y", &include_str!("../../data/c11.y"))]).run("tlr convert g.y").out;
    let cited = [cited_of_twenty(&c11), cited_of_twenty(LUA)];
    assert!(cited.iter().all(|&count| count >= 18), "{cited:?}");
}

#[test]
fn a_syntax_error_speaks_the_languages_words() {
    let lua: Grammar = LUA.parse().unwrap();
    let loaded = Grammar::from_bytes(&lua.to_bytes(), &Limits::new()).unwrap();
    let inputs =
        ["while a do\n  b = 1;\n", "a = ;", "f(a, b;", "a = 1 2", "whiel a do end", "if a thne end", "local 1"];
    let messages =
        |grammar: &Grammar| inputs.map(|input| grammar.parser().parse(input).unwrap_err().render("a.lua", input));
    assert_eq!(messages(&lua), messages(&loaded));
    insta::assert_snapshot!("lua", messages(&lua).join("\n\n"));

    let ErrorKind::Syntax(error) = lua.parser().parse("a = ;").unwrap_err().into_kind() else { panic!() };
    assert_eq!(error.expected().len(), 8);
    assert_has(
        r#"start S; S -> "a"; describe T "a thing";"#.parse::<Grammar>().unwrap_err(),
        "column 29: unknown symbol T",
    );
}

#[test]
fn so_do_those_of_c() {
    let inputs = [
        "int x = ;",
        "void f(void) {\n  if (a) {\n    g();\n",
        "void f(void) { retrun x; }",
        "void f(void) { whlie (a < b) { } }",
        "typedef int length;\nlenght x;",
        "unsinged x;",
        "int f(int a, ) {}",
        "void f(void) { x = a b; }",
    ];
    let messages = inputs.map(|input| tlr_examples::c11::parse(input).unwrap_err().render("a.c", input));
    insta::assert_snapshot!("c", messages.join("\n\n"));
}

#[tlr_macros::tlr_grammar(start = S, skip = " ")]
mod fixed {
    #[token(Name = "[a-z]+")]
    fn name() {}

    #[rule(S -> "begin" (Name | "print" Name | S)* "end")]
    fn block(_: usize) {}
}

#[test]
fn a_compiled_grammar_has_closers_and_suggestions_as_a_read_one_has() {
    for input in ["begin a begin b", "begni a end"] {
        let message = fixed::Parser::new().parse(input).unwrap_err().to_string();
        assert_eq!(message, fixed::Parser::new().grammar().parser().parse(input).unwrap_err().to_string());
        assert_has(
            message,
            if input.ends_with('b') {
                "`end` would close the `begin` at line 1, column 9"
            } else {
                "did you mean `begin`"
            },
        );
    }
}
