//! The rows that count allocations. They have a program of their own, so that counting slows no
//! timed row.

use allocation_counter::measure;
use tlr_benches::growth::{FAMILIES, parse_calc};
use tlr_benches::report::{Unit, peak_resident, row};
use tlr_examples::calc;

/// The peak resident memory of a process that parses one input of the family.
fn resident(family: usize, size: usize) -> f64 {
    let program = std::env::current_exe().expect("this program has a path");
    peak_resident(program, [family, size].map(|number| number.to_string()))
}

fn main() {
    let numbers: Vec<usize> = std::env::args().skip(1).filter_map(|argument| argument.parse().ok()).collect();
    if let [family, size] = numbers[..] {
        return (FAMILIES[family].parse)(&(FAMILIES[family].input)(size));
    }
    // Vectors double, so what is allocated and never touched would blur these ratios.
    for (number, family) in FAMILIES.iter().enumerate() {
        let [least, small, large] = [1, family.size, family.size * 10].map(|size| resident(number, size));
        let work = format!("Memory, {} {}", family.size * 10, family.name);
        row(&work, Unit::Bytes, large - least, ("a tenth as many", small - least), Some(12.0));
    }

    let peak = |parse: fn(&str), text: String| measure(|| parse(&text)).bytes_max as f64;
    // The first parse also loads the compiled grammar.
    parse_calc("infixl 1 @ = max");
    let scopes = |count: usize| "{ infixl 3 <+> = max; 1 <+> 2 } +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(|count| peak(parse_calc, scopes(count)));
    row("Peak heap, a million scopes opened and closed", Unit::Bytes, many, ("a thousand", few), Some(1.0));

    let sum = |count: usize| "infixl 3 <+> = max;".to_string() + &"(1 <+> 2) * 3 +".repeat(count) + "0";
    let [few, many] = [1_000, 1_000_000].map(sum).map(|text| measure(|| parse_calc(&text)).count_total as f64);
    row("Allocations, 8 million tokens after a Δ", Unit::Count, many, ("8 thousand", few), Some(1.0));

    let built = measure(|| drop(calc::Parser::new())).count_total as f64;
    row("Allocations to make a parser", Unit::Count, built, ("", 0.0), Some(0.0));
}
