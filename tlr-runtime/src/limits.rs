//! Bounds on what a grammar, a delta or an input may ask for.

use core::fmt;

/// A resource that [`Limits`] bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// States in one automaton.
    States,
    /// Bytes in one grammar's parse table.
    TableBytes,
    /// Steps spent on checking one delta, or each 256 statements of a grammar. A step takes a few nanoseconds.
    Work,
    /// Productions in the grammar, with those that repetitions and groups stand for.
    Productions,
    /// Symbols in one production, or in one group or repetition.
    ProductionLength,
    /// Symbols on the parser's stack.
    StackDepth,
    /// Groups, repetitions and arguments inside one another.
    Nesting,
    /// Bytes in the automaton for a grammar's tokens, or for one added token.
    RegexBytes,
    /// Bytes in a file that is read or loaded.
    FileBytes,
    /// Bytes in the syntax errors that one parse recovers from. Each holds its whole expected set.
    ErrorBytes,
    /// Steps in the search for one repair. Passing it is no error: the parser recovers in a simpler way.
    RepairSteps,
}

impl Limit {
    /// Every limit.
    pub const ALL: &'static [Limit] = &[
        Self::States,
        Self::TableBytes,
        Self::Work,
        Self::Productions,
        Self::ProductionLength,
        Self::StackDepth,
        Self::Nesting,
        Self::RegexBytes,
        Self::FileBytes,
        Self::ErrorBytes,
        Self::RepairSteps,
    ];

    /// The name used in messages and by `tlr --limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::States => "states",
            Self::TableBytes => "table-bytes",
            Self::Work => "work",
            Self::Productions => "productions",
            Self::ProductionLength => "production-length",
            Self::StackDepth => "stack-depth",
            Self::Nesting => "nesting",
            Self::RegexBytes => "regex-bytes",
            Self::FileBytes => "file-bytes",
            Self::ErrorBytes => "error-bytes",
            Self::RepairSteps => "repair-steps",
        }
    }

    /// The default, and the most that the representation can hold.
    pub(crate) const fn default_and_ceiling(self) -> (usize, usize) {
        match self {
            Self::States => (100_000, 1 << 28),
            Self::TableBytes => (256 << 20, u32::MAX as usize),
            Self::Work => (50_000_000, u32::MAX as usize),
            Self::Productions => (4_000_000, 1 << 28),
            Self::ProductionLength => (1_000, 1 << 16),
            Self::StackDepth => (10_000_000, 1 << 31),
            Self::RepairSteps => (500_000, u32::MAX as usize),
            Self::Nesting => (64, 200),
            Self::RegexBytes => (4 << 20, 1 << 30),
            Self::FileBytes | Self::ErrorBytes => (256 << 20, usize::MAX),
        }
    }
}

/// A value for each [`Limit`].
///
/// ```
/// use tlr_runtime::{Limit, Limits};
///
/// let limits = Limits::new().with(Limit::StackDepth, 1_000);
/// assert_eq!(limits.get(Limit::StackDepth), 1_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits([usize; Limit::ALL.len()]);

impl Limits {
    const DEFAULTS_AND_CEILINGS: (Self, Self) = {
        let mut defaults = [0; Limit::ALL.len()];
        let mut ceilings = defaults;
        let mut index = 0;
        while index < Limit::ALL.len() {
            (defaults[index], ceilings[index]) = Limit::ALL[index].default_and_ceiling();
            index += 1;
        }
        (Self(defaults), Self(ceilings))
    };

    /// The defaults, which are far above what real languages need.
    pub fn new() -> Self {
        Self::DEFAULTS_AND_CEILINGS.0
    }

    /// For reading again what has already passed the user's limits.
    pub(crate) fn highest() -> Self {
        Self::DEFAULTS_AND_CEILINGS.1
    }

    /// Sets one limit. A value above what the implementation can hold is lowered to that.
    #[must_use]
    pub fn with(mut self, limit: Limit, value: usize) -> Self {
        self.0[limit as usize] = value.min(limit.default_and_ceiling().1);
        self
    }

    /// The value of one limit.
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize) -> Result<(), LimitExceeded> {
        if amount > self.get(limit) { Err(self.exceeded(limit)) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn exceeded(&self, limit: Limit) -> LimitExceeded {
        LimitExceeded { limit, value: self.get(limit), token: ShortName::default() }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// More was asked for than a [`Limit`] allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LimitExceeded {
    limit: Limit,
    value: usize,
    token: ShortName,
}

/// The start of a name, held in place so that the error is `Copy`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct ShortName {
    len: u8,
    bytes: [u8; 46],
}

impl Default for ShortName {
    fn default() -> Self {
        Self { len: 0, bytes: [0; _] }
    }
}

impl ShortName {
    fn new(name: &str) -> Self {
        let mut short = Self::default();
        let is_cut = name.len() > short.bytes.len();
        let mark = if is_cut { "…" } else { "" };
        let room = short.bytes.len() - mark.len();
        let kept = (0..=room).rev().find_map(|len| name.get(..len)).unwrap_or_default();
        for (place, byte) in short.bytes.iter_mut().zip(kept.bytes().chain(mark.bytes())) {
            *place = byte;
            short.len += 1;
        }
        short
    }

    fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }
}

impl fmt::Debug for ShortName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl LimitExceeded {
    pub(crate) fn by_token(self, name: &str) -> Self {
        Self { token: ShortName::new(name), ..self }
    }

    /// Which limit.
    pub fn limit(&self) -> Limit {
        self.limit
    }

    /// What it was set to.
    pub fn value(&self) -> usize {
        self.value
    }
}

impl fmt::Display for LimitExceeded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the `{}` limit of {} is exceeded", self.limit.name(), self.value)?;
        match self.token.as_str() {
            "" => Ok(()),
            token => write!(f, " by {token}"),
        }
    }
}

impl core::error::Error for LimitExceeded {}

/// What is left of [`Limit::Work`] for one grammar or one delta.
pub(crate) struct Budget {
    pub limits: Limits,
    left: usize,
    /// The most that one check, or the writing out of one production, may take of it.
    portion: usize,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self::times(limits, 1, 1)
    }

    /// So many times the limit in all, and so many times for each portion.
    pub fn times(limits: &Limits, in_all: usize, for_a_portion: usize) -> Self {
        let work = limits.get(Limit::Work);
        Self { limits: *limits, left: work.saturating_mul(in_all), portion: work.saturating_mul(for_a_portion) }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<(), LimitExceeded> {
        if steps > self.left {
            return Err(self.limits.exceeded(Limit::Work));
        }
        self.left -= steps;
        Ok(())
    }

    /// Lets `work` spend one portion, or `most` steps if that is less.
    pub fn portion_up_to<T>(&mut self, most: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let withheld = self.left.saturating_sub(self.portion.min(most));
        self.left -= withheld;
        let outcome = work(self);
        self.left += withheld;
        outcome
    }

    pub fn portion<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.portion_up_to(usize::MAX, work)
    }
}
