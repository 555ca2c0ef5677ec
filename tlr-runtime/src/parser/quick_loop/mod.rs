//! The loop that takes nearly every step of a parse: shifts, and reductions that only make a value.
//! It stops at any other step, which the general loop then takes.

mod changed;
mod code;
mod dense;
mod merged;
mod top;

use super::source::{ChangedTokens, Shifter, Source};
use super::transformer::Transformer;
use super::{Parser, Position, Threading};
use crate::engine::{ClosureStep, Shortcuts};
use crate::error::{Error, ErrorKind};
use crate::ids::ProductionId;
use crate::language::{Language, Storage};
use crate::lexer::{Cursor, Lookahead};
use crate::limits::Limit;
use crate::notation::ChangeNumber;
use crate::span::Span;
use crate::stack::{Entries, Places, Stack};
use crate::store::{Role, SettingId};
use crate::tables::{Merged, State, Table};
use crate::util::Idx;
use alloc::boxed::Box;
use changed::Changed;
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
    fn complete(&mut self, id: ProductionId, places: Places<'_>) -> Result<(), ValueFailure<L::Error>> {
        let transformer = self.transformer.expect("a changed grammar has an engine");
        transformer.complete(id, self.storage, self.context, places).map_err(|kind| Box::new((*kind, places.whole())))
    }

    #[inline(always)]
    fn closure_of(&self, id: ProductionId) -> Option<SettingId> {
        let engine = &self.transformer.filter(|_| L::tables().is_some())?.engine;
        engine
            .history()
            .closures_of(id)
            .filter(|_| matches!(engine.grammar().store().productions[id].role, Role::Closure))
    }

    #[inline(always)]
    fn run_closure(&mut self, step: ClosureStep, places: Places<'_>) -> Result<(), ValueFailure<L::Error>> {
        let transformer = self.transformer.expect("a changed grammar has an engine");
        let ran = transformer.run_closure(step.production, Some(step.setting), self.storage, self.context, &places);
        ran.map_err(|kind| Box::new((*kind, places.whole())))
    }
}

/// The part of the loop that depends on the form of the table.
trait Reducer: Sized {
    /// Makes the reductions that come before a shift on `column`. `IS_CHANGED` says whether there is a
    /// `changed`, so that what only such a grammar needs is not compiled for the others.
    fn reduce<'a, L: Language<'a>, M: Threading, const IS_CHANGED: bool>(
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

/// Which grammar the loop runs.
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
        let is_changed = |Transformer { engine, .. }: &Transformer<'a, L, M>| {
            L::tables().is_none() || self.stack.frozen() > 0 || engine.scopes.floor() > 0 || !engine.is_as_compiled()
        };
        if !self.transformer.get().is_some_and(is_changed) {
            let (deepest, next_scope) = self.bounds();
            let Self { storage, context, stack, position, shortcuts, .. } = self;
            let loop_state = LoopState::<L> { storage, context, position, deepest, next_scope };
            return run_compiled::<L, M>(loop_state, stack, shortcuts, source, look);
        }
        if !L::IS_FIXED {
            return self.run_changed(source, look);
        }
        (self.linked.as_ref().expect("whatever makes an engine links the loops").changed_loop)(self, source, look)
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
        let mut shortcuts = core::mem::take(transformer.engine.shortcuts());
        let stopped = run_by_form(loop_state, stack, transformer, &mut shortcuts, source, look);
        *transformer.engine.shortcuts() = shortcuts;
        let (look, _) = stopped?;
        match transformer.engine.finish_goto(stack) {
            Ok(()) => Ok(look),
            Err(exceeded) => Err(Error::new(ErrorKind::Limit(exceeded), source.locate(look.span()))),
        }
    }
}

#[inline(never)]
fn run_compiled<'a, L: Language<'a>, M: Threading>(
    mut loop_state: LoopState<'_, 'a, L>,
    stack: &mut Stack,
    shortcuts: &mut Shortcuts,
    source: &mut impl Source<'a, L>,
    mut look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let cells = L::tables().expect("a grammar that is not compiled has an engine").cells;
    let running = |follows_code| Running::<L, M> { changed: None, transformer: None, follows_code };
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
        look = Some(code::run(loop_state.again(), &mut stack.entries, source, block, stopped_at)?);
        follows_code = true;
    }
}

