//! The loop that takes nearly every step of a parse: shifts, and reductions that only make a value.
//! It stops at any other step, which the general loop then takes.
//!
//! It has two forms. One runs the compiled tables and their code, and goes on doing so while deltas only add and
//! remove names. The other runs any tables, and asks the binding what each rule stands for.

mod changed;
mod code;
mod cores;
mod dense;
mod merged;
mod top;

use super::source::{ChangedTokens, Shifter, Source};
use super::transformer::Transformer;
use super::{Parser, Position, Threading};
use crate::engine::{Engine, Shortcuts, Work};
use crate::error::{Error, ErrorKind};
use crate::language::{Language, Storage, run_function};
use crate::lexer::{AddedTerminals, Cursor, Lookahead};
use crate::limits::Limit;
use crate::notation::ChangeNumber;
use crate::span::Span;
use crate::stack::{Entries, Places, Stack};
use crate::tables::{Merged, State, Table};
use crate::util::{Idx, rarely};
use alloc::boxed::Box;
use changed::Changed;
use code::Names;
use cores::AnyCores;
use dense::DenseReducer;
use merged::{MergedReducer, Trail};
use top::Top;

/// Why a value could not be made, and of what input.
type ValueFailure<E> = Box<(ErrorKind<E>, Span)>;

/// The state that the lookahead is to be shifted to, or `None` at a step that is not for this loop.
type Reduced<E> = Result<Option<State>, ValueFailure<E>>;

/// What makes values.
struct Semantics<'s, 'a, L: Language<'a>, M: Threading> {
    storage: &'s mut Storage<L::Stacks>,
    context: &'s mut L::Context,
    /// There is one wherever the grammar is [`Changed`].
    transformer: Option<&'s Transformer<'a, L, M>>,
}

impl<'a, L: Language<'a>, M: Threading> Semantics<'_, 'a, L, M> {
    #[inline(always)]
    fn perform(&mut self, work: Work, places: Places<'_>) -> Result<(), ValueFailure<L::Error>> {
        let Self { storage, context, transformer } = self;
        let transformer = transformer.expect("a changed grammar has an engine");
        let made = match work {
            Work::Production(id) => transformer.complete(id, storage, context, places),
            _ if L::tables().is_none() => Ok(()),
            Work::PassesOn => Ok(()),
            Work::Compiled(number) => {
                return run_function::<L>(number, storage, context, places).map_err(users_failure);
            }
            Work::Closure(id, setting) => transformer.run_closure(id, Some(setting), storage, context, &places),
        };
        made.map_err(|kind| Box::new((*kind, places.whole())))
    }
}

/// The part of the loop that depends on the form of the table.
trait Reducer: Sized {
    /// Makes the reductions that come before a shift on `column`. `HAS_OTHER_TABLES` says that the table need not be
    /// the compiled one. It is a constant, so that what only such a table needs is not compiled for the others.
    fn reduce<'a, L: Language<'a>, M: Threading, const HAS_OTHER_TABLES: bool>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        semantics: Semantics<'_, 'a, L, M>,
    ) -> Reduced<L::Error>;

    #[inline(always)]
    fn finish(self) {}
}

/// The parts of a parser that the loop changes, besides the stack.
struct LoopState<'q, 'a, L: Language<'a>> {
    storage: &'q mut Storage<L::Stacks>,
    context: &'q mut L::Context,
    position: &'q mut Position,
    deepest: usize,
    next_scope: ChangeNumber,
}

impl<'a, L: Language<'a>> LoopState<'_, 'a, L> {
    #[inline(always)]
    fn again(&mut self) -> LoopState<'_, 'a, L> {
        LoopState { storage: self.storage, context: self.context, position: self.position, ..*self }
    }
}

