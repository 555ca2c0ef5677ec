//! The rows that count allocations. They have a program of their own, so that counting slows no
//! timed row.

use allocation_counter::measure;
use tlr_benches::growth::{FAMILIES, parse_calc};
use tlr_benches::report::{Unit, row};
use tlr_examples::calc;

fn main() {
    let peak = |parse: fn(&str), text: String| measure(|| parse(&text)).bytes_max as f64;
    for family in FAMILIES {
        // The first parse also loads the compiled grammar.
        peak(family.parse, (family.input)(1));
        // Vectors double, so one size would mostly show where it falls between two powers of two.
        let over_an_octave = |size: usize| {
            let sizes = (0..4).map(|step| (size as f64 * 0.5f64.powf(f64::from(step) / 4.0)) as usize);
            sizes.map(|size| peak(family.parse, (family.input)(size))).sum::<f64>() / 4.0
        };
        let [small, large] = [family.size, family.size * 10].map(over_an_octave);
        let work = format!("Peak heap, up to {} {}", family.size * 10, family.name);
        row(&work, Unit::Bytes, large, ("a tenth as many", small), Some(12.0));
    }

    let scopes = |count: usize| "{ infixl 3 <+> = max; 1 <+> 2 } +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(|count| peak(parse_calc, scopes(count)));
    row("Peak heap, a million scopes opened and closed", Unit::Bytes, many, ("a thousand", few), Some(1.0));

    let sum = |count: usize| "infixl 3 <+> = max;".to_string() + &"(1 <+> 2) * 3 +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(sum).map(|text| measure(|| parse_calc(&text)).count_total as f64);
    row("Allocations, 8 million tokens after a Δ", Unit::Count, many, ("8 thousand", few), Some(1.0));

    let built = measure(|| drop(calc::Parser::new())).count_total as f64;
    row("Allocations to make a parser", Unit::Count, built, ("", 0.0), Some(0.0));
}
