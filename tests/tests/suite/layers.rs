//! Imports run one way, in the order that `docs/architecture.md` gives.

use std::collections::{BTreeMap, BTreeSet};
use tlr_tests::programs::{files_under, in_repository};

type Imports = BTreeMap<String, BTreeSet<String>>;

fn words_after<'c>(code: &'c str, prefix: &'c str) -> impl Iterator<Item = String> + 'c {
    code.split(prefix).skip(1).map(|rest| rest.chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect())
}

/// For each top-level module of the crate, the others that it names.
fn imports(package: &str) -> Imports {
    let source = in_repository(package).join("src");
    let mut imports = Imports::new();
    for file in files_under(&source, &["rs"]) {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let module = path.iter().next().unwrap().to_str().unwrap().to_string();
        if module == "lib" || module == "main" {
            continue;
        }
        let text = std::fs::read_to_string(&file).unwrap();
        let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let depth = path.iter().filter(|part| *part != "mod").count();
        let to_the_root = "super::".repeat(depth);
        let named = words_after(&code, "crate::").chain(words_after(&code, &to_the_root));
        imports.entry(module.clone()).or_default().extend(named.filter(|name| *name != module));
    }
    imports
}

/// The modules that lie on a cycle, or import one that does.
fn entangled(mut imports: Imports) -> Vec<String> {
    while let Some(free) = imports.keys().find(|&module| imports[module].iter().all(|it| !imports.contains_key(it))) {
        imports.remove(&free.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn a_cycle_is_found() {
    let imports = [("a", "b"), ("b", "a"), ("c", "d")].map(|(from, to)| (from.into(), [to.into()].into()));
    assert_eq!(entangled(imports.into()), ["a", "b"]);
}

#[test]
fn no_crate_has_a_cycle() {
    for package in ["tlr-runtime", "tlr-macros", "tlr-cli"] {
        let imports = imports(package);
        for (module, named) in &imports {
            let hidden = named.iter().find(|&name| !imports.contains_key(name));
            assert_eq!(hidden, None, "{package}: `{module}` must import from a module, not from the root");
        }
        assert_eq!(entangled(imports), [""; 0], "{package}");
    }
}

#[test]
fn the_manual_lists_the_runtime_from_the_bottom_up() {
    let page = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let table = page.split_once("From the bottom up").unwrap().1.lines().skip_while(|line| !line.starts_with('|'));
    let first_cells = table.take_while(|line| line.starts_with('|')).map(|row| row.split('|').nth(1).unwrap());
    let listed: Vec<_> = first_cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let place = |module: &str| listed.iter().position(|&it| it == module).unwrap_or_else(|| panic!("{module}"));
    let imports = imports("tlr-runtime");
    assert_eq!(listed.len(), imports.len());
    for (module, named) in &imports {
        for name in named {
            assert!(place(name) < place(module), "`{module}` imports `{name}`");
        }
    }
}
