//! Terminals as a syntax error lists them.

use crate::error::Expected;
use crate::ids::TerminalId;
use crate::notation::{Kind, Quoted};
use crate::store::Store;
use alloc::string::ToString;
use core::fmt;

impl Expected {
    pub(crate) fn terminal(store: &Store, id: TerminalId) -> Self {
        match &store.terminals[id].term.0 {
            _ if id == TerminalId::END => Self::End,
            Kind::Literal(text) => Self::Literal(text.to_string()),
            Kind::Caseless(text) => Self::Caseless(text.to_string()),
            _ => Self::Token(store.name(id.into())),
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Token(name) | Self::Open(name) => f.write_str(name),
            Self::Literal(text) => Quoted(text).fmt(f),
            Self::Caseless(text) => write!(f, "{}i", Quoted(text)),
            Self::End => f.write_str("$end"),
        }
    }
}
