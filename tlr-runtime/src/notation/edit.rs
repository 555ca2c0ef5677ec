//! Productions and declarations, with symbols known by name.

use super::{Name, Term};
use crate::span::Origin;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ^ b ^ c` is `a ^ (b ^ c)`.
    Right,
    /// `a < b < c` is a syntax error.
    Nonassoc,
}

/// A terminal's level and associativity. A higher level binds tighter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    level: u32,
    associativity: Option<Associativity>,
}

impl Precedence {
    /// Without an associativity, a tie on the level stays a conflict.
    pub const fn new(level: u32, associativity: Option<Associativity>) -> Self {
        Self { level, associativity }
    }

    /// `left level`
    pub const fn left(level: u32) -> Self {
        Self::new(level, Some(Associativity::Left))
    }

    /// `right level`
    pub const fn right(level: u32) -> Self {
        Self::new(level, Some(Associativity::Right))
    }

    /// `nonassoc level`
    pub const fn nonassoc(level: u32) -> Self {
        Self::new(level, Some(Associativity::Nonassoc))
    }

    /// The level.
    pub const fn level(self) -> u32 {
        self.level
    }

    /// The associativity.
    pub const fn associativity(self) -> Option<Associativity> {
        self.associativity
    }
}

/// Which tokens compete for the text at the cursor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scanning {
    /// All of them.
    #[default]
    Longest,
    /// All of them for the length; among the longest, those that the parser can accept.
    Keywords,
    /// Those that the parser can accept.
    Contextual,
}

/// Which of a parser's value stacks holds a symbol's values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Slot {
    /// The symbol has no value.
    #[default]
    Unit,
    /// The text of a token that a delta added.
    Text,
    /// One of the grammar's own types.
    Typed(u32),
}

/// Where a production's precedence comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    #[default]
    OfLastTerminal,
    Fixed(u32),
    None,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attributes {
    pub transformative: bool,
    pub level: Level,
    /// `%shift`
    pub yields: bool,
    /// The name after `=>`.
    pub label: Option<Name>,
}

/// The closures that a delta holds for a production, and the type they take its value to have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attached {
    pub index: u32,
    pub slot: Slot,
    pub action: bool,
    pub machine: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Production {
    pub head: Name,
    pub parameters: Vec<Name>,
    pub body: Vec<Term>,
    pub attributes: Attributes,
    pub origin: Origin,
    pub attached: Option<Attached>,
}

impl Production {
    pub fn new(head: Name, body: Vec<Term>) -> Self {
        let (attributes, origin) = Default::default();
        Self { head, parameters: Vec::new(), body, attributes, origin, attached: None }
    }

    /// A production is its head and body. Its attributes do not tell it from another.
    pub fn identity(&self) -> (&Name, &[Name], &[Term]) {
        (&self.head, &self.parameters, &self.body)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub regex: Name,
    /// The function that scans on from the regex's match.
    pub hook: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// A token without a pattern comes only from the user's own lexer.
    Terminal(Term, Option<Pattern>, Origin),
    /// Without a slot, the nonterminal takes the type of its productions' actions.
    Nonterminal(Name, Option<Slot>, Origin),
    Precedence(Term, Option<Precedence>, Origin),
    Add(Production),
    Replace(Production),
    Remove(Production),
    RemoveTerminal(Term, Origin),
    RemoveNonterminal(Name, Origin),
}

impl Edit {
    pub fn origin(&self) -> Origin {
        match self {
            Self::Add(production) | Self::Replace(production) | Self::Remove(production) => production.origin,
            Self::Terminal(_, _, origin) | Self::Nonterminal(_, _, origin) | Self::Precedence(_, _, origin) => *origin,
            Self::RemoveTerminal(_, origin) | Self::RemoveNonterminal(_, origin) => *origin,
        }
    }

    pub fn origin_mut(&mut self) -> &mut Origin {
        match self {
            Self::Add(production) | Self::Replace(production) | Self::Remove(production) => &mut production.origin,
            Self::Terminal(_, _, origin) | Self::Nonterminal(_, _, origin) | Self::Precedence(_, _, origin) => origin,
            Self::RemoveTerminal(_, origin) | Self::RemoveNonterminal(_, origin) => origin,
        }
    }

    /// The production that the edit puts into the grammar.
    pub fn added(&self) -> Option<&Production> {
        if let Self::Add(production) | Self::Replace(production) = self { Some(production) } else { None }
    }

    pub fn added_mut(&mut self) -> Option<&mut Production> {
        if let Self::Add(production) | Self::Replace(production) = self { Some(production) } else { None }
    }
}

/// A delta without its closures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Edits {
    pub list: Vec<Edit>,
    /// The delta ends when one of these nonterminals is reduced around it.
    pub until: SmallVec<[Name; 2]>,
    /// The types that closures take added symbols to have.
    pub assumed: Vec<(Name, Slot)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub starts: Vec<(Name, Origin)>,
    pub scanning: Scanning,
    pub edits: Edits,
}
