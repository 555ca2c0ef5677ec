//! Finds the `lalrpop_mod!` of a grammar, and works out the line that replaces it.

use crate::rust_code::{comment_len, pieces};
use std::fs;
use std::path::{Path, PathBuf};

/// The search is a convenience, so it gives up in a folder that is far larger than a crate.
const MOST_FILES: usize = 50_000;

/// One call of `lalrpop_mod!`.
struct Call {
    file: PathBuf,
    line: usize,
    written: String,
    /// The attributes and the visibility, with a space after them.
    modifiers: String,
    name: String,
    /// The file that it includes, from LALRPOP's output folder.
    generated: PathBuf,
    /// It is inside a module or a function with a body.
    is_nested: bool,
}

/// Says what to write so that the crate uses `module`, which was converted from `grammar`.
pub fn how_to_declare(grammar: &Path, module: &Path) -> String {
    let grammar = grammar.canonicalize().unwrap_or_else(|_| grammar.into());
    let module = module.canonicalize().unwrap_or_else(|_| module.into());
    let here = Path::new(".").canonicalize().unwrap_or_default();
    let root = crate_of(&grammar);
    let mut calls = Vec::new();
    for file in rust_files(root) {
        calls.extend(calls_in(&file, &fs::read_to_string(&file).unwrap_or_default()));
    }
    // Two grammars may have one name, in different folders.
    calls.retain(|call| grammar.with_extension("rs").ends_with(&call.generated));
    let longest = calls.iter().map(|call| call.generated.iter().count()).max();
    calls.retain(|call| Some(call.generated.iter().count()) == longest);

    let mut notes = Vec::new();
    for call in &calls {
        let Call { file, line, written, .. } = call;
        let shown = path_from(&here, file);
        notes.push(format!(
            "note: in {shown}, line {line}, replace\n    {written}\nwith\n    {}",
            call.replacement(&module)
        ));
    }
    if notes.is_empty() {
        let name = grammar.file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        let folder = grammar.parent().unwrap_or(root);
        notes.push(format!(
            "note: no `lalrpop_mod!` was found for this grammar. A file in the grammar's folder declares the new module with\n    \
             #[path = {:?}] mod {name};",
            path_from(folder, &module)
        ));
    }
    notes.join("\n")
}

impl Call {
    fn replacement(&self, module: &Path) -> String {
        let Self { file, modifiers, name, .. } = self;
        let path = path_from(file.parent().unwrap_or(file), module);
        let owns_its_folder = ["lib.rs", "main.rs", "mod.rs"].iter().any(|owner| file.ends_with(owner));
        if self.is_nested {
            // There `#[path]` would lead through a folder that need not exist.
            format!("{modifiers}mod {name} {{ include!({path:?}); }}")
        } else if owns_its_folder && path == format!("{}.rs", name.trim_start_matches("r#")) {
            format!("{modifiers}mod {name};")
        } else {
            format!("#[path = {path:?}] {modifiers}mod {name};")
        }
    }
}

/// The folder of its manifest, or else its own.
fn crate_of(grammar: &Path) -> &Path {
    let mut folders = grammar.ancestors().skip(1);
    let with_manifest = folders.clone().find(|folder| folder.join("Cargo.toml").is_file());
    with_manifest.or_else(|| folders.next()).unwrap_or(grammar)
}

/// Those of one crate, sorted.
fn rust_files(root: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut folders = vec![root.to_path_buf()];
    let mut seen = 0;
    while let Some(folder) = folders.pop().filter(|_| seen < MOST_FILES) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            seen += 1;
            let path = entry.path();
            let Ok(kind) = entry.file_type() else { continue };
            let is_foreign = path == root.join("target") || entry.file_name().to_string_lossy().starts_with('.');
            if kind.is_dir() && !is_foreign && !path.join("Cargo.toml").exists() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") && path.is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    files
}

fn calls_in(file: &Path, text: &str) -> Vec<Call> {
    let is_code = |(_, piece): &(usize, &str)| !piece.trim().is_empty() && comment_len(piece).is_none();
    let code: Vec<_> = pieces(text).filter(is_code).collect();
    let mut calls = Vec::new();
    let mut depth = 0;
    for (place, &(_, piece)) in code.iter().enumerate() {
        match piece {
            "{" => depth += 1,
            "}" => depth -= 1,
            "lalrpop_mod" => calls.extend(read_call(file, text, &code, place, depth > 0)),
            _ => {}
        }
    }
    calls
}

/// The macro's name is at `place` in the pieces of `code`.
fn read_call(file: &Path, text: &str, code: &[(usize, &str)], place: usize, is_nested: bool) -> Option<Call> {
    let [(_, "!"), (_, "(" | "{" | "["), rest @ ..] = &code[place + 1..] else { return None };
    let mut depth = 0;
    let closing = rest.iter().position(|(_, piece)| {
        depth += i32::from(["(", "{", "["].contains(piece)) - i32::from([")", "}", "]"].contains(piece));
        depth < 0
    })?;
    let (declared, generated) = match &rest[..closing] {
        [declared @ .., (_, ","), (_, path)] => (declared, Some(litrs::StringLit::parse(*path).ok()?)),
        declared => (declared, None),
    };
    let (&(name_at, name), modifiers) = declared.split_last()?;
    let generated = generated.map_or_else(|| format!("{name}.rs"), |path| path.value().trim_start_matches('/').into());

    let is_in_path = |(_, piece): &&(usize, &str)| [":", "lalrpop_util"].contains(piece);
    let (start, _) = code[..place].iter().rev().take_while(is_in_path).last().unwrap_or(&code[place]);
    let (last, _) = rest.get(closing + 1).filter(|(_, piece)| *piece == ";").unwrap_or(&rest[closing]);
    let modifiers = modifiers.first().map_or("", |&(first, _)| &text[first..name_at]);
    Some(Call {
        file: file.into(),
        line: 1 + text[..*start].matches('\n').count(),
        written: text[*start..=*last].into(),
        modifiers: if modifiers.is_empty() { String::new() } else { format!("{} ", modifiers.trim_end_matches(' ')) },
        name: name.into(),
        generated: generated.into(),
        is_nested,
    })
}

/// The way from a folder to a file, with slashes.
fn path_from(folder: &Path, file: &Path) -> String {
    let shared = folder.iter().zip(file).take_while(|(one, other)| one == other).count();
    let mut parts = vec!["..".into(); folder.iter().count() - shared];
    parts.extend(file.iter().skip(shared).map(|part| part.to_string_lossy()));
    parts.join("/")
}
