//! Verdicts and state counts beside Bison's canonical LR(1).

use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use tlr_runtime::Associativity;
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::naive::{Grammar, Symbol};
use tlr_tests::programs::{binary, files_under, in_repository, run};
use tlr_tests::scenario::random_grammar;

/// The number of states, if there is no conflict beyond those that `%expect` allows.
fn bison(file: &Path) -> Option<u64> {
    let directory = tempfile::tempdir().unwrap();
    // A file's own choice of algorithm is overridden, and TLR keeps the states that precedence cuts off.
    let options =
        ["-Flr.type=canonical-lr", "-Flr.keep-unreachable-state=true", "--report=state", "--report-file=report"];
    let ended = run(Command::new("bison").args(options).arg("--header").arg(file).current_dir(&directory), b"");
    let report = std::fs::read_to_string(directory.path().join("report"));
    let report = report.unwrap_or_else(|_| panic!("{}: {}", file.display(), ended.err));
    let is_state = |line: &&str| line.strip_prefix("State ").is_some_and(|rest| rest.parse::<u32>().is_ok());
    let has_conflict = report.contains("reduce/reduce") || ended.err.contains("shift/reduce conflict");
    // Bison has one more state, for shifting the end marker.
    (!has_conflict).then(|| report.lines().filter(is_state).count() as u64 - 1)
}

fn tlr(file: &Path) -> Option<u64> {
    let ended = run(Command::new(binary("tlr")).args(["check", "--states", "--json"]).arg(file), b"");
    let report: Value = serde_json::from_str(&ended.out).unwrap();
    assert!(report["lr1"] == true || report["kind"] == "conflict", "{}: {report}", file.display());
    report["states"].as_u64().filter(|_| report["lr1"] == true)
}

#[test]
fn bisons_own_examples_agree() {
    let mut files = files_under(Path::new("/usr/share/doc/bison/examples"), &["y", "yy"]);
    assert!(files.len() >= 16);
    files.extend(["c11.y", "features.y"].map(|name| in_repository("tests/data").join(name)));
    for file in files {
        assert_eq!(tlr(&file), bison(&file), "{}", file.display());
    }
}

/// Bison trims useless rules where TLR keeps them, so only grammars without any are compared.
fn has_no_useless_rule(grammar: &Grammar) -> bool {
    let (mut productive, mut reachable) = (BTreeSet::from_iter(grammar.terminals()), BTreeSet::from([Symbol::START]));
    for production in grammar.productions.keys().cycle().take(grammar.productions.len().pow(2)) {
        productive.extend(production.body.iter().all(|symbol| productive.contains(symbol)).then_some(production.head));
        reachable.extend(reachable.contains(&production.head).then_some(&production.body).into_iter().flatten());
    }
    grammar.productions.keys().all(|one| {
        reachable.contains(&one.head) && one.body.iter().chain([&one.head]).all(|symbol| productive.contains(symbol))
    })
}

fn in_yacc(grammar: &Grammar) -> String {
    let mut text = String::from("%start S\n");
    for level in 0..3 {
        let on_level: Vec<_> =
            grammar.precedence.iter().filter(|(_, precedence)| precedence.level() == level).collect();
        text += match on_level.first().and_then(|(_, precedence)| precedence.associativity()) {
            Some(Associativity::Left) => "%left",
            Some(Associativity::Right) => "%right",
            Some(Associativity::Nonassoc) => "%nonassoc",
            None => "%precedence",
        };
        text.extend(on_level.iter().map(|(terminal, _)| format!(" {terminal}")).chain([format!(" L{level}\n")]));
    }
    text += "%%\n";
    for (production, rule) in &grammar.productions {
        let prec = rule.level.map(|level| format!(" %prec L{level}")).unwrap_or_default();
        text += &format!("{}{prec};\n", production.to_string().replace(" ->", ":"));
    }
    text.replace('"', "'")
}

#[test]
fn random_grammars_agree() {
    let file = tempfile::Builder::new().suffix(".y").tempfile().unwrap();
    let grammars = (0..).map(|seed| random_grammar(&mut Dice::new(&seeded_bytes(seed, 200))));
    let mut accepted = 0;
    for text in grammars.filter(has_no_useless_rule).take(400).map(|grammar| in_yacc(&grammar)) {
        std::fs::write(&file, &text).unwrap();
        let (ours, theirs) = (tlr(file.path()), bison(file.path()));
        // Bison accepts a grammar whose precedence hides that the parser could reduce for ever.
        let is_endless = || {
            let message = run(Command::new(binary("tlr")).arg("check").arg(file.path()), b"").err;
            message.contains("nothing but itself") || message.contains("would never stop")
        };
        assert!(ours == theirs || (ours.is_none() && is_endless()), "{ours:?} is not {theirs:?} for\n{text}");
        accepted += usize::from(ours.is_some());
    }
    assert!((100..300).contains(&accepted), "{accepted}");
}
