//! A calculator whose input declares its own operators.
//!
//! ```text
//! infixl 5 <+> = max;           # also infixr, and infix for no associativity
//! prefix 9 √ = sqrt;
//! 1 <+> √16 + 1;                # 5
//! { postfix 10 ! = factorial; 4! }
//! ```
//!
//! A declaration in a block lasts until the block ends. `+` and `-` are on level 6, `*` and `/` on
//! 7, the sign on 8 and `^` on 9.

use crate::reading::Asides;
use grammar::symbols::{Block, Expr};
use std::fmt;
use tlr_macros::tlr_grammar;
use tlr_runtime::Precedence;

pub use grammar::Parser;

/// Its comments.
pub const ASIDES: Asides = Asides { harmless: &[("#", "\n")], kept: &[] };

/// A declaration that makes no sense.
#[derive(Debug, PartialEq)]
pub enum Error {
    /// There is no function of this name with this many arguments.
    UnknownFunction(String, usize),
    /// This is not a whole number that fits a level.
    BadLevel(f64),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownFunction(name, arguments) => {
                let known: Vec<_> = if *arguments == 1 {
                    UNARY.map(|known| known.0).into()
                } else {
                    BINARY.map(|known| known.0).into()
                };
                write!(f, "no function `{name}` takes {arguments} argument(s); those that do are {}", known.join(", "))
            }
            Self::BadLevel(level) => write!(f, "a level is a whole number from 0 to {}, not {level}", u32::MAX),
        }
    }
}

impl std::error::Error for Error {}

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 7] = [
    ("neg", |x| -x),
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("square", |x| x * x),
    ("floor", f64::floor),
    ("percent", |x| x / 100.0),
    // Every factorial from 171 on is infinite.
    ("factorial", |x| (1..=x.min(171.0) as u32).map(f64::from).product()),
];

const BINARY: [(&str, Binary); 9] = [
    ("add", |a, b| a + b),
    ("sub", |a, b| a - b),
    ("mul", |a, b| a * b),
    ("div", |a, b| a / b),
    ("mod", |a, b| a % b),
    ("pow", f64::powf),
    ("max", f64::max),
    ("min", f64::min),
    ("hypot", f64::hypot),
];

fn function<F: Copy>(known: &[(&str, F)], name: &str, arguments: usize) -> Result<F, Error> {
    let found = known.iter().find(|(other, _)| *other == name);
    found.map(|&(_, function)| function).ok_or_else(|| Error::UnknownFunction(name.into(), arguments))
}

/// Where an operator stands.
#[derive(Clone, Copy)]
enum Fixity {
    Infix(fn(u32) -> Precedence),
    Prefix,
    Postfix,
}

struct Declaration {
    fixity: Fixity,
    level: u32,
    operator: String,
    function: String,
}

// No value borrows from the input, so one parser can read line after line. With contextual
// scanning `Symbols` competes only in a declaration: elsewhere `1+-2` has two operators.
#[tlr_grammar(start = Program, skip = r"\s+|#[^\n]*", scanning = contextual, error = Error, describe(Expr = "an expression", Item = "an expression or a declaration", Number = "a number", Name = "a name", Symbols = "an operator"))]
mod grammar {
    use super::{Declaration, Error, Fixity};
    use tlr_runtime::Precedence;

    #[token(Number = r"[0-9]+(\.[0-9]+)?")]
    fn number(text: &str) -> f64 {
        text.parse().unwrap_or(f64::NAN)
    }

    #[token(Name = r"[A-Za-z_][A-Za-z0-9_]*")]
    #[token(Symbols = r"[^\sA-Za-z0-9_(){};#]+")]
    fn word(text: &str) -> String {
        text.into()
    }

    #[rule(Program -> Item **? ";")]
    fn program(items: Vec<Option<f64>>) -> Vec<f64> {
        items.into_iter().flatten().collect()
    }

    #[rule(Block -> "{" (Item ";")* Expr "}")]
    fn block(_: Vec<Option<f64>>, last: f64) -> f64 {
        last
    }

    #[rule(Item -> Expr)]
    fn expression(value: f64) -> Option<f64> {
        Some(value)
    }

    #[rule(Item -> Declaration)]
    fn declared(_: Declaration) -> Option<f64> {
        None
    }

    #[rule(Declaration -> Fixity Number (Symbols | Name) "=" Name, transform)]
    fn declaration(fixity: Fixity, level: f64, operator: String, function: String) -> Result<Declaration, Error> {
        let level = Some(level as u32).filter(|&whole| f64::from(whole) == level).ok_or(Error::BadLevel(level))?;
        Ok(Declaration { fixity, level, operator, function })
    }

    #[rule(Fixity -> "infixl")]
    fn infixl() -> Fixity {
        Fixity::Infix(Precedence::left)
    }

    #[rule(Fixity -> "infixr")]
    fn infixr() -> Fixity {
        Fixity::Infix(Precedence::right)
    }

    #[rule(Fixity -> "infix")]
    fn infix() -> Fixity {
        Fixity::Infix(Precedence::nonassoc)
    }

    #[rule(Fixity -> "prefix")]
    fn prefix() -> Fixity {
        Fixity::Prefix
    }

    #[rule(Fixity -> "postfix")]
    fn postfix() -> Fixity {
        Fixity::Postfix
    }

    #[rule(Expr -> Number | "(" Expr ")" | Block)]
    fn atom(value: f64) -> f64 {
        value
    }

    #[rule(Expr -> Expr "+" Expr, left = 6)]
    fn add(a: f64, b: f64) -> f64 {
        a + b
    }

    #[rule(Expr -> Expr "-" Expr, left = 6)]
    fn subtract(a: f64, b: f64) -> f64 {
        a - b
    }

    #[rule(Expr -> Expr "*" Expr, left = 7)]
    fn multiply(a: f64, b: f64) -> f64 {
        a * b
    }

    #[rule(Expr -> Expr "/" Expr, left = 7)]
    fn divide(a: f64, b: f64) -> f64 {
        a / b
    }

    #[rule(Expr -> "-" Expr, prec = 8)]
    fn negate(a: f64) -> f64 {
        -a
    }

    #[rule(Expr -> Expr "^" Expr, right = 9)]
    fn power(a: f64, b: f64) -> f64 {
        a.powf(b)
    }
}

/// The Δ-machine. Declaring an operator again replaces it.
fn declare(declaration: &mut Declaration, delta: &mut grammar::Transform) -> Result<(), Error> {
    let (operator, level, name) = (declaration.operator.as_str(), declaration.level, &declaration.function);
    match declaration.fixity {
        Fixity::Infix(precedence) => {
            delta.precedence(operator, precedence(level));
            delta.add(Expr, (Expr, operator, Expr), function(&BINARY, name, 2)?);
        }
        Fixity::Prefix => {
            delta.add(Expr, (operator, Expr), function(&UNARY, name, 1)?).prec(level);
        }
        Fixity::Postfix => {
            delta.precedence(operator, Precedence::left(level));
            delta.add(Expr, (Expr, operator), function(&UNARY, name, 1)?);
        }
    }
    delta.reconcile().until(Block);
    Ok(())
}

/// A parser that gives the value of each expression outside a block.
pub fn parser<'a>() -> Parser<'a> {
    Parser::new().on_declaration(declare)
}
