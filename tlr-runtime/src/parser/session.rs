//! The push interface.

use super::drive::Errors;
use super::source::{NoSource, Scanned, Source, TextSource, TokenSource};
use super::{Local, Outcome, Parser, Recovered, StartingAt, Threading};
use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Expected};
use crate::grammar::Grammar;
use crate::ids::TerminalId;
use crate::language::{Language, ReadsText, ReadsTokens};
use crate::limits::LimitExceeded;
use crate::span::{LineCounter, Location, Span};
use crate::stack::Stack;
use alloc::vec::Vec;

/// A parse that is given its input piece by piece, and can be asked what may come next.
///
/// After a syntax error the session stands before the token that was refused, and can be fed
/// something else. Any other error ends it. One from [`Parser::recovering_session`] goes on through the `error`
/// productions instead, and keeps the errors for [`take_errors`](Self::take_errors). So does any session with
/// [`Options::repair`](crate::Options::repair), which mends them as far as it can see within each piece.
///
/// It keeps the last 64 KiB of the text, for messages and machines.
///
/// ```
/// use tlr_runtime::{Expected, Grammar};
///
/// let grammar: Grammar = r#"start S; skip /\s+/; S -> "(" S ")" | "x";"#.parse()?;
/// let mut parser = grammar.parser();
/// let mut session = parser.session()?;
/// session.feed("( x")?;
/// assert!(!session.is_complete()?);
/// assert_eq!(session.expected()?, [Expected::Literal(")".into())]);
/// session.feed(")")?;
/// assert_eq!(session.finish()?.to_string(), r#"(S "(" (S "x") ")")"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Session<'p, 'a, L: Language<'a>, T, M: Threading = Local> {
    entry: StartingAt<'p, 'a, L, T, M>,
    locator: LineCounter,
    /// Where the input so far ends.
    end: Location,
    scanned: Scanned,
    /// Once text has been fed, the end of the input is scanned too, as a hook may find tokens there.
    end_text: Option<EndText<'a, L, M>>,
    recovers: bool,
    /// Those that it has recovered from.
    errors: Vec<Error<L::Error>>,
}

type EndText<'a, L, M> = fn(&mut Parser<'a, L, M>, LineCounter, Scanned, Errors<'_, 'a, L>) -> Outcome<'a, L>;

