//! A grammar with its modules, checked once and shared.

use crate::dfa::{AnyHook, Hook, ScanHook};
use crate::engine::{Engine, GENERATOR, Snapshot};
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::module::Module;
use crate::notation::{Boundary, Edit};
use crate::parser::{Delta, Library, Local, Options, Parser, Scripted, SendDelta, Sendable, Shareable, Threading};
use crate::stack::Stack;
use crate::store::SettingId;
use crate::tree_parser::Trees;
use crate::util::Map;
use alloc::{boxed::Box, sync::Arc};
use core::fmt;
use core::marker::PhantomData;

/// A grammar, the modules that extend it with their actions, and the options of its parsers: immutable, cheap to
/// clone, and shared between threads.
///
/// The modules are checked once. A parser starts from it in constant time, for an input of any
/// lifetime, and can still change its own grammar. Begin one with [`Grammar::dialect`], or with
/// `Parser::dialect` of a compiled grammar.
///
/// ```
/// use tlr_runtime::{Grammar, Precedence, Term};
///
/// let grammar: Grammar = r#"start E; E -> "n";"#.parse()?;
/// let mut builder = grammar.dialect();
/// builder.load("sums", |delta| {
///     delta.precedence("+", Precedence::left(1));
///     delta.add_plain("E", (Term::named("E"), "+", Term::named("E")));
/// })?;
/// let dialect = builder.finish();
/// std::thread::spawn(move || assert!(dialect.parser().parse("n+n").is_ok())).join().unwrap();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Dialect<L> {
    start: Snapshot,
    library: Library,
    options: Options,
    language: PhantomData<fn() -> L>,
}

/// Loads the modules of a [`Dialect`].
pub struct DialectBuilder<L> {
    engine: Box<Engine>,
    stack: Stack,
    library: Map<SettingId, Scripted>,
    options: Options,
    language: PhantomData<fn() -> L>,
}

impl<L> DialectBuilder<L> {
    fn of(grammar: &Grammar, is_typed: bool) -> Self {
        let mut engine = Box::new(Engine::new(&Snapshot::of(grammar), is_typed));
        engine.generator = Some(&GENERATOR);
        let options = Options::new();
        Self { engine, stack: Stack::default(), library: Map::new(), options, language: PhantomData }.options(options)
    }

    #[doc(hidden)]
    pub fn compiled<'a, K: Language<'a>>() -> Self {
        Self::of(K::grammar().expect("only generated code calls this"), true)
    }

    /// Sets the options that the modules are held to, and that each of the dialect's parsers begins with. Only the
    /// modules are checked for being conservative, as that would be slow for each change of a parse.
    #[must_use]
    pub fn options(mut self, mut options: Options) -> Self {
        self.engine.configure(options.mode, options.limits, options.tables);
        options.mode.guard = None;
        Self { options, ..self }
    }

    /// [Loads](Delta::load) `module` under `name`. A module that is refused changes nothing.
    pub fn load_module(&mut self, name: &str, module: &Module<L>) -> Result<&mut Self, Refusal> {
        let mut edits = module.contents.edits.clone();
        edits.list.insert(0, Edit::Boundary(Boundary::Module(name.into())));
        edits.list.push(Edit::Boundary(Boundary::EndOfModule));
        self.engine.set_up(&edits, &mut self.stack)?;
        for &(setting, place) in self.engine.history().new_closures() {
            if let Some(scripted) = &module.contents.closures[place as usize] {
                self.library.insert(setting, scripted.clone());
            }
        }
        Ok(self)
    }

    /// The grammar so far.
    pub fn grammar(&self) -> &Grammar {
        self.engine.grammar()
    }

    /// Builds the tables that all its parsers share.
    pub fn finish(mut self) -> Dialect<L> {
        let start = self.engine.into_snapshot(&mut self.stack);
        Dialect { start, library: Arc::new(self.library), options: self.options, language: PhantomData }
    }
}

impl<L: for<'a> Language<'a>> DialectBuilder<L> {
    /// [Loads](Delta::load) what `write` adds to an empty delta, as the module called `name`. A
    /// module that is refused changes nothing.
    ///
    /// Actions may take values that borrow from the input, so each parser needs closures of its
    /// own. It calls `write` again, and checks nothing, when it first reduces a production of the
    /// module. So `write` must add the same productions each time. Load a large library in several
    /// parts, which may have one name, and a parser pays only for those that it uses.
    pub fn load(
        &mut self,
        name: &str,
        write: impl for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync + 'static,
    ) -> Result<&mut Self, Refusal> {
        self.load_module(name, &Module::plain(write))
    }

    /// The same for a module that was read from text or from a file. `bind` is given a copy of it,
    /// to [bind](Delta::bind) its actions. Closures that it has already are left out, as in saving.
    pub fn load_read<'d, M: Threading>(
        &mut self,
        name: &str,
        module: &Delta<'d, L, M>,
        bind: impl for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync + 'static,
    ) -> Result<&mut Self, Refusal> {
        let unbound = Module::<L>::unbound(module);
        self.load(name, move |delta| {
            unbound.copy_edits_to(delta);
            bind(delta);
        })
    }
}

impl<L> Dialect<L> {
    /// The grammar with all its modules.
    pub fn grammar(&self) -> &Grammar {
        &self.start.grammar
    }

    /// The options that its parsers begin with. Start from these to give one parser others.
    pub fn options(&self) -> Options {
        self.options
    }

    #[doc(hidden)]
    pub fn parser_with<'a, K: Shareable<'a, Shared = L>, M: Threading>(&self, context: K::Context) -> Parser<'a, K, M> {
        Parser::resume(&self.start, self.library.clone(), self.options, context)
    }
}

impl Grammar {
    /// Begins a [`Dialect`] of this grammar, whose parsers build trees.
    pub fn dialect(&self) -> DialectBuilder<Trees> {
        DialectBuilder::of(self, false)
    }
}

impl DialectBuilder<Trees> {
    /// Binds the name after a `using` in the grammar's text.
    #[must_use]
    pub fn hook(mut self, name: &str, hook: Hook) -> Self {
        self.engine.set_hook(name, AnyHook::AfterRegex(hook));
        self
    }

    /// Binds the name after the `using` of a token that has no regex.
    #[must_use]
    pub fn scan_hook(mut self, name: &str, hook: ScanHook) -> Self {
        self.engine.set_hook(name, AnyHook::Alone(hook));
        self
    }
}

impl Dialect<Trees> {
    /// A parser that builds a [`Tree`](crate::Tree).
    pub fn parser<'a>(&self) -> Parser<'a, Trees, Sendable> {
        self.parser_with(())
    }

    /// One that takes any closure, and so stays on its thread.
    pub fn local_parser<'a>(&self) -> Parser<'a, Trees, Local> {
        self.parser_with(())
    }
}

impl<L> Clone for Dialect<L> {
    fn clone(&self) -> Self {
        Self { start: self.start.clone(), library: self.library.clone(), ..*self }
    }
}

impl<L> fmt::Debug for Dialect<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialect").field("grammar", self.grammar()).finish_non_exhaustive()
    }
}

impl<L> fmt::Debug for DialectBuilder<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DialectBuilder").field("grammar", self.grammar()).finish_non_exhaustive()
    }
}
