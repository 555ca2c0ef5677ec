//! The values of a production whose shape is known only at run time.

use super::Handle;
use crate::error::Mismatch;
use crate::ids::{ProductionId, SymbolId};
use crate::language::{Language, Storage, pop};
use crate::notation::{Form, Slot};
use crate::store::Store;
use crate::util::{Gather, PutAll};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Value(Slot),
    Count(usize),
    Choice(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    /// It is part of a separator.
    Dropped,
}

/// What a dynamic action is given: the body's values in the order they are written.
///
/// | In the body | To read |
/// | --- | --- |
/// | a literal, a separator, or a symbol without a value | nothing |
/// | a symbol with a value | [`take`](Self::take) |
/// | `X?`, `X*`, `X+` or a separated list | [`count`](Self::count), then that many `X` |
/// | a group or an added rule with parameters | [`choice`](Self::choice) if it has several alternatives, then the parts of the one taken |
///
/// Values that are not read are dropped.
pub struct Values<'a, L: Language<'a>> {
    /// The next is last, here and on each stack of `storage`.
    pieces: SmallVec<[Piece; 8]>,
    storage: Storage<L::Stacks>,
}

impl<'a, L: Language<'a>> Values<'a, L> {
    /// Takes the values of `body` off the parser's stacks.
    #[inline(always)]
    pub(crate) fn new(store: &Store, body: &[SymbolId], from: &mut Storage<L::Stacks>) -> Self {
        let mut values = Self { pieces: SmallVec::new(), storage: Storage::default() };
        let Storage { typed, marks, texts, .. } = from;
        unwind(store, body, &mut || pop(marks), &mut |piece, usage| {
            if usage == Use::Dropped {
                return drop_piece::<L>(piece, typed, texts);
            }
            values.pieces.push(piece);
            match piece {
                Piece::Value(Slot::Typed(slot)) => L::transfer(slot, typed, Some(&mut values.storage.typed)),
                Piece::Value(_) => values.storage.texts.push(pop(texts)),
                Piece::Count(_) | Piece::Choice(_) => {}
            }
        });
        values
    }

    fn next<T>(
        &mut self,
        wanted: impl FnOnce() -> String,
        read: impl FnOnce(Piece) -> Option<T>,
    ) -> Result<T, Mismatch> {
        let next = self.pieces.last().copied();
        let found = match next {
            None => "there is nothing left",
            Some(Piece::Value(_)) => "a value of another type is next",
            Some(Piece::Count(_)) => "the count of a repetition is next",
            Some(Piece::Choice(_)) => "the choice of a group is next",
        };
        let value = next.and_then(read).ok_or_else(|| Mismatch { wanted: wanted(), found, production: None })?;
        self.pieces.pop();
        Ok(value)
    }

    /// The next value, which must have the type of `like`'s.
    pub fn take<H: Handle<'a, L>>(&mut self, like: H) -> Result<H::Value, Mismatch> {
        if H::SLOT != Slot::Unit {
            self.next(
                || format!("a value like that of {}", like.name()),
                |piece| (piece == Piece::Value(H::SLOT)).then_some(()),
            )?;
        }
        Ok(H::pop(&mut self.storage))
    }

    /// The text of the next token, which a delta added.
    pub fn text(&mut self) -> Result<String, Mismatch> {
        self.next(
            || "the text of an added token".to_string(),
            |piece| (piece == Piece::Value(Slot::Text)).then_some(()),
        )?;
        Ok(pop(&mut self.storage.texts))
    }

    /// How many times the next repetition or option matched.
    pub fn count(&mut self) -> Result<usize, Mismatch> {
        self.next(|| "a count".to_string(), |piece| if let Piece::Count(count) = piece { Some(count) } else { None })
    }

    /// Which alternative of the next group matched, counted from 0.
    pub fn choice(&mut self) -> Result<usize, Mismatch> {
        self.next(
            || "a choice".to_string(),
            |piece| if let Piece::Choice(choice) = piece { Some(choice) } else { None },
        )
    }

    /// Whether everything has been read.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }
}

impl<'a, L: Language<'a>> fmt::Debug for Values<'a, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.pieces.iter().rev()).finish()
    }
}

