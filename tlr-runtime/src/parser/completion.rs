//! What may be typed at a place in a text.

use super::repair::lines_as_far_right;
use super::source::{Peek, TextSource};
use super::{Parser, Threading};
use crate::engine::Engine;
use crate::error::{Cited, Error, ErrorKind, Expected};
use crate::explain::Input;
use crate::grammar::Grammar;
use crate::ids::{ProductionId, TerminalId};
use crate::language::{Language, ReadsText};
use crate::lexer::{end_of_skipped, next_comment};
use crate::limits::LimitExceeded;
use crate::notation::Term;
use crate::span::{LineCounter, Span};
use crate::stack::Stack;
use crate::store::Store;
use crate::util::{Map, is_in_word, sort};
use alloc::{string::String, vec::Vec};

/// What [`Parser::complete`] finds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The half-typed text that each of them would replace. It ends at the offset, and may be empty.
    pub typed: Span,
    /// In the order of [`SyntaxError::expected`](crate::SyntaxError::expected).
    pub items: Vec<Completion>,
}

/// A literal that is allowed at some place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// What to type.
    pub text: String,
    /// Where it comes from.
    pub kind: CompletionKind,
    /// For a name or a form, its production.
    pub production: Option<Cited>,
}

/// Where a [`Completion`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CompletionKind {
    /// A keyword or a mark of the initial grammar, or a later one of a form.
    Word,
    /// It is all of a production that a delta added.
    Name,
    /// It is the first literal of a longer one, such as an operator.
    Form,
}

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    /// The words, names and forms that the grammar in force allows at `offset`, and that begin with what has been typed there.
    ///
    /// It parses the text before that word, with the machines, and repairs any errors in it. There are none inside a
    /// comment or a string, or after a failure that ends the parse.
    ///
    /// ```
    /// use tlr_runtime::Grammar;
    ///
    /// let grammar: Grammar = r#"start S; skip / /; S -> "go" ("north" | "nowhere" | "south");"#.parse()?;
    /// let found = grammar.parser().complete("go no", 5);
    /// assert_eq!(found.typed.range(), 3..5);
    /// assert!(found.items.iter().map(|item| &item.text).eq(["north", "nowhere"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn complete<'i>(&mut self, text: &'i str, offset: usize) -> Completions
    where
        L: ReadsText<'a, 'i>,
    {
        let offset = (0..=offset.min(text.len())).rev().find(|&it| text.is_char_boundary(it)).unwrap_or_default();
        let options = self.options;
        self.change_options(|options| options.repair(true));
        let found = self.complete_by_session(text, offset);
        self.abandon();
        self.change_options(|_| options);
        found.unwrap_or(Completions { typed: (offset..offset).into(), items: Vec::new() })
    }

    fn complete_by_session<'i>(&mut self, text: &'i str, offset: usize) -> Option<Completions>
    where
        L: ReadsText<'a, 'i>,
    {
        let source = &TextSource::new(text, LineCounter::default(), true);
        let mut typed = half_typed(text, offset);
        let mut session = self.recovering_session().ok()?;
        session.feed(&text[..typed.start]).ok()?;
        let mut allowed = beginning_with(session.expected().ok()?, &text[typed.range()]);
        // Marks that begin no longer one are whole, and the question is what may follow them.
        if !text[typed.range()].contains(is_in_word)
            && allowed.iter().all(|it| literal_text(it).len() == offset - typed.start)
        {
            session.feed(&text[typed.range()]).ok()?;
            typed.start = offset;
            allowed = beginning_with(session.expected().ok()?, "");
        }
        if allowed.is_empty() && typed.start < typed.end {
            let expected = session.ask(|engine, stack| expected_of_a_new_item(engine, stack, source, typed.start));
            allowed = beginning_with(expected.ok()?, &text[typed.range()]);
        }
        let is_unclosed = |error: &Error<L::Error>| matches!(error.kind(), ErrorKind::Syntax(it) if it.is_incomplete());
        if session.take_errors().last().is_some_and(is_unclosed) {
            return None;
        }
        drop(session);
        let last_token = self.position.read_to;
        if is_in_a_comment(self.grammar(), text, (last_token..offset).into()) {
            return None;
        }
        let input = Input { cursor: Some(source), number: self.input };
        Some(Completions { typed, items: explain(self.grammar().store(), &allowed, input) })
    }
}

