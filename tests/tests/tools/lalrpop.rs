//! What `tlr convert --rust` writes, beside what LALRPOP makes of the same grammar.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tlr_tests::converted::{Generator, Language, PYTHON, SOLIDITY};
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::large::Crate;
use tlr_tests::programs::{binary, files_under, in_repository, output, run};

/// Copies of some files, each without one of its words.
fn damaged(files: &[PathBuf], directory: &Path) -> Vec<PathBuf> {
    let damage = |(number, file): (usize, &PathBuf)| {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        let mut words: Vec<_> = text.split(' ').collect();
        words.remove((number * 7919 + words.len() / 2) % words.len());
        let copy = directory.join(number.to_string());
        fs::write(&copy, words.join(" ")).unwrap();
        copy
    };
    files.iter().step_by(files.len().div_ceil(100)).enumerate().map(damage).collect()
}

fn trees_are_equal(language: &Language, least_files: usize) {
    let (files, directory) = ((language.corpus)(), tempfile::tempdir().unwrap());
    let all = [&files[..], &damaged(&files, directory.path())].concat();
    let [theirs, ours] = [Generator::Lalrpop, Generator::Tlr]
        .map(|generator| output(Command::new(language.program(generator).build("dev")).arg("check").args(&all)));
    for (file, (theirs, ours)) in all.iter().zip(theirs.lines().zip(ours.lines())) {
        assert_eq!(ours, theirs, "{}", file.display());
    }
    let verdicts: Vec<_> = ours.lines().map(|line| line.starts_with("ok")).collect();
    // solang-parser itself refuses one of the contracts.
    let refused = verdicts[..files.len()].iter().filter(|&&is_ok| !is_ok).count();
    assert!(verdicts.len() == all.len() && files.len() >= least_files && refused <= 1);
    assert!(verdicts[files.len()..].contains(&false));
}

#[test]
fn pythons_library_has_equal_trees() {
    trees_are_equal(&PYTHON, 500);
}

#[test]
fn openzeppelins_contracts_have_equal_trees() {
    trees_are_equal(&SOLIDITY, 150);
}

const MACROS: &str = "
#[inline] Inline<T>: () = { T => (), => () };
Empty<T>: () = { T => (), => () };
Ending<T>: () = T Empty<T> => ();
#[inline] Nested<T>: () = @L T? @R => ();
";

/// A body that has `@L` and `@R` round symbols that may match nothing, and a text for each choice of those.
fn marked_body(dice: &mut Dice) -> (String, Vec<String>) {
    const SHAPES: [&str; 8] = ["#", "#?", "#*", "(# #)?", "Inline<#>", "Empty<#>", "Ending<#>", "Nested<#>"];
    let (mut body, mut names, mut texts) = (String::new(), String::new(), vec![String::new()]);
    let mut may_trail_off = false;
    for (place, letter) in ["a", "b", "c", "d"].into_iter().enumerate().take(1 + dice.below(4)) {
        let shape = SHAPES[dice.below(SHAPES.len())];
        // The manual says that two empty productions in one gap are not told apart.
        let shape = if may_trail_off && shape == "Empty<#>" { "#" } else { shape };
        may_trail_off = shape.starts_with('E') || (may_trail_off && shape != "#");
        body += &format!(" <l{place}:@L> <r{place}:@R> {}", shape.replace('#', &format!("{letter:?}")));
        names += &format!("l{place}, r{place}, ");
        let counts = match shape {
            "#" => [1, 1],
            "(# #)?" => [0, 2],
            "Ending<#>" => [1, 2],
            _ => [0, 1],
        };
        texts = texts
            .iter()
            .flat_map(|text| counts.map(|count| format!("{text}{}", format!("  {letter}").repeat(count))))
            .collect();
        texts.dedup();
    }
    (format!("{body} <l:@L> <r:@R> => vec![{names}l, r]"), texts)
}

fn marks() -> (String, Vec<String>) {
    let (mut starts, mut rules, mut inputs) = (String::new(), String::new(), Vec::new());
    for number in 0..80 {
        let (body, texts) = marked_body(&mut Dice::new(&seeded_bytes(number, 8)));
        starts += &format!("\"{number}\" <M{number}> \".\",\n");
        rules += &format!("M{number}: Vec<usize> ={body};\n");
        inputs.extend(texts.iter().map(|text| format!("marks {number}{text}   .")));
    }
    (format!("grammar;\npub Marks = {{\n{starts}}};\n{rules}{MACROS}"), inputs)
}

