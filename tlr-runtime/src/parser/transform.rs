//! What a Δ-machine is given.

use super::{Delta, Local, Sendable, Threading};
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::lexer::Cursor;
use crate::span::{Location, Span};
use core::ops::{Deref, DerefMut};

/// A machine's view of the parse, and the [`Delta`] that it is making.
///
/// It dereferences to that delta, which starts empty. When the machine returns, the delta is
/// checked and applied, and a refusal ends the parse.
///
/// ```
/// #[tlr_macros::tlr_grammar(start = Program, skip = " ", open(Variable: usize))]
/// mod lang {
///     #[token(Name = "[a-z]+")]
///     fn name(text: &str) -> &str { text }
///
///     #[rule(Declaration -> "let" Name, transform)]
///     fn declaration(name: &str) -> &str { name }
///
///     #[rule(Program -> Declaration* Variable)]
///     fn program(_names: Vec<&str>, declared_at: usize) -> usize { declared_at }
/// }
///
/// let mut parser = lang::Parser::new().on_declaration(|&mut name, delta| {
///     let start = delta.span().start;
///     delta.add(lang::symbols::Variable, name, move || start);
///     Ok(())
/// });
/// assert_eq!(parser.parse("let x let y y")?, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Transform<'t, 'a, L: Language<'a>, M: Threading = Local> {
    pub(super) delta: &'t mut Delta<'a, L, M>,
    pub(super) host: &'t mut dyn Host<'a, L, M>,
}

/// What the machines of a parser that is [`Sendable`] are given.
pub type SendTransform<'t, 'a, L> = Transform<'t, 'a, L, Sendable>;

/// The parse that a machine runs in.
pub(super) trait Host<'a, L: Language<'a>, M: Threading> {
    /// Returns the inverse.
    fn try_apply(&mut self, delta: &Delta<'a, L, M>) -> Result<Delta<'a, L, M>, Refusal>;

    fn context(&mut self) -> &mut L::Context;

    fn view(&self) -> View<'_>;
}

pub(super) struct View<'v> {
    pub grammar: &'v Grammar,
    pub cursor: Option<&'v dyn Cursor>,
    pub span: Span,
    /// From the end of the last transformative production.
    pub since: Span,
}

impl<'a, L: Language<'a>, M: Threading> Transform<'_, 'a, L, M> {
    /// Checks and applies the delta now, and leaves an empty one. Returns the delta that would
    /// undo it, as [`Parser::apply`](crate::Parser::apply) does.
    ///
    /// After a refusal the grammar is unchanged, so the machine can report it and let the parse go
    /// on, or try something else.
    ///
    /// # Errors
    ///
    /// It is refused for the reasons of [`Parser::apply`](crate::Parser::apply). It is also refused if it removes a
    /// production that the parser may be in the middle of, or leaves the parser no way on. [`Refusal::reason`] says which.
    ///
    /// # Example
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start Lines; skip / /; scanning keywords; token Name = /[a-z]+/; nonterminals Variable;
    ///     Lines -> (Declaration ";" | Variable ";")*;
    ///     transform Declaration -> "let" Name;
    /// "#.parse()?;
    /// let mut repeated = Vec::new();
    /// let parsed = grammar.parser().on_transform(|node, delta| {
    ///     let name = node.children().last().and_then(|name| name.text()).unwrap_or_default();
    ///     delta.add_plain("Variable", name);
    ///     if delta.try_apply().is_err() {
    ///         repeated.push(name.to_string());
    ///     }
    ///     Ok(())
    /// }).parse("let x; let x; x;");
    /// assert!(parsed.is_ok());
    /// assert_eq!(repeated, ["x"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn try_apply(&mut self) -> Result<Delta<'a, L, M>, Refusal> {
        let result = self.host.try_apply(self.delta);
        self.delta.clear();
        result
    }

    /// Fits the delta to a grammar that may have some of its changes already: adding a production
    /// that is there replaces it, replacing one that is not adds it, and removing one that is not
    /// there does nothing.
    ///
    /// This is for a declaration that may repeat another, and for a library that may be imported twice.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start Lines; skip / /; scanning keywords; token Name = /[a-z]+/; nonterminals Variable;
    ///     Lines -> (Declaration ";" | Variable ";")*;
    ///     transform Declaration -> "let" Name;
    /// "#.parse()?;
    /// let mut parser = grammar.parser().on_transform(|node, delta| {
    ///     delta.add_plain("Variable", node.children().last().and_then(|name| name.text()).unwrap_or_default());
    ///     delta.reconcile();
    ///     Ok(())
    /// });
    /// assert!(parser.parse("let x; let x; x;").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reconcile(&mut self) -> &mut Self {
        self.host.view().grammar.store().reconcile(&mut self.delta.edits.list);
        self
    }

    /// The grammar in force, without the delta that is being made.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"
    ///     start Lines; skip / /; scanning keywords; token Name = /[a-z]+/; nonterminals Variable;
    ///     Lines -> (Declaration ";" | Variable ";")*;
    ///     transform Declaration -> "let" Name;
    /// "#.parse()?;
    /// let mut parser = grammar.parser().on_transform(|node, delta| {
    ///     let name = node.children().last().and_then(|name| name.text()).unwrap_or_default();
    ///     if delta.grammar().has_production("Variable", name) {
    ///         return Err(format!("`{name}` is declared twice").into());
    ///     }
    ///     delta.add_plain("Variable", name);
    ///     Ok(())
    /// });
    /// assert_eq!(parser.parse("let x; let x;").unwrap_err().kind().to_string(), "`x` is declared twice");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn grammar(&self) -> &Grammar {
        self.host.view().grammar
    }

    /// The parser's context.
    pub fn context(&mut self) -> &mut L::Context {
        self.host.context()
    }

    /// The input that the transformative production covers.
    pub fn span(&self) -> Span {
        self.host.view().span
    }

    /// The same, with its line and column.
    pub fn location(&self) -> Location {
        let View { cursor, span, .. } = self.host.view();
        cursor.map_or(Location::without_text(span), |cursor| cursor.locate(span))
    }

    /// The input read since the last transformative production, up to the end of this one.
    pub fn span_since_last(&self) -> Span {
        self.host.view().since
    }

    /// The text of [`span_since_last`](Self::span_since_last). `None` if the parser was given
    /// tokens, or if a session was given that text in an earlier piece and [no longer has it](crate::Session).
    pub fn text_since_last(&self) -> Option<&str> {
        let View { cursor, since, .. } = self.host.view();
        cursor?.text(since)
    }
}

impl<'a, L: Language<'a>, M: Threading> Deref for Transform<'_, 'a, L, M> {
    type Target = Delta<'a, L, M>;

    fn deref(&self) -> &Delta<'a, L, M> {
        self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> DerefMut for Transform<'_, 'a, L, M> {
    fn deref_mut(&mut self) -> &mut Delta<'a, L, M> {
        self.delta
    }
}

impl<'a, L: Language<'a>, M: Threading> core::fmt::Debug for Transform<'_, 'a, L, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Transform").field("span", &self.span()).field("delta", &self.delta).finish_non_exhaustive()
    }
}