/// Which grammar the loop runs. It has both `changed` and `transformer`, or neither.
struct Running<'r, 'a, L: Language<'a>, M: Threading> {
    changed: Option<&'r Changed<'r>>,
    transformer: Option<&'r Transformer<'a, L, M>>,
    /// The code has just left a step to the table, so the table takes the next shift too.
    follows_code: bool,
}

/// The lookahead where the loop has stopped, and the block of code that can go on from there.
type Stopped<E> = Result<(Lookahead, Option<u16>), Error<E>>;

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    /// Takes steps from the source's current token, and returns the lookahead of the first that it
    /// cannot take.
    ///
    /// A lookahead that the loop finds itself is the token only if the state allows it.
    #[inline(always)]
    pub(super) fn run_quick_loop<S: Source<'a, L>>(
        &mut self,
        source: &mut S,
        look: Option<Lookahead>,
    ) -> Result<Lookahead, Error<L::Error>> {
        let engine = self.transformer.get().map(|transformer| &transformer.engine);
        if L::TAKES_NAMES && engine.is_some_and(has_only_names::<L>) {
            return self.run_with_names(source, look);
        }
        let is_unchanged = |engine: &Engine| {
            L::tables().is_some() && self.stack.frozen() == 0 && engine.scopes.floor() == 0 && engine.is_as_compiled()
        };
        if engine.is_none_or(|engine| !L::TAKES_NAMES && is_unchanged(engine)) {
            let (deepest, next_scope) = self.bounds();
            let Self { storage, context, stack, position, shortcuts, .. } = self;
            let loop_state = LoopState::<L> { storage, context, position, deepest, next_scope };
            return run_compiled::<L, M>(loop_state, stack, None, shortcuts, source, look);
        }
        if !L::IS_FIXED {
            return self.run_changed(source, look);
        }
        (self.linked.as_ref().expect("whatever makes an engine links the loops").changed_loop)(self, source, look)
    }

    #[inline(always)]
    fn run_with_names(
        &mut self,
        source: &mut impl Source<'a, L>,
        look: Option<Lookahead>,
    ) -> Result<Lookahead, Error<L::Error>> {
        let (deepest, next_scope) = self.bounds();
        let Self { storage, context, stack, position, shortcuts, transformer, .. } = self;
        let transformer = transformer.get_mut().expect("a changed grammar has an engine");
        let changed = Changed::new(&transformer.engine, stack, position.added_floor);
        let loop_state = LoopState::<L> { storage, context, position, deepest, next_scope };
        let look = run_compiled::<L, M>(loop_state, stack, Some((&changed, transformer)), shortcuts, source, look)?;
        position.added_floor = changed.added_floor.get();
        position.due_machine = changed.due_machine.get();
        let scope_floor = changed.scope_floor.get();
        transformer.engine.scopes.sink_to(scope_floor);
        Ok(look)
    }

    #[inline(always)]
    fn bounds(&self) -> (usize, ChangeNumber) {
        let next_scope = self.transformer.get().map(|transformer| transformer.engine.scopes.next_number());
        (self.options.limits.get(Limit::StackDepth), next_scope.unwrap_or_default())
    }

    #[inline(always)]
    pub(super) fn run_changed(
        &mut self,
        source: &mut (impl Shifter<'a, L> + ?Sized),
        look: Option<Lookahead>,
    ) -> Result<Lookahead, Error<L::Error>> {
        let (deepest, next_scope) = self.bounds();
        let Self { storage, context, stack, position, transformer, .. } = self;
        let loop_state = LoopState::<L> { storage, context, position, deepest, next_scope };
        let transformer = transformer.get_mut().expect("a changed grammar has an engine");
        let mut shortcuts = transformer.engine.shortcuts().take().unwrap_or_default();
        let changed = Changed::new(&transformer.engine, stack, 0);
        let stopped = run_by_form(loop_state, stack, &changed, transformer, &mut shortcuts, source, look);
        position.due_machine = changed.due_machine.get();
        let scope_floor = changed.scope_floor.get();
        transformer.engine.scopes.sink_to(scope_floor);
        position.added_floor = stack.depth();
        *transformer.engine.shortcuts() = Some(shortcuts);
        let (look, _) = stopped?;
        match transformer.engine.finish_goto(stack) {
            Ok(()) => Ok(look),
            Err(exceeded) => Err(Error::new(ErrorKind::Limit(exceeded), source.locate(look.span()))),
        }
    }
}

