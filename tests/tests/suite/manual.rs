//! The manual's links, its blocks that are not Rust, and what it shows programs to print. Rust blocks also run as
//! documentation tests.
//!
//! A block `text` has the output of the program above it. A block `console` has commands, each after a `$`, with
//! their output. Those can read any earlier block of the page that begins with a file's name in a comment.

use crate::support::Folder;
use std::path::{Path, PathBuf};
use std::process::Command;
use tlr_examples::{calc, morph};
use tlr_runtime::{Delta, Grammar, Limits, Trees};
use tlr_tests::programs::{binary, files_under, in_repository, output, run, rustc};

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let folders = ["docs", "tlr-runtime/tutorial"].map(|folder| files_under(&in_repository(folder), &["md"]));
    let paths = folders.concat().into_iter().chain(["README.md", "CHANGELOG.md", "CONTRIBUTING.md"].map(in_repository));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

fn assert_is_a_documentation_test(path: &Path) {
    let name = path.file_name().unwrap().to_str().unwrap();
    let lists = [include_str!("../../src/lib.rs"), include_str!("../../../tlr-runtime/src/tutorial.rs")];
    assert!(lists.concat().contains(&format!("/{name}\")")), "{name} is not tested");
}

/// What the program prints, or what the compiler says of it if it is not to compile.
fn printed_by(language: &str, program: &str) -> String {
    let folder = Folder::with(&[("src/main.rs", &program)]);
    let compiled = run(rustc().args(["src/main.rs", "-D", "warnings", "-o", "main"]).current_dir(&folder.0), b"");
    if language == "rust,compile_fail" {
        return compiled.err.split_once("\nerror: aborting due to").expect("it must not compile").0.into();
    }
    assert_eq!((language, compiled.status), ("rust", Some(0)), "{}", compiled.err);
    output(&mut Command::new(folder.0.path().join("main")))
}

fn transcript(block: &str, folder: &Folder) -> String {
    let mut text = String::new();
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        let script = format!("tlr() {{ {:?} \"$@\"; }}; {command} 2>&1", binary("tlr"));
        let ended = run(Command::new("sh").args(["-c", &script]).current_dir(&folder.0), b"");
        text += &format!("$ {command}\n{}", ended.out);
    }
    text
}

/// The page, with the output that its programs and commands have today.
fn run_blocks(path: &Path, page: &str) -> String {
    let folder = Folder::with(&[("Cargo.toml", &"")]);
    let mut parts: Vec<_> = page.split("```").map(String::from).collect();
    let mut above = ("", "");
    for (place, block) in page.split("```").enumerate().skip(1).step_by(2) {
        let (language, code) = block.split_once('\n').unwrap();
        match language {
            "rust" | "rust,compile_fail" => assert_is_a_documentation_test(path),
            "text" => parts[place] = format!("text\n{}", printed_by(above.0, above.1)),
            "console" => parts[place] = format!("console\n{}", transcript(code, &folder)),
            "tlr" if code.starts_with("//") => {}
            "tlr" => drop(code.parse::<Grammar>().unwrap()),
            "tlr-deltas" => drop(Delta::<Trees>::read_all(code, &Limits::new()).unwrap()),
            "calc" => drop(calc::parser().parse(code).unwrap()),
            "morph" => morph::run(path, code, &mut Vec::new()).unwrap(),
            "lalrpop" | "yacc" | "rust,ignore" => assert!(code.starts_with("//"), "no command reads {code}"),
            other => assert!(["sh", "lua", "toml"].contains(&other), "{other}"),
        }
        let name = code.lines().next().and_then(|line| line.strip_prefix("// ")).filter(|name| !name.contains(' '));
        if let Some(name) = name {
            folder.write(name, code);
        }
        above = (language, code);
    }
    parts.join("```")
}

#[test]
fn every_block_is_run_and_prints_what_the_page_shows() {
    for (path, page) in pages() {
        let today = run_blocks(&path, &page);
        if today != page && std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            std::fs::write(&path, &today).unwrap();
        } else {
            assert!(today == page, "{} has changed to:\n{today}", path.display());
        }
    }
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let inline = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in inline.chain(prose.lines().filter_map(|line| line.strip_prefix("[next]: "))) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = String::from_utf8_lossy(&std::fs::read(target).expect(link)).to_lowercase();
            let mut headings = text.lines().filter(|line| line.starts_with('#'));
            let slug = |heading: &str| heading.replace(['#', ',', '`'], "").trim().replace(' ', "-");
            assert!(anchor.is_empty() || headings.any(|heading| slug(heading) == anchor), "{link}");
        }
    }
}