impl<'p, 'a, L: Language<'a>, T, M: Threading> Session<'p, 'a, L, T, M> {
    pub(super) fn new(entry: StartingAt<'p, 'a, L, T, M>, recovers: bool) -> Self {
        Self {
            entry,
            locator: LineCounter::default(),
            end: Location::new("", Span::default()),
            scanned: Scanned::default(),
            end_text: None,
            recovers,
            errors: Vec::new(),
        }
    }

    fn step<R>(&mut self, step: impl FnOnce(&mut Parser<'a, L, M>) -> Outcome<'a, L, R>) -> Outcome<'a, L, R> {
        let parser = &mut *self.entry.parser;
        if !parser.running {
            return Err(Error::new(ErrorKind::Ended, self.end));
        }
        let mut guard = AbandonOnDrop { parser, survives: false };
        let result = step(guard.parser);
        guard.survives = result.as_ref().err().is_none_or(|error| matches!(error.kind(), ErrorKind::Syntax(_)));
        result
    }

    fn feed_from(&mut self, source: &mut impl Source<'a, L>) -> Outcome<'a, L> {
        let mut errors = core::mem::take(&mut self.errors);
        let kept = self.recovers.then_some(&mut errors);
        let result = self.step(|parser| parser.drive(source, kept));
        self.errors = errors;
        result
    }

    /// Scans and parses `text`. A token cannot span two pieces. Places count on from the last piece.
    pub fn feed<'i>(&mut self, text: &'i str) -> Result<(), Error<L::Error>>
    where
        L: ReadsText<'a, 'i>,
    {
        let mut source = TextSource::new(text, self.locator.clone(), false);
        source.scanned = core::mem::take(&mut self.scanned);
        source.scanned.recalled.get_or_insert_default().push(text);
        let result = self.feed_from(&mut source);
        self.scanned = source.scanned;
        // Recovery may drop any symbol of the stack, and a tree keeps the text of what is dropped.
        let needs_all_text = L::tables().is_none() && self.recovers;
        if let Some(recalled) = self.scanned.recalled.as_mut().filter(|_| !needs_all_text) {
            recalled.keep_recent();
        }
        self.end_text = Some(|parser, locator, scanned, errors| {
            let mut source = TextSource::<'i>::new("", locator, true);
            source.scanned = scanned;
            parser.drive(&mut source, errors)
        });
        self.locator.pass(text);
        let end = self.locator.offset();
        self.end = self.locator.locate("", (end..end).into());
        result
    }

    /// Parses one token of another lexer.
    pub fn feed_token<K>(&mut self, token: K, span: impl Into<Span>) -> Result<(), Error<L::Error>>
    where
        L: ReadsTokens<'a, K>,
    {
        let span = span.into();
        self.end_text = None;
        self.end = Location::without_text((span.end..span.end).into());
        let token = core::iter::once(Ok::<_, L::Error>((token, span)));
        self.feed_from(&mut TokenSource::<L, K, _>::new(token, span.start, false))
    }

    /// Asks the parser, once it has made the changes of grammar that nothing but more input was
    /// keeping it from.
    pub(super) fn ask<R>(
        &mut self,
        question: impl FnOnce(&mut Engine, &Stack) -> Result<R, LimitExceeded>,
    ) -> Outcome<'a, L, R> {
        let source = &mut NoSource { location: self.end, is_last: false };
        self.step(|parser| {
            parser.link_loops();
            let mut run = parser.general(source, None);
            run.scan()?;
            while run.take_only_way_on()? {}
            let answer = question(&mut run.transformer.engine, run.stack);
            run.within(answer)
        })
    }

    /// Exactly what may come next. A declaration that has just ended is already in force.
    pub fn expected(&mut self) -> Result<Vec<Expected>, Error<L::Error>> {
        self.ask(|engine, stack| Ok(engine.expected(stack)?.all().to_vec()))
    }

    /// Whether the input may end here.
    pub fn is_complete(&mut self) -> Result<bool, Error<L::Error>> {
        self.ask(|engine, stack| engine.would_shift(stack, stack.depth(), TerminalId::END))
    }

    /// The grammar in force.
    pub fn grammar(&self) -> &Grammar {
        self.entry.parser.grammar()
    }

    /// The parser's context.
    pub fn context(&mut self) -> &mut L::Context {
        self.entry.parser.context_mut()
    }

    /// The syntax errors that it has recovered from since the last call.
    pub fn take_errors(&mut self) -> Vec<Error<L::Error>> {
        core::mem::take(&mut self.errors)
    }

    /// Ends the input. It fails with the first error that it recovered from and that was not taken, if there is one.
    pub fn finish(self) -> Result<T, Error<L::Error>> {
        let (result, errors) = self.end_input();
        errors.into_iter().next().map_or(result, Err)
    }

    /// Ends the input, and gives the value together with the errors that have not been taken.
    pub fn recover(mut self) -> Recovered<T, L::Error> {
        self.entry.parser.link_loops();
        self.recovers = true;
        let (result, errors) = self.end_input();
        Recovered::new(result, errors)
    }

    fn end_input(mut self) -> (Outcome<'a, L, T>, Vec<Error<L::Error>>) {
        let mut all = self.take_errors();
        let errors = self.recovers.then_some(&mut all);
        let result = self.step(|_| Ok(())).and_then(|()| match self.end_text {
            Some(end_text) => self.entry.end_by(|parser| end_text(parser, self.locator, self.scanned, errors)),
            None => self.entry.end(&mut NoSource { location: self.end, is_last: true }, errors),
        });
        (result, all)
    }
}

/// Ends the parse after a step that failed or panicked.
struct AbandonOnDrop<'g, 'a, L: Language<'a>, M: Threading> {
    parser: &'g mut Parser<'a, L, M>,
    survives: bool,
}

impl<'a, L: Language<'a>, M: Threading> Drop for AbandonOnDrop<'_, 'a, L, M> {
    fn drop(&mut self) {
        if !self.survives {
            self.parser.abandon();
        }
    }
}

impl<'a, L: Language<'a>, T, M: Threading> core::fmt::Debug for Session<'_, 'a, L, T, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Session").field("end", &self.end).finish_non_exhaustive()
    }
}