/// Whether the compiled tables and scanner serve the grammar in force.
#[inline(always)]
fn has_only_names<'a, L: Language<'a>>(engine: &Engine) -> bool {
    let has_modes = L::tables().is_some_and(|tables| !tables.terminals.modal.is_empty());
    let grammar = engine.grammar();
    grammar.binding().has_compiled_numbers && grammar.scanner().lexicon.suits_compiled_scanner(has_modes)
}

#[inline(never)]
fn run_compiled<'a, L: Language<'a>, M: Threading>(
    mut loop_state: LoopState<'_, 'a, L>,
    stack: &mut Stack,
    names: Names<'_, 'a, L, M>,
    shortcuts: &mut Shortcuts,
    source: &mut impl Source<'a, L>,
    mut look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let cells = L::tables().expect("a grammar that is not compiled has an engine").cells;
    let names = if L::TAKES_NAMES { names } else { None };
    let (changed, transformer) = names.unzip();
    let running = |follows_code| Running::<L, M> { changed, transformer, follows_code };
    if L::IS_MERGED {
        let trail = &mut Trail::default();
        let reducer = MergedReducer::new(Merged::open(cells), &stack.graph, &stack.follows, trail, shortcuts);
        return Ok(run::<L, M, false>(loop_state, &mut stack.entries, running(false), reducer, source, look)?.0);
    }
    let mut follows_code = false;
    loop {
        let reducer = DenseReducer { cells, shortcuts };
        let (stopped_at, block) =
            run::<L, M, false>(loop_state.again(), &mut stack.entries, running(follows_code), reducer, source, look)?;
        if !L::HAS_CODE {
            return Ok(stopped_at);
        }
        let Some(block) = block else { return Ok(stopped_at) };

        look = Some(code::run(loop_state.again(), &mut stack.entries, names, source, block, stopped_at)?);
        follows_code = true;
    }
}

#[inline(always)]
fn run_by_form<'a, L: Language<'a>, M: Threading>(
    loop_state: LoopState<'_, 'a, L>,
    stack: &mut Stack,
    changed: &Changed,
    transformer: &Transformer<'a, L, M>,
    shortcuts: &mut Shortcuts,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    let table = match transformer.engine.table() {
        Table::Dense(dense) => {
            let reducer = DenseReducer { cells: dense.cells(), shortcuts };
            return run_apart(loop_state, &mut stack.entries, changed, transformer, reducer, source, look);
        }
        Table::Merged(cells) => AnyCores::Packed(cells.open()),
        Table::OnDemand(table) => {
            let engine = &transformer.engine;
            AnyCores::OnDemand { table, limits: engine.limits(), patience: engine.patience() }
        }
    };
    let trail = &mut Trail::default();
    let reducer = MergedReducer::new(table, &stack.graph, &stack.follows, trail, shortcuts);
    run_apart(loop_state, &mut stack.entries, changed, transformer, reducer, source, look)
}

/// Each loop is a function of its own, so that it has the registers to itself.
#[inline(never)]
fn run_apart<'a, L: Language<'a>, M: Threading>(
    loop_state: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    changed: &Changed,
    transformer: &Transformer<'a, L, M>,
    reducer: impl Reducer,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    // The compiler can keep the fields of a local copy in registers.
    let copy = changed.clone();
    let running = Running { changed: Some(&copy), transformer: Some(transformer), follows_code: false };
    let stopped = run::<L, M, true>(loop_state, entries, running, reducer, source, look);
    changed.scope_floor.set(copy.scope_floor.get());
    changed.due_machine.set(copy.due_machine.get());
    stopped
}

