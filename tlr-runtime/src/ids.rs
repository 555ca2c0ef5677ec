//! The numbers of a grammar's symbols and productions.

use crate::util::index;

index!(TerminalId);
index!(NonterminalId);
index!(ProductionId);

impl TerminalId {
    pub const END: Self = Self(0);
    pub const ERROR: Self = Self(1);
    /// Text that is no token.
    pub const NONE: Self = Self(2);
    pub const RESERVED: usize = 3;
}

/// A terminal or a nonterminal, in four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);

pub(crate) enum SymbolKind {
    Terminal(TerminalId),
    Nonterminal(NonterminalId),
}

impl SymbolId {
    const NONTERMINAL: u32 = 1 << 31;

    #[inline(always)]
    pub fn kind(self) -> SymbolKind {
        match self.0 & Self::NONTERMINAL {
            0 => SymbolKind::Terminal(TerminalId(self.0)),
            _ => SymbolKind::Nonterminal(NonterminalId(self.0 ^ Self::NONTERMINAL)),
        }
    }

    #[inline(always)]
    pub fn terminal(self) -> Option<TerminalId> {
        if let SymbolKind::Terminal(id) = self.kind() { Some(id) } else { None }
    }

    #[inline(always)]
    pub fn nonterminal(self) -> Option<NonterminalId> {
        if let SymbolKind::Nonterminal(id) = self.kind() { Some(id) } else { None }
    }
}

impl From<TerminalId> for SymbolId {
    #[inline(always)]
    fn from(id: TerminalId) -> Self {
        Self(id.0)
    }
}

impl From<NonterminalId> for SymbolId {
    #[inline(always)]
    fn from(id: NonterminalId) -> Self {
        Self(id.0 | Self::NONTERMINAL)
    }
}
