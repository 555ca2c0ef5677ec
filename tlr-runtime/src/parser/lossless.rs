//! A lossless tree beside the value, from one parse.

use super::source::{Peek, TextSource};
use super::transformer::{Transformer, in_scene};
use super::{Parser, Recovered, StartingAt, Threading};
use crate::grammar::Grammar;
use crate::ids::TerminalId;
use crate::language::{Language, ReadsText};
use crate::lexer::{Ahead, Lookahead};
use crate::span::LineCounter;
use crate::tree::{Move, Recorder, Records, Tree};
use alloc::{boxed::Box, vec::Vec};

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    /// Like [`recover`](Self::recover), with the same value and errors, and also gives a lossless tree of `text`.
    ///
    /// Each byte is in one of the tree's tokens, which are also white space, comments and what recovery
    /// [left out](crate::NodeKind). There is a tree even if the parse ends early: its root then has what was read,
    /// and the rest is dropped. Each node has its [production](crate::Node::production). This is slower than `recover`.
    ///
    /// ```
    /// use tlr_runtime::Grammar;
    ///
    /// let grammar: Grammar = r#"start S; skip /\s+|#.*/; S -> "a"*;"#.parse()?;
    /// let (recovered, tree) = grammar.parser().recover_with_tree("a # one\n? a");
    /// assert_eq!(recovered.errors.len(), 1);
    /// assert_eq!(tree.unparse(), "a # one\n? a");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recover_with_tree<'i>(&mut self, text: &'i str) -> (Recovered<L::Output, L::Error>, Tree)
    where
        L: ReadsText<'a, 'i>,
    {
        self.first_start().recover_with_tree(text)
    }
}

impl<'a, L: Language<'a>, T, M: Threading> StartingAt<'_, 'a, L, T, M> {
    /// See [`Parser::recover_with_tree`].
    pub fn recover_with_tree<'i>(mut self, text: &'i str) -> (Recovered<T, L::Error>, Tree)
    where
        L: ReadsText<'a, 'i>,
    {
        self.parser.link_loops();
        let source = &mut TextSource::new(text, LineCounter::default(), true);
        let start = self.start.clone().unwrap_or_default();
        let mut errors = Vec::new();
        let mut tree = None;
        let result = self.begin().and_then(|()| {
            self.end_by(|parser| {
                let transformer = Transformer::get(&mut parser.transformer, &parser.options, parser.generator);
                transformer.recorder = Some(Box::<Recorder>::default());
                let result = parser.drive(source, Some(&mut errors));
                if let Some(mut recorder) = parser.transformer.get_mut().and_then(|it| it.recorder.take()) {
                    tree = Some(finish(&mut *recorder, start, parser.grammar(), source, parser.input));
                }
                result
            })
        });
        let tree = tree.unwrap_or_else(|| finish(&mut Recorder::default(), start, self.parser.grammar(), source, 0));
        (Recovered::new(result, errors), tree)
    }
}

/// Drops the tokens that the parse did not come to, and makes the tree.
fn finish(recorder: &mut dyn Records, start: usize, grammar: &Grammar, source: &mut dyn Peek, input: u32) -> Tree {
    let scanner = grammar.scanner();
    let len = source.piece().map_or(0, str::len);
    // Only the parser's state could say where a token with a mode is.
    let modal = scanner.lexicon.modal();
    while let Some(peeked) = source.peek(Ahead(recorder.read_to()), &scanner, &|terminal| !modal.contains(&terminal)) {
        let mut look = peeked.look;
        if look.terminal == TerminalId::END || look.start == len {
            break;
        }
        if look.start == look.end {
            look = Lookahead { terminal: TerminalId::NONE, end: len, ..look };
        }
        in_scene(grammar, source, input, |scene| recorder.note(Move::Drop(look), scene));
    }
    in_scene(grammar, source, input, |scene| recorder.finish(start, scene))
}
