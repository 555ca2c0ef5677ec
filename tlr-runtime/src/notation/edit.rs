//! Productions and declarations, with symbols known by name.

use super::{Boundary, Name, Pattern, Term, sections};
use crate::dfa::AnyHook;
use crate::span::Origin;
use crate::util::Gather;
use alloc::{sync::Arc, vec::Vec};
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
    pub(crate) fn is_nonassoc(self) -> bool {
        self.associativity() == Some(Associativity::Nonassoc)
    }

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

/// How a literal competes with other readings of its text, if not as `scanning` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// It is read only where the reading without it fails first.
    Soft,
    /// It is read even where the parser cannot accept it.
    Reserved,
}

/// What a grammar's author tells repair about a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RepairHint {
    /// Inserting it counts as several mends.
    Costly,
    /// It begins an item, so what is unfinished before it ends there.
    BeginsItem,
}

impl RepairHint {
    pub fn word(self) -> &'static str {
        match self {
            Self::Costly => "costly",
            Self::BeginsItem => "begins_item",
        }
    }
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
    /// A number that counts only against a terminal, as a terminal's level and yacc's `%prec` do.
    Borrowed(u32),
    None,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attributes {
    pub transformative: bool,
    pub inline: bool,
    /// The number in `E:65 ->`.
    pub head_level: Option<u32>,
    pub level: Level,
    /// `%shift`
    pub yields: bool,
    /// `%priority`
    pub priority: Option<u32>,
    /// The name after `=>`.
    pub label: Option<Name>,
    /// A rule with parameters has this alternative only where all of these hold.
    pub conditions: Option<Arc<[Condition]>>,
}

impl Attributes {
    /// A production that states its head's level does not take the precedence of a terminal.
    pub fn precedence(&self) -> Level {
        if self.head_level.is_some() && self.level == Level::OfLastTerminal { Level::None } else { self.level }
    }
}

/// `%if parameter == term`, or `!=`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Condition {
    pub parameter: Name,
    pub is_equal: bool,
    pub term: Term,
}

/// The closures that a delta holds for a production, and the type they take its value to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// The file of [`Origin::Imported`].
    pub file: Option<Arc<Name>>,
    pub attached: Option<Attached>,
}

/// A head, its parameters and a body.
pub(crate) type Identity<'p> = (&'p Name, &'p [Name], &'p [Term]);

impl Production {
    pub fn new(head: Name, body: Vec<Term>) -> Self {
        let attributes = Attributes::default();
        Self { head, parameters: Vec::new(), body, attributes, origin: Origin::Unknown, file: None, attached: None }
    }

    /// A production is its head and body. Its attributes do not tell it from another.
    pub fn identity(&self) -> Identity<'_> {
        (&self.head, &self.parameters, &self.body)
    }

    /// Whether it has parameters.
    pub fn is_template(&self) -> bool {
        !self.parameters.is_empty()
    }

    pub fn conditions(&self) -> &[Condition] {
        self.attributes.conditions.as_deref().unwrap_or_default()
    }

    pub fn applies_to(&self, arguments: &[Term]) -> bool {
        let value = |term: &Term| term.substitute(&self.parameters, arguments);
        self.conditions().iter().all(|it| (value(&Term::named(&it.parameter)) == value(&it.term)) == it.is_equal)
    }

    /// The terms of the body, and all those inside them.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let mut pending: Vec<_> = self.body.iter().rev().gather();
        core::iter::from_fn(move || {
            let term = pending.pop()?;
            if let Some(form) = term.form() {
                for &part in form.parts().iter().rev() {
                    pending.push(part);
                }
            }
            Some(term)
        })
    }

    /// With each name but its parameters replaced, where `rename` gives another.
    pub fn renamed(&self, rename: &dyn Fn(&Name) -> Option<Name>) -> Self {
        let outside = |name: &Name| if self.parameters.contains(name) { None } else { rename(name) };
        let body = self.body.iter().map(|term| term.renamed(&outside)).gather();
        let condition = |it: &Condition| Condition { term: it.term.renamed(&outside), ..it.clone() };
        let conditions =
            self.attributes.conditions.as_ref().map(|all| all.iter().map(condition).gather::<Vec<_>>().into());
        let attributes = Attributes { conditions, ..self.attributes.clone() };
        Self { head: rename(&self.head).unwrap_or_else(|| self.head.clone()), body, attributes, ..self.clone() }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// A token without a pattern comes only from the user's own lexer.
    Terminal(Term, Option<Pattern>, Origin),
    /// Without a slot, the nonterminal takes the type of its productions' actions.
    Nonterminal(Name, Option<Slot>, Origin),
    Precedence(Term, Option<Precedence>, Origin),
    Strength(Term, Strength, Origin),
    /// Makes the literal ordinary, if it has that strength.
    RemoveStrength(Term, Strength, Origin),
    /// Sets what messages call a symbol, or takes that away.
    Describe(Term, Option<Name>, Origin),
    Add(Production),
    Replace(Production),
    Remove(Production),
    RemoveTerminal(Term, Origin),
    RemoveNonterminal(Name, Origin),
    Export(Name, Origin),
    /// A removal that has found nothing to remove. It still outlasts a scope that hid the production.
    KeepOut(Production),
    /// The type that a closure takes an added symbol to have.
    Assume(Name, Slot),
    Hook(Name, AnyHook),
    /// The section is fitted to the grammar that it is applied to, which may have some of its changes already.
    Reconcile,
    Boundary(Boundary),
}

