//! New forms on a large SQL grammar, beside reading and checking all of it.

use std::fs;
use std::path::Path;
use std::process::Command;
use tlr_bench_report::{Unit, median, race, row, timed};
use tlr_runtime::{Delta, Grammar, Trees};
use tlr_tests::large::{Crate, sql_sized_grammar};
use tlr_tests::programs::{binary, output};

/// A name, the edits, and a statement that uses them. `#` stands for the form's number.
type Form = (&'static str, &'static str, &'static str);

struct Forms {
    /// A nonterminal by which the grammar is known.
    sign: &'static str,
    /// The head of its statements.
    statement: &'static str,
    accepted: &'static [Form],
    refused: &'static str,
}

const KNOWN: [Forms; 2] = [
    Forms {
        sign: "clause0",
        statement: "statement",
        accepted: &[
            ("a statement", r#"add statement -> "vacate#" path where;"#, "vacate# NAME WHERE NAME = NUMBER"),
            ("an operator on a new level", r#"left 9# "<#>"; add expr -> expr "<#>" expr;"#, "SELECT NAME <#> NUMBER"),
            (
                "an expression with an old prefix",
                r#"add atom -> CAST "(" expr "into#" path ")";"#,
                "SELECT CAST ( NAME into# NAME )",
            ),
        ],
        refused: r#"add expr -> expr "<?>" expr;"#,
    },
    Forms {
        sign: "table_ref",
        statement: "stmt",
        accepted: &[
            (
                "a statement",
                r#"add stmt -> "vacate#" qualified_name where_clause;"#,
                "vacate# IDENT WHERE IDENT = ICONST",
            ),
            (
                "a statement with an old prefix and its own nonterminal",
                r#"add stmt -> Show#; add Show# -> SHOW "every#" OptTemp TABLE qualified_name ++ ",";"#,
                "SHOW every# TABLE IDENT , IDENT",
            ),
            (
                "an operator on a new level",
                r#"left 12# "<#>"; add a_expr -> a_expr "<#>" a_expr;"#,
                "SELECT IDENT <#> ICONST",
            ),
            (
                "an expression with old keywords",
                r#"add c_expr -> "[" "each#" a_expr FOR ColId IN_P a_expr "]";"#,
                "SELECT [ each# IDENT FOR IDENT IN_P IDENT ]",
            ),
            (
                "a table form with old keywords",
                r#"add table_ref -> "pivot#" "(" table_ref FOR ColId IN_P "(" expr_list ")" ")" opt_alias_clause;"#,
                "SELECT * FROM pivot# ( IDENT FOR IDENT IN_P ( ICONST ) )",
            ),
            (
                "an unreserved keyword after an expression",
                r#"add stmt -> "check#" a_expr REINDEX;"#,
                "check# IDENT REINDEX",
            ),
        ],
        refused: r#"add a_expr -> a_expr "<?>" a_expr;"#,
    },
];

pub fn compare() {
    let file = tempfile::Builder::new().suffix(".y").tempfile().expect("a file can be made");
    fs::write(&file, sql_sized_grammar()).expect("it can be written");
    compare_on("SQL-sized", file.path());
}

/// Prints nothing for a grammar that no forms are known for.
pub fn compare_on(name: &str, yacc: &Path) {
    let convert = |flags: &[&str]| output(Command::new(binary("tlr")).arg("convert").args(flags).arg(yacc));
    let notation = convert(&[]);
    let grammar: Grammar = notation.parse().expect("it is LR(1)");
    let Some(forms) = KNOWN.iter().find(|forms| grammar.has_symbol(tlr_runtime::Term::named(forms.sign))) else {
        return;
    };
    crate::extending::check_beside_reading(name, &notation, forms.statement);
    let source = convert(&["--rust"]) + include_str!("../../../data/forms_driver.rs");
    let program = Crate::new("bench-forms", &source).build("release");
    let file = tempfile::NamedTempFile::new().expect("a file can be made");
    fs::write(&file, &notation).expect("it can be written");

    for (place, (form, edits, usage)) in forms.accepted.iter().enumerate() {
        let mut driver = Command::new(&program);
        let [whole, read @ .., first, fresh, compiled, by_machine] =
            medians(driver.arg(file.path()).args([edits, usage, forms.statement]));
        let show =
            |work: &str, seconds| row(&format!("{name}: {work}"), Unit::Seconds, seconds, ("the whole grammar", whole));
        show(&format!("{form}, read"), read[2]);
        show("the same, compiled", compiled);
        show("the same, by a machine in the middle of a parse, read", by_machine);
        if place + 1 == forms.accepted.len() || place == 0 {
            show("the same, first in a new parser, read", read[1]);
            show("the same, first in a new parser, compiled", fresh);
        }
        if place == 0 {
            show("the same, first in the process, read", read[0]);
            show("the same, first in the process, compiled", first);
        }
    }

    let refused: Delta<Trees> = format!("delta {{ {} }}", forms.refused).parse().expect("it is a delta");
    let mut refuse = || {
        timed(|| assert_eq!(grammar.parser().apply(&refused).map_err(|it| it.reason().code()).err(), Some("conflict")))
    };
    let [refusal, whole] = race(11, [&mut refuse, &mut || timed(|| notation.parse::<Grammar>())]);
    row(&format!("{name}: a conflict, asked only for its kind"), Unit::Seconds, refusal, ("the whole grammar", whole));
}

/// Of each number that the driver prints.
fn medians(driver: &mut Command) -> [f64; 8] {
    const ROUNDS: usize = 9;
    let numbers = |printed: String| printed.lines().map(|line| line.parse().expect("it prints seconds")).collect();
    let runs: Vec<Vec<f64>> = (0..ROUNDS).map(|_| numbers(output(driver))).collect();
    std::array::from_fn(|place| median(runs.iter().map(|run| run[place]).collect()))
}
