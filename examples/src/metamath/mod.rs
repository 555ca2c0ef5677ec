//! Metamath: a database declares the grammar of its own formulas as it goes.
//!
//! Each `$f` statement and each syntax axiom becomes a production, just as it stands. Some are not
//! LR(1) beside the others, such as `( x e. A |-> B )` beside `( A e. B -> ph )`, and `conflicts = unfold` settles that.

mod database;
mod words;

pub use database::Listener;

use crate::reading::Asides;
use database::Database;
use grammar::symbols::{Block, wff};
use grammar::{Floating, SyntaxAxiom, Transform};
use std::collections::HashSet;
use tlr_macros::tlr_grammar;
use tlr_runtime::{Error, Reduction, Term};
use words::Words;

/// Its comments.
pub const ASIDES: Asides = Asides { harmless: &[("$(", "$)")], kept: &[] };

#[tlr_grammar(
    start = Statements,
    tokens = Word<'i>,
    spelling = spelling,
    scanning = keywords,
    conflicts = unfold,
    open(wff: Postfix),
    context = Database<'a>,
    error = String,
    describe(wff = "a formula", Plain = "a label or a symbol", Proof = "a proof", Variables = "`$v` or `$d`"),
)]
mod grammar {
    use super::database::{Database, Postfix};
    use super::words::{Word, spelling};

    pub struct Floating<'a> {
        pub label: &'a str,
        pub typecode: &'a str,
        pub variable: &'a str,
    }

    pub struct SyntaxAxiom<'a> {
        pub label: &'a str,
        pub typecode: &'a str,
        pub symbols: Vec<&'a str>,
    }

    #[token(Plain = Word::Plain(text))]
    fn plain(text: &str) -> &str {
        text
    }

    #[token(Proof = Word::Proof)]
    #[token(Variables = Word::Variables)]
    fn passed_over() {}

    #[rule(Statements -> | Statements Statement)]
    #[rule(Statement -> Block | Variables)]
    #[rule(Words -> | Words Unread)]
    fn nothing() {}

    #[rule(Unread -> Plain)]
    #[rule(Statement -> Plain "$e" Unread Words "$." | Plain "$p" Unread Words Proof)]
    fn unread(_: &str) {}

    #[rule(Opening -> "${")]
    fn opening(#[context] database: &mut Database<'_>) -> usize {
        database.begin_block()
    }

    #[rule(Block -> Opening Statements "$}")]
    fn block(#[context] database: &mut Database<'_>, begun: usize) {
        database.end_block(begun);
    }

    #[rule(Statement -> "$c" Plain+ "$.")]
    fn constants<'a>(#[context] database: &mut Database<'a>, constants: Vec<&'a str>) {
        database.declare_constants(constants);
    }

    #[rule(Floating -> Plain "$f" Plain Plain "$.", transform)]
    fn floating<'a>(label: &'a str, typecode: &'a str, variable: &'a str) -> Floating<'a> {
        Floating { label, typecode, variable }
    }

    #[rule(SyntaxAxiom -> Plain "$a" Plain Plain* "$.", transform)]
    fn syntax_axiom<'a>(label: &'a str, typecode: &'a str, symbols: Vec<&'a str>) -> SyntaxAxiom<'a> {
        SyntaxAxiom { label, typecode, symbols }
    }

    #[rule(Statement -> Floating)]
    fn floating_statement(_: Floating<'_>) {}

    #[rule(Statement -> SyntaxAxiom)]
    fn syntax_statement(_: SyntaxAxiom<'_>) {}

    #[rule(Statement -> Plain "$a" "|-" wff "$." | Plain "$e" "|-" wff "$." | Plain "$p" "|-" wff Proof)]
    fn formula(#[context] database: &mut Database<'_>, label: &str, tree: Postfix) {
        database.end_formula(label, tree);
    }
}

/// The nonterminal of a typecode. No name of the fixed grammar has a space.
fn nonterminal(typecode: &str) -> String {
    if typecode == "wff" { typecode.into() } else { format!("typecode {typecode}") }
}

fn give_type<'a>(
    &mut Floating { label, typecode, variable }: &mut Floating<'a>,
    delta: &mut Transform<'_, 'a>,
) -> Result<(), String> {
    delta.context().give_type(variable, typecode)?;
    let head = delta.nonterminal(&nonterminal(typecode), wff);
    delta.add_with(&head, variable, move |at: Reduction<'_, Database<'a>>| Ok(at.context.leaf(label)));
    delta.until(Block);
    Ok(())
}

/// A syntax axiom outlives the block that it stands in.
fn add_form<'a>(axiom: &mut SyntaxAxiom<'a>, delta: &mut Transform<'_, 'a>) -> Result<(), String> {
    let label = axiom.label;
    delta.context().check_constant(axiom.typecode)?;
    let (mut body, mut variables) = (Vec::new(), HashSet::new());
    for &symbol in &axiom.symbols {
        let Some(typecode) = delta.context().typecode(symbol) else {
            delta.context().check_constant(symbol)?;
            body.push(Term::literal(symbol));
            continue;
        };
        if !variables.insert(symbol) {
            return Err(format!("`{label}` has `{symbol}` twice, which no production can say"));
        }
        body.push(Term::from(&delta.nonterminal(&nonterminal(typecode), wff)));
    }
    let (head, children) = (delta.nonterminal(&nonterminal(axiom.typecode), wff), variables.len());
    delta.add_dynamic(&head, body, move |at, values| {
        let mut tree = None;
        for _ in 0..children {
            tree = Some(at.context.join(tree, values.take(wff)?));
        }
        let root = at.context.leaf(label);
        Ok(at.context.join(tree, root))
    });
    Ok(())
}

/// Parses every `|-` statement as a `wff`, and tells `listener` of each. It checks no proof.
pub fn read<'a>(text: &'a str, listener: Listener<'a>) -> Result<(), Error<String>> {
    let mut parser = grammar::Parser::new(Database::new(listener)).on_floating(give_type).on_syntax_axiom(add_form);
    parser.parse_tokens(Words::new(text))
}
