//! Two crates with the parsers that LALRPOP makes for them, and with those of `tlr convert --rust`.

use std::fs;
use std::path::Path;
use std::process::Command;
use tlr_bench_report::{Unit, race, row, timed};
use tlr_tests::converted::{Generator, Language, PYTHON, SOLIDITY};
use tlr_tests::programs::output;

const BOTH: [Generator; 2] = [Generator::Tlr, Generator::Lalrpop];

/// A smaller corpus is read several times.
const LEAST_BYTES: u64 = 10_000_000;

pub fn stripped_size(program: &Path) -> f64 {
    let copy = program.with_extension("stripped");
    output(Command::new("strip").arg("-o").arg(&copy).arg(program));
    fs::metadata(copy).expect("it was written").len() as f64
}

pub fn compare() {
    [PYTHON, SOLIDITY].iter().for_each(compare_on);
}

fn compare_on(language: &Language) {
    let (name, corpus) = (language.name, (language.corpus)());
    let bytes: u64 = corpus.iter().map(|file| fs::metadata(file).expect("it exists").len()).sum();
    let files: Vec<_> = (0..LEAST_BYTES.div_ceil(bytes)).flat_map(|_| &corpus).collect();
    let crates = BOTH.map(|generator| language.program(generator));
    for profile in ["dev", "release"] {
        let [ours, theirs] = [0, 1].map(|side| {
            crates[side].build(profile);
            // Copying the package again makes Cargo build it again, and not what it depends on.
            language.program(BOTH[side]);
            timed(|| crates[side].build(profile))
        });
        row(&format!("{name}: {profile} build of the crate"), Unit::Seconds, ours, ("LALRPOP", theirs));
    }
    let programs = crates.map(|it| it.build("release"));
    let [ours, theirs] = programs.each_ref().map(|program| stripped_size(program));
    row(&format!("{name}: the stripped program"), Unit::Bytes, ours, ("LALRPOP", theirs));

    let seconds = |side: usize| -> Vec<f64> {
        let printed = output(Command::new(&programs[side]).arg("time").args(&files));
        printed.split_whitespace().map(|number| number.parse().expect("it prints seconds")).collect()
    };
    let [ours, theirs] = race(9, [&mut || seconds(0)[0], &mut || seconds(1)[0]]);
    row(&format!("{name}: parsing, with the lexer"), Unit::Seconds, ours, ("LALRPOP", theirs));
    let less_lexer = |times: Vec<f64>| times[0] - times[1];
    let [ours, theirs] = race(9, [&mut || less_lexer(seconds(0)), &mut || less_lexer(seconds(1))]);
    row(&format!("{name}: parsing, less the lexer"), Unit::Seconds, ours, ("LALRPOP", theirs));
}
