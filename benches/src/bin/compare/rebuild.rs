//! A build after an edit to a grammar. Each side is a crate of its own, with Cargo's
//! default profiles.

use crate::programs::process;
use crate::tables::notation;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use tlr_bench_report::{Unit, race, row};
use tlr_runtime::Grammar;
use tlr_tests::large::Crate;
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
    (edit, profile): ([&'static str; 3], &'static str),
) -> impl FnMut() -> f64 + use<> {
    let root = in_repository("benches/target/rebuild").join(name);
    let manifest = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n{dependencies}");
    fs::remove_dir_all(&root).ok();
    for (path, text) in files.iter().chain([&("Cargo.toml", manifest)]) {
        fs::create_dir_all(root.join(path).with_file_name("")).expect("the target directory can be written");
        fs::write(root.join(path), text).expect("the target directory can be written");
    }
    let build = move |root: &Path| {
        let target = in_repository("target/large/target");
        process(cargo().args(["build", "--profile", profile, "--target-dir"]).arg(target).current_dir(root))
    };
    fs::copy(in_repository("benches/Cargo.lock"), root.join("Cargo.lock")).expect("it can be copied");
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
    in_debug();
    in_release();
}

const LALRPOP: &str = "[build-dependencies]\nlalrpop = { version = \"0.23\", default-features = false }\n\
    [dependencies]\nlalrpop-util = \"0.23\"\n";
const BUILD_SCRIPT: &str = "fn main() { lalrpop::process_src().unwrap() }";

fn in_release() {
    let read = |path| fs::read_to_string(in_repository("benches/loops").join(path)).expect("it exists");
    let summary = ("src/summary.rs", read("src/summary.rs"));
    let main = |modules, call| {
        let body = format!("let text = std::env::args().nth(1).unwrap(); println!(\"{{:?}}\", {call}.ok());");
        ("src/main.rs", format!("mod summary; {modules} fn main() {{ {body} }}"))
    };
    let files = [
        main("mod grammar;", "grammar::Parser::new().parse(&text)"),
        ("src/grammar.rs", read("src/statements/grammar.rs")),
        summary.clone(),
    ];
    let edit = ["src/grammar.rs", r#""return" Either ";""#, r#""return" Either ";" ";""#];
    let dependencies = format!("[dependencies]\n{}", Crate::tlr_dependencies());
    let mut ours = project("statements-tlr", &dependencies, &files, (edit, "release"));

    let modules = "mod statements { pub mod tokens; } lalrpop_util::lalrpop_mod!(grammar);";
    let files = [
        main(modules, "grammar::StatementsParser::new().parse(statements::tokens::scanned(&text))"),
        (
            "src/grammar.lalrpop",
            read("grammars/statements.lalrpop").replace("\ngrammar<", "\n#[recursive_ascent]\ngrammar<"),
        ),
        ("src/statements/tokens.rs", read("src/statements/tokens.rs")),
        ("build.rs", BUILD_SCRIPT.into()),
        summary,
    ];
    let edit = ["src/grammar.lalrpop", r#""return" <Either> ";""#, r#""return" <Either> ";" ";""#];
    let mut theirs = project("statements-peer", &format!("{LALRPOP}logos = \"0.16\""), &files, (edit, "release"));

    let [ours, theirs] = race(3, [&mut ours, &mut theirs]);
    let work = "Release build after an edit to the statement language";
    row(work, Unit::Seconds, ours, ("LALRPOP, recursive ascent, with logos", theirs));
}

fn in_debug() {
    let sources = [
        "src/c11/mod.rs",
        "src/c11/ast.rs",
        "src/c11/syntax/statements.rs",
        "src/c11/syntax/mod.rs",
        "src/c11/syntax/tokens.rs",
        "src/c11/syntax/declarations.rs",
        "src/c11/syntax/declarators.rs",
        "src/c11/syntax/expressions.rs",
        "src/c11/markers.rs",
    ];
    let mut files = Vec::from(
        sources.map(|path| (path, fs::read_to_string(in_repository("examples").join(path)).expect("it exists"))),
    );
    files.push(("src/main.rs", r#"pub mod c11; pub mod reading; fn main() { c11::parse("int x;").unwrap(); }"#.into()));
    // The example names this type, and the rest of its module is for command lines.
    let asides = "pub struct Asides { pub harmless: &'static [(&'static str, &'static str)], pub kept: &'static [()] }";
    files.push(("src/reading.rs", asides.into()));
    let edit = [sources[2], r#""continue" ";""#, r#""continue" ";" ";""#];
    let mut ours = project("tlr", &format!("[dependencies]\n{}", Crate::tlr_dependencies()), &files, (edit, "dev"));

    let (grammar, terminals) = lalrpop_grammar();
    let variants: String = (0..terminals).map(|number| format!("T{number},")).collect();
    let main = format!(
        "lalrpop_util::lalrpop_mod!(c11);
        #[derive(Clone, Debug)] pub enum Token {{ {variants} }}
        fn main() {{ c11::UnitParser::new().parse([(0, Token::T0, 1)]).ok(); }}"
    );
    let files = [("build.rs", BUILD_SCRIPT.into()), ("src/main.rs", main), ("src/c11.lalrpop", grammar)];
    let edit = ["src/c11.lalrpop", r#"CONTINUE ";""#, r#"CONTINUE ";" ";""#];
    let mut theirs = project("peer", LALRPOP, &files, (edit, "dev"));

    let [ours, theirs] = race(5, [&mut ours, &mut theirs]);
    row("Debug rebuild after an edit to `c11`", Unit::Seconds, ours, ("LALRPOP on `c11.y`, no actions", theirs));
}