#[inline(always)]
fn run_by_form<'a, L: Language<'a>, M: Threading>(
    loop_state: LoopState<'_, 'a, L>,
    stack: &mut Stack,
    transformer: &Transformer<'a, L, M>,
    shortcuts: &mut Shortcuts,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    let grammar = transformer.engine.grammar();
    let changed = Changed {
        binding: grammar.binding(),
        sharing: grammar.sharing(),
        scanner: grammar.scanner(),
        floor: transformer.engine.scopes.floor().max(stack.frozen() + 1),
        has_compiled_numbers: grammar.binding().has_compiled_numbers,
    };
    match transformer.engine.table() {
        Table::Dense(dense) => {
            let reducer = DenseReducer { cells: dense.cells(), shortcuts };
            run_apart(loop_state, &mut stack.entries, &changed, transformer, reducer, source, look)
        }
        Table::Merged(cells) => {
            let trail = &mut Trail::default();
            let reducer = MergedReducer::new(cells.open(), &stack.graph, &stack.follows, trail, shortcuts);
            run_apart(loop_state, &mut stack.entries, &changed, transformer, reducer, source, look)
        }
        Table::OnDemand(_) => {
            let tokens = ChangedTokens { engine: &transformer.engine, scanner: &changed.scanner };
            let (token, look) = source.begin(look, Some(tokens));
            source.end(token);
            Ok((look, None))
        }
    }
}

/// Each loop is a function of its own, so that it has the registers to itself. It runs on its own copy of
/// `changed`, whose fields the compiler can then keep in them.
#[inline(never)]
fn run_apart<'a, L: Language<'a>, M: Threading>(
    loop_state: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    &changed: &Changed,
    transformer: &Transformer<'a, L, M>,
    reducer: impl Reducer,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    let running = Running { changed: Some(&changed), transformer: Some(transformer), follows_code: false };
    run::<L, M, true>(loop_state, entries, running, reducer, source, look)
}

#[inline(always)]
fn run<'a, L: Language<'a>, M: Threading, const IS_CHANGED: bool>(
    LoopState { storage, context, position, deepest, next_scope }: LoopState<'_, 'a, L>,
    entries: &mut Entries,
    Running { changed, transformer, follows_code }: Running<'_, 'a, L, M>,
    mut reducer: impl Reducer,
    source: &mut (impl Shifter<'a, L> + ?Sized),
    look: Option<Lookahead>,
) -> Stopped<L::Error> {
    let at = entries.len() - 1;
    let tokens = changed
        .zip(transformer)
        .map(|(changed, Transformer { engine, .. })| ChangedTokens { engine, scanner: &changed.scanner });
    let (mut token, look) = source.begin(look, tokens);
    let mut top = Top {
        position: at,
        state: entries[at].state,
        symbol: entries[at].symbol,
        below: entries[at.saturating_sub(1)].state,
        room: entries.room(deepest),
        floor: changed.map_or(0, |changed| changed.floor.max(1)),
        look,
        read_to: position.read_to,
    };
    // No token is shifted to position 0.
    let mut shifted_to = 0;
    let mut block = None;

    loop {
        let terminal = top.look.terminal;
        let column = match changed {
            Some(changed) => changed.column(L::tables(), terminal),
            None => L::tables().map_or(0, |tables| tables.column(terminal).index()),
        };
        let reduced =
            reducer.reduce::<L, M, IS_CHANGED>(&mut top, column, changed, Semantics { storage, context, transformer });
        let Some(next) = reduced.map_err(|failure| failed::<L>(source, *failure))? else { break };
        if top.is_full() {
            break;
        }
        let may_enter = shifted_to > 0 || !follows_code;
        if L::HAS_CODE && changed.is_none() && may_enter && source.suits_code(top.look) {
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
        (token, top.look) = source.shift_and_guess(token, top.look, tokens, storage, context)?;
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
