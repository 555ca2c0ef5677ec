//! A parser for preprocessed C11, with the extensions that gcc takes by default.
//!
//! A typedef name is a production, `TypedefName -> "size_t"`. A declaration adds it, a declaration
//! that shadows it removes it, and the end of a scope undoes either. The lexer consults no table.

pub mod ast;
mod markers;
mod syntax;

use crate::reading::Asides;
use ast::{Declaration, Declarator, Derivation, TranslationUnit};
use std::convert::Infallible;
use syntax::grammar::symbols::{Compound, Control, FunctionDefinition, Parameters, Substatement, TypedefName};
use syntax::grammar::{Parser, Transform};
use tlr_runtime::Options;

pub use markers::Markers;
pub use syntax::Builder;

/// Only the syntax is checked, so what a string says does not matter.
pub const ASIDES: Asides =
    Asides { harmless: &[("//", "\n"), ("/*", "*/"), ("#", "\n"), ("\"", "\""), ("'", "'")], kept: &[] };

/// Parses a translation unit.
pub fn parse(text: &str) -> Result<TranslationUnit<'_>, tlr_runtime::Error> {
    let mut parser = parser();
    // Growing these would copy them. Room that is not used is never touched.
    let unit = &mut parser.context_mut().unit;
    unit.expressions.reserve(text.len() / 8);
    unit.statements.reserve(text.len() / 32);
    unit.declarations.reserve(text.len() / 128);
    unit.types.reserve(text.len() / 256);
    unit.parameter_lists.reserve(text.len() / 256);
    let externals = parser.parse(text)?;
    Ok(TranslationUnit { externals, ..parser.into_context().unit })
}

/// Goes on after syntax errors. A name that had to be inserted is `_`.
pub fn repair(text: &str) -> (Option<TranslationUnit<'_>>, Vec<tlr_runtime::Error>) {
    let mut parser = parser().options(Options::new().repair(true));
    let recovered = parser.recover(text);
    (recovered.value.map(|externals| TranslationUnit { externals, ..parser.into_context().unit }), recovered.errors)
}

/// The parser with its machines. The tree's nodes are in its context.
pub fn parser<'i>() -> Parser<'i> {
    Parser::new(Builder::default())
        .on_first_declarator(declare_last)
        .on_next_declarator(declare_last)
        .on_parameter(|parameter, delta| declare(parameter.declarator.name, false, delta))
        .on_enumerator(|enumerator, delta| declare(Some(enumerator.name), false, delta))
        .on_function_head(|head, delta| reopen_parameters(&head.declarators[0].declarator, delta))
}

/// A name is in scope from the end of its declarator, so before its initializer (6.2.1p7).
fn declare_last<'i>(declaration: &mut Declaration<'i>, delta: &mut Transform<'_, 'i>) -> Result<(), Infallible> {
    declare(declaration.declarators.last().and_then(|last| last.declarator.name), declaration.is_typedef(), delta)
}

fn declare<'i>(name: Option<&'i str>, is_typedef: bool, delta: &mut Transform<'_, 'i>) -> Result<(), Infallible> {
    let Some(name) = name.filter(|&name| delta.grammar().has_symbol(name) != is_typedef) else { return Ok(()) };
    if is_typedef {
        delta.add(TypedefName, name, move || name);
    } else {
        delta.remove(TypedefName, name).remove_terminal(name);
        let at = delta.span().end;
        delta.context().shadowed.push((name, at));
    }
    delta.until(Compound).until(Parameters).until(Control).until(Substatement).until(FunctionDefinition);
    Ok(())
}

/// The scope of a function's own parameters closed with their parenthesis. In a definition it goes
/// on to the end of the body (6.2.1p4).
fn reopen_parameters<'i>(declarator: &Declarator<'i>, delta: &mut Transform<'_, 'i>) -> Result<(), Infallible> {
    let Some(&Derivation::Function(parameters)) = declarator.derivations.first() else { return Ok(()) };
    let names = delta.context().unit[parameters].shadows.clone();
    names.into_iter().try_for_each(|name| declare(Some(name), false, delta))
}
