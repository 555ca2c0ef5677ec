//! The traits that tie a parser to one grammar's types. `#[tlr_grammar]` implements them.

use crate::error::SyntaxError;
use crate::error::causes::Causes;
use crate::grammar::{Grammar, Tables};
use crate::span::Span;
use crate::stack::{Gap, Places, Room};
use crate::tree::TreeBuilder;
use alloc::{string::String, vec::Vec};

/// The types of one grammar. Closures given to its parser may borrow for `'a`, and so may its
/// values.
///
/// Implemented by `#[tlr_grammar]` and by [`Trees`](crate::Trees), and not meant to be implemented
/// by hand.
pub trait Language<'a>: Sized + 'a {
    /// The value of the first start symbol.
    type Output;
    /// The state that actions and machines share.
    type Context: 'a;
    /// What actions and machines fail with.
    type Error: 'a;

    /// One vector for each type of value.
    #[doc(hidden)]
    type Stacks: Default + 'a;

    /// The grammar is compiled, and has no transformative production.
    #[doc(hidden)]
    const IS_FIXED: bool = false;

    /// The grammar is compiled, and has machines or open nonterminals. So its compiled loop is ready for scopes and for
    /// the names that deltas add.
    #[doc(hidden)]
    const TAKES_NAMES: bool = false;

    /// Generated code has `act` for merged tables, and else `reduce`.
    #[doc(hidden)]
    const IS_MERGED: bool = false;

    #[doc(hidden)]
    fn tables() -> Option<&'static Tables>;

    #[doc(hidden)]
    fn grammar() -> Option<&'static Grammar>;

    /// The states have code of their own, beside the table.
    #[doc(hidden)]
    const HAS_CODE: bool = false;

    /// The block of that code for the core of a state, if it has one.
    #[doc(hidden)]
    #[inline(always)]
    fn block(_state: u32) -> Option<u16> {
        None
    }

    /// Makes a compiled reduction, if `frame` can. Says whether it did.
    #[doc(hidden)]
    fn reduce(
        _reduction: u32,
        _storage: &mut Storage<Self::Stacks>,
        _context: &mut Self::Context,
        _frame: &mut impl Frame,
    ) -> Result<bool, (Self::Error, Span)> {
        Ok(false)
    }

    /// Runs the functions of a compiled reduction, and leaves the states to the caller.
    #[doc(hidden)]
    #[inline(always)]
    fn act(
        reduction: u32,
        storage: &mut Storage<Self::Stacks>,
        context: &mut Self::Context,
        places: Places<'_>,
    ) -> Result<(), (Self::Error, Span)> {
        Self::reduce(reduction, storage, context, &mut FunctionOnly(places)).map(drop)
    }

    #[doc(hidden)]
    fn causes(error: &Self::Error) -> Causes;

    /// Pushes the value of a token that is not in the input, and says whether the grammar has one.
    #[doc(hidden)]
    fn insert(_terminal: u32, _: &mut Storage<Self::Stacks>) -> bool {
        false
    }

    /// Pops a value, and pushes it onto `to` or drops it.
    #[doc(hidden)]
    fn transfer(slot: u32, from: &mut Self::Stacks, to: Option<&mut Self::Stacks>);

    #[doc(hidden)]
    fn output(storage: &mut Storage<Self::Stacks>) -> Self::Output;

    #[doc(hidden)]
    #[inline(always)]
    fn tree(_: &mut Self::Stacks) -> Option<&mut TreeBuilder> {
        None
    }
}

/// A language that scans text which lives for `'i`. If its values borrow, `'i` must outlive `'a`.
pub trait ReadsText<'a, 'i>: Language<'a> {
    /// The lexer has code of its own, beside its table.
    #[doc(hidden)]
    const HAS_SCANNER: bool = false;

    /// A space before a token can be passed without scanning it.
    #[doc(hidden)]
    const PASSES_SPACES: bool = false;

    /// What the lexer's DFA accepts at `start`, and the end of that. With zero it leaves that to the DFA's table.
    #[doc(hidden)]
    #[inline(always)]
    fn longest(_text: &[u8], _start: usize) -> (u32, usize) {
        (0, 0)
    }

    /// Takes steps from `block` on, for as long as the code can.
    #[doc(hidden)]
    #[inline(always)]
    fn run_code(
        _block: u16,
        _: &mut Room<'_>,
        _: &mut impl Reader<'a, Self, Input = &'i str>,
        _: &mut Storage<Self::Stacks>,
        _: &mut Self::Context,
    ) -> Result<(), (Self::Error, Span)> {
        Ok(())
    }

    #[doc(hidden)]
    fn shift(
        terminal: u32,
        text: &'i str,
        range: core::ops::Range<usize>,
        storage: &mut Storage<Self::Stacks>,
        context: &mut Self::Context,
        span: Span,
    ) -> Result<(), Self::Error>;
}

