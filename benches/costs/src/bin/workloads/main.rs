//! Does the work that its first argument names. The second is a file of preprocessed C.

// The crate that has this file takes minutes to build in release.
#[path = "../../../../../tests/src/growth.rs"]
#[allow(dead_code, reason = "only its forms are counted")]
mod growth;
mod json;

use std::fs;
use std::hint::black_box;
use tlr_examples::c11;
use tlr_runtime::{Grammar, Term};

/// Callgrind counts only what this function runs.
#[inline(never)]
fn counted(work: &mut dyn FnMut() -> bool) {
    assert!(black_box(work()), "the work gave a wrong result");
}

fn names() {
    let text: String = (0..1000).map(|number| format!("typedef int t{number}; t{number} v{number};\n")).collect();
    // The first change in a process reads the grammar.
    assert!(c11::parse("typedef int t;").is_ok());
    counted(&mut || c11::parse(&text).is_ok());
}

const STATEMENTS: &str = r#"start Program;
skip /\s+/;
token Name = /[a-z][a-z0-9]*/;
left 1 "+" "-";
left 2 "*" "/";
Program -> Statement*;
Statement -> Expr ";" | "if" "(" Expr ")" Block | "while" "(" Expr ")" Block | Declaration;
Block -> "{" Statement* "}";
Expr -> Expr "+" Expr | Expr "-" Expr | Expr "*" Expr | Expr "/" Expr | "(" Expr ")" | Name;
transform Declaration -> "form" Name ";";"#;

fn forms() {
    // A word that stands twice cannot share a column with others, so each form needs new states.
    let grammar: Grammar = STATEMENTS.parse().expect("it is a grammar");
    let text: String =
        (0..200).map(|number| format!("form f{number}; f{number} a + b to{number} {{ c; }} f{number}\n")).collect();
    counted(&mut || {
        let mut number = 0;
        let mut parser = grammar.parser().on_transform(|_, delta| {
            let (opening, middle) = (format!("f{number}"), format!("to{number}"));
            let body = vec![
                Term::literal(&opening),
                Term::named("Expr"),
                Term::literal(&middle),
                Term::named("Block"),
                Term::literal(&opening),
            ];
            delta.add_plain("Statement", body);
            number += 1;
            Ok(())
        });
        parser.parse(&text).is_ok()
    });
}

fn repairs() {
    let faults = ["int f(int a { return a; }", "int g() { return 1 + ; }", "int h() { int x = 1 x++; }", "int v[3]];"];
    let text = faults.join("\nint between(int a) { return a * 2; }\n");
    assert!(c11::parse("typedef int t;").is_ok());
    counted(&mut || matches!(c11::repair(&text), (Some(_), errors) if errors.len() == faults.len()));
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [work, c_file] = &arguments[..] else { panic!("usage: workloads WORK C_FILE") };
    let document = json::document();
    match work.as_str() {
        "code" => counted(&mut || json::as_code::Parser::new().parse(&document).is_ok()),
        "tables" => counted(&mut || json::on_tables::Parser::new().parse(&document).is_ok()),
        "merged" => counted(&mut || json::on_merged_tables::Parser::new().parse(&document).is_ok()),
        "tree" => {
            let grammar: Grammar = json::NOTATION.parse().expect("it is a grammar");
            counted(&mut || grammar.parser().parse(&document).is_ok());
        }
        "c" => {
            let text = fs::read_to_string(c_file).expect("the file can be read");
            counted(&mut || c11::parse(&text).map(std::mem::forget).is_ok());
        }
        "names" => names(),
        "forms" => forms(),
        "growth" => counted(&mut || {
            for one in growth::FORMS {
                (one.run)(1000);
            }
            true
        }),
        "repairs" => repairs(),
        "grammar" => {
            let text = c11::parser().grammar().to_string();
            counted(&mut || text.parse::<Grammar>().is_ok());
        }
        other => panic!("there is no work `{other}`"),
    }
}