const INPUTS: &str = r#"language begin x 1, 2 plus 3 / 2 , 2 ^ 3 ^ 2; BeGiN y;  // comment
language (a, b,); (); [k: 7]; { a 1, - }; { b 2, };
language /// doc\n "text"; ? _2 ? _3; ? _5 ? _4; ? _1 ? _1;
language # ! ! = 4 ~; #; $ 12; $ -; %;
language begin x - - 1 == <2 plus 1>; @ 1 2 ; @ ) ; %;
language begin x 1 == 2 == 3;
language begin x 99999999999999999999;
language never;
language ? _3 ? _3;
language [k: 7
language [k & 7];
sum 2 ^ 3 plus <1>
external a 12 px 3 ( + - ) [ ]
external a ) b
external ( +
external a $ b"#;

fn crate_with_both(name: &str, source: &str) -> Crate {
    let dependencies = Crate::tlr_dependencies()
        + "lalrpop-util = { version = \"0.23\", features = [\"lexer\", \"unicode\"] }\n\
           [build-dependencies]\nlalrpop = \"0.23\"\n[features]\nabsent = []\n";
    let program = Crate::depending_on(&dependencies, name, source);
    fs::write(program.directory.join("build.rs"), "fn main() { lalrpop::process_src().unwrap() }").unwrap();
    program
}

/// LALRPOP's module is `name`, and TLR's is `converted_name`.
fn add_grammar(program: &Crate, name: &str, text: &str, flags: &[&str]) {
    let grammar = program.directory.join(format!("src/{name}.lalrpop"));
    fs::write(&grammar, text).unwrap();
    let converted = output(Command::new(binary("tlr")).args(["convert", "--rust"]).args(flags).arg(&grammar));
    fs::write(grammar.with_file_name(format!("converted_{name}.rs")), converted).unwrap();
}

/// One whose marks stand among symbols that may match nothing, up to the end of the input.
fn marks_at_the_end(seed: u64) -> String {
    let (body, _) = marked_body(&mut Dice::new(&seeded_bytes(seed, 8)));
    format!(
        "// Pieces: a|b|c|d| |#\\n\ngrammar;\nmatch {{ r\"\\s*\" => {{}}, r\"#.*\" => {{}}, _ }}\npub S: Vec<usize> ={body};\n{MACROS}"
    )
}

#[test]
fn every_short_input_gives_the_same_values_places_and_errors() {
    let mut grammars = Vec::new();
    for file in files_under(&in_repository("tests/data/lalrpop/short"), &["lalrpop"]) {
        grammars.push((file.file_stem().unwrap().to_string_lossy().into_owned(), fs::read_to_string(&file).unwrap()));
    }
    grammars.extend((0..12).map(|seed| (format!("marks_{seed}"), marks_at_the_end(seed))));

    let mut source = format!("{}\ngrammars! {{\n", include_str!("../../data/lalrpop/short/main.rs"));
    for (name, text) in &grammars {
        let lexer = match text.contains("extern {") {
            true => r#"lex, |token| format!("{token:?}")"#,
            false => "std::convert::identity, |token| token.1.into()",
        };
        source += &format!("    {name} converted_{name} {lexer};\n");
    }
    let program = crate_with_both("short-inputs", &(source + "}\n"));
    for (name, text) in &grammars {
        add_grammar(&program, name, text, &["--lalrpop-errors"]);
    }
    let report = output(&mut Command::new(program.build("dev")));
    assert_eq!(report.lines().count(), grammars.len());
    for line in report.lines() {
        let [_, accepted, refused, differences] = line.splitn(4, ' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        assert!(differences == "[]" && accepted != "0" && refused != "0", "{report}");
    }
}

#[test]
fn every_part_of_the_language_gives_what_it_gave() {
    let (marks, mut inputs) = marks();
    inputs.extend(INPUTS.lines().map(String::from));
    let program = crate_with_both("beside-lalrpop", include_str!("../../data/lalrpop/main.rs"));
    let grammars = [
        ("language", include_str!("../../data/lalrpop/language.lalrpop")),
        ("external", include_str!("../../data/lalrpop/external.lalrpop")),
        ("marks", &marks),
        ("older", include_str!("../../data/lalrpop/older.lalrpop")),
        ("plain", r#"grammar; pub List = "[" <r"[a-z]"*> "]";"#),
    ];
    for (name, text) in grammars {
        add_grammar(&program, name, text, &[]);
    }
    fs::remove_file(program.directory.join("src/older.lalrpop")).unwrap();
    let built = run(&mut program.cargo("dev"), b"");
    assert!(built.status == Some(0) && !built.err.contains("converted_"), "{}", built.err);

    let ended = run(&mut Command::new(program.build("dev")), inputs.join("\n").as_bytes());
    assert_eq!((ended.status, ended.out.lines().count()), (Some(0), inputs.len()), "{}", ended.err);
    let accepted = |(input, line): &(&String, &str)| input.starts_with("language") && line.starts_with("Ok(");
    assert_eq!(inputs.iter().zip(ended.out.lines()).filter(accepted).count(), 5);
    let differs = |(input, line): &(&String, &str)| {
        let Some((theirs, ours)) = line.split_once('\t') else { return true };
        // LALRPOP has reduced the `2` before it fails, so it no longer expects the `^` that could follow.
        if input.contains("2 == 3") {
            let up_to_expected = |result: &str| result.split_once("expected").map(|(before, _)| before.to_owned());
            return up_to_expected(theirs) != up_to_expected(ours) || theirs.contains('^') || !ours.contains('^');
        }
        theirs != ours
    };
    let different: Vec<_> = inputs.iter().zip(ended.out.lines()).filter(differs).collect();
    assert!(different.is_empty(), "{different:#?}");
}
