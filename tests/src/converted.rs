//! Crates whose parsers LALRPOP makes, beside copies of them in which `tlr convert --rust` has made the parser.
//!
//! Each program takes `check` or `time`, and then files. See `data/converted/driver.rs`.

use crate::large::Crate;
use crate::programs::{binary, files_under, in_package, in_repository, output};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generator {
    Lalrpop,
    Tlr,
}

pub struct Language {
    pub name: &'static str,
    package: &'static str,
    features: &'static str,
    grammar: &'static str,
    /// How `lib.rs` includes LALRPOP's parser. This and the manifest are all that changes in the copy.
    inclusion: &'static str,
    /// Defines `parse` and `lex` for the driver.
    calls: &'static str,
    pub corpus: fn() -> Vec<PathBuf>,
}

pub const PYTHON: Language = Language {
    name: "Python",
    package: "rustpython-parser",
    features: r#"["all-nodes-with-ranges"]"#,
    grammar: "src/python.lalrpop",
    inclusion: r#"include!("python.rs")"#,
    calls: include_str!("../data/converted/python.rs"),
    corpus: python_library,
};

pub const SOLIDITY: Language = Language {
    name: "Solidity",
    package: "solang-parser",
    features: "[]",
    grammar: "src/solidity.lalrpop",
    inclusion: r#"include!(concat!(env!("OUT_DIR"), "/solidity.rs"))"#,
    calls: include_str!("../data/converted/solidity.rs"),
    corpus: openzeppelin_contracts,
};

/// That of Debian's package python3.
fn python_library() -> Vec<PathBuf> {
    let question = "import sysconfig; print(sysconfig.get_path('stdlib'))";
    files_under(Path::new(output(Command::new("/usr/bin/python3").args(["-c", question])).trim()), &["py"])
}

fn openzeppelin_contracts() -> Vec<PathBuf> {
    let directory = in_repository("target/large/npm");
    let contracts = directory.join("node_modules/@openzeppelin/contracts");
    if !contracts.is_dir() {
        let install =
            ["install", "--no-audit", "--no-fund", "--ignore-scripts", "@openzeppelin/contracts@5.1.0", "--prefix"];
        output(Command::new("npm").args(install).arg(directory));
    }
    files_under(&contracts, &["sol"])
}

fn copy_tree(from: &Path, to: &Path) {
    fs::create_dir_all(to).expect("the directory can be made");
    for path in fs::read_dir(from).expect("it exists").map(|entry| entry.expect("it can be read").path()) {
        let copy = to.join(path.file_name().expect("it has a name"));
        if path.is_dir() {
            copy_tree(&path, &copy);
        } else {
            fs::copy(&path, copy).expect("it can be copied");
        }
    }
}

fn edit(path: &Path, change: impl FnOnce(String) -> String) {
    fs::write(path, change(fs::read_to_string(path).expect("it exists"))).expect("it can be written");
}

impl Language {
    fn crate_name(&self, generator: Generator) -> String {
        format!("{}-{}", self.name.to_lowercase(), if generator == Generator::Tlr { "tlr" } else { "lalrpop" })
    }

    /// Where the program's copy of the package is.
    pub fn library(&self, generator: Generator) -> PathBuf {
        in_repository("target/large").join(self.crate_name(generator)).join("library")
    }

    /// The file of the package that its parser is made from.
    pub fn grammar(&self, generator: Generator) -> PathBuf {
        self.library(generator).join(self.grammar)
    }

    pub fn program(&self, generator: Generator) -> Crate {
        let library = self.library(generator);
        copy_tree(&in_package("Cargo.toml", self.package, ""), &library);
        if generator == Generator::Tlr {
            let converted =
                output(Command::new(binary("tlr")).args(["convert", "--rust"]).arg(self.grammar(generator)));
            fs::write(library.join("src/converted.rs"), converted).expect("it can be written");
            edit(&library.join("src/lib.rs"), |text| {
                assert!(text.contains(self.inclusion));
                text.replace(self.inclusion, r#"include!("converted.rs")"#)
            });
            edit(&library.join("Cargo.toml"), |text| format!("{text}\n[dependencies]\n{}", Crate::tlr_dependencies()));
            if self.inclusion.contains("OUT_DIR") {
                fs::write(library.join("build.rs"), "fn main() {}").expect("it can be written");
            }
        }
        let dependency = format!("{} = {{ path = \"library\", features = {} }}\n", self.package, self.features);
        let source = [self.calls, include_str!("../data/converted/driver.rs")].concat();
        Crate::depending_on(&dependency, &self.crate_name(generator), &source)
    }
}
