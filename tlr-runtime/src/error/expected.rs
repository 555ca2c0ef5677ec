//! What a syntax error says could have come.
//!
//! A language may have a hundred thousand names, and its input as many errors. So an error keeps a
//! large class of terminals as a shared [`Roll`], and lists it only when it is asked to.

use crate::util::{PutAll, Set, sort};
use alloc::{boxed::Box, format, string::String, sync::Arc, vec::Vec};
use once_cell::race::OnceBox;

/// How many a message names, if there are at least two more.
const SHOWN: usize = 8;

/// Something that may come next. It is displayed as the notation writes it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Expected {
    /// A token, by name.
    Token(String),
    /// A nonterminal that has no productions at present, such as `Variable` before any is
    /// declared. No input can supply it.
    Open(String),
    /// A literal, by its text.
    Literal(String),
    /// A literal that matches in any case.
    Caseless(String),
    /// The end of input.
    End,
}

impl Expected {
    pub(crate) fn in_prose(&self) -> String {
        match self {
            Self::Token(name) => name.clone(),
            Self::Open(name) => format!("{name} (none is declared)"),
            Self::Literal(text) | Self::Caseless(text) => format!("`{}`", super::excerpt(text)),
            Self::End => "the end of input".into(),
        }
    }

    /// Roughly, with the allocator's share.
    fn bytes(&self) -> usize {
        let text = match self {
            Self::Token(text) | Self::Open(text) | Self::Literal(text) | Self::Caseless(text) => text.len(),
            Self::End => 0,
        };
        2 * size_of::<Self>() + text
    }
}

/// A set, as the list of all arrivals and departures, newest first. Later sets share its entries.
#[derive(Clone, Default)]
pub(crate) struct Roll(Option<Arc<RollEntry>>);

struct RollEntry {
    member: Expected,
    joins: bool,
    earlier: Roll,
}

impl Roll {
    pub fn with(&self, member: Expected, joins: bool) -> Self {
        Self(Some(Arc::new(RollEntry { member, joins, earlier: self.clone() })))
    }

    fn add_members_to(&self, all: &mut Vec<Expected>) {
        let mut seen = Set::new();
        let mut roll = self;
        while let Some(entry) = &roll.0 {
            if seen.insert(&entry.member) && entry.joins {
                all.push(entry.member.clone());
            }
            roll = &entry.earlier;
        }
    }
}

/// Without recursion.
impl Drop for Roll {
    fn drop(&mut self) {
        while let Some(mut entry) = self.0.take().and_then(Arc::into_inner) {
            self.0 = entry.earlier.0.take();
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct ExpectedSet {
    /// All but the members of crowds, and the first few of each crowd.
    listed: Vec<Expected>,
    crowds: Vec<Roll>,
    len: usize,
    bytes: usize,
    all: OnceBox<Vec<Expected>>,
}

impl ExpectedSet {
    pub fn add(&mut self, member: Expected) {
        self.len += 1;
        self.bytes += member.bytes();
        self.listed.push(member);
    }

    /// `sorted` are the members of `roll`.
    pub fn add_crowd<'m>(&mut self, sorted: impl ExactSizeIterator<Item = &'m Expected>, roll: &Roll) {
        self.len += sorted.len().saturating_sub(SHOWN + 1);
        for member in sorted.take(SHOWN + 1) {
            self.add(member.clone());
        }
        self.crowds.push(roll.clone());
    }

    /// Counts the memory of a roll that was made for this set.
    pub fn charge<'m>(&mut self, members: impl Iterator<Item = &'m Expected>) {
        self.bytes += members.map(Expected::bytes).sum::<usize>();
    }

    pub fn sorted(mut self) -> Self {
        sort(&mut self.listed);
        self.listed.shrink_to_fit();
        self
    }

    /// For the wording only: [`all`](Self::all) may still have it. Says whether it was listed.
    pub fn remove(&mut self, member: &Expected) -> bool {
        let Ok(place) = self.listed.binary_search(member) else { return false };
        self.listed.remove(place);
        self.len -= 1;
        true
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn all(&self) -> &[Expected] {
        if self.crowds.is_empty() {
            return &self.listed;
        }
        self.all.get_or_init(|| {
            let mut all = self.listed.clone();
            for crowd in &self.crowds {
                crowd.add_members_to(&mut all);
            }
            sort(&mut all);
            all.dedup();
            Box::new(all)
        })
    }

    /// `words` come first.
    pub fn in_prose(&self, mut words: Vec<String>) -> String {
        let room = SHOWN.saturating_sub(words.len());
        let shown = if self.len > room + 1 { room } else { self.len }.min(self.listed.len());
        words.put_all(self.listed[..shown].iter().map(Expected::in_prose));
        if shown < self.len {
            words.push(format!("one of {} others", self.len - shown));
        }
        match words.split_last() {
            None => "nothing can come here".into(),
            Some((only, [])) => format!("expected {only}"),
            Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
        }
    }
}

impl PartialEq for ExpectedSet {
    fn eq(&self, other: &Self) -> bool {
        self.all() == other.all()
    }
}

impl Eq for ExpectedSet {}

impl core::fmt::Debug for ExpectedSet {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.all().fmt(f)
    }
}
