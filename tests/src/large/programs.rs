//! Programs that read a file with a sentence of token numbers on each line.
//!
//! With the argument `check` they print `ok` and a hash of the reductions, or `error` and the place
//! of the first bad token, for each line. With `time` they parse all lines as one sentence, and
//! print the seconds that the best of some rounds took.

use super::rules::{Rule, Rules, Symbol};
use crate::programs::{cargo, in_repository, output};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Actions {
    None,
    /// Each production adds its number to the hash.
    Hashing,
}

fn body(rule: &Rule) -> String {
    rule.body.iter().map(|symbol| format!(" {symbol}")).collect()
}

fn joined(symbols: &[Symbol], gap: &str) -> String {
    symbols.iter().map(Symbol::to_string).collect::<Vec<_>>().join(gap)
}

pub fn write_sentences<'s>(path: &Path, rules: &Rules, sentences: impl IntoIterator<Item = &'s Vec<usize>>) {
    let line = |sentence: &Vec<usize>| {
        sentence.iter().map(|token| format!("{token} ")).collect::<String>() + &format!("{}\n", rules.separator())
    };
    fs::write(path, sentences.into_iter().map(line).collect::<String>()).expect("the file can be written");
}

pub fn bison_source(rules: &Rules, actions: Actions) -> String {
    let mut text = String::from("%{\nstatic unsigned hash;\nint yylex(void);\nvoid yyerror(const char *);\n%}\n");
    text.extend((0..=rules.separator()).map(|number| format!("%token T{number} {}\n", 258 + number)));
    let of_rules = rules.rules.iter().filter_map(|rule| rule.level.as_ref()?.parse().ok());
    for level in rules.levels.iter().map(|it| it.level).chain(of_rules).collect::<BTreeSet<u32>>() {
        let declared: Vec<_> = rules.levels.iter().filter(|it| it.level == level).collect();
        let terminals: Vec<_> = declared.iter().flat_map(|it| it.terminals.clone()).collect();
        let associativity = declared.first().map_or("precedence", |it| &it.associativity);
        text += &format!("%{associativity} L{level} {}\n", joined(&terminals, " "));
    }
    text += &format!("%token Lnone\n%%\nAll: %empty | All N0 T{};\n", rules.separator());
    for (number, rule) in rules.rules.iter().enumerate() {
        let level = rule.level.as_ref().map(|level| format!(" %prec L{level}")).unwrap_or_default();
        let action =
            if actions == Actions::Hashing { format!(" {{ hash = hash * 31 + {number}; }}") } else { "".into() };
        text += &format!("N{}:{}{level}{action};\n", rule.head, body(rule));
    }
    text + "%%\n" + include_str!("../../data/large/driver.c")
}

pub fn rust_source(rules: &Rules, actions: Actions) -> String {
    let mut text = String::from("#[tlr_macros::tlr_grammar(start = All, tokens = u16, context = u32");
    for level in &rules.levels {
        text += &format!(", {}({}, {})", level.associativity, level.level, joined(&level.terminals, ", "));
    }
    text += ")]\nmod grammar {\n";
    text.extend((0..=rules.separator()).map(|number| format!("#[token(T{number} = {number})]\n")));
    text += &format!("fn token() {{}}\n#[rule(All -> | All N0 T{})]\nfn all() {{}}\n", rules.separator());
    for (number, rule) in rules.rules.iter().enumerate() {
        let level = rule.level.as_ref().map(|level| format!(" %prec {level}")).unwrap_or_default();
        let yields = if rule.yields { " %shift" } else { "" };
        text += &format!("#[rule(N{} ->{}{level}{yields})]\n", rule.head, body(rule));
        if actions == Actions::Hashing {
            text += &format!("fn r{number}(#[context] hash: &mut u32) {{ super::note(hash, {number}) }}\n");
        } else if rules.rules.get(number + 1).is_none_or(|next| next.head != rule.head) {
            text += &format!("fn r{number}() {{}}\n");
        }
    }
    text + "}\n" + include_str!("../../data/large/driver.rs")
}

/// Makes a program of what `tlr convert --rust` writes. It reads texts that end in NUL from its
/// input, and prints `ok`, or `error` and an offset, for each.
pub fn text_driver(converted: &str) -> String {
    converted.to_string() + include_str!("../../data/large/text_driver.rs")
}

/// A directory for what is built from one grammar.
fn directory(name: &str) -> PathBuf {
    let directory = in_repository("target/large").join(name);
    fs::create_dir_all(directory.join("src")).expect("the directory can be made");
    directory
}

pub struct BisonProgram {
    pub directory: PathBuf,
}

impl BisonProgram {
    pub fn new(name: &str, source: &str) -> Self {
        let directory = directory(name);
        fs::write(directory.join("parser.y"), source).expect("the file can be written");
        Self { directory }
    }

    pub fn build(&self, algorithm: &str, optimisation: &str) -> PathBuf {
        let bison = [&format!("-Dlr.type={algorithm}"), "-Wnone", "-o", "parser.c", "parser.y"];
        output(Command::new("bison").args(bison).current_dir(&self.directory));
        output(Command::new("gcc").args([optimisation, "-o", "parser", "parser.c"]).current_dir(&self.directory));
        self.directory.join("parser")
    }
}

/// A user's crate, with Cargo's default profiles.
pub struct Crate {
    name: String,
    pub directory: PathBuf,
}

impl Crate {
    /// The lines of a manifest by which a crate depends on TLR.
    pub fn tlr_dependencies() -> String {
        ["tlr-macros", "tlr-runtime"].map(|name| format!("{name} = {{ path = {:?} }}\n", in_repository(name))).concat()
    }

    pub fn new(name: &str, source: &str) -> Self {
        Self::depending_on(&Self::tlr_dependencies(), name, source)
    }

    pub fn depending_on(dependencies: &str, name: &str, source: &str) -> Self {
        let directory = directory(name);
        let manifest =
            format!("[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}");
        fs::write(directory.join("Cargo.toml"), manifest).expect("the file can be written");
        fs::copy(in_repository("Cargo.lock"), directory.join("Cargo.lock")).expect("the file can be copied");
        let made = Self { name: name.into(), directory };
        made.edit(source);
        made
    }

    pub fn edit(&self, source: &str) {
        fs::write(self.directory.join("src/main.rs"), source).expect("the file can be written");
    }

    /// The command that builds it with the profile `dev` or `release`.
    pub fn cargo(&self, profile: &str) -> Command {
        let mut command = cargo();
        command
            .args(["build", "--quiet", "--profile", profile, "--target-dir"])
            .arg(in_repository("target/large/target"));
        command.arg("--manifest-path").arg(self.directory.join("Cargo.toml"));
        command
    }

    pub fn build(&self, profile: &str) -> PathBuf {
        output(&mut self.cargo(profile));
        in_repository("target/large/target").join(if profile == "dev" { "debug" } else { profile }).join(&self.name)
    }
}
