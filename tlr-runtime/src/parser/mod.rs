//! The parser.

mod complete;
#[cfg(feature = "editor")]
mod completion;
mod delta;
mod diagnosis;
mod drive;
mod entry;
mod event;
mod fixed;
mod general;
mod inherited;
#[cfg(feature = "editor")]
mod lossless;
mod machine_run;
mod options;
mod quick_loop;
mod recovery;
mod repair;
mod replay;
mod reusable;
mod script;
mod session;
mod soft;
mod source;
mod threading;
mod transform;
mod transformer;

#[cfg(feature = "editor")]
pub use completion::{Completion, CompletionKind, Completions};
pub(crate) use delta::{Action, Closures};
pub use delta::{Delta, SendDelta};
pub use entry::{Recovered, Start, StartingAt};
pub use event::Event;
pub(crate) use inherited::Library;
pub use options::{Failures, Options};
pub use reusable::{Lent, Reusable};
pub use script::Shareable;
pub(crate) use script::{Copier, PlainFunction, Script, Scripted};
pub use session::Session;
pub use source::IntoToken;
pub(crate) use threading::Stacks;
pub use threading::{DeltaClosure, Local, ParserClosure, Sendable, Threading};
pub use transform::{SendTransform, Transform};

use crate::dfa::AnyHook;
use crate::engine::{GENERATOR, Generator, Shortcuts, Snapshot, Statistics};
use crate::error::{Error, Refusal};
use crate::grammar::Grammar;
use crate::ids::{ProductionId, SymbolId};
use crate::language::{Language, ReadsText, ReadsTokens, Storage};
use crate::lexer::Lookahead;
use crate::notation::{ChangeNumber, Edits};
use crate::span::Span;
use crate::stack::Stack;
use crate::util::LateBox;
use alloc::{boxed::Box, vec::Vec};
use transformer::Transformer;

type Outcome<'a, L, T = ()> = Result<T, Error<<L as Language<'a>>::Error>>;
/// The lookahead for the quick loop to go on with, or `None` once the source is used up.
type Resumed<'a, L> = Outcome<'a, L, Option<Lookahead>>;
type Machine<'a, L, M> = Box<<M as Threading>::Machine<'a, L>>;
type Observer<'a, M> = Box<<M as Threading>::Observer<'a>>;

/// Where a parse is in its input.
#[derive(Clone, Copy, Debug, Default)]
struct Position {
    /// The end of the last token shifted.
    read_to: usize,
    /// The end of the last transformative production.
    transformed_to: usize,
    /// From this position up, the stack holds no terminal that a delta added. It is kept for the compiled tables only.
    added_floor: usize,
    /// The quick loop has just reduced this transformative production, and its machine has yet to run.
    due_machine: Option<ProductionId>,
    /// How many more times the token here may be scanned afresh.
    looks_left: usize,
    /// Scopes that begin with this change or a later one were opened at this token.
    first_new_scope: ChangeNumber,
    /// No token has been passed since the last recovery.
    just_recovered: bool,
    errors: recovery::PastErrors,
    /// Where the production began whose action has just failed. Its symbols are off the stack.
    lost_from: Option<[usize; 2]>,
    /// The depth, the top and `read_to` with which this piece of input began, until a step is left to a slower loop.
    piece_began: Option<(usize, SymbolId, usize)>,
}

impl Position {
    /// Notes that the parser has moved on to a new token.
    #[inline(always)]
    fn arrive(&mut self, read_to: usize, depth: usize, first_new_scope: ChangeNumber) {
        *self = Self { read_to, looks_left: depth, first_new_scope, just_recovered: false, ..*self };
    }

    /// The input from `start` to the last token shifted.
    #[inline(always)]
    fn span_from(&self, start: usize) -> Span {
        Span { start: start.min(self.read_to), end: self.read_to }
    }
}

