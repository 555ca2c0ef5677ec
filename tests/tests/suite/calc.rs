use crate::support::{Folder, assert_has};
use tlr_examples::calc;
use tlr_tests::programs::{in_repository, run};

#[test]
fn the_shipped_file_runs() {
    let ended = run(Folder::with(&[]).command("calc").arg(in_repository("examples/calc/operators.calc")), b"");
    assert_eq!((ended.status, &*ended.out), (Some(0), "5\n10\n7\n5\n"));
}

#[test]
fn operators_have_levels_associativity_and_scopes() {
    let cases: [(&str, &[f64]); 7] = [
        ("infixl 7 less = sub; 10 less 4 less 1; 2 + 9 less 1", &[5.0, 10.0]),
        ("infixr 5 <-> = sub; 10 <-> 4 <-> 1; 2 + 9 <-> 1 + 1", &[7.0, 9.0]),
        ("prefix 1 half = sqrt; prefix 20 ~ = neg; half 9 + 7; ~2 ^ 2; -2 ^ 2", &[4.0, 4.0, -4.0]),
        ("postfix 1 % = percent; postfix 20 ! = factorial; 20 + 30%; 2 * 3!", &[0.5, 12.0]),
        ("{ infixl 8 + = mul; 2 + 3 } + 1", &[7.0]),
        ("infixl 1 @ = max; { infixl 1 @ = min; 1 @ 2 } @ 0", &[1.0]),
        ("1+-2", &[-1.0]),
    ];
    for (text, values) in cases {
        assert_eq!(calc::parser().parse(text).unwrap(), values, "{text}");
    }
    for text in ["infix 1 @ = max; 1 @ 2 @ 3", "{ infixl 1 @ = max; 1 } @ 2"] {
        assert_eq!(calc::parser().parse(text).unwrap_err().code(), "syntax");
    }
}

#[test]
fn without_a_file_it_answers_line_by_line() {
    let lines = b"infixl 5 <+> = max\n1 <+>\n  2\n1 + )\n{ infixl 5 <+> = min;\n 3 <+> 4 }\n3 <+> 4\n1 +";
    let ended = run(&mut Folder::with(&[]).command("calc"), lines);
    assert_eq!((ended.status, &*ended.out), (Some(0), "2\n3\n4\n"));
    assert_has(&ended.err, "unexpected `)`");
    assert_has(&ended.err, "unexpected end of input");
}
