//! Why a grammar is not LR(1).

use super::Cited;
use alloc::{boxed::Box, format, string::String, sync::Arc, vec::Vec};
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};
use once_cell::race::OnceBox;

/// Which choice the parser could not make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ConflictKind {
    /// Whether a production ends here or the input goes on.
    ShiftReduce,
    /// Which of two productions ends here.
    ReduceReduce,
    /// When to stop: a nonterminal derives itself, or begins with itself behind empty symbols.
    Endless,
}

/// The part of a fix that each notation writes in its own way. Symbols are as the text notation writes them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Advice {
    /// A terminal needs a level.
    Level(String),
    /// A terminal needs an associativity.
    Associativity(String),
    /// The first production should yield to this terminal.
    Shift(String),
    /// These productions should be inline.
    Inline(String),
    /// `conflicts unfold`
    Unfold,
    /// The words serve every notation.
    General,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Wording {
    pub advice: Advice,
    pub title: String,
    pub details: String,
    pub fix: String,
    pub ambiguous: bool,
    /// The example, for someone who does not know the grammar.
    pub for_users: Option<String>,
}

type Writer = Box<dyn Fn() -> Vec<Wording> + Send + Sync + RefUnwindSafe + UnwindSafe>;

/// The wordings of all the conflicts of one grammar, which share one bounded search for examples.
pub(crate) struct Report {
    wordings: OnceBox<Vec<Wording>>,
    write: Writer,
}

impl Report {
    pub fn ready(wordings: Vec<Wording>) -> Self {
        Self { wordings: OnceBox::with_value(Box::new(wordings)), write: Box::new(Vec::new) }
    }

    pub fn deferred(write: impl Fn() -> Vec<Wording> + Send + Sync + RefUnwindSafe + UnwindSafe + 'static) -> Self {
        Self { wordings: OnceBox::new(), write: Box::new(write) }
    }
}

/// One cause of a grammar not being LR(1), however many conflicts it leads to.
///
/// Its kind and productions are at hand. The rest is worked out when first asked for.
#[derive(Clone)]
pub struct Conflict {
    pub(crate) kind: ConflictKind,
    pub(crate) productions: Vec<Cited>,
    /// Those of them that the message leads with.
    pub(crate) leaders: Vec<Cited>,
    pub(crate) left_out: usize,
    pub(crate) report: Arc<Report>,
    /// In the report.
    pub(crate) place: usize,
}

impl PartialEq for Conflict {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.productions == other.productions && self.wording() == other.wording()
    }
}

impl Eq for Conflict {}

impl fmt::Debug for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Conflict");
        fields
            .field("kind", &self.kind)
            .field("productions", &self.productions)
            .field("wording", self.wording())
            .finish()
    }
}

impl Conflict {
    pub(crate) fn wording(&self) -> &Wording {
        &self.report.wordings.get_or_init(|| Box::new((self.report.write)()))[self.place]
    }

    /// Which choice.
    pub fn kind(&self) -> ConflictKind {
        self.kind
    }

    /// On the last report, how many more causes there are, which have none.
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// The productions that take part: those of the example, and then any others that are to blame.
    pub fn productions(&self) -> &[Cited] {
        &self.productions
    }

    /// The message without its [`fix`](Self::fix).
    pub fn explanation(&self) -> String {
        format!("{}\n{}", self.wording().title, self.wording().details)
    }

    /// A likely fix, in the terms of the text notation. A language whose users declare syntax may
    /// want to give one in its own terms.
    pub fn fix(&self) -> &str {
        &self.wording().fix
    }

    /// The production that the message is about.
    #[doc(hidden)]
    pub fn subject(&self) -> Option<&Cited> {
        self.leaders.first().or(self.productions.first())
    }

    #[doc(hidden)]
    pub fn advice(&self) -> &Advice {
        &self.wording().advice
    }

    pub(crate) fn with_fix(&self, fix: String) -> Self {
        let report = Arc::new(Report::ready(alloc::vec![Wording { fix, ..self.wording().clone() }]));
        Self { report, place: 0, ..self.clone() }
    }

    /// All that follows the title.
    pub(crate) fn body(&self) -> String {
        let body = format!("{}\n  fix: {}", self.wording().details, self.fix());
        match self.left_out {
            0 => body,
            1 => format!("{body}\n\nnote: 1 more report is left out"),
            count => format!("{body}\n\nnote: {count} more reports are left out"),
        }
    }

    /// Whether an input with two trees was found. If not, there may still be one.
    pub fn is_ambiguity(&self) -> bool {
        self.wording().ambiguous
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.wording().title, self.body())
    }
}
