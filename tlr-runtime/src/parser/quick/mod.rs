//! The loop that takes nearly every step of a typed parse: shifts, and reductions by the functions
//! of the initial grammar. It stops at any other step, which the general loop then takes.

use super::source::Source;
use super::{Parser, Position};
use crate::engine::{Engine, ShortcutKey, Shortcuts};
use crate::error::{Error, ErrorKind};
use crate::grammar::Tables;
use crate::ids::{NonterminalId, ProductionId, SymbolId, TerminalId};
use crate::language::{Frame, Language, Storage};
use crate::layout::{Binding, Sharing};
use crate::lexer::{Cursor, Lookahead, Scanner};
use crate::limits::Limit;
use crate::notation::ChangeNumber;
use crate::notation::Slot;
use crate::span::Span;
use crate::stack::{Entries, Entry};
use crate::tables::State;
use crate::util::{Cell, Idx};

/// What the loop reads of a grammar that is not as it was compiled. The initial nonterminals have
/// the same places in every table's rows, so generated code serves it too.
#[derive(Clone, Copy)]
struct Changed<'c> {
    cells: &'c [Cell],
    binding: &'c Binding,
    sharing: &'c Sharing,
    scanner: Scanner<'c>,
    /// A handle that begins below this would thaw an entry or might end a scope.
    floor: usize,
    is_pristine: bool,
}

impl Changed<'_> {
    #[inline(always)]
    fn column(&self, tables: &Tables, terminal: TerminalId) -> usize {
        if self.is_pristine && terminal.index() < tables.terminal_slots.len() {
            return tables.nonterminals + terminal.index();
        }
        self.binding.column(self.sharing.class_of(terminal)).index()
    }

    #[inline(always)]
    fn can_shift(&self, tables: &Tables, terminal: TerminalId) -> bool {
        terminal.index() < tables.terminal_slots.len() || self.scanner.store.terminals[terminal].slot != Slot::Text
    }

    /// Follows the reductions that only pass the top's value on, as far as the tables are built.
    #[cold]
    fn find_shortcut(
        self,
        tables: &Tables,
        mut state: State,
        below: State,
        column: usize,
    ) -> Option<(State, SymbolId)> {
        let mut symbol = None;
        while let Some(rule) = self.binding.rules.get(!cell_at(self.cells, state, column) as u32 as usize)
            && let Some(production) = self.sharing.sole(rule.shape)
            && tables.passes_on.get(production.index()) == Some(&true)
            && let next @ 1.. = cell_at(self.cells, below, rule.goto.index())
        {
            (state, symbol) = (State(next as u32), Some(rule.head.into()));
        }
        Some((state, symbol?))
    }

    /// `rule` is out of range for any cell that is not a reduction.
    #[inline(always)]
    fn production(&self, rule: u32, top: &Top) -> Option<u32> {
        let rule = self.binding.rules.get(rule as usize)?;
        let symbol_at = |hole: usize| match rule.len as usize - 1 - hole {
            0 => top.symbol,
            under => top.room[top.position - under].symbol,
        };
        self.sharing.production(rule.shape, rule.hole, symbol_at).map(|ProductionId(number)| number)
    }
}

#[inline(always)]
fn cell_at(cells: &[Cell], state: State, place: usize) -> i32 {
    i32::from_le_bytes(cells[state.index() + place])
}

/// The stack, with its top in registers: most reductions have one symbol, and touch no entry.
struct Top<'t> {
    room: &'t mut [Entry],
    position: usize,
    state: State,
    symbol: SymbolId,
    /// The state under the top.
    below: State,
    cells: &'t [Cell],
    floor: usize,
    look: Lookahead,
    read_to: usize,
    /// Constant, so that a grammar which needs no places pays for none.
    keeps_places: bool,
}

impl Top<'_> {
    #[inline(always)]
    fn store(&mut self) {
        let entry = &mut self.room[self.position];
        (entry.state, entry.symbol) = (self.state, self.symbol);
    }

    /// The caller sets the new top's state and symbol.
    #[inline(always)]
    fn push(&mut self) {
        self.store();
        self.below = self.state;
        self.position += 1;
        if self.keeps_places {
            self.room[self.position].start = self.look.start;
        }
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.position + 1 >= self.room.len()
    }
}

impl Frame for Top<'_> {
    #[inline(always)]
    fn can_reduce(&self, len: usize, is_transformative: bool) -> bool {
        !is_transformative && (self.floor == 0 || self.position + 1 - len >= self.floor) && (len > 0 || !self.is_full())
    }

    #[inline(always)]
    fn span(&self, len: usize) -> Span {
        let start = if len == 0 { self.read_to } else { self.room[self.position + 1 - len].start };
        Span { start: start.min(self.read_to), end: self.read_to }
    }

    #[inline(always)]
    fn reduced(&mut self, len: usize, head: u32) {
        match len {
            0 => self.push(),
            1 => {}
            _ => {
                self.position -= len - 1;
                self.below = self.room[self.position - 1].state;
            }
        }
        self.state = State(cell_at(self.cells, self.below, head as usize) as u32);
        self.symbol = NonterminalId(head).into();
    }
}

