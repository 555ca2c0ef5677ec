//! The runtime of TLR: LR(1) parsers whose grammar can change while they read.
//!
//! After the parser reduces a *transformative* production it calls a *machine*, a closure that
//! describes a change of grammar, a [`Delta`]. The change is checked, the tables follow it, and the
//! very next token may use it. A parse stays deterministic and always halts.
//!
//! If you are new to TLR, begin with the [tutorial].
//!
//! Most grammars are written with `#[tlr_grammar]` from the crate `tlr-macros`, which generates a
//! typed [`Parser`]. A [`Grammar`] can also be read at run time, and then builds a [`Tree`]:
//!
//! ```
//! use tlr_runtime::Grammar;
//!
//! let grammar: Grammar = r#"
//!     start Program;
//!     skip /\s+/;
//!     token Name = /[a-z]+/;
//!     nonterminals Variable;
//!     Program -> (Declaration | Variable "!")*;
//!     transform Declaration -> "let" Name;
//! "#.parse()?;
//!
//! let mut parser = grammar.parser().on_transform(|declaration, delta| {
//!     let name = declaration.children().last().and_then(|name| name.text());
//!     delta.add_plain("Variable", name.unwrap_or_default());
//!     Ok(())
//! });
//! assert!(parser.parse("let x x!").is_ok());
//! assert!(parser.parse("let x y!").is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `std` (default) | reading files; without it the crate needs only `alloc` |
//! | `encodings` | reading files in legacy code pages |
//! | `snippets` | `render` on errors, which draws the source line |
//! | `breaches` | whether a change leaves old programs alone |
//! | `editor` | a lossless tree from any parser, and completion |
//! | `save` | `to_bytes`, `from_bytes` and serde for grammars and deltas |
//! | `html` | a page that steps through a parse |
#![no_std]
// Only the check for breaches and the support for editors read some of what the other modules work out.
#![cfg_attr(not(all(feature = "breaches", feature = "editor")), allow(dead_code, unused_imports))]
#![deny(missing_docs)]

extern crate alloc;
// Cargo's first resolver passes the macro's features on to every target, even to one that has no `std`.
#[cfg(all(feature = "std", not(target_os = "none")))]
extern crate std;

mod delta;
mod dfa;
mod dialect;
mod engine;
mod error;
mod explain;
mod grammar;
#[cfg(feature = "html")]
mod html;
mod ids;
mod language;
mod layout;
mod lexer;
mod limits;
mod module;
mod notation;
mod parser;
mod positions;
#[cfg(feature = "save")]
mod save;
mod span;
mod stack;
mod store;
mod tables;
pub mod text;
mod tree;
mod tree_parser;
#[cfg(doc)]
pub mod tutorial;
mod util;
mod validity;
mod values;

pub use delta::Added;
pub use dfa::{Hook, Scan, ScanHook};
pub use dialect::{Dialect, DialectBuilder};
pub use engine::Statistics;
pub use error::{
    ActionError, Breach, BreachKind, Broken, Cited, Conflict, ConflictKind, Diagnostic, Error, ErrorKind, Expected,
    Fix, GrammarError, Label, Malformed, MalformedKind, Mend, Mismatch, NoProgress, Reason, Refusal, Repair,
    SyntaxError,
};
pub use grammar::{Grammar, Warning};
#[cfg(feature = "html")]
pub use html::trace_page;
pub use language::{Language, ReadsText, ReadsTokens};
pub use limits::{Limit, LimitExceeded, Limits};
pub use module::Module;
pub use notation::{Associativity, Precedence, Term, TokenPattern};
#[cfg(feature = "editor")]
pub use parser::{Completion, CompletionKind, Completions};
pub use parser::{
    Delta, DeltaClosure, Event, Failures, IntoToken, Lent, Local, Options, Parser, ParserClosure, Recovered, Reusable,
    SendDelta, SendTransform, Sendable, Session, Shareable, Start, StartingAt, Threading, Transform,
};
pub use positions::Positions;
#[cfg(feature = "save")]
pub use save::LoadError;
pub use span::{Location, Locator, Span};
pub use tables::TableForm;
pub use tree::{Node, NodeKind, Tree, Visit};
pub use tree_parser::{Lexeme, Trees};
pub use values::{Handle, Reduction, Symbol, Text, UnitSymbol, Valued, Values, parts};

/// For generated code, `tlr-macros` and `tlr-cli`, whose versions are pinned to this crate's.
/// Nothing here is stable.
#[doc(hidden)]
pub mod __private {
    pub use crate::dfa::{
        AnyHook, ByteSet, Dfa, Keyword, Keywords, OtherBytes, PlannedState, ScannerPlan, end_of_run_in,
    };
    pub use crate::error::Advice;
    pub use crate::error::causes::{Causes, OfAPointer, OfAnError, OfAnything, Probe};
    pub use crate::grammar::{
        Call, CellAction, Compilation, Compiled, CompiledSize, LaidOut, Layout, RuleStage, TableRule, Tables,
        Undecided, compile, compiled_size, read_translated, read_unchecked, undecided,
    };
    pub use crate::language::{Frame, Reader, Repetition, Storage, out_of_step, pop, top};
    pub use crate::lexer::{Closing, Finder, FixedTerminals, Following, Refinement};
    #[cfg(feature = "encodings")]
    pub use crate::notation::literals_and_regexes;
    pub use crate::notation::{Form, Kind, Scanning, Slot, comments, regex_notation};
    pub use crate::stack::{Gap, Places, Room, between, inside};
    pub use crate::store::RecordedStage;
    pub use crate::tables::{MOST_COMPILED_BYTES, dense_cell};
    pub use crate::text::case::{OtherCases, other_cases, other_cases_in_ascii};
    pub use alloc::{boxed::Box, vec::Vec};

    pub const NO_TERMINAL: u32 = crate::ids::TerminalId::NONE.0;

    /// Names a type by a function that returns it, where lifetimes may be left out.
    pub trait Returns {
        type Value;
    }

    #[allow(clippy::extra_unused_lifetimes)]
    impl<'a, T> Returns for fn(&'a ()) -> T {
        type Value = T;
    }

    // Nothing implements these. Each is the bound of a generated function that a grammar cannot have.

    #[diagnostic::on_unimplemented(
        message = "a grammar with transformative rules has no reusable parser",
        label = "its machines would be tied to one input",
        note = "make a parser for each input, which builds nothing; to share modules and options, use `Parser::dialect`"
    )]
    pub trait HasNoMachines {}

    #[diagnostic::on_unimplemented(
        message = "a grammar whose context borrows for as long as its input has no reusable parser",
        label = "its context would be tied to one input",
        note = "give the context a lifetime of its own, as in `generics('table), context = &'table Table`"
    )]
    pub trait HasLastingContext {}

    #[diagnostic::on_unimplemented(
        message = "this grammar can have no modules and no dialect",
        note = "they outlive every input, so no bound in `generics` may mention the parser's lifetime `'a`"
    )]
    pub trait HasLastingGenerics {}

    /// Finds the error type of a function that returns an alias of `Result`.
    pub trait Fallible {
        type Error;
    }

    impl<T, E> Fallible for Result<T, E> {
        type Error = E;
    }
}
