//! The sections of a delta. Within one the order of edits does not matter; the sections are made
//! in turn.

use super::Edit;
use crate::span::Origin;
use crate::util::Name;
use alloc::{sync::Arc, vec::Vec};
use smallvec::SmallVec;

/// A parser numbers the sections that it applies, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ChangeNumber(pub u64);

/// Lets its holder take one change out of force, or put it back. The parser that issued it knows
/// it by its address, and counts its holders.
pub(crate) type Ticket = Arc<ChangeNumber>;

/// Changes, each with whether it is to be in force.
#[derive(Clone, Debug, Default)]
pub(crate) struct Undo(pub SmallVec<[(Ticket, bool); 1]>);

/// Ends one section and begins the next.
#[derive(Clone, Debug)]
pub(crate) enum Boundary {
    Then,
    Module(Name),
    EndOfModule,
    Unload(Name, Origin),
    /// The section is an inverse. Its edits serve a parser that does not know the tickets.
    Undo(Undo),
}

#[derive(Clone, Copy)]
pub(crate) struct Section<'e> {
    pub opening: Option<&'e Boundary>,
    /// The innermost module that it lies in.
    pub module: Option<&'e Name>,
    /// Where its edits begin in the delta's list.
    pub offset: usize,
    pub edits: &'e [Edit],
}

pub(crate) fn sections(list: &[Edit]) -> impl Iterator<Item = Section<'_>> {
    let mut modules = Vec::new();
    let mut next_offset = 0;
    list.split(|edit| matches!(edit, Edit::Boundary(_))).map(move |edits| {
        let offset = next_offset;
        next_offset += edits.len() + 1;
        let opening = match list[..offset].last() {
            Some(Edit::Boundary(boundary)) => Some(boundary),
            _ => None,
        };
        match opening {
            Some(Boundary::Module(name)) => modules.push(name),
            Some(Boundary::EndOfModule) => drop(modules.pop()),
            _ => {}
        }
        Section { opening, module: modules.last().copied(), offset, edits }
    })
}
