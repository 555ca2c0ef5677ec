//! A reader for ISO Prolog and for the syntax that SWI-Prolog's library uses.
//!
//! Every operator is a production with a precedence, and `op/3` is a change of grammar. No pass
//! rearranges a term after it is parsed.

mod directives;
mod operators;
mod syntax;
mod terms;
mod tokens;

use crate::reading::{self, Asides};
use directives::{Directive, Import};
use operators::Operator;
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use syntax::grammar::{Parser, Transform};
use syntax::{Reading, Stop};
use terms::TermId;
use tlr_runtime::{ErrorKind, Span};
use tokens::Lexer;

/// Its comments, character codes and quotes.
pub const ASIDES: Asides = Asides {
    harmless: &[("%", "\n"), ("/*", "*/")],
    kept: &[("0''", ""), ("0'", ""), ("'", "'"), ("\"", "\""), ("`", "`")],
};

/// Imports nest no deeper than this, so that a chain of files cannot exhaust the call stack.
const DEEPEST_IMPORT: usize = 32;

/// What was read from one file.
#[derive(Debug, Default)]
pub struct Clauses {
    /// One clause to a line, quoted and without operators.
    pub printed: String,
    /// Bad clauses and directives, in order.
    pub faults: Vec<(Span, String)>,
}

/// The operators that loading a module declares.
#[derive(Debug, Default)]
struct Exports {
    listed: Vec<Operator>,
    /// Those declared in `user`, which no import list can leave out.
    global: Vec<Operator>,
}

/// The state of the machine, for one file.
#[derive(Default)]
struct File {
    directory: PathBuf,
    /// How many imports lead to it. An imported file is read only up to its first plain clause.
    depth: usize,
    exports: Exports,
    faults: Vec<(Span, String)>,
}

#[derive(Default)]
struct Library {
    directories: Vec<PathBuf>,
    reading: reading::Reading,
    /// Each path that has been tried, with the file that it leads to.
    found: RefCell<HashMap<PathBuf, Option<PathBuf>>>,
    exports: RefCell<HashMap<PathBuf, Rc<Exports>>>,
    /// Parsers that are not in use. They keep the tables that they have built.
    idle: RefCell<Vec<(Parser<'static>, Rc<RefCell<File>>)>>,
}

/// Reads files. Each begins with the standard operators.
pub struct Reader(Rc<Library>);

impl Reader {
    /// `library(Name)` is looked for in `directories`.
    pub fn new(directories: Vec<PathBuf>) -> Self {
        Self::reading(directories, reading::Reading::default())
    }

    /// The same, with imports in some encoding.
    pub fn reading(directories: Vec<PathBuf>, reading: reading::Reading) -> Self {
        Self(Rc::new(Library { directories, reading, ..Library::default() }))
    }

    /// Relative imports are looked for beside `path`.
    pub fn read(&self, path: &Path, text: &str) -> Clauses {
        self.0.read(path, text, 0).0
    }
}

impl Library {
    fn parser(self: &Rc<Self>) -> (Parser<'static>, Rc<RefCell<File>>) {
        let (library, file) = (Rc::downgrade(self), Rc::<RefCell<File>>::default());
        let state = file.clone();
        let mut parser = Parser::new(Reading::default()).on_sentence(move |&mut clause, transform| {
            library.upgrade().ok_or(Stop)?.obey(clause, &mut state.borrow_mut(), transform)
        });
        let standard = operators::declare(&operators::standard(), parser.grammar());
        parser.apply(&standard).expect("the standard operators have no conflict");
        (parser, file)
    }

    fn read(self: &Rc<Self>, path: &Path, text: &str, depth: usize) -> (Clauses, Exports) {
        let idle = self.idle.borrow_mut().pop();
        let (mut parser, file) = idle.unwrap_or_else(|| self.parser());
        file.replace(File { directory: path.parent().unwrap_or(path).into(), depth, ..File::default() });
        let errors = parser.recover_tokens(Lexer::new(text)).errors;
        let (printed, File { exports, mut faults, .. }) = (std::mem::take(parser.context_mut()).printed, file.take());
        self.idle.borrow_mut().push((parser, file));

        let errors = errors.iter().filter(|error| !matches!(error.kind(), ErrorKind::User(Stop)));
        faults.extend(errors.map(|error| (error.location().span(), error.kind().to_string())));
        faults.sort();
        (Clauses { printed, faults }, exports)
    }

    /// The Δ-machine.
    fn obey(self: &Rc<Self>, clause: TermId, file: &mut File, transform: &mut Transform) -> Result<(), Stop> {
        let terms = &transform.context().terms;
        let Some(directives) = directives::read(terms, clause) else {
            return if file.depth > 0 || terms.as_atom(clause) == Some("end_of_file") { Err(Stop) } else { Ok(()) };
        };
        let mut declared = Vec::new();
        for directive in directives {
            match directive {
                Directive::Declare { operator, is_global } => {
                    file.exports.global.extend(is_global.then(|| operator.clone()));
                    declared.push(operator);
                }
                Directive::Export(operator) => {
                    file.exports.listed.push(operator.clone());
                    declared.push(operator);
                }
                Directive::Import(import) => {
                    let exports = self.exports(&import, file).unwrap_or_default();
                    let taken = exports.listed.iter().filter(|operator| import.takes(operator));
                    file.exports.listed.extend(taken.clone().filter(|_| import.is_reexport).cloned());
                    declared.extend(exports.global.iter().chain(taken).cloned());
                }
                Directive::Quotes(meaning) => transform.context().double_quotes = meaning,
                Directive::Faulty(why) => file.faults.push((transform.span(), why.into())),
            }
        }
        **transform = operators::declare(&declared, transform.grammar());
        if let Err(refusal) = transform.reconcile().try_apply() {
            file.faults.push((transform.span(), format!("these operators are refused: {}", refusal.reason())));
        }
        Ok(())
    }

    /// A module that cannot be found or read exports nothing: most export no operators anyway.
    fn exports(self: &Rc<Self>, import: &Import, from: &File) -> Option<Rc<Exports>> {
        let directories = match import.alias.as_deref() {
            None => vec![from.directory.clone()],
            // SWI-Prolog also searches some directories just inside its library.
            Some("library") => {
                self.directories.iter().flat_map(|root| ["", "clp", "unicode"].map(|it| root.join(it))).collect()
            }
            Some("swi") => self.directories.iter().map(|root| root.join("..")).collect(),
            Some(_) => return None,
        };
        let mut with_extension = import.path.clone().into_os_string();
        with_extension.push(".pl");
        let mut candidates = directories.iter().flat_map(|root| [root.join(&with_extension), root.join(&import.path)]);
        let mut found = self.found.borrow_mut();
        let find = |path: &PathBuf| path.is_file().then(|| path.canonicalize().ok()).flatten();
        let path = candidates.find_map(|path| found.entry(path).or_insert_with_key(find).clone());
        let path = path.filter(|_| from.depth < DEEPEST_IMPORT)?;
        drop(found);
        if let Some(known) = self.exports.borrow().get(&path) {
            return Some(known.clone());
        }
        // Modules may import each other.
        self.exports.borrow_mut().insert(path.clone(), Rc::default());
        let text = self.reading.file(&path, &ASIDES).ok()?;
        let exports = Rc::new(self.read(&path, &text, from.depth + 1).1);
        self.exports.borrow_mut().insert(path, exports.clone());
        Some(exports)
    }
}