/// The parts of a parser that the loop changes.
struct Quick<'q, 'a, L: Language<'a>> {
    entries: &'q mut Entries,
    storage: &'q mut Storage<L::Stacks>,
    context: &'q mut L::Context,
    position: &'q mut Position,
    deepest: usize,
    next_scope: ChangeNumber,
}

impl<'a, L: Language<'a>> Parser<'a, L> {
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
        let quick = Quick::<L> { entries: &mut stack.entries, storage, context, position, deepest, next_scope };
        let Some(engine) = engine.filter(|engine| frozen > 0 || scope_floor > 0 || !engine.is_as_compiled()) else {
            return run_compiled(quick, source, look);
        };
        let look = run_changed(quick, engine, scope_floor.max(frozen + 1), source, look)?;
        match engine.finish_goto(stack) {
            Ok(()) => Ok(look),
            Err(exceeded) => Err(Error::new(ErrorKind::Limit(exceeded), source.locate(look.span()))),
        }
    }
}

#[inline(never)]
fn run_compiled<'a, L: Language<'a>>(
    quick: Quick<'_, 'a, L>,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    run(quick, None, &mut Shortcuts::default(), source, look)
}

#[inline(never)]
fn run_changed<'a, L: Language<'a>>(
    quick: Quick<'_, 'a, L>,
    engine: &mut Engine,
    floor: usize,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let (grammar, table, shortcuts) = engine.quick_parts();
    let changed = Changed {
        cells: table.cells(),
        binding: grammar.binding(),
        sharing: grammar.sharing(),
        scanner: grammar.scanner(),
        floor,
        is_pristine: grammar.binding().is_pristine,
    };
    run(quick, Some(changed), shortcuts, source, look)
}

#[inline(always)]
fn run<'a, L: Language<'a>>(
    Quick { entries, storage, context, position, deepest, next_scope }: Quick<'_, 'a, L>,
    changed: Option<Changed>,
    shortcuts: &mut Shortcuts,
    source: &mut impl Source<'a, L>,
    look: Option<Lookahead>,
) -> Result<Lookahead, Error<L::Error>> {
    let tables = L::tables().expect("only a compiled grammar has functions");
    let at = entries.len() - 1;
    let mut token = source.take();
    let scanner = changed.as_ref().map(|changed| &changed.scanner);
    let mut top = Top {
        position: at,
        state: entries[at].state,
        symbol: entries[at].symbol,
        below: entries[at.saturating_sub(1)].state,
        room: entries.room(deepest),
        cells: changed.map_or(tables.cells, |changed| changed.cells),
        floor: changed.map_or(0, |changed| changed.floor.max(1)),
        look: look.unwrap_or_else(|| source.glance(&token, tables, scanner)),
        read_to: position.read_to,
        keeps_places: !tables.is_placeless || changed.is_some(),
    };
    // No token is shifted to position 0.
    let mut shifted_to = 0;

    'steps: loop {
        let terminal = top.look.terminal;
        let column =
            changed.as_ref().map_or(tables.nonterminals + terminal.index(), |changed| changed.column(tables, terminal));
        let next = loop {
            // A goto that is still to be built gives a state that is out of range.
            let Some(&cell) = top.cells.get(top.state.index() + column) else { break 'steps };
            let cell = i32::from_le_bytes(cell);
            if cell > 0 {
                break State(cell as u32);
            }
            let production = match &changed {
                Some(changed) if !changed.is_pristine => changed.production(!cell as u32, &top),
                _ => Some(!cell as u32),
            };
            let Some(production) = production else { break 'steps };
            if let Some(changed) = &changed
                && tables.passes_on.get(production as usize) == Some(&true)
                && top.can_reduce(1, false)
            {
                let key = ShortcutKey { cell: (top.state.index() + column) as u32, below: top.below };
                let arrival = match shortcuts.get(key) {
                    Some(arrival) => arrival,
                    None => {
                        let found = changed.find_shortcut(tables, top.state, top.below, column);
                        let Some(arrival) = found else { break 'steps };
                        shortcuts.set(key, arrival);
                        arrival
                    }
                };
                (top.state, top.symbol) = arrival;
                continue;
            }
            if !L::reduce(production, storage, context, &mut top).map_err(|failure| failed(source, failure))? {
                break 'steps;
            }
        };
        if top.is_full() || changed.as_ref().is_some_and(|changed| !changed.can_shift(tables, terminal)) {
            break;
        }
        let look = top.look;
        top.push();
        (top.state, top.symbol) = (next, look.terminal.into());
        if top.keeps_places {
            (top.read_to, shifted_to) = (look.end, top.position);
        }
        source.push_value(token, look, storage, context).map_err(|error| failed(source, (error, look.span())))?;
        token = source.next(Some(look.end))?;
        top.look = source.glance(&token, tables, scanner);
    }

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
fn failed<E>(source: &impl Cursor, (error, span): (E, Span)) -> Error<E> {
    Error::new(ErrorKind::User(error), source.locate(span))
}
