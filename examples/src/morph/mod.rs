//! A small language whose programs define syntax. `docs/morph.md` describes it.

mod builtins;
mod code;
mod eval;
mod forms;
mod imports;
mod names;
mod pattern;
mod syntax;
mod templates;
mod value;

use crate::command::Failure;
use crate::reading::{Asides, Reading};
use code::{Fault, File, Program};
use eval::{Interpreter, Unwind};
use std::io::Write;
use std::path::Path;
use syntax::grammar::{Delta, Parser};
use tlr_lsp::Server;
use tlr_runtime::ErrorKind;

/// Its comments and strings.
pub const ASIDES: Asides = Asides { harmless: &[("//", "\n")], kept: &[("\"", "\"")] };

/// It adds the file's code to the program.
fn parser(mut program: Program, file: File) -> Parser<'static> {
    program.file = program.open(file);
    Parser::new(program)
        .on_let_variable(names::for_the_block)
        .on_declared(names::for_the_block)
        .on_parameter(names::for_the_function)
        .on_bind(names::for_the_form)
        .on_hole(names::for_the_meaning)
        .on_declaration(forms::make_changes)
        .on_bare_declaration(forms::make_changes)
        .on_static_statement(forms::make_changes)
        .on_import(imports::import)
}

/// A language server. It runs the code that a file has for parse time, and nothing else.
pub fn server(reading: Reading) -> Server<'static> {
    Server::new("morph", move |question| {
        let mut program = Program::default();
        program.libraries.reading = reading;
        let file = File { path: question.path().unwrap_or("untitled".as_ref()).into(), text: question.text().into() };
        question.answer(&mut parser(program, file))
    })
}

/// Adds a file's code to the program.
fn parse(program: &mut Program, file: File) -> Result<(), String> {
    parse_and_ask(program, file, |_, _, _| ())
}

/// The same, and returns the syntax and variables that it leaves in scope.
fn parse_library(program: &mut Program, file: File) -> Result<Delta<'static>, String> {
    parse_and_ask(program, file, |parser, path, text| parser.exports(path, text))
}

fn parse_and_ask<T>(
    program: &mut Program,
    file: File,
    ask: fn(&Parser<'static>, &str, &str) -> T,
) -> Result<T, String> {
    let path = file.path.display().to_string();
    let text = file.text.clone();
    let mut parser = parser(std::mem::take(program), file);
    let result = parser.parse(&text);
    let answer = ask(&parser, &path, &text);
    *program = parser.into_context();
    let code = result.map_err(|error| match error.kind() {
        ErrorKind::User(Fault { place: Some(place), .. }) => {
            format!("{}\nnote: raised at {}", error.render(&path, &text), program.describe(*place))
        }
        _ => error.render(&path, &text),
    })?;
    program.modules.push(code);
    Ok(answer)
}

/// Parses the program, and runs only the code that it has for parse time.
pub fn check(path: &Path, text: &str) -> Result<(), Failure> {
    parse(&mut Program::default(), File { path: path.into(), text: text.into() }).map_err(Failure::Refused)
}

/// Parses the whole program, then runs it. Imports are looked for beside `path`.
pub fn run(path: &Path, text: &str, out: &mut dyn Write) -> Result<(), Failure> {
    run_reading(path, text, Reading::default(), out)
}

/// The same, with imports in some encoding.
pub fn run_reading(path: &Path, text: &str, reading: Reading, out: &mut dyn Write) -> Result<(), Failure> {
    let mut program = Program::default();
    program.libraries.reading = reading;
    let parsed = parse(&mut program, File { path: path.into(), text: text.into() });
    out.write_all(&program.printed)?;
    parsed.map_err(Failure::Refused)?;

    let (modules, scope) = (program.modules.clone(), program.statics.inner());
    let mut interpreter = Interpreter::new(&mut program, Some(out));
    match modules.into_iter().try_for_each(|module| interpreter.body(module, &scope).map(drop)) {
        Err(Unwind::Output(error)) => Err(error.into()),
        Err(Unwind::Fault(Fault { message, place })) => {
            let place = place.map(|place| program.describe(place) + ": ").unwrap_or_default();
            Err(Failure::Refused(format!("error: {place}{message}")))
        }
        _ => Ok(()),
    }
}
