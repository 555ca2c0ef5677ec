//! Large grammars, compiled as a user would, beside Bison's parsers of the same productions.

use std::path::Path;
use std::process::Command;
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::large::{
    Actions, BisonProgram, Crate, Rules, Sentences, bison_source, mutant, rust_source, sql_sized_grammar, text_driver,
    write_sentences,
};
use tlr_tests::programs::{binary, mruby_grammar, output, run};

const SENTENCES: u64 = 1500;

fn agrees_with_bison(name: &str, yacc: &Path) {
    let rules = Rules::read(yacc);
    let generator = Sentences::new(&rules);
    let mut sentences = Vec::new();
    for seed in 0..SENTENCES {
        let sentence = generator.derive(&mut Dice::new(&seeded_bytes(seed, 8 << (seed % 7))));
        sentences.extend([mutant(&sentence, &rules, &mut Dice::new(&seeded_bytes(!seed, 8))), sentence]);
    }
    // IELR(1) acts as canonical LR(1) does on a sentence, and stops at the same token otherwise.
    let bison = BisonProgram::new(name, &bison_source(&rules, Actions::Hashing));
    let file = bison.directory.join("sentences");
    write_sentences(&file, &rules, &sentences);
    let verdicts = |program| output(Command::new(program).arg("check").arg(&file));
    let wanted = verdicts(bison.build("ielr", "-O0"));
    let accepted = wanted.lines().filter(|line| line.starts_with("ok")).count() as u64;
    assert!((SENTENCES / 4..SENTENCES * 3 / 2).contains(&accepted), "{accepted}");
    assert_same(&verdicts(Crate::new(name, &rust_source(&rules, Actions::Hashing)).build("dev")), &wanted);

    let converted = output(Command::new(binary("tlr")).args(["convert", "--rust"]).arg(yacc));
    let program = Crate::new(&format!("{name}-converted"), &text_driver(&converted)).build("dev");
    let texts: String = sentences.iter().map(|sentence| rules.text(sentence) + "\0").collect();
    let in_text = |(verdict, sentence): (&str, &Vec<usize>)| match verdict.strip_prefix("error ") {
        Some(place) => format!("error {}\n", rules.text(&sentence[..place.parse().unwrap()]).len()),
        None => "ok\n".into(),
    };
    let wanted: String = wanted.lines().zip(&sentences).map(in_text).collect();
    assert_same(&run(&mut Command::new(program), texts.as_bytes()).out, &wanted);
}

fn assert_same(ours: &str, wanted: &str) {
    for (sentence, (ours, wanted)) in ours.lines().zip(wanted.lines()).enumerate() {
        assert_eq!(ours, wanted, "on sentence {sentence}");
    }
    assert_eq!([ours, wanted].map(|text| text.lines().count() as u64), [2 * SENTENCES; 2]);
}

#[test]
fn mrubys_grammar_agrees_with_bison() {
    agrees_with_bison("mruby", &mruby_grammar());
}

#[test]
fn a_grammar_of_the_size_of_sql_agrees_with_bison() {
    let file = tempfile::Builder::new().suffix(".y").tempfile().unwrap();
    std::fs::write(&file, sql_sized_grammar()).unwrap();
    assert!(Rules::read(file.path()).rules.len() > 2400);
    agrees_with_bison("sql", file.path());
}

#[test]
fn a_fixed_grammar_links_no_generator_checker_or_regex_compiler() {
    let program = Crate::new("tiny", include_str!("../../../benches/programs/src/bin/tiny.rs")).build("release");
    let error = output(Command::new(&program).arg("1 + + 2"));
    assert!(error.contains("expected"), "{error}");
    let symbols = output(Command::new("nm").arg("--demangle").arg(program));
    assert!(symbols.contains("tlr_runtime::"));
    for part in [
        "regex_automata",
        "regex_syntax",
        "make_change",
        "Automaton::new",
        "find_clashes",
        "read_definition",
        "run_changed",
        "run_apart",
        "Transformer<",
    ] {
        assert_eq!(symbols.lines().find(|line| line.contains(part)), None);
    }
}

#[test]
fn a_debug_build_needs_no_stack_for_the_values_of_all_rules_at_once() {
    let rule = |number| {
        format!("#[rule(S -> S \"w{number}\")] fn r{number}(old: Big) -> Big {{ [old[0] + {number}; 256] }}\n")
    };
    let rules: String = (0..200).map(rule).collect();
    let module = |form| {
        format!(
            "#[tlr_macros::tlr_grammar(start = S, tables = {form})]
            mod {form} {{ type Big = [u64; 256]; #[rule(S ->)] fn none() -> Big {{ [0; 256] }} {rules} }}"
        )
    };
    let main = r#"fn main() {
        let both = || [canonical::Parser::new().parse("w7w199"), merged::Parser::new().parse("w8")].map(|it| it.unwrap()[0]);
        print!("{:?}", std::thread::Builder::new().stack_size(400_000).spawn(both).unwrap().join().unwrap());
    }"#;
    let program = Crate::new("wide", &(module("canonical") + &module("merged") + main)).build("dev");
    assert_eq!(output(&mut Command::new(program)), "[206, 8]");
}