/// A language that takes the tokens `T` of another lexer.
pub trait ReadsTokens<'a, T>: Language<'a> {
    /// Takes steps from `block` on, for as long as the code can.
    #[doc(hidden)]
    #[inline(always)]
    fn run_code(
        _block: u16,
        _: &mut Room<'_>,
        _: &mut impl Reader<'a, Self, Input = T>,
        _: &mut Storage<Self::Stacks>,
        _: &mut Self::Context,
    ) -> Result<(), (Self::Error, Span)> {
        Ok(())
    }

    /// The compiled terminal whose pattern the token fits.
    #[doc(hidden)]
    fn kind(token: &T) -> u32;

    /// The same, among the tokens that have names.
    #[doc(hidden)]
    fn named_kind(token: &T) -> u32 {
        Self::kind(token)
    }

    /// The text by which a literal can claim the token.
    #[doc(hidden)]
    fn spelling(token: &T) -> Option<&str>;

    /// The compiled literal with this text.
    #[doc(hidden)]
    fn literal(spelling: &str) -> Option<u32>;

    /// The parser found a syntax error at this token, or drops it.
    #[doc(hidden)]
    fn unexpected(_: &T, _: &mut Self::Context, _: Span) {}

    /// The name of the token's terminal, in a grammar that is not compiled.
    #[doc(hidden)]
    fn name(_: &T) -> Option<&str> {
        None
    }

    #[doc(hidden)]
    fn shift(
        terminal: u32,
        token: T,
        storage: &mut Storage<Self::Stacks>,
        context: &mut Self::Context,
        span: Span,
    ) -> Result<(), Self::Error>;
}

/// The input as a generated parser sees it.
#[doc(hidden)]
pub trait Reader<'a, L: Language<'a>> {
    /// What a token's function is given.
    type Input;

    /// For a name of an open nonterminal, the number of its placeholder.
    fn terminal(&self) -> u32;

    /// The number of a lookahead that is such a name.
    fn name(&self) -> u32;

    /// Whether reducing the name only makes a value. If so, [`reduce_name`](Self::reduce_name) can do it.
    fn prepare_name(&mut self, name: u32) -> bool;

    /// Says whether the action succeeded. If not, the code must return at once.
    fn reduce_name(&mut self, gap: Gap, storage: &mut Storage<L::Stacks>, context: &mut L::Context) -> bool;

    /// Whether no terminal that a delta added can beat the token at `start..end` of [`rest`](Self::rest).
    fn is_uncontested(&self, start: usize, end: usize) -> bool;

    /// The gap before the lookahead.
    fn gap(&self) -> Gap;

    fn span(&self) -> Span;

    fn take(&mut self) -> Option<Self::Input>;

    /// After a failure of the lexer, the lookahead is one on which no state acts.
    fn advance(&mut self);

    /// The text, and where in it the lookahead ends.
    fn rest(&self) -> (&[u8], usize);

    /// To a token that was found in [`rest`](Self::rest).
    fn advance_to(&mut self, terminal: u32, start: usize, end: usize);
}

/// The parser's side of a reduction. Each production calls it with constants.
#[doc(hidden)]
pub trait Frame {
    fn can_reduce(&self, len: usize, is_transformative: bool) -> bool;

    fn places(&self, len: usize) -> Places<'_>;

    fn reduced(&mut self, len: usize, head: u32);

    /// Makes a reduction that only passes a value on, and all of that kind that follow it. Says whether it could.
    fn climb(&mut self, tables: &Tables) -> bool;
}

struct FunctionOnly<'p>(Places<'p>);

impl Frame for FunctionOnly<'_> {
    fn can_reduce(&self, _: usize, _: bool) -> bool {
        true
    }

    fn places(&self, _: usize) -> Places<'_> {
        self.0
    }

    fn reduced(&mut self, _: usize, _: u32) {}

    fn climb(&mut self, _: &Tables) -> bool {
        true
    }
}

