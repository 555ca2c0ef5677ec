use std::time::Instant;
use tlr_runtime::{Delta, Grammar, Language, Parser, ReadsText};

const FORMS: usize = 100;

fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The mean seconds to apply a form and parse its use. `#` stands for the form's number.
fn per_form<'a, L>(parser: &mut Parser<'a, L>, edits: &str, usage: &str, forms: usize) -> f64
where
    L: for<'i> ReadsText<'a, 'i, Error: std::fmt::Debug>,
{
    let mut seconds = 0.0;
    for number in 0..forms {
        let [edits, usage] = [edits, usage].map(|text| text.replace('#', &number.to_string()));
        let delta: Delta<L> = format!("delta {{ {edits} }}").parse().unwrap();
        seconds += timed(|| (parser.apply(&delta).unwrap(), parser.parse(&usage).unwrap()));
    }
    assert_eq!(parser.statistics().fallbacks, 0, "{edits}");
    seconds / forms as f64
}

/// Takes the grammar's file, a form's edits and its use. Prints the seconds of the whole grammar;
/// then, when it is read and when it is compiled, of the first form in the process, of the first in
/// a new parser, and of each of many.
fn main() {
    let [file, edits, usage] = [1, 2, 3].map(|place| std::env::args().nth(place).unwrap());
    let text = std::fs::read_to_string(file).unwrap();
    let mut read = None;
    println!("{}", timed(|| read = Some(text.parse::<Grammar>().unwrap())));
    let read = read.unwrap();
    for forms in [1, 1, FORMS] {
        println!("{}", per_form(&mut read.parser(), &edits, &usage, forms));
    }
    for forms in [1, 1, FORMS] {
        println!("{}", per_form(&mut grammar::Parser::new(), &edits, &usage, forms));
    }
}