#[inline(always)]
fn run<'a, L: Language<'a>, M: Threading, const HAS_OTHER_TABLES: bool>(
    LoopState { storage, context, position, deepest, next_scope }: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    Running { changed, transformer, follows_code }: Running<'_, 'a, L, M>,
    mut reducer: impl Reducer,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    let at = entries.len() - 1;
    let mut tokens = None;

    let mut floor = 0;
    if L::TAKES_NAMES || HAS_OTHER_TABLES {
        let added = AddedTerminals::of(changed.map(|changed| &changed.scanner));
        tokens = Some(ChangedTokens { engine: changed.map(|changed| changed.engine), added });
        floor = changed.map_or(1, Changed::floor);
    }
    let (mut token, look) = source.begin(look, tokens);
    let mut top = Top {
        position: at,
        state: entries[at].state,
        symbol: entries[at].symbol,
        below: entries[at.saturating_sub(1)].state,
        room: entries.room(deepest),
        floor,
        look,
        read_to: position.read_to,
    };
    // No token is shifted to position 0.
    let mut shifted_to = 0;
    let mut block = None;

    loop {
        let terminal = top.look.terminal;
        let is_added = L::TAKES_NAMES && !HAS_OTHER_TABLES && L::tables().is_some_and(|tables| !tables.has(terminal));
        let column = if HAS_OTHER_TABLES || (L::TAKES_NAMES && is_added) {
            if is_added {
                rarely();
            }
            changed.expect("the grammar has changed").column(L::tables(), terminal)
        } else {
            L::tables().map_or(0, |tables| tables.column(terminal).index())
        };
        let semantics = Semantics { storage, context, transformer };
        let reduced = reducer.reduce::<L, M, HAS_OTHER_TABLES>(&mut top, column, changed, semantics);
        let Some(next) = reduced.map_err(|failure| failed::<L>(source, *failure))? else { break };
        if top.is_full() {
            break;
        }
        let may_enter = (shifted_to > 0 || !follows_code) && !is_added;
        if L::HAS_CODE && !HAS_OTHER_TABLES && may_enter && source.suits_code(top.look) {
            // The block of a nonterminal's core acts in that core. That of a terminal's shifts to it.
            block = top.symbol.nonterminal().and_then(|_| L::block(top.state.0)).or_else(|| L::block(next.0));
            if block.is_some() {
                break;
            }
        }
        top.push();
        top.state = next;
        top.symbol = terminal.into();
        top.read_to = top.look.end;
        shifted_to = top.position;
        if L::TAKES_NAMES && is_added {
            rarely();
            if let Some(changed) = changed.filter(|_| L::tables().is_some_and(|tables| !tables.is_placeholder(column)))
            {
                // It stands in for a compiled terminal, whose reductions are not its own.
                top.floor = top.position + 1;
                changed.added_floor.set(top.floor);
            }
        }
        (token, top.look) = source.shift_and_guess::<HAS_OTHER_TABLES>(token, top.look, tokens, storage, context)?;
    }

    reducer.finish();
    top.store();
    let Top { position: at, look, read_to, .. } = top;
    entries.set_depth(at + 1);
    source.end(token);
    if shifted_to > 0 {
        position.arrive(read_to, shifted_to + 1, next_scope);
    }
    Ok((look, block))
}

#[cold]
fn users_failure<E>((error, span): (E, Span)) -> ValueFailure<E> {
    Box::new((ErrorKind::User(error), span))
}

/// Such an error ends the parse, so the loop need not write its registers back.
#[cold]
fn failed<'a, L: Language<'a>>(
    source: &(impl Cursor + ?Sized),
    failure: (ErrorKind<L::Error>, Span),
) -> Error<L::Error> {
    let (kind, span) = failure;
    Error::with_causes(kind, source.locate(span), L::causes)
}
