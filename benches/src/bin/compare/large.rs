//! Large yacc grammars beside Bison: building, size, speed, and memory when read at run time.

use crate::programs::process;
use crate::sizes::compiled_table_bytes;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;
use tlr_bench_report::{Unit, race, row};
use tlr_benches::resident::peak_resident;
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::large::{
    Actions, BisonProgram, Crate, Rules, Sentences, bison_source, rust_source, sql_sized_grammar, text_driver,
    write_sentences,
};
use tlr_tests::programs::{binary, mruby_grammar, output};

const TOKENS: usize = 300_000;

pub fn compare() {
    compare_on("mruby", &mruby_grammar());
    let file = tempfile::Builder::new().suffix(".y").tempfile().expect("a file can be made");
    fs::write(&file, sql_sized_grammar()).expect("it can be written");
    compare_on("SQL-sized", file.path());
}

pub fn compare_on(name: &str, yacc: &Path) {
    let rules = Rules::read(yacc);
    let bison = BisonProgram::new("bench", &bison_source(&rules, Actions::None));
    building(name, yacc, &bison);

    let theirs = bison.build("lalr", "-O2");
    let tables = ("Bison", bison_table_bytes(&theirs));
    row(&format!("{name}: static tables"), Unit::Bytes, compiled_table_bytes(yacc), tables);

    let ours = Crate::new("bench", &rust_source(&rules, Actions::None)).build("release");
    let file = bison.directory.join("sentences");
    let sentences = accepted_sentences(&rules, [&ours, &theirs], &file);
    let tokens: usize = sentences.iter().map(|sentence| sentence.len() + 1).sum();
    let per_token = |program: &Path| {
        let seconds = output(Command::new(program).arg("time").arg(&file));
        seconds.trim().parse::<f64>().expect("it prints seconds") / tokens as f64
    };
    let [ours, theirs] = race(9, [&mut || per_token(&ours), &mut || per_token(&theirs)]);
    row(&format!("{name}: a token of a long sentence"), Unit::Seconds, ours, ("Bison, `-O2`", theirs));
    variety(name, yacc, &rules, &sentences);
}

fn building(name: &str, yacc: &Path, bison: &BisonProgram) {
    let source = text_driver(&output(Command::new(binary("tlr")).args(["convert", "--rust"]).arg(yacc)));
    let ours = Crate::new("bench-converted", &source);
    ours.build("dev");
    let mut edits = 0;
    let mut edit = || {
        edits += 1;
        let rule = format!("#[rule(Edited -> \"edit{edits}\")] fn edited() {{}}");
        ours.edit(&source.replacen("pub mod grammar {", &format!("pub mod grammar {{ {rule}"), 1));
        ours.cargo("dev")
    };
    let mut peer = || tlr_bench_report::timed(|| bison.build("lalr", "-O0"));
    let [time, peer_time] = race(5, [&mut || process(&mut edit()), &mut peer]);
    row(&format!("{name}: debug rebuild after an edit"), Unit::Seconds, time, ("Bison and `gcc -O0`", peer_time));

    let cargo = edit();
    let memory = peak_resident(cargo.get_program().into(), cargo.get_args());
    let object = bison.directory.join("parser.o");
    let parser = bison.directory.join("parser.c");
    let gcc = peak_resident("gcc".into(), [OsStr::new("-c"), parser.as_ref(), "-o".as_ref(), object.as_ref()]);
    row(&format!("{name}: peak memory of rustc"), Unit::Bytes, memory, ("`gcc -O0`", gcc));
}

/// The sizes of the constant arrays in Bison's parser.
fn bison_table_bytes(program: &Path) -> f64 {
    let symbols = output(Command::new("nm").args(["--print-size", "--radix=d"]).arg(program));
    let size = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
        [_, size, "r", name] if name.starts_with("yy") => size.parse::<f64>().ok(),
        _ => None,
    };
    symbols.lines().filter_map(size).sum()
}

/// Random derivations that both programs accept. They are left in `file`.
fn accepted_sentences(rules: &Rules, programs: [&Path; 2], file: &Path) -> Vec<Vec<usize>> {
    let generator = Sentences::new(rules);
    let mut accepted = Vec::<Vec<usize>>::new();
    let mut seeds = 0..;
    while accepted.iter().map(|sentence| sentence.len() + 1).sum::<usize>() < TOKENS {
        let derive = |seed| generator.derive(&mut Dice::new(&seeded_bytes(seed, 256)));
        let batch: Vec<_> = seeds.by_ref().take(5000).map(derive).collect();
        write_sentences(file, rules, &batch);
        let [ours, theirs] = programs.map(|program| output(Command::new(program).arg("check").arg(file)));
        let verdicts = ours.lines().zip(theirs.lines()).map(|(a, b)| a.starts_with("ok") && b.starts_with("ok"));
        let before = accepted.len();
        accepted.extend(batch.into_iter().zip(verdicts).filter(|&(_, is_accepted)| is_accepted).map(|(it, _)| it));
        assert!(accepted.len() > before, "no generated sentence is accepted");
    }
    write_sentences(file, rules, &accepted);
    accepted
}

/// The peak memory of one parser that reads the grammar at run time, and then each sentence.
fn variety(name: &str, yacc: &Path, rules: &Rules, sentences: &[Vec<usize>]) {
    let directory = tempfile::tempdir().expect("a directory can be made");
    let [notation, texts] = ["grammar", "texts"].map(|name| directory.path().join(name));
    fs::write(&notation, output(Command::new(binary("tlr")).arg("convert").arg(yacc))).expect("it can be written");
    let peak = |sentences: &[Vec<usize>]| -> f64 {
        fs::write(&texts, sentences.iter().map(|it| rules.text(it) + "\0").collect::<String>())
            .expect("it can be written");
        output(crate::memory_program().arg(&notation).arg(&texts)).trim().parse().expect("it prints bytes")
    };
    let tenth = ("a tenth as many", peak(&sentences[..sentences.len() / 10]));
    row(&format!("{name}, read at run time: peak heap over {TOKENS} tokens"), Unit::Bytes, peak(sentences), tenth);
}
