//! A debug build after an edit to a C11 grammar. Each side is a crate of its own, with Cargo's
//! default profiles.

use crate::programs::process;
use crate::tables::notation;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use tlr_benches::report::{Unit, race, row};
use tlr_runtime::Grammar;
use tlr_tests::programs::{cargo, in_repository};

/// `c11.y` with no values and no lexer. LALRPOP has no precedence for the two productions that
/// need it, so they are left out.
fn lalrpop_grammar() -> (String, usize) {
    let grammar: Grammar = notation().parse().expect("it is LR(1)");
    let needs_precedence = [r#"selection_statement -> IF "(" expression ")" statement"#, "type_qualifier -> ATOMIC"];
    let productions: Vec<_> = grammar.productions().filter(|one| !needs_precedence.contains(&one.as_str())).collect();
    let mut rules = BTreeMap::<_, Vec<_>>::new();
    for (head, body) in productions.iter().filter_map(|production| production.split_once(" -> ")) {
        rules.entry(head).or_default().push(body);
    }
    let words = rules.values().flatten().flat_map(|body| body.split(' '));
    let terminals: BTreeSet<_> = words.filter(|word| !rules.contains_key(word)).collect();
    let mut text =
        "use crate::Token;\ngrammar;\nextern { type Location = usize; type Error = (); enum Token {\n".to_string();
    text.extend(terminals.iter().enumerate().map(|(number, name)| format!("{name} => Token::T{number},\n")));
    text += "} }\npub Unit: () = translation_unit => ();\n";
    text.extend(rules.iter().map(|(head, bodies)| format!("{head}: () = {{ {} => () }};\n", bodies.join(" => (), "))));
    (text, terminals.len())
}

/// Writes a crate and builds it. Returns what edits `grammar` and times the next build.
fn project(
    name: &str,
    dependencies: &str,
    files: &[(&str, String)],
    edit: [&'static str; 3],
) -> impl FnMut() -> f64 + use<> {
    let root = in_repository("benches/target/rebuild").join(name);
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n{dependencies}");
    fs::create_dir_all(root.join("src/c11")).expect("the target directory can be written");
    for (path, text) in files.iter().chain([&("Cargo.toml", manifest)]) {
        fs::write(root.join(path), text).expect("the target directory can be written");
    }
    let build = |root: &Path| process(cargo().arg("build").current_dir(root));
    build(&root);
    let [path, mut old, mut new] = edit;
    move || {
        let text = fs::read_to_string(root.join(path)).expect("it was written");
        assert!(text.contains(old));
        fs::write(root.join(path), text.replacen(old, new, 1)).expect("it was written");
        std::mem::swap(&mut old, &mut new);
        build(&root)
    }
}

pub fn compare() {
    let sources = [
        "src/c11/mod.rs",
        "src/c11/ast.rs",
        "src/c11/syntax/statements.rs",
        "src/c11/syntax/mod.rs",
        "src/c11/syntax/tokens.rs",
        "src/c11/syntax/declarations.rs",
        "src/c11/syntax/declarators.rs",
        "src/c11/syntax/expressions.rs",
    ];
    let mut files = Vec::from(
        sources.map(|path| (path, fs::read_to_string(in_repository("examples").join(path)).expect("it exists"))),
    );
    files.push(("src/main.rs", r#"pub mod c11; fn main() { c11::parse("int x;").unwrap(); }"#.into()));
    let dependencies =
        ["tlr-macros", "tlr-runtime"].map(|name| format!("{name} = {{ path = {:?} }}\n", in_repository(name)));
    let edit = [sources[2], r#""continue" ";""#, r#""continue" ";" ";""#];
    let mut ours = project("tlr", &format!("[dependencies]\n{}", dependencies.concat()), &files, edit);

    let (grammar, terminals) = lalrpop_grammar();
    let variants: String = (0..terminals).map(|number| format!("T{number},")).collect();
    let main = format!(
        "lalrpop_util::lalrpop_mod!(c11);
        #[derive(Clone, Debug)] pub enum Token {{ {variants} }}
        fn main() {{ c11::UnitParser::new().parse([(0, Token::T0, 1)]).ok(); }}"
    );
    let files = [
        ("build.rs", "fn main() { lalrpop::process_src().unwrap() }".into()),
        ("src/main.rs", main),
        ("src/c11.lalrpop", grammar),
    ];
    let dependencies = "[dependencies]\nlalrpop-util = \"0.23\"\n\
        [build-dependencies]\nlalrpop = { version = \"0.23\", default-features = false }";
    let mut theirs =
        project("peer", dependencies, &files, ["src/c11.lalrpop", r#"CONTINUE ";""#, r#"CONTINUE ";" ";""#]);

    let [ours, theirs] = race(5, [&mut ours, &mut theirs]);
    row("Debug rebuild after an edit to `c11`", Unit::Seconds, ours, ("LALRPOP on `c11.y`, no actions", theirs));
}
