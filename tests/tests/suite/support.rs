//! Short ways to parse with a grammar and deltas that are given as text.

use std::process::Command;
use tempfile::TempDir;
use tlr_runtime::{Delta, Error, Grammar, Limits, Options, Parser, Tree, Trees};
use tlr_tests::programs::{Ended, binary, run};

pub type TreeError = Error<Box<dyn std::error::Error + Send + Sync>>;

/// The start symbol is `S`, and white space is skipped.
pub fn grammar(productions: &str) -> Grammar {
    format!(r"start S; skip /\s+/; {productions}").parse().unwrap()
}

/// The k-th transformative reduction applies the k-th delta.
pub fn parser(productions: &str, deltas: &str) -> Parser<'static, Trees> {
    let mut deltas = Delta::read_all(deltas, &Limits::new()).unwrap().into_iter();
    grammar(productions).parser().on_transform(move |_, delta| {
        **delta = deltas.next().unwrap_or_default();
        Ok(())
    })
}

/// The tree, or the error's code.
pub fn outcome(result: Result<Tree, TreeError>) -> String {
    result.map_or_else(|error| error.code().into(), |tree| tree.to_string().replace('"', ""))
}

pub fn parse(productions: &str, deltas: &str, input: &str) -> String {
    parse_with(Options::new(), productions, deltas, input)
}

pub fn parse_with(options: Options, productions: &str, deltas: &str, input: &str) -> String {
    outcome(parser(productions, deltas).options(options).parse(input))
}

/// A directory with files in it, to run programs in.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &dyn AsRef<[u8]>)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    /// `line` is one of the workspace's programs, and its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(binary(words.next().unwrap()));
        command.args(words).current_dir(&self.0);
        command
    }

    pub fn run(&self, line: &str) -> Ended {
        run(&mut self.command(line), b"")
    }
}

#[track_caller]
pub fn assert_has(text: impl std::fmt::Display, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "`{part}` is not in:\n{}", text.chars().take(3000).collect::<String>());
}

pub fn delta<'a>(statements: &str) -> Delta<'a, Trees> {
    format!("delta {{ {statements} }}").parse().unwrap()
}
