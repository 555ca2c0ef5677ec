//! The manual's blocks that are not Rust, and its links. Rust blocks run as documentation tests.

use std::path::PathBuf;
use tlr_examples::{calc, morph};
use tlr_runtime::{Delta, Grammar, Limits, Trees};
use tlr_tests::programs::{files_under, in_repository};

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let paths = files_under(&in_repository("docs"), &["md"]).into_iter().chain([in_repository("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
}

#[test]
fn every_block_is_run() {
    for (path, page) in pages() {
        for (language, code) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            match language {
                "rust" => {
                    let name = path.file_name().unwrap().to_str().unwrap();
                    assert!(include_str!("../../src/lib.rs").contains(&format!("/{name}\")")), "{name} is not tested");
                }
                "tlr" => drop(code.parse::<Grammar>().unwrap()),
                "tlr-deltas" => drop(Delta::<Trees>::read_all(code, &Limits::new()).unwrap()),
                "calc" => drop(calc::parser().parse(code).unwrap()),
                "morph" => morph::run(&path, code, &mut Vec::new()).unwrap(),
                other => assert!(["sh", "lua", "toml"].contains(&other), "{other}"),
            }
        }
    }
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = String::from_utf8_lossy(&std::fs::read(target).expect(link)).to_lowercase();
            let mut headings = text.lines().filter(|line| line.starts_with('#'));
            let slug = |heading: &str| heading.replace(['#', ',', '`'], "").trim().replace(' ', "-");
            assert!(anchor.is_empty() || headings.any(|heading| slug(heading) == anchor), "{link}");
        }
    }
}
