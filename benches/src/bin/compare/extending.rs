//! Levels of operands beside precedence, soft words beside ordinary ones, and the check for breaches.

use tlr_bench_report::{Unit, race, row, timed};
use tlr_runtime::{Delta, Grammar, Limits, Parser, Trees};

const HOST: &str =
    r#"start S; skip /\s+/; token Name = /[a-z]+/; S -> (E ";")*; E -> Name | "(" E ")" | "fun" Name "=>" E "end";"#;

/// `#` is the form's number, `@` its level and `$` the next.
const WITH_LEVELS: &str = r#"add E:@ -> E:@ "?#" E ":#" E:$;"#;
const WITH_PRECEDENCE: &str = r#"left @ "?#" ":#"; add E -> E "?#" E ":#" E;"#;

fn delta(statements: &str) -> Delta<'static, Trees> {
    format!("delta {{ {statements} }}").parse().expect("it is a delta")
}

/// A parser with so many forms, and the seconds for declaring and using one of the last ten.
fn declare(host: &Grammar, form: &str, count: usize, levels: usize) -> (Parser<'static, Trees>, f64) {
    let mut parser = host.parser();
    let mut seconds = 0.0;
    for number in 0..count {
        let level = 2 * (number * 37 % levels);
        let statements = form.replace('@', &level.to_string()).replace('$', &(level + 1).to_string());
        let form = delta(&statements.replace('#', &number.to_string()));
        let usage = format!("a ?{number} b :{number} c;");
        let taken = timed(|| {
            parser.apply(&form).expect("it is valid");
            parser.parse(&usage).expect("it is valid")
        });
        if number + 10 >= count {
            seconds += taken / 10.0;
        }
    }
    (parser, seconds)
}

fn levels() {
    let host: Grammar = HOST.parse().expect("it is LR(1)");
    for (work, count, levels) in [
        ("The 200th form with levels of operands, on 20 levels", 200, 20),
        ("The 20th, each on a new level", 20, 20),
        ("The 100th, each on a new level", 100, 100),
    ] {
        let time = |form| declare(&host, form, count, levels).1;
        let [ours, theirs] = race(11, [&mut || time(WITH_LEVELS), &mut || time(WITH_PRECEDENCE)]);
        row(work, Unit::Seconds, ours, ("with precedence", theirs));
    }
    let text: String =
        (0..20_000).map(|it| format!("a ?{0} b :{0} (c ?{1} d :{1} e) ?{1} f :{1} g;\n", it % 20, it % 7)).collect();
    let [mut with_levels, mut with_precedence] =
        [WITH_LEVELS, WITH_PRECEDENCE].map(|form| declare(&host, form, 20, 20).0);
    let time = |parser: &mut Parser<Trees>| timed(|| parser.parse(&text).expect("it is valid"));
    let [ours, theirs] = race(11, [&mut || time(&mut with_levels), &mut || time(&mut with_precedence)]);
    row("A tree of expressions on 20 levels of operands", Unit::Seconds, ours, ("with precedence", theirs));
}

fn soft_words() {
    let text = "f; print a; (b); (c); d;\n".repeat(20_000);
    let grammar =
        |strength| format!(r#"{HOST} E -> "print" Name; {strength}"#).parse::<Grammar>().expect("it is LR(1)");
    let [soft, ordinary] = [r#"soft "print";"#, ""].map(grammar);
    let time = |grammar: &Grammar| timed(|| grammar.parser().parse(&text).expect("it is valid"));
    let [ours, theirs] = race(11, [&mut || time(&soft), &mut || time(&ordinary)]);
    row("A tree of text in which one token in 15 is a soft word", Unit::Seconds, ours, ("an ordinary one", theirs));
}

/// For a large grammar in the notation, whose statements have this head.
pub fn check_beside_reading(name: &str, notation: &str, statement: &str) {
    let old: Grammar = notation.parse().expect("it is LR(1)");
    let mut parser = old.parser();
    parser
        .apply(&delta(&format!(r#"soft "explain!"; add {statement} -> "explain!" "(" {statement} ")";"#)))
        .expect("it is valid");
    let check = &mut || timed(|| assert_eq!(old.breaches(parser.grammar(), &Limits::new()), []));
    let [checking, reading] = race(5, [check, &mut || timed(|| notation.parse::<Grammar>())]);
    row(
        &format!("{name}: showing that a module is conservative"),
        Unit::Seconds,
        checking,
        ("the whole grammar", reading),
    );
}

pub fn compare() {
    levels();
    soft_words();
}
