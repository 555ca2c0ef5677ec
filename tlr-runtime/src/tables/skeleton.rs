//! A grammar reduced to what its tables depend on.

use crate::notation::{Associativity, Precedence};
use crate::util::{Idx, IndexVec, PutAll, index};
use alloc::vec::Vec;

index!(
    /// A nonterminal of a skeleton.
    Head
);
index!(
    /// A terminal of a skeleton. Terminals that behave alike share one.
    Column
);
index!(
    /// A [`Head`], or a [`Column`] counted on from the last head: the place in a table's row.
    SymbolNumber
);
index!(
    /// A production of a skeleton.
    RuleId
);
index!(
    /// A rule with a dot. The next item has the dot one symbol further on.
    Item
);

/// The first three columns are numbered as the reserved terminals are.
impl Column {
    pub const END: Self = Self(0);
    /// For text that is no token, and terminals that no production uses.
    pub const UNUSED: Self = Self(2);
}

impl SymbolNumber {
    /// Stands after the last symbol of each rule.
    pub const DONE: Self = Self(u32::MAX);
}

impl From<Head> for SymbolNumber {
    fn from(head: Head) -> Self {
        Self(head.0)
    }
}

impl Item {
    #[inline(always)]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline(always)]
    pub fn previous(self) -> Self {
        Self(self.0 - 1)
    }
}

/// How a rule's reduction fares against a rival.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Weight {
    pub level: Option<u32>,
    /// Of two reductions that both have one, the higher wins.
    pub priority: Option<u32>,
    /// Lose where precedence does not decide.
    pub yields: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    Shift,
    Reduce,
    Neither,
    Unresolved,
}

impl Resolution {
    pub fn beats_the_shift(self) -> bool {
        matches!(self, Self::Reduce | Self::Neither)
    }
}

impl Weight {
    pub fn is_ranked_against(self, other: Self) -> bool {
        self.priority.zip(other.priority).is_some_and(|(one, other)| one != other)
    }

    #[inline]
    pub fn against(self, terminal: Option<Precedence>) -> Resolution {
        let undecided = if self.yields { Resolution::Shift } else { Resolution::Unresolved };
        let (Some(level), Some(terminal)) = (self.level, terminal) else { return undecided };
        match (level.cmp(&terminal.level()), terminal.associativity()) {
            (core::cmp::Ordering::Greater, _) => Resolution::Reduce,
            (core::cmp::Ordering::Less, _) => Resolution::Shift,
            (_, Some(Associativity::Left)) => Resolution::Reduce,
            (_, Some(Associativity::Right)) => Resolution::Shift,
            (_, Some(Associativity::Nonassoc)) => Resolution::Neither,
            (_, None) => undecided,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub head: Head,
    pub first: Item,
    pub len: u32,
    pub weight: Weight,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Skeleton {
    pub heads: usize,
    pub columns: IndexVec<Column, Option<Precedence>>,
    pub rules: IndexVec<RuleId, Rule>,
    /// The symbol after each item's dot.
    pub after: IndexVec<Item, SymbolNumber>,
    pub starts: Vec<Head>,
    /// The heads that are levels of operands, ascending.
    pub levels: Vec<Head>,
}

impl Skeleton {
    pub fn add_rule(&mut self, head: Head, body: impl IntoIterator<Item = SymbolNumber>, weight: Weight) -> RuleId {
        let first = self.after.next_id();
        self.after.put_all(body);
        let len = self.after.add(SymbolNumber::DONE).0 - first.0;
        self.rules.add(Rule { head, first, len, weight })
    }

    #[inline(always)]
    pub fn body(&self, rule: RuleId) -> &[SymbolNumber] {
        let Rule { first, len, .. } = self.rules[rule];
        &self.after.as_slice()[first.index()..first.index() + len as usize]
    }

    #[inline(always)]
    pub fn sym(&self, column: Column) -> SymbolNumber {
        SymbolNumber(self.heads as u32 + column.0)
    }

    #[inline(always)]
    pub fn as_head(&self, sym: SymbolNumber) -> Option<Head> {
        if (sym.0 as usize) < self.heads { Some(Head(sym.0)) } else { None }
    }

    /// `sym` must not be a head.
    #[inline(always)]
    pub fn column(&self, sym: SymbolNumber) -> Column {
        Column(sym.0 - self.heads as u32)
    }

    pub fn is_level(&self, sym: SymbolNumber) -> bool {
        self.as_head(sym).is_some_and(|head| self.levels.binary_search(&head).is_ok())
    }

    pub fn width(&self) -> usize {
        self.heads + self.columns.len()
    }
}
