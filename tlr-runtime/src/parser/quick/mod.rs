//! The loop that takes nearly every step of a typed parse: shifts, and reductions by the functions
//! of the initial grammar. It stops at any other step, which the general loop then takes.

mod changed;
mod dense;
mod merged;
mod top;

use super::source::Source;
use super::{Parser, Position, Threading};
use crate::engine::{Engine, Shortcuts};
use crate::error::{Error, ErrorKind};
use crate::grammar::Tables;
use crate::language::{Language, Storage};
use crate::lexer::{Cursor, Lookahead};
use crate::limits::Limit;
use crate::notation::ChangeNumber;
use crate::span::Span;
use crate::stack::{Entries, Stack};
use crate::tables::{Merged, State, Table};
use crate::util::Idx;
use changed::Changed;
use dense::DenseReducer;
use merged::{MergedReducer, Trail};
use top::Top;

/// The state that the lookahead is to be shifted to, or `None` at a step that is not for this loop.
type Reduced<E> = Result<Option<State>, (E, Span)>;

/// What functions are called with.
struct Semantics<'s, 'a, L: Language<'a>> {
    tables: &'static Tables,
    storage: &'s mut Storage<L::Stacks>,
    context: &'s mut L::Context,
}

/// The part of the loop that depends on the form of the table.
trait Reducer: Sized {
    /// Makes the reductions that come before a shift on `column`.
    fn reduce<'a, L: Language<'a>>(
        &mut self,
        top: &mut Top,
        column: usize,
        changed: Option<&Changed>,
        semantics: Semantics<'_, 'a, L>,
    ) -> Reduced<L::Error>;

    #[inline(always)]
    fn finish(self) {}
}

/// The parts of a parser that the loop changes, besides the stack.
struct Quick<'q, 'a, L: Language<'a>> {
    storage: &'q mut Storage<L::Stacks>,
    context: &'q mut L::Context,
    position: &'q mut Position,
    deepest: usize,
    next_scope: ChangeNumber,
}

impl<'a, L: Language<'a>, M: Threading> Parser<'a, L, M> {
    /// Takes steps from the source's current token, and returns the lookahead of the first that it
    /// cannot take.
    ///
    /// A lookahead that the loop finds itself is the token only if the state allows it.
    #[inline(always)]
    pub(super) fn run_quickly<S: Source<'a, L>>(
        &mut self,
        source: &mut S,
        look: Option<Lookahead>,
    ) -> Result<Lookahead, Error<L::Error>> {
        let Self { storage, context, stack, position, options, transformer, .. } = self;
        let engine = transformer.as_mut().map(|transformer| &mut transformer.engine);
        let scope_floor = engine.as_ref().map_or(0, |engine| engine.scopes.floor());
        let next_scope = engine.as_ref().map(|engine| engine.scopes.next_number()).unwrap_or_default();
        let frozen = stack.frozen();
        let deepest = options.limits.get(Limit::StackDepth);
        let quick = Quick::<L> { storage, context, position, deepest, next_scope };
        let Some(engine) = engine.filter(|engine| frozen > 0 || scope_floor > 0 || !engine.is_as_compiled()) else {
            return run_compiled(quick, stack, source, look);
        };
        let look = run_changed(quick, stack, engine, scope_floor.max(frozen + 1), source, look)?;
        match engine.finish_goto(stack) {
            Ok(()) => Ok(look),
            Err(exceeded) => Err(Error::new(ErrorKind::Limit(exceeded), source.locate(look.span()))),
        }
    }
}

#[inline(always)]
fn tables<'a, L: Language<'a>>() -> &'static Tables {
    L::tables().expect("only a compiled grammar has functions")
}

#[inline(never)]
fn run_compiled<'a, L: Language<'a>>(
    quick: Quick<'_, 'a, L>,
    stack: &mut Stack,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let cells = tables::<L>().cells;
    if L::IS_MERGED {
        let trail = &mut Trail::default();
        let reducer = MergedReducer::new(Merged::open(cells), &stack.graph, &stack.follows, trail);
        run(quick, &mut stack.entries, None, reducer, source, look)
    } else {
        let reducer = DenseReducer { cells, shortcuts: &mut Shortcuts::default() };
        run(quick, &mut stack.entries, None, reducer, source, look)
    }
}

