//! A small SQL, and modules that extend it. Each statement is translated to standard SQL.
//!
//! The modules are loaded once, into a [`Dialect`], and any number of threads then parse with it.

pub mod modules;
mod words;

use crate::reading::Asides;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Dialect, Error, Options, Refusal};

pub use grammar::{Language, Parser, symbols};
pub use words::Sql;

/// Its comments and strings.
pub const ASIDES: Asides = Asides { harmless: &[("--", "\n")], kept: &[("'", "'")] };

// A keyword is one only where it can stand, so most of a module's words can still be names.
#[tlr_grammar(start = Statement, skip = r"\s+|--[^\n]*", scanning = keywords, describe(Expr = "an expression", Name = "a name", Number = "a number", Text = "a string"))]
mod grammar {
    use super::Sql;

    #[token(Name = "[A-Za-z_][A-Za-z0-9_]*")]
    #[token(Number = "[0-9]+")]
    #[token(Text = "'[^']*'")]
    fn word(text: &str) -> Sql<'_> {
        text.into()
    }

    #[rule(Statement -> "select"i Expr ++ "," "from"i Name Name? Clause*)]
    fn select<'a>(columns: Vec<Sql<'a>>, table: Sql<'a>, alias: Option<Sql<'a>>, clauses: Vec<Sql<'a>>) -> Sql<'a> {
        let table = Sql::join([table, alias.unwrap_or_default()]);
        Sql::join(["SELECT".into(), Sql::list(columns), "FROM".into(), table, Sql::join(clauses)])
    }

    #[rule(Clause -> "where"i Expr)]
    fn filter(condition: Sql<'_>) -> Sql<'_> {
        Sql::join(["WHERE".into(), condition])
    }

    #[rule(Expr -> Name | Number | Text)]
    fn atom(word: Sql<'_>) -> Sql<'_> {
        word
    }

    #[rule(Expr -> "(" Expr ")")]
    fn group(inner: Sql<'_>) -> Sql<'_> {
        inner.bracketed()
    }

    #[rule(Expr -> Name "(" Expr ** "," ")")]
    fn call<'a>(function: Sql<'a>, arguments: Vec<Sql<'a>>) -> Sql<'a> {
        Sql::join([function, Sql::list(arguments).bracketed()])
    }

    #[rule(Expr -> Expr "and"i Expr, left = 1)]
    #[rule(Expr -> Expr "=" Expr | Expr "<" Expr | Expr ">" Expr, nonassoc = 2)]
    #[rule(Expr -> Expr "+" Expr | Expr "-" Expr, left = 4)]
    fn binary<'a>(left: Sql<'a>, #[literal] operator: &'static str, right: Sql<'a>) -> Sql<'a> {
        Sql::join([left, operator.into(), right])
    }
}

/// The core with these modules. One that could break a statement which was valid before it is refused.
pub fn dialect<'m>(modules: impl IntoIterator<Item = &'m modules::Module>) -> Result<Dialect<Language>, Refusal> {
    let mut builder = Parser::dialect().options(Options::new().conservative(true));
    for module in modules {
        builder.load(module.name, module.write)?;
    }
    Ok(builder.finish())
}

/// The translation borrows its words from the statement.
pub fn translate<'a>(dialect: &Dialect<Language>, statement: &'a str) -> Result<Sql<'a>, Error> {
    Parser::of_dialect(dialect).parse(statement)
}