impl Edit {
    pub fn origin(&self) -> Origin {
        match self {
            Self::Terminal(_, _, origin) | Self::Nonterminal(_, _, origin) | Self::Precedence(_, _, origin) => *origin,
            Self::RemoveTerminal(_, origin) | Self::RemoveNonterminal(_, origin) | Self::Export(_, origin) => *origin,
            Self::Strength(_, _, origin) | Self::RemoveStrength(_, _, origin) => *origin,
            Self::Describe(_, _, origin) => *origin,
            _ => self.production().map_or(Origin::Unknown, |production| production.origin),
        }
    }

    /// For the statements of a grammar.
    pub fn origin_mut(&mut self) -> Option<&mut Origin> {
        match self {
            Self::Terminal(_, _, origin) | Self::Nonterminal(_, _, origin) | Self::Precedence(_, _, origin) => {
                Some(origin)
            }
            Self::Strength(_, _, origin) => Some(origin),
            _ => self.added_mut().map(|production| &mut production.origin),
        }
    }

    /// With each name of a nonterminal replaced, where `rename` gives another.
    pub fn renamed(&self, rename: &dyn Fn(&Name) -> Option<Name>) -> Self {
        let name = |name: &Name| rename(name).unwrap_or_else(|| name.clone());
        match self {
            Self::Nonterminal(old, slot, origin) => Self::Nonterminal(name(old), *slot, *origin),
            Self::RemoveNonterminal(old, origin) => Self::RemoveNonterminal(name(old), *origin),
            Self::Assume(old, slot) => Self::Assume(name(old), *slot),
            Self::Describe(term, words, origin) => Self::Describe(term.renamed(rename), words.clone(), *origin),
            Self::Add(production) => Self::Add(production.renamed(rename)),
            Self::Replace(production) => Self::Replace(production.renamed(rename)),
            Self::Remove(production) => Self::Remove(production.renamed(rename)),
            Self::KeepOut(production) => Self::KeepOut(production.renamed(rename)),
            other => other.clone(),
        }
    }

    /// Whether the notation has a statement for it.
    pub fn is_written(&self) -> bool {
        match self {
            Self::KeepOut(_) | Self::Assume(..) | Self::Hook(..) => false,
            Self::Boundary(boundary) => matches!(boundary, Boundary::Module(_) | Boundary::Unload(..)),
            _ => true,
        }
    }

    pub fn production(&self) -> Option<&Production> {
        match self {
            Self::Add(it) | Self::Replace(it) | Self::Remove(it) | Self::KeepOut(it) => Some(it),
            _ => None,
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
    /// The delta ends when one of these nonterminals is reduced around it. One may be listed twice.
    pub until: SmallVec<[Name; 2]>,
}

impl Edits {
    /// Marks each section that has edits, and no mark yet.
    pub fn reconcile(&mut self) {
        let mut list = Vec::new();
        for section in sections(&self.list) {
            if let Some(opening) = section.opening {
                list.push(Edit::Boundary(opening.clone()));
            }
            if !section.edits.is_empty() && !section.edits.iter().any(|edit| matches!(edit, Edit::Reconcile)) {
                list.push(Edit::Reconcile);
            }
            list.extend_from_slice(section.edits);
        }
        self.list = list;
    }

    pub fn end_at(&mut self, nonterminal: Name) {
        if !self.until.contains(&nonterminal) {
            self.until.push(nonterminal);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub starts: Vec<(Name, Origin)>,
    pub scanning: Scanning,
    /// `conflicts unfold`
    pub unfolds_conflicts: bool,
    /// What messages call a symbol.
    pub descriptions: Vec<(Term, Name, Origin)>,
    pub repair_hints: Vec<(RepairHint, Term, Origin)>,
    pub edits: Edits,
}