#[inline(always)]
fn run_changed<'a, L: Language<'a>>(
    quick: Quick<'_, 'a, L>,
    stack: &mut Stack,
    engine: &mut Engine,
    floor: usize,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let (grammar, table, shortcuts) = engine.quick_parts();
    let changed = Changed {
        binding: grammar.binding(),
        sharing: grammar.sharing(),
        scanner: grammar.scanner(),
        floor,
        is_pristine: grammar.binding().is_pristine,
    };
    match table {
        Table::Dense(dense) => {
            let reducer = DenseReducer { cells: dense.cells(), shortcuts };
            run_apart(quick, &mut stack.entries, changed, reducer, source, look)
        }
        Table::Merged(cells) => {
            let trail = &mut Trail::default();
            let reducer = MergedReducer::new(cells.open(), &stack.graph, &stack.follows, trail);
            run_apart(quick, &mut stack.entries, changed, reducer, source, look)
        }
        Table::OnDemand(_) => {
            let token = source.take();
            let look = look.unwrap_or_else(|| source.glance(&token, tables::<L>(), Some(&changed.scanner)));
            source.put_back(token);
            Ok(look)
        }
    }
}

/// Each loop is a function of its own, so that it has the registers to itself.
#[inline(never)]
fn run_apart<'a, L: Language<'a>>(
    quick: Quick<'_, 'a, L>,
    entries: &mut Entries,
    changed: Changed,
    reducer: impl Reducer,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    run(quick, entries, Some(changed), reducer, source, look)
}

#[inline(always)]
fn run<'a, L: Language<'a>>(
    Quick { storage, context, position, deepest, next_scope }: Quick<'_, 'a, L>,
    entries: &mut Entries,
    changed: Option<Changed>,
    mut reducer: impl Reducer,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let tables = tables::<L>();
    let changed = changed.as_ref();
    let at = entries.len() - 1;
    let mut token = source.take();
    let scanner = changed.map(|changed| &changed.scanner);
    let mut top = Top {
        position: at,
        state: entries[at].state,
        symbol: entries[at].symbol,
        below: entries[at.saturating_sub(1)].state,
        room: entries.room(deepest),
        floor: changed.map_or(0, |changed| changed.floor.max(1)),
        look: look.unwrap_or_else(|| source.glance(&token, tables, scanner)),
        read_to: position.read_to,
    };
    // No token is shifted to position 0.
    let mut shifted_to = 0;

    loop {
        let terminal = top.look.terminal;
        let column = changed.map_or(tables.nonterminals + terminal.index(), |changed| changed.column(tables, terminal));
        let reduced = reducer.reduce::<L>(&mut top, column, changed, Semantics { tables, storage, context });
        let Some(next) = reduced.map_err(|failure| failed::<L>(source, failure))? else { break };
        if top.is_full() || changed.is_some_and(|changed| !changed.can_shift(tables, terminal)) {
            break;
        }
        let look = top.look;
        source.commit(Some(look), storage, context).map_err(|failure| failed::<L>(source, failure))?;
        top.push();
        (top.state, top.symbol) = (next, look.terminal.into());
        (top.read_to, shifted_to) = (look.end, top.position);
        source.push_value(token, look, storage, context).map_err(|error| failed::<L>(source, (error, look.span())))?;
        token = source.next(Some(look.end))?;
        top.look = source.glance(&token, tables, scanner);
    }

    reducer.finish();
    top.store();
    let Top { position: at, look, read_to, .. } = top;
    entries.set_depth(at + 1);
    source.put_back(token);
    if shifted_to > 0 {
        position.arrive(read_to, shifted_to + 1, next_scope);
    }
    Ok(look)
}

/// Such an error ends the parse, so the loop need not write its registers back.
#[cold]
fn failed<'a, L: Language<'a>>(source: &impl Cursor, (error, span): (L::Error, Span)) -> Error<L::Error> {
    Error::with_causes(ErrorKind::User(error), source.locate(span), L::causes)
}