/// Drops the values of `body` from the parser's stacks.
pub(crate) fn discard<'a, L: Language<'a>>(store: &Store, body: &[SymbolId], from: &mut Storage<L::Stacks>) {
    let Storage { typed, marks, texts, .. } = from;
    unwind(store, body, &mut || pop(marks), &mut |piece, _| drop_piece::<L>(piece, typed, texts));
}

/// Turns the marks of the `X+` on top into those of an `X*`, whose production `step` adds an item.
pub(crate) fn widen<'a, L: Language<'a>>(store: &Store, step: ProductionId, storage: &mut Storage<L::Stacks>) {
    if L::tree(&mut storage.typed).is_some() {
        return;
    }
    let item = &store.productions[step].body[1..];
    let marks = &mut storage.marks;
    let mut last_first = Vec::new();
    let mut is_first_item = false;
    while !is_first_item {
        is_first_item = pop(marks) == 0;
        last_first.push(1);
        let next_mark = &mut || {
            let mark = pop(marks);
            last_first.push(mark);
            mark
        };
        unwind(store, item, next_mark, &mut |_, _| {});
    }
    marks.push(0);
    marks.put_all(last_first.into_iter().rev());
}

fn drop_piece<'a, L: Language<'a>>(piece: Piece, typed: &mut L::Stacks, texts: &mut Vec<String>) {
    match piece {
        Piece::Value(Slot::Typed(slot)) => L::transfer(slot, typed, None),
        Piece::Value(_) => drop(texts.pop()),
        Piece::Count(_) | Piece::Choice(_) => {}
    }
}

/// Pops the marks of `body` and reports its pieces, last first.
#[inline(always)]
pub(super) fn unwind(
    store: &Store,
    body: &[SymbolId],
    next_mark: &mut dyn FnMut() -> u32,
    report: &mut dyn FnMut(Piece, Use),
) {
    if !body.iter().any(|&symbol| store.leaves_marks(symbol)) {
        let slots = body.iter().rev().map(|&symbol| store.slot(symbol));
        return slots.filter(|&slot| slot != Slot::Unit).for_each(|slot| report(Piece::Value(slot), Use::Read));
    }
    unwind_helpers(store, body, next_mark, report);
}

/// Helpers can nest as deeply as the input does, so this keeps its own stack.
fn unwind_helpers(
    store: &Store,
    body: &[SymbolId],
    next_mark: &mut dyn FnMut() -> u32,
    report: &mut dyn FnMut(Piece, Use),
) {
    enum Task {
        /// A symbol, and for the rest of a list, how many items have been seen.
        Symbol(SymbolId, usize),
        Report(Piece),
    }
    let mut tasks: SmallVec<[_; 16]> = body.iter().map(|&symbol| (Task::Symbol(symbol, 0), Use::Read)).gather();
    while let Some((task, usage)) = tasks.pop() {
        let (symbol, seen) = match task {
            Task::Report(piece) => {
                report(piece, usage);
                continue;
            }
            Task::Symbol(symbol, seen) => (symbol, seen),
        };
        let Some(helper) =
            symbol.nonterminal().filter(|_| store.leaves_marks(symbol)).map(|id| &store.nonterminals[id])
        else {
            if store.slot(symbol) != Slot::Unit {
                report(Piece::Value(store.slot(symbol)), usage);
            }
            continue;
        };
        let mark = next_mark() as usize;
        let mut parts = &store.productions[helper.alternatives[mark]].body[..];
        let mut separator_place = None;
        match (helper.term.form(), parts) {
            (Some(Form::Repeat { separator, .. }), [first, rest @ ..]) if *first == symbol => {
                tasks.push((Task::Symbol(symbol, seen + 1), usage));
                parts = rest;
                separator_place = separator.as_ref().map(|_| 0);
            }
            // A list that may be empty or end in its separator wraps one that counts.
            (Some(Form::Repeat { separator: Some(_), at_least_one, trailing, .. }), [_, ..])
                if *trailing || !at_least_one =>
            {
                separator_place = Some(1)
            }
            (Some(Form::Repeat { .. } | Form::Optional(_)), _) => {
                tasks.push((Task::Report(Piece::Count(seen + parts.len())), usage))
            }
            _ if helper.alternatives.len() > 1 => tasks.push((Task::Report(Piece::Choice(mark)), usage)),
            _ => {}
        }
        for (place, &part) in parts.iter().enumerate() {
            tasks.push((Task::Symbol(part, 0), if separator_place == Some(place) { Use::Dropped } else { usage }));
        }
    }
}
