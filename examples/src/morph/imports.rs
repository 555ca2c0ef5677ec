//! `import`. A library is parsed once, and each import makes its changes of grammar again.

use super::code::{Fault, File};
use super::exports::Exports;
use super::forms::explain;
use super::syntax::grammar::Transform;
use super::value::with_stack;
use crate::reading::Reading;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const DEEPEST_IMPORT: usize = 64;

const SHIPPED: [(&str, &str); 6] = [
    ("comprehensions", include_str!("../../morph/lib/comprehensions.morph")),
    ("for", include_str!("../../morph/lib/for.morph")),
    ("query", include_str!("../../morph/lib/query.morph")),
    ("service", include_str!("../../morph/lib/service.morph")),
    ("unless", include_str!("../../morph/lib/unless.morph")),
    ("window", include_str!("../../morph/lib/window.morph")),
];

/// A library has no syntax yet while it is being parsed.
#[derive(Default)]
pub struct Libraries {
    syntax: HashMap<PathBuf, Option<Exports>>,
    pub reading: Reading,
}

/// A file beside the importer, or else a shipped library.
fn find(name: &str, importer: &Path, reading: Reading) -> Result<File, String> {
    let file_name = format!("{}.morph", name.trim_end_matches(".morph"));
    let beside = importer.parent().filter(|_| !importer.starts_with("<shipped>")).map(|folder| folder.join(&file_name));
    if let Some(path) = beside.and_then(|path| path.canonicalize().ok()) {
        let text =
            reading.file(&path, &super::ASIDES).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
        return Ok(File { path, text: text.into() });
    }
    let names = SHIPPED.map(|(name, _)| name).join(", ");
    let shipped = SHIPPED.iter().find(|shipped| file_name == format!("{}.morph", shipped.0));
    let (_, text) =
        shipped.ok_or_else(|| format!("there is no {file_name} here; the shipped libraries are {names}"))?;
    Ok(File { path: Path::new("<shipped>").join(file_name), text: (*text).into() })
}

/// The machine of `import`.
pub fn import(name: &mut Rc<str>, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    let program = transform.context();
    let file = find(name, &program[program.file].path, program.libraries.reading)?;
    let syntax = match program.libraries.syntax.get(&file.path) {
        Some(Some(syntax)) => syntax.clone(),
        Some(None) => return Err(format!("`{name}` imports itself").into()),
        None if program.libraries.syntax.values().filter(|syntax| syntax.is_none()).count() == DEEPEST_IMPORT => {
            return Err(format!("imports are nested past the limit of {DEEPEST_IMPORT}").into());
        }
        None => {
            let path = file.path.clone();
            program.libraries.syntax.insert(path.clone(), None);
            let outer = (program.file, std::mem::take(&mut program.deferring));
            let parsed = with_stack(|| super::parse(program, file));
            (program.file, program.deferring) = outer;
            let syntax = parsed.map_err(|message| format!("`{name}` cannot be imported\n{message}"))?;
            program.libraries.syntax.insert(path, Some(syntax.clone()));
            syntax
        }
    };
    syntax.import(transform).map_err(|refusal| explain("this library's syntax", &refusal))?;
    Ok(())
}