/// One copy of the grammar's functions serves all but the hottest loops.
#[inline(never)]
pub(crate) fn run_function<'a, L: Language<'a>>(
    reduction: u32,
    storage: &mut Storage<L::Stacks>,
    context: &mut L::Context,
    places: Places<'_>,
) -> Result<(), (L::Error, Span)> {
    L::act(reduction, storage, context, places)
}

/// The semantic values of the stack's symbols. Each type has a stack of its own, so a value moves
/// at its own size, needs no tag, and stays where it is when the grammar changes.
#[derive(Default)]
#[doc(hidden)]
pub struct Storage<S> {
    pub typed: S,
    /// For each repetition or group, which of its productions was reduced.
    pub marks: Vec<u32>,
    pub texts: Vec<String>,
    /// What each `error` of this parse covers, and stands for.
    pub(crate) errors: Vec<(Span, SyntaxError)>,
}

#[inline(always)]
#[doc(hidden)]
pub fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().unwrap_or_else(|| out_of_step())
}

#[inline(always)]
#[doc(hidden)]
pub fn top<T>(stack: &mut [T]) -> &mut T {
    stack.last_mut().unwrap_or_else(|| out_of_step())
}

#[cold]
#[doc(hidden)]
pub fn out_of_step() -> ! {
    unreachable!("every symbol on the stack has its value")
}

/// The shape of a repetition, which decides the marks that it leaves.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Repetition {
    pub at_least_one: bool,
    pub separated: bool,
    pub trailing: bool,
}

impl<S> Storage<S> {
    /// The value of the `error` that covers `span`. Few actions want one, so they are not on a stack.
    #[cold]
    pub fn syntax_error(&self, span: Span) -> SyntaxError {
        let found = self.errors.iter().rev().find(|(covered, _)| *covered == span);
        found.or(self.errors.last()).map_or_else(|| out_of_step(), |(_, error)| error.clone())
    }

    #[inline(always)]
    pub fn mark(&mut self) -> u32 {
        pop(&mut self.marks)
    }

    #[inline(always)]
    pub fn optional<T>(&mut self, item: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.mark() == 0 { None } else { Some(item(self)) }
    }

    /// Pops the mark of a list's outer production, if it has one, and the separator that it may end
    /// in. Returns `None` for an empty list, and else whether the mark that ends the items has an item too.
    #[inline(always)]
    fn open(&mut self, repetition: Repetition, separator: impl FnOnce(&mut Self)) -> Option<bool> {
        let Repetition { at_least_one, separated, trailing } = repetition;
        let outer_mark = (separated && (trailing || !at_least_one)).then(|| self.mark());
        if outer_mark == Some(0) && !at_least_one {
            return None;
        }
        if outer_mark == Some(if at_least_one { 1 } else { 2 }) {
            separator(self);
        }
        Some(at_least_one || separated)
    }

    #[inline]
    pub fn repeated<T>(&mut self, repetition: Repetition, item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        self.separated(repetition, item, |_| {})
    }

    /// `separator` drops the values of one.
    #[inline]
    pub fn separated<T>(
        &mut self,
        repetition: Repetition,
        mut item: impl FnMut(&mut Self) -> T,
        mut separator: impl FnMut(&mut Self),
    ) -> Vec<T> {
        let Some(first_has_item) = self.open(repetition, &mut separator) else { return Vec::new() };
        let mut items = Vec::new();
        while self.mark() == 1 {
            items.push(item(self));
            separator(self);
        }
        if first_has_item {
            items.push(item(self));
        }
        items.reverse();
        items
    }

    /// A repetition of one symbol, whose values lie together on `stack`.
    #[inline]
    pub fn repeated_on<T>(&mut self, repetition: Repetition, stack: impl FnOnce(&mut S) -> &mut Vec<T>) -> Vec<T> {
        let Some(first_has_item) = self.open(repetition, |_| {}) else { return Vec::new() };
        let steps = self.marks.iter().rev().take_while(|&&mark| mark == 1).count();
        self.marks.truncate(self.marks.len() - steps - 1);
        let stack = stack(&mut self.typed);
        stack.split_off(stack.len() - steps - usize::from(first_has_item))
    }
}
