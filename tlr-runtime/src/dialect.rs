//! A grammar with its modules, checked once and shared.

use crate::dfa::{AnyHook, Hook, ScanHook};
use crate::engine::{Engine, GENERATOR, Snapshot};
use crate::error::Refusal;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::notation::Edit;
use crate::parser::{Closures, Delta, Library, Options, Parser, SendDelta, Sendable, Threading};
use crate::stack::Stack;
use crate::store::SettingId;
use crate::tree_parser::Trees;
use crate::util::{IndexVec, Map, PutAll, index};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;

index!(ModuleId);

type Writer<L> = Box<dyn for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync>;

/// A module that has closures.
struct Module<L: for<'a> Language<'a>> {
    write: Writer<L>,
    /// What `write` wrote when the module was checked.
    edits: Vec<Edit>,
    /// The settings that it made, each with the place of its closures.
    settings: Vec<(SettingId, u32)>,
}

struct Modules<L: for<'a> Language<'a>> {
    list: IndexVec<ModuleId, Module<L>>,
    owners: Map<SettingId, ModuleId>,
}

/// A grammar and the modules that extend it, with their actions: immutable, cheap to clone, and
/// shared between threads.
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
pub struct Dialect<L: for<'a> Language<'a>> {
    start: Snapshot,
    modules: Arc<Modules<L>>,
}

/// Loads the modules of a [`Dialect`].
pub struct DialectBuilder<L: for<'a> Language<'a>> {
    engine: Box<Engine>,
    stack: Stack,
    modules: Modules<L>,
}

impl<L: for<'a> Language<'a>> DialectBuilder<L> {
    fn of(grammar: &Grammar) -> Self {
        let mut engine = Box::new(Engine::new(&Snapshot::of(grammar), L::tables().is_some()));
        engine.generator = Some(&GENERATOR);
        let modules = Modules { list: IndexVec::default(), owners: Map::new() };
        Self { engine, stack: Stack::default(), modules }.options(Options::new())
    }

    #[doc(hidden)]
    pub fn compiled() -> Self {
        Self::of(L::grammar().expect("only generated code calls this"))
    }

    /// Sets the limits that the modules are held to, whether they must be [conservative](Options::conservative), and
    /// the form of the tables.
    #[must_use]
    pub fn options(mut self, options: Options) -> Self {
        self.engine.configure(options.mode, options.limits, options.tables);
        self
    }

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
        let mut module = SendDelta::empty();
        write(&mut module);
        self.engine.set_up(&Delta::empty().load(name, &module).edits, &mut self.stack)?;
        let settings = self.engine.history().new_closures().to_vec();
        if !settings.is_empty() {
            self.modules.owners.put_all(settings.iter().map(|&(setting, _)| (setting, self.modules.list.next_id())));
            self.modules.list.push(Module { write: Box::new(write), edits: module.edits.list, settings });
        }
        Ok(self)
    }

    /// The same for a module that was read from text or from a file. `bind` is given a copy of it,
    /// to [bind](Delta::bind) its actions. Closures that it has already are left out, as in saving.
    pub fn load_read<'d, M: Threading>(
        &mut self,
        name: &str,
        module: &Delta<'d, L, M>,
        bind: impl for<'a> Fn(&mut SendDelta<'a, L>) + Send + Sync + 'static,
    ) -> Result<&mut Self, Refusal> {
        let mut edits = module.edits.clone();
        for production in edits.list.iter_mut().filter_map(Edit::added_mut) {
            production.attached = None;
        }
        self.load(name, move |delta| {
            delta.edits = edits.clone();
            bind(delta);
        })
    }

    /// The grammar so far.
    pub fn grammar(&self) -> &Grammar {
        self.engine.grammar()
    }

    /// Builds the tables that all its parsers share.
    pub fn finish(mut self) -> Dialect<L> {
        Dialect { start: self.engine.into_snapshot(&mut self.stack), modules: Arc::new(self.modules) }
    }
}

impl<L: for<'a> Language<'a>> Dialect<L> {
    /// The grammar with all its modules.
    pub fn grammar(&self) -> &Grammar {
        &self.start.grammar
    }

    #[doc(hidden)]
    pub fn parser_with<'a>(&self, context: <L as Language<'a>>::Context) -> Parser<'a, L, Sendable> {
        Parser::resume(&self.start, self.modules.clone(), context)
    }
}

impl Grammar {
    /// Begins a [`Dialect`] of this grammar, whose parsers build trees.
    pub fn dialect(&self) -> DialectBuilder<Trees> {
        DialectBuilder::of(self)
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
}

impl<'a, L: for<'b> Language<'b>> Library<'a, L, Sendable> for Modules<L> {
    fn write(&self, setting: SettingId, report: &mut dyn FnMut(SettingId, Closures<'a, L, Sendable>)) {
        let Some(&owner) = self.owners.get(&setting) else { return };
        let Module { write, edits, settings } = &self.list[owner];
        let mut delta = Delta::empty();
        write(&mut delta);
        let again = &delta.edits.list;
        if again.len() != edits.len() || !again.iter().zip(edits).all(|(again, first)| have_one_type(again, first)) {
            return;
        }
        // A later module may have unloaded this one, and taken the numbers of its settings.
        for &(setting, place) in settings.iter().filter(|(setting, _)| self.owners.get(setting) == Some(&owner)) {
            report(setting, delta.closures[place as usize].clone());
        }
    }
}

/// Whether closures that were written beside one edit take and give the values that the other's do.
fn have_one_type(one: &Edit, other: &Edit) -> bool {
    match (one, other) {
        (Edit::Assume(name, slot), Edit::Assume(other, other_slot)) => (name, slot) == (other, other_slot),
        _ => {
            let [one, other] = [one, other].map(|edit| edit.added().map(|added| (added.identity(), added.attached)));
            one == other
        }
    }
}

impl<L: for<'a> Language<'a>> Clone for Dialect<L> {
    fn clone(&self) -> Self {
        Self { start: self.start.clone(), modules: self.modules.clone() }
    }
}

impl<L: for<'a> Language<'a>> fmt::Debug for Dialect<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialect").field("grammar", self.grammar()).finish_non_exhaustive()
    }
}

impl<L: for<'a> Language<'a>> fmt::Debug for DialectBuilder<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DialectBuilder").field("grammar", self.grammar()).finish_non_exhaustive()
    }
}
