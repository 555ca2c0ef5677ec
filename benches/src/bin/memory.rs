//! The rows that count allocations. They have a program of their own, so that counting slows no
//! timed row.

use allocation_counter::measure;
use tlr_bench_report::{Unit, row};
use tlr_benches::growth::{cases, parse_calc};
use tlr_examples::calc;

/// Prints the peak of reading a grammar and parsing each of the texts, which end in NUL.
fn parse_each(notation: &str, texts: &str) {
    let peak = measure(|| {
        let mut parser = notation.parse::<tlr_runtime::Grammar>().expect("it is LR(1)").parser();
        for text in texts.split_terminator('\0') {
            parser.parse(text).expect("it is a sentence");
        }
    });
    println!("{}", peak.bytes_max);
}

fn main() {
    let files: Vec<_> =
        std::env::args().skip(1).map(|path| std::fs::read_to_string(path).expect("it exists")).collect();
    if let [notation, texts] = &files[..] {
        return parse_each(notation, texts);
    }
    for case in cases() {
        let peak = |size: usize| measure((case.prepare)(size)).bytes_max as f64;
        // The first run also loads the compiled grammar.
        peak(1);
        // Vectors double, so one size would mostly show where it falls between two powers of two.
        let over_an_octave = |size: usize| {
            let sizes = (0..4).map(|step| (size as f64 * 0.5f64.powf(f64::from(step) / 4.0)) as usize);
            sizes.map(peak).sum::<f64>() / 4.0
        };
        let [small, large] = [case.size, case.size * 10].map(over_an_octave);
        row(
            &format!("Peak heap, up to {} {}", case.size * 10, case.name),
            Unit::Bytes,
            large,
            ("a tenth as many", small),
        );
    }

    let scopes = |count: usize| "{ infixl 3 <+> = max; 1 <+> 2 } +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(scopes).map(|text| measure(|| parse_calc(&text)).bytes_max as f64);
    row("Peak heap, a million scopes opened and closed", Unit::Bytes, many, ("a thousand", few));

    let sum = |count: usize| "infixl 3 <+> = max;".to_string() + &"(1 <+> 2) * 3 +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(sum).map(|text| measure(|| parse_calc(&text)).count_total as f64);
    row("Allocations, 8 million tokens after a Δ", Unit::Count, many, ("8 thousand", few));

    let built = measure(|| drop(calc::Parser::new())).count_total as f64;
    row("Allocations to make a parser", Unit::Count, built, ("", 0.0));
}
