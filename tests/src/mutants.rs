//! Real C with one token deleted or doubled.

use crate::dice::seeded_bytes;
use crate::programs::{in_package, output, preprocessed_sqlite};
use std::ops::Range;
use std::process::Command;

const PUNCTUATORS: &str = "... <<= >>= -> ++ -- << >> <= >= == != && || *= /= %= += -= &= ^= |=";

/// Of preprocessed C. Lines that begin with `#` have none.
pub fn c_tokens(text: &str) -> Vec<Range<usize>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let is_number =
            rest.trim_start_matches('.').starts_with(|next: char| next.is_ascii_digit()) && !rest.starts_with("..");
        let mut before = ' ';
        let mut ends = |next: char| {
            let last = std::mem::replace(&mut before, next);
            match first {
                '"' | '\'' if last == '\\' => {
                    before = ' ';
                    false
                }
                '"' | '\'' => next == first,
                '#' => next == '\n',
                _ if is_number => {
                    !(next.is_alphanumeric() || next == '.' || ("+-".contains(next) && "eEpP".contains(last)))
                }
                _ => !(next.is_alphanumeric() || next == '_'),
            }
        };
        let len = if is_number || first.is_alphabetic() || "_#\"'".contains(first) {
            let inside = rest[first.len_utf8()..].find(&mut ends).unwrap_or(rest.len() - first.len_utf8());
            first.len_utf8() + inside + usize::from("\"'".contains(first))
        } else {
            PUNCTUATORS.split(' ').find(|it| rest.starts_with(it)).map_or(first.len_utf8(), str::len)
        };
        let start = text.len() - rest.len();
        tokens.extend((first != '#').then_some(start..start + len));
        rest = rest[len..].trim_start();
    }
    tokens
}

/// Which of `count` tokens a mutant changes, and whether it doubles it.
pub fn mutation(seed: u64, count: usize) -> (usize, bool) {
    let number = seeded_bytes(seed, 6).into_iter().fold(0, |number, byte| number << 8 | usize::from(byte));
    (number / 2 % count, number % 2 == 1)
}

pub fn mutant(text: &str, tokens: &[Range<usize>], seed: u64) -> String {
    let (place, is_doubled) = mutation(seed, tokens.len());
    let token = tokens[place].clone();
    let middle = if is_doubled { format!("{0} {0}", &text[token.clone()]) } else { " ".into() };
    [&text[..token.start], &middle, &text[token.end..]].concat()
}

/// Three programs, each as its preprocessed files.
pub fn c_programs() -> [(&'static str, Vec<String>); 3] {
    let preprocess = |package, root: &str, files: &[&str]| {
        let root = in_package("Cargo.toml", package, root);
        let one = |file: &&str| output(Command::new("gcc").args(["-E", "-P", "-Iinclude", file]).current_dir(&root));
        files.iter().map(one).collect()
    };
    let mruby = ["src/array.c", "src/class.c", "src/gc.c", "src/hash.c", "src/numeric.c", "src/string.c", "src/vm.c"];
    [
        ("SQLite", vec![preprocessed_sqlite()]),
        ("mruby", preprocess("mruby-sys", "vendor", &mruby)),
        ("mimalloc", preprocess("libmimalloc-sys", "c_src/mimalloc/v2", &["src/static.c"])),
    ]
}

/// For each of the first `count` mutants of these files that have a syntax error, how many `c11` reports.
pub fn errors_of_c11(files: &[String], count: usize) -> Vec<usize> {
    let tokens: Vec<_> = files.iter().map(|file| c_tokens(file)).collect();
    let errors = |seed: usize| {
        let text = mutant(&files[seed % files.len()], &tokens[seed % files.len()], seed as u64);
        let (unit, errors) = tlr_examples::c11::repair(&text);
        assert!(unit.is_some(), "mutant {seed} has no tree: {}", errors[errors.len() - 1]);
        errors.len()
    };
    (0..).map(errors).filter(|&errors| errors > 0).take(count).collect()
}
