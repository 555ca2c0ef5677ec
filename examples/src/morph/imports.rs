//! `import`. A library is read and parsed once, and each import applies what it exports.

use super::code::{Fault, File, Program};
use super::forms::explain;
use super::syntax::grammar::{Delta, Transform, symbols};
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
    syntax: HashMap<PathBuf, Option<Rc<Delta<'static>>>>,
    pub reading: Reading,
}

/// A file beside the importer, or else a shipped library, which comes with its text.
fn find(name: &str, importer: &Path) -> Result<(PathBuf, Option<&'static str>), String> {
    let file_name = format!("{}.morph", name.trim_end_matches(".morph"));
    let beside = importer.parent().filter(|_| !importer.starts_with("<shipped>")).map(|folder| folder.join(&file_name));
    if let Some(path) = beside.and_then(|path| path.canonicalize().ok()) {
        return Ok((path, None));
    }
    let names = SHIPPED.map(|(name, _)| name).join(", ");
    let shipped = SHIPPED.iter().find(|shipped| file_name == format!("{}.morph", shipped.0));
    let (_, text) =
        shipped.ok_or_else(|| format!("there is no {file_name} here; the shipped libraries are {names}"))?;
    Ok((Path::new("<shipped>").join(file_name), Some(text)))
}

fn exports_of(name: &str, program: &mut Program) -> Result<Rc<Delta<'static>>, String> {
    let (path, shipped) = find(name, &program[program.file].path)?;
    match program.libraries.syntax.get(&path) {
        Some(Some(syntax)) => return Ok(syntax.clone()),
        Some(None) => return Err(format!("`{name}` imports itself")),
        None if program.libraries.syntax.values().filter(|syntax| syntax.is_none()).count() == DEEPEST_IMPORT => {
            return Err(format!("imports are nested past the limit of {DEEPEST_IMPORT}"));
        }
        None => {}
    }
    let text = match shipped {
        Some(text) => text.into(),
        None => {
            let read = program.libraries.reading.file(&path, &super::ASIDES);
            read.map_err(|error| format!("cannot read {}: {error}", path.display()))?.into()
        }
    };
    program.libraries.syntax.insert(path.clone(), None);
    let importer = program.file;
    let deferring = std::mem::take(&mut program.deferring);
    let parsed = with_stack(|| super::parse_library(program, File { path: path.clone(), text }));
    program.file = importer;
    program.deferring = deferring;
    let syntax = Rc::new(parsed.map_err(|message| format!("`{name}` cannot be imported\n{message}"))?);
    program.libraries.syntax.insert(path, Some(syntax.clone()));
    Ok(syntax)
}

/// The machine of `import`.
pub fn import(name: &mut Rc<str>, transform: &mut Transform<'_, 'static>) -> Result<(), Fault> {
    let syntax = exports_of(name, transform.context())?;
    transform.then(&syntax).until(symbols::Block);
    transform.try_apply().map_err(|refusal| explain("this library's syntax", &refusal))?;
    Ok(())
}