/// The letters before `offset`, or else the marks that could be part of an operator.
fn half_typed(text: &str, offset: usize) -> Span {
    let is_mark = |it: char| !is_in_word(it) && !it.is_whitespace() && !"()[]{},;\"'`".contains(it);
    let before = &text[..offset];
    let rest = if before.ends_with(is_in_word) {
        before.trim_end_matches(is_in_word)
    } else {
        before.trim_end_matches(is_mark)
    };
    (rest.len()..offset).into()
}

/// What could come at `offset`, if a line begins there, in place of an unfinished item that began one just as far right.
fn expected_of_a_new_item(
    engine: &mut Engine,
    stack: &Stack,
    source: &dyn Peek,
    offset: usize,
) -> Result<Vec<Expected>, LimitExceeded> {
    let mut all = Vec::new();
    if let Some(width) = source.indentation(offset) {
        for depth in lines_as_far_right(source, &stack.entries, width) {
            all.extend_from_slice(engine.expected_after(stack, depth)?.all());
        }
    }
    sort(&mut all);
    all.dedup();
    Ok(all)
}

fn literal_text(expected: &Expected) -> &str {
    if let Expected::Literal(text) | Expected::Caseless(text) = expected { text } else { "" }
}

fn beginning_with(mut all: Vec<Expected>, typed: &str) -> Vec<Expected> {
    let lower = typed.to_lowercase();
    all.retain(|expected| match expected {
        Expected::Literal(text) => text.starts_with(typed),
        Expected::Caseless(text) => text.to_lowercase().starts_with(&lower),
        _ => false,
    });
    all
}

/// `gap` leads from the last token to the offset. A comment that would take in a letter there counts.
fn is_in_a_comment(grammar: &Grammar, text: &str, mut gap: Span) -> bool {
    let scanner = grammar.scanner();
    let mut last = None;
    while let Some(comment) = next_comment(&scanner, text, gap) {
        last = Some(comment.start);
        gap.start = comment.end;
    }
    last.is_some_and(|start| {
        let longer = [&text[start..gap.end], "x", &text[gap.end..]].concat();
        end_of_skipped(&scanner, &longer, 0).is_some_and(|end| start + end > gap.end)
    })
}

fn explain(store: &Store, allowed: &[Expected], input: Input) -> Vec<Completion> {
    let mut declared = Map::<TerminalId, ProductionId>::new();
    for id in store.written().filter(|&id| !store.is_initial_production(id)) {
        let mut terminals = store.productions[id].body.iter().filter_map(|symbol| symbol.terminal());
        if let Some(first) = terminals.find(|&terminal| store.terminals[terminal].term.is_literal()) {
            declared.insert(first, id);
        }
    }
    let mut items = Vec::new();
    for expected in allowed {
        let text = literal_text(expected);
        let term = if let Expected::Caseless(_) = expected { Term::caseless(text) } else { Term::literal(text) };
        let terminal = store.terminal(&term).filter(|&terminal| !store.is_initial_terminal(terminal));
        let production = terminal.and_then(|terminal| declared.get(&terminal)).copied();
        let kind = match production {
            None => CompletionKind::Word,
            Some(id) if store.productions[id].body.len() == 1 => CompletionKind::Name,
            Some(_) => CompletionKind::Form,
        };
        items.push(Completion {
            text: text.into(),
            kind,
            production: production.map(|id| Cited::new(store, id, input)),
        });
    }
    items
}
