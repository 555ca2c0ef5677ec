use crate::properties::{for_a_share_of, share_of};
use crate::support::{Folder, assert_has};
use tlr_examples::calc;
use tlr_tests::dice::Dice;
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

/// An observer keeps the parser out of its quick loop, and that loop has a quick lexer too.
#[test]
fn the_quick_loop_agrees_with_the_general_one() {
    const PIECES: &str = "1|2|1 + 2|+|-|*|^|(|)|{|}|;|;|@|@@|+-|op|opera| |infixl 6 @ = max;|infixr 9 @@ = sub;|infix 6 op = min;|\
        prefix 8 +- = neg;|prefix 1 op = neg;|postfix 7 * = square;|infixr 6 + = mul;|1 @ 2|{ infixl 7 +- = add; 3 +- 4 }|# c\n";
    let accepted = std::cell::Cell::new(0);
    for_a_share_of(2000, |bytes| {
        let (mut dice, mut text) = (Dice::new(bytes), String::new());
        for piece in (0..16).filter_map(|_| dice.pick(PIECES.split('|'))) {
            let longer = format!("{text}{piece}");
            let result = calc::parser().parse(&longer);
            assert_eq!(format!("{result:?}"), format!("{:?}", calc::parser().observe(drop).parse(&longer)), "{longer}");
            accepted.set(accepted.get() + usize::from(result.is_ok()));
            if result.err().is_none_or(|error| error.is_incomplete()) {
                text = longer;
            }
        }
    });
    assert!(accepted.get() > share_of(1000));
}
