//! Timing, and the rows that are printed.

use std::time::Instant;

/// Seconds that `work` takes.
pub fn timed<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    seconds
}

/// The median of each contestant's seconds. They take turns, so that other work on the machine falls on all alike.
pub fn race<const N: usize>(rounds: usize, mut contestants: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..rounds {
        samples.iter_mut().zip(&mut contestants).for_each(|(samples, contestant)| samples.push(contestant()));
    }
    samples.map(median)
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

#[derive(Clone, Copy)]
pub enum Unit {
    Seconds,
    Bytes,
    Count,
}

impl Unit {
    fn show(self, amount: f64) -> String {
        let scales: &[(f64, &str)] = match self {
            Self::Seconds => &[(1e-9, "ns"), (1e-6, "µs"), (1e-3, "ms"), (1.0, "s")],
            Self::Bytes => &[(1.0, "B"), (1e3, "kB"), (1e6, "MB")],
            Self::Count => return amount.to_string(),
        };
        let (scale, name) = scales.iter().rfind(|(scale, _)| amount >= *scale).unwrap_or(&scales[0]);
        let scaled = amount / scale;
        format!("{scaled:.*} {name}", usize::from(scaled < 100.0) + usize::from(scaled < 10.0))
    }
}

pub fn header() {
    println!("| Work | TLR | Beside | | Ratio |\n| --- | --: | --- | --: | --: |");
}

/// One row of a Markdown table.
pub fn row(work: &str, unit: Unit, ours: f64, (peer, theirs): (&str, f64)) {
    let ratio = if ours == 0.0 { 0.0 } else { ours / theirs };
    let ratio = if ratio > 0.0 && ratio < 0.4 { format!("1/{:.1}", 1.0 / ratio) } else { format!("{ratio:.2}") };
    println!("| {work} | {} | {peer} | {} | {ratio} |", unit.show(ours), unit.show(theirs));
}
