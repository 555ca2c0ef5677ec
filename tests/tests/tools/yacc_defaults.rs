//! `--yacc-defaults` beside the parser that Bison writes, on every short input.

use std::process::Command;
use tlr_runtime::{Event, Grammar, Options};
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::programs::{binary, output, run};

const PROLOGUE: &str = "%{\n#include <stdio.h>\nint yylex(void);\nvoid yyerror(const char *);\n%}\n";

fn all_inputs(alphabet: &str, longest: usize) -> Vec<String> {
    let mut all = vec![String::new()];
    let mut next = 0;
    while all[next].len() < longest {
        let longer: Vec<_> = alphabet.chars().map(|last| format!("{}{last}", all[next])).collect();
        all.extend(longer);
        next += 1;
    }
    all
}

/// One grammar, as both tools have built it.
struct Both {
    folder: tempfile::TempDir,
    grammar: Grammar,
}

impl Both {
    /// `None` if Bison trims useless rules, if the parser could reduce for ever, which TLR refuses, or if the converter
    /// warns of a difference.
    fn build(text: &str, algorithm: &str) -> Option<Self> {
        let folder = tempfile::tempdir().unwrap();
        let file = format!("{PROLOGUE}{text}\n%%\n{}", include_str!("../../data/short_inputs.c"));
        std::fs::write(folder.path().join("g.y"), file).unwrap();
        let ours =
            run(Command::new(binary("tlr")).args(["convert", "--yacc-defaults", "g.y"]).current_dir(&folder), b"");
        if ours.status != Some(0) {
            assert!(
                ours.err.contains("nothing but itself") || ours.err.contains("would never stop"),
                "{text}\n{}",
                ours.err
            );
            return None;
        }
        if ours.err.contains("TLR may choose otherwise than yacc") {
            return None;
        }
        let theirs =
            run(Command::new("bison").args([&format!("-Dlr.type={algorithm}"), "g.y"]).current_dir(&folder), b"");
        if theirs.status != Some(0) || theirs.err.contains("useless in grammar") {
            return None;
        }
        output(Command::new("gcc").args(["-o", "parser", "g.tab.c"]).current_dir(&folder));
        Some(Self { folder, grammar: ours.out.parse().unwrap() })
    }

    fn theirs(&self, inputs: &[String]) -> Vec<String> {
        let ended = run(&mut Command::new(self.folder.path().join("parser")), (inputs.join("\n") + "\n").as_bytes());
        assert_eq!(ended.out.lines().count(), inputs.len());
        ended.out.lines().map(String::from).collect()
    }

    /// In the form that Bison's parser prints.
    fn ours(&self, input: &str) -> String {
        let mut line = String::new();
        let observer = |event| match event {
            Event::Reduce { head, .. } if head.starts_with("action") => line += "@ ",
            Event::Reduce { head, length, .. } => line += &format!("{head}/{length} "),
            Event::SyntaxError { span, .. } => line += &format!("!{} ", span.start),
            _ => {}
        };
        let options = Options::new().quiet_tokens(3);
        let recovered = self.grammar.parser().options(options).observe(observer).recover(input);
        line + if recovered.value.is_some() { "accepted" } else { "refused" }
    }
}

/// It has conflicts of both kinds, some precedence, mid-rule actions and repeated rules.
fn random_grammar(dice: &mut Dice) -> String {
    let mut text = String::new();
    for token in ["'a'", "'b'", "'c'"] {
        if dice.one_in(3) {
            text += &format!("%{} {token}\n", ["left", "right", "nonassoc"][dice.below(3)]);
        }
    }
    // These keep both nonterminals from being useless.
    text += "%%\ns: t 'a' { printf(\"s/2 \"); };\nt: 'b' { printf(\"t/1 \"); };\n";
    for head in ["s", "t"] {
        for _ in 0..1 + dice.below(3) {
            const SYMBOLS: [&str; 9] = ["'a'", "'a'", "'b'", "'b'", "'c'", "s", "s", "t", "{ printf(\"@ \"); }"];
            let body: Vec<_> = (0..dice.below(5)).map(|_| SYMBOLS[dice.below(SYMBOLS.len())]).collect();
            text += &format!("{head}: {} {{ printf(\"{head}/{} \"); }};\n", body.join(" "), body.len());
        }
    }
    text
}

#[test]
fn conflicts_are_settled_as_bison_settles_them() {
    let inputs = all_inputs("abc", 6);
    let mut compared = 0;
    let mut accepted = 0;
    for seed in 0..120 {
        let text = random_grammar(&mut Dice::new(&seeded_bytes(seed, 100)));
        let Some(both) = Both::build(&text, "canonical-lr") else { continue };
        compared += 1;
        for (input, theirs) in inputs.iter().zip(both.theirs(&inputs)) {
            assert_eq!(both.ours(input), theirs, "`{input}` by\n{text}");
            accepted += usize::from(theirs.ends_with("accepted"));
        }
    }
    assert!(compared >= 50 && accepted >= 1000, "{compared}, {accepted}");
}

#[test]
fn the_same_errors_are_reported() {
    // With an `error` inside brackets, it matters that LALR(1) may close them before it sees the error.
    let grammars = [
        ("top: %empty | top st; st: 'a' '=' e ';' | error ';' | '{' top '}'; e: '1' | e '+' '1';", "a=1;{}", "lalr"),
        ("list: item | list ',' item; item: 'a' | 'a' 'b' 'a' | error;", "ab,$", "lalr"),
        (
            "top: st | top st; st: e ';' | error ';'; e: '1' | e '+' '1' | '(' e ')' | '(' error ')';",
            "1+();",
            "canonical-lr",
        ),
    ];
    let errors = |line: &str| -> Vec<String> {
        line.split(' ').filter(|word| word.starts_with('!') || *word == "accepted").map(String::from).collect()
    };
    for (text, alphabet, algorithm) in grammars {
        let both = Both::build(&format!("%%\n{text}"), algorithm).unwrap();
        let inputs = all_inputs(alphabet, if alphabet.len() > 5 { 5 } else { 6 });
        let mut with_two = 0;
        for (input, theirs) in inputs.iter().zip(both.theirs(&inputs)) {
            assert_eq!(errors(&both.ours(input)), errors(&theirs), "`{input}` by\n{text}");
            with_two += usize::from(theirs.matches('!').count() > 1);
        }
        assert!(with_two > 0, "{text}");
    }
}