/// A parser for the language `L`. It starts without building anything, and can parse any number of
/// inputs.
///
/// `#[tlr_grammar]` generates a `Parser` that dereferences to this one. [`Grammar::parser`] makes
/// one that builds trees. It can go to another thread only if `M` is [`Sendable`].
///
/// ```
/// #[tlr_macros::tlr_grammar(start = Sum, skip = " ")]
/// mod lang {
///     #[token(Digit = "[0-9]")]
///     fn digit(text: &str) -> u32 { text.parse().unwrap() }
///
///     #[rule(Sum -> Digit ++ "+")]
///     fn sum(digits: Vec<u32>) -> u32 { digits.iter().sum() }
/// }
///
/// let mut parser = lang::Parser::new();
/// assert_eq!(parser.parse("1 + 2")?, 3);
/// assert_eq!(parser.parse("4")?, 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Parser<'a, L: Language<'a>, M: Threading = Local> {
    storage: Storage<L::Stacks>,
    context: L::Context,
    stack: Stack,
    position: Position,
    /// Of the compiled table.
    shortcuts: Shortcuts,
    machines: Vec<Option<Machine<'a, L, M>>>,
    observer: Option<Observer<'a, M>>,
    options: Options,
    /// Made when a parse first needs more than the compiled tables.
    transformer: LateBox<Transformer<'a, L, M>>,
    /// Set by whatever can change the grammar.
    generator: Option<&'static Generator>,
    linked: Option<drive::Linked<'a, L, M>>,
    /// Counts inputs, to tell places in this one from places in earlier ones.
    input: u32,
    /// A parse has begun and not ended. After a panic or a dropped session it is still set.
    running: bool,
}

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    #[doc(hidden)]
    pub fn compiled(context: L::Context) -> Self {
        Self {
            storage: Storage::default(),
            context,
            stack: Stack::default(),
            position: Position::default(),
            shortcuts: Shortcuts::default(),
            machines: Vec::new(),
            observer: None,
            options: Options::new(),
            transformer: LateBox::default(),
            generator: None,
            linked: None,
            input: 0,
            running: false,
        }
    }

    pub(crate) fn of(grammar: &Grammar, context: L::Context) -> Self {
        let mut parser = Self::compiled(context);
        parser.transformer.get_or_insert_with(|| Transformer::new(grammar, &parser.options, None));
        parser.link_generator();
        parser
    }

    /// It begins where a dialect's builder ended.
    pub(crate) fn resume(start: &Snapshot, library: Library, options: Options, context: L::Context) -> Self
    where
        L: Shareable<'a>,
    {
        let mut parser = Self { options, ..Self::compiled(context) };
        parser.transformer.get_or_insert_with(|| Transformer::resume(start, library, &parser.options));
        parser.link_generator();
        parser
    }

    fn link_generator(&mut self) {
        self.link_loops();
        self.generator = Some(&GENERATOR);
        if let Some(transformer) = self.transformer.get_mut() {
            transformer.engine.generator = self.generator;
        }
    }

    #[doc(hidden)]
    pub fn set_machine<F: ParserClosure<M> + 'a>(
        &mut self,
        index: usize,
        machine: F,
        call: impl Fn(&mut F, &mut Storage<L::Stacks>, &mut Transform<'_, 'a, L, M>) -> Result<(), L::Error> + Send + 'a,
    ) {
        self.link_generator();
        if self.machines.len() <= index {
            self.machines.resize_with(index + 1, || None);
        }
        self.machines[index] = Some(F::__machine::<L>(machine, call));
    }

    /// Sets the mode, the limits and the form of the tables.
    ///
    /// ```
    /// use tlr_runtime::{Grammar, Options};
    ///
    /// let grammar: Grammar = r#"start S; S -> "(" "x" ")";"#.parse()?;
    /// let mut parser = grammar.parser().options(Options::new().repair(true));
    /// assert!(parser.recover("(x").value.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn options(mut self, options: Options) -> Self {
        self.change_options(|_| options);
        self
    }

    /// Changes some of the options, as in `parser.change_options(|options| options.repair(true))`.
    #[inline]
    pub fn change_options(&mut self, change: impl FnOnce(Options) -> Options) {
        let options = change(self.options);
        if options.repair {
            self.link_loops();
        }
        self.options = options;
        if let Some(transformer) = self.transformer.get_mut() {
            transformer.engine.configure(options.mode, options.limits, options.tables);
        }
    }

    /// Calls `observer` with every step of every parse. This is many times slower.
    ///
    /// ```
    /// use tlr_runtime::{Event, Grammar};
    ///
    /// let grammar: Grammar = r#"start S; S -> "(" S ")" | "x";"#.parse()?;
    /// let mut reduced = Vec::new();
    /// let observer = |event| {
    ///     if let Event::Reduce { production, .. } = event {
    ///         reduced.push(production);
    ///     }
    /// };
    /// grammar.parser().observe(observer).parse("(x)")?;
    /// assert_eq!(reduced, [r#"S -> "x""#, r#"S -> "(" S ")""#]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(Event) + ParserClosure<M> + 'a) -> Self {
        self.link_loops();
        self.observer = Some(ParserClosure::__observer(observer));
        self
    }

    /// Parses `text` as the first start symbol, and stops at the first error.
    ///
    /// # Errors
    ///
    /// It fails at a syntax error, if one of your functions or machines fails, if a machine's delta is refused, or
    /// if the input passes a [`Limit`](crate::Limit). It fails before it reads anything if a transformative rule has no
    /// machine. [`Error::kind`] tells these apart. The parser can be used again after any of them.
    ///
    /// # Example
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; S -> "a" "b"*;"#.parse()?;
    /// let mut parser = grammar.parser();
    /// assert_eq!(parser.parse("ab")?.to_string(), r#"(S "a" "b")"#);
    /// assert_eq!(parser.parse("b").unwrap_err().to_string(), "line 1, column 1: unexpected `b`; expected `a`");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse<'i>(&mut self, text: &'i str) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsText<'a, 'i>,
    {
        self.first_start().parse(text)
    }

    /// Parses the tokens of another lexer, each with its span.
    ///
    /// # Errors
    ///
    /// It fails as [`parse`](Self::parse) does, and if the iterator gives an `Err`. The error then has a span, but no
    /// line and column.
    ///
    /// # Example
    ///
    /// ```
    /// enum Token { Number(u32), Plus }
    ///
    /// #[tlr_macros::tlr_grammar(start = Sum, tokens = super::Token, literals("+" = super::Token::Plus))]
    /// mod lang {
    ///     #[token(Number = super::Token::Number(value))]
    ///     fn number(value: u32) -> u32 { value }
    ///
    ///     #[rule(Sum -> Number ++ "+")]
    ///     fn sum(numbers: Vec<u32>) -> u32 { numbers.iter().sum() }
    /// }
    ///
    /// # fn main() {
    /// let tokens = [(Token::Number(1), 0..1), (Token::Plus, 1..2), (Token::Number(2), 2..3)];
    /// assert_eq!(lang::Parser::new().parse_tokens(tokens), Ok(3));
    /// # }
    /// ```
    pub fn parse_tokens<T>(
        &mut self,
        tokens: impl IntoIterator<Item: IntoToken<T, L::Error>>,
    ) -> Result<L::Output, Error<L::Error>>
    where
        L: ReadsTokens<'a, T>,
    {
        self.first_start().parse_tokens(tokens)
    }

    /// Like [`parse`](Self::parse), but goes on after syntax errors, through the productions that
    /// have the symbol `error`, or with [`Options::repair`] by mending the input.
    ///
    /// The result has every error. It has no value if the parser could not go on after one of them.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; S -> (Line ";")*; Line -> "ok" | error;"#.parse()?;
    /// let recovered = grammar.parser().recover("ok;??;ok;");
    /// assert_eq!(recovered.errors.len(), 1);
    /// assert_eq!(recovered.value.unwrap().root().children().count(), 6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn recover<'i>(&mut self, text: &'i str) -> Recovered<L::Output, L::Error>
    where
        L: ReadsText<'a, 'i>,
    {
        self.first_start().recover(text)
    }

    /// Like [`recover`](Self::recover), for the tokens of another lexer.
    pub fn recover_tokens<T>(
        &mut self,
        tokens: impl IntoIterator<Item: IntoToken<T, L::Error>>,
    ) -> Recovered<L::Output, L::Error>
    where
        L: ReadsTokens<'a, T>,
    {
        self.first_start().recover_tokens(tokens)
    }

    /// Begins a parse that is given its input piece by piece.
    ///
    /// # Errors
    ///
    /// It fails if a transformative rule has no machine, or a hook no function.
    ///
    /// # Example
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; S -> "(" "x"* ")";"#.parse()?;
    /// let mut parser = grammar.parser();
    /// let mut session = parser.session()?;
    /// session.feed("(x")?;
    /// assert!(!session.is_complete()?);
    /// session.feed(")")?;
    /// assert_eq!(session.finish()?.to_string(), r#"(S "(" "x" ")")"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn session(&mut self) -> Result<Session<'_, 'a, L, L::Output, M>, Error<L::Error>> {
        self.first_start().session()
    }

    /// Like [`session`](Self::session), but goes on after syntax errors, as [`recover`](Self::recover) does.
    pub fn recovering_session(&mut self) -> Result<Session<'_, 'a, L, L::Output, M>, Error<L::Error>> {
        self.first_start().recovering_session()
    }

    /// Chooses another of the grammar's start symbols for one parse.
    ///
    /// If the symbol is not one of them, that parse fails.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start List Item; List -> Item*; Item -> "x";"#.parse()?;
    /// assert_eq!(grammar.parser().starting_at("Item").parse("x")?.to_string(), r#"(Item "x")"#);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn starting_at<S: Start<'a, L>>(&mut self, start: S) -> StartingAt<'_, 'a, L, S::Value, M> {
        StartingAt::at(self, &start)
    }

    fn first_start(&mut self) -> StartingAt<'_, 'a, L, L::Output, M> {
        StartingAt::first(self)
    }

    /// The grammar that the last parse ended with, or that the first will begin with.
    pub fn grammar(&self) -> &Grammar {
        match self.transformer.get() {
            Some(transformer) => transformer.engine.grammar(),
            None => Transformer::<L, M>::compiled_grammar(),
        }
    }

    /// Changes the grammar that every later parse begins with. Returns the delta that undoes it.
    ///
    /// Whenever this parser is given that inverse, its grammar becomes what it would be had `delta`
    /// never been applied. For any other parser, or once saved, the inverse is just its edits.
    ///
    /// # Errors
    ///
    /// It is refused if the delta does not fit the grammar, gives it a conflict, or passes a [`Limit`](crate::Limit).
    /// The grammar is then as it was.
    ///
    /// # Example
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start E; E -> "n";"#.parse()?;
    /// let mut parser = grammar.parser();
    /// let inverse = parser.apply(&r#"delta { add E -> "-" E; }"#.parse()?)?;
    /// assert!(parser.parse("-n").is_ok());
    ///
    /// let refusal = parser.apply(&r#"delta { add E -> E "!"; }"#.parse()?).unwrap_err();
    /// assert_eq!(refusal.reason().code(), "conflict");
    ///
    /// parser.apply(&inverse)?;
    /// assert!(parser.parse("-n").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(&mut self, delta: &Delta<'a, L, M>) -> Result<Delta<'a, L, M>, Refusal> {
        self.link_generator();
        self.prepare(0);
        Transformer::get(&mut self.transformer, &self.options, self.generator).set_up(delta, &mut self.stack)
    }

    /// The ways in which `delta` may break programs that parse now, without applying it. If there are none, it is
    /// [conservative](Grammar::breaches). It is an error if the delta would be refused anyway.
    #[cfg(feature = "breaches")]
    pub fn breaches(&mut self, delta: &Delta<'a, L, M>) -> Result<Vec<crate::error::Breach>, Refusal> {
        self.link_generator();
        self.prepare(0);
        Transformer::get(&mut self.transformer, &self.options, self.generator).engine.breaches(
            &delta.edits,
            crate::engine::Guard::CONSERVATIVE,
            &mut self.stack,
        )
    }

    /// The delta from the initial grammar to [`grammar`](Self::grammar), with its closures. What
    /// modules have added is in it as plain edits.
    pub fn changes(&self) -> Delta<'a, L, M> {
        self.transformer.get().map_or_else(Delta::empty, |transformer| transformer.changes())
    }

    /// What the last input still had in force at its end, as a delta for the files that import it. With
    /// [`Delta::to_module`] it can be kept for any later parse.
    ///
    /// It leads from the grammar that the parser was made with, so it leaves out a [dialect's](crate::Dialect) modules.
    /// Those that were loaded since stay modules, and it is [reconciled](Delta::reconcile), so a file may be imported
    /// twice. `file` and `text` are the name and the text of the input, with which a later refusal
    /// [points at a declaration](crate::Cited::imported).
    pub fn exports(&self, file: &str, text: &str) -> Delta<'a, L, M> {
        self.transformer.get().map_or_else(Delta::empty, |transformer| transformer.exports(file, text, self.input))
    }

    /// The delta from the initial grammar to `grammar`, such as one that was loaded. Its actions
    /// are still to be [bound](Delta::bind).
    ///
    /// It leaves alone what no delta may change: the start symbols, the way of scanning, and the
    /// initial grammar's nonterminals and transformative productions.
    pub fn changes_to(&self, grammar: &Grammar) -> Delta<'a, L, M> {
        let initial = match self.transformer.get() {
            Some(transformer) => transformer.engine.initial(),
            None => Transformer::<L, M>::compiled_grammar(),
        };
        let target = grammar.store();
        let list = initial.store().differences(target, &|id| target.export(id));
        Delta::from_edits(Edits { list, ..Edits::default() })
    }

    /// Goes back to the initial grammar, or to the parser's [`Dialect`](crate::Dialect), undoing
    /// [`apply`](Self::apply) and what [`Options::keep_grammar`] kept. Tables built so far stay cached.
    pub fn reset(&mut self) {
        self.abandon();
        if let Some(transformer) = self.transformer.get_mut() {
            transformer.reset();
        }
    }

    pub(crate) fn set_hook(&mut self, name: &str, hook: AnyHook) {
        Transformer::get(&mut self.transformer, &self.options, self.generator).engine.set_hook(name, hook);
    }

    /// The state that actions and machines share.
    pub fn context(&self) -> &L::Context {
        &self.context
    }

    /// The state that actions and machines share.
    pub fn context_mut(&mut self) -> &mut L::Context {
        &mut self.context
    }

    /// Gives up the parser for its context.
    pub fn into_context(self) -> L::Context {
        self.context
    }

    /// How much work the changes of grammar have taken.
    pub fn statistics(&self) -> Statistics {
        self.transformer.get().map(|transformer| transformer.engine.statistics()).unwrap_or_default()
    }
}

impl<'a, L: Language<'a>, M: Threading> core::fmt::Debug for Parser<'a, L, M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Parser").field("options", &self.options).finish_non_exhaustive()
    }
}
