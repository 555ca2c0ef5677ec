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

/// The mean seconds for a machine to add a form in the middle of a parse, and for its use.
fn per_form_of_a_machine(grammar: &Grammar, edits: &str, usage: &str) -> f64 {
    let delta = |number: usize| format!("delta {{ {} }}", edits.replace('#', &number.to_string())).parse().unwrap();
    let mut deltas = (0..FORMS).map(delta).collect::<Vec<Delta<_>>>().into_iter();
    let text: Vec<_> = (0..FORMS).map(|number| format!("declare! ; {}", usage.replace('#', &number.to_string()))).collect();
    let text = text.join(" ; ");
    let mut parser = grammar.parser().on_transform(move |_, transform| {
        **transform = deltas.next().unwrap();
        Ok(())
    });
    let seconds = timed(|| parser.parse(&text).unwrap());
    assert_eq!(parser.statistics().changes, FORMS);
    seconds / FORMS as f64
}

/// Takes the grammar's file, a form's edits, its use and the head of statements. Prints the seconds of the whole grammar;
/// then, when it is read and when it is compiled, of the first form in the process, of the first in
/// a new parser, and of each of many; and last, of each that a machine adds.
fn main() {
    let [file, edits, usage, statement] = [1, 2, 3, 4].map(|place| std::env::args().nth(place).unwrap());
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
    let declaring: Grammar = format!("{text} transform {statement} -> \"declare!\";").parse().unwrap();
    // The first run works out the outline, which all parsers share.
    let [_, seconds] = [(); 2].map(|()| per_form_of_a_machine(&declaring, &edits, &usage));
    println!("{seconds}");
}
