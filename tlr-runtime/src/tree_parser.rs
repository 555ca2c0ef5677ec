//! Parsers that build trees.

use crate::dfa::{AnyHook, Hook, ScanHook};
use crate::error::causes::Causes;
use crate::grammar::{Grammar, Tables};
use crate::ids::TerminalId;
use crate::language::{Language, ReadsText, ReadsTokens, Storage};
use crate::parser::{Parser, ParserClosure, Sendable, Start, Threading, Transform};
use crate::span::Span;
use crate::tree::{Node, Tree, TreeBuilder};
use alloc::boxed::Box;

/// The [`Language`] of [`Grammar::parser`], whose parses give a [`Tree`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Trees;

type BoxedError = Box<dyn core::error::Error + Send + Sync>;

impl Language<'_> for Trees {
    type Output = Tree;
    type Context = ();
    type Error = BoxedError;
    type Stacks = TreeBuilder;

    fn tables() -> Option<&'static Tables> {
        None
    }

    fn grammar() -> Option<&'static Grammar> {
        None
    }

    fn causes(error: &BoxedError) -> Causes {
        Causes::from(error.source())
    }

    fn transfer(_: u32, _: &mut TreeBuilder, _: Option<&mut TreeBuilder>) {}

    fn output(storage: &mut Storage<TreeBuilder>) -> Tree {
        core::mem::take(&mut storage.typed).tree
    }

    #[inline(always)]
    fn tree(builder: &mut TreeBuilder) -> Option<&mut TreeBuilder> {
        Some(builder)
    }
}

impl<'i> ReadsText<'_, 'i> for Trees {
    fn shift(
        _: u32,
        _: &'i str,
        _: core::ops::Range<usize>,
        _: &mut Storage<TreeBuilder>,
        (): &mut (),
        _: Span,
    ) -> Result<(), BoxedError> {
        Ok(())
    }
}

/// A token of another lexer, for a parser of trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'i> {
    name: Option<&'i str>,
    text: &'i str,
}

impl<'i> Lexeme<'i> {
    /// The literal with this text.
    pub fn literal(text: &'i str) -> Self {
        Self { name: None, text }
    }

    /// The token called `name`, unless a literal has this text.
    pub fn token(name: &'i str, text: &'i str) -> Self {
        Self { name: Some(name), text }
    }
}

impl<'i> ReadsTokens<'_, Lexeme<'i>> for Trees {
    fn kind(_: &Lexeme) -> u32 {
        TerminalId::NONE.0
    }

    fn spelling<'t>(token: &'t Lexeme<'i>) -> Option<&'t str> {
        Some(token.text)
    }

    fn literal(_: &str) -> Option<u32> {
        None
    }

    fn name<'t>(token: &'t Lexeme<'i>) -> Option<&'t str> {
        token.name
    }

    fn shift(_: u32, _: Lexeme, _: &mut Storage<TreeBuilder>, (): &mut (), _: Span) -> Result<(), BoxedError> {
        Ok(())
    }
}

impl Start<'_, Trees> for &str {
    type Value = Tree;

    fn name(&self) -> &str {
        self
    }

    fn take(storage: &mut Storage<TreeBuilder>) -> Tree {
        Trees::output(storage)
    }
}

impl Grammar {
    /// A parser that builds a [`Tree`].
    pub fn parser<'a>(&self) -> Parser<'a, Trees> {
        Parser::of(self, ())
    }

    /// One that is `Send`, and takes only closures that are.
    pub fn sendable_parser<'a>(&self) -> Parser<'a, Trees, Sendable> {
        Parser::of(self, ())
    }
}

impl<'a, M: Threading> Parser<'a, Trees, M> {
    /// Sets the machine of every transformative production. It is given the production's node.
    #[must_use]
    pub fn on_transform(
        mut self,
        machine: impl FnMut(Node<'_>, &mut Transform<'_, 'a, Trees, M>) -> Result<(), BoxedError> + ParserClosure<M> + 'a,
    ) -> Self {
        self.set_machine(0, machine, |machine, storage, transform| machine(storage.typed.tree.root(), transform));
        self
    }

    /// Binds the name after a `using` in the grammar's text.
    #[must_use]
    pub fn hook(mut self, name: &str, hook: Hook) -> Self {
        self.set_hook(name, AnyHook::AfterRegex(hook));
        self
    }

    /// Binds the name after the `using` of a token that has no regex.
    #[must_use]
    pub fn scan_hook(mut self, name: &str, hook: ScanHook) -> Self {
        self.set_hook(name, AnyHook::Alone(hook));
        self
    }
}
