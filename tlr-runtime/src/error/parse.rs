//! The errors of a parse.

use super::causes::Causes;
use super::{Malformed, Mismatch, Refusal, SyntaxError};
use crate::limits::LimitExceeded;
use crate::span::Location;
use alloc::boxed::Box;
use core::convert::Infallible;
use core::fmt;

/// Why a parse failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind<E> {
    /// The grammar does not allow the input.
    Syntax(SyntaxError),
    /// A change of grammar was refused.
    Refused(Refusal),
    /// An action, a machine or the token iterator failed.
    User(E),
    /// An action asked for values that its production does not have.
    Mismatch(Mismatch),
    /// The input asks for too much.
    Limit(LimitExceeded),
    /// The parser cannot start: it lacks a machine, a hook or the start symbol.
    Setup(Malformed),
    /// The session was fed after an error that ended it.
    Ended,
}

/// A failed parse: what went wrong, and where. `E` is the grammar's own error type.
///
/// It is displayed with its line and column, as a message for people.
///
/// ```
/// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
/// let error = grammar.parser().parse("()").unwrap_err();
/// assert_eq!(error.to_string(), "line 1, column 2: unexpected `)`; expected `x`");
/// assert_eq!(error.code(), "syntax");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error<E = Infallible>(Box<(ErrorKind<E>, Location, Causes)>);

impl<E> Error<E> {
    #[cold]
    pub(crate) fn new(kind: ErrorKind<E>, location: Location) -> Self {
        Self(Box::new((kind, location, Causes::default())))
    }

    /// For an error that may be the user's.
    #[cold]
    pub(crate) fn with_causes(kind: ErrorKind<E>, location: Location, causes: fn(&E) -> Causes) -> Self {
        let causes = if let ErrorKind::User(error) = &kind { causes(error) } else { Causes::default() };
        Self(Box::new((kind, location, causes)))
    }

    /// What went wrong.
    ///
    /// ```
    /// use tlr_runtime::{ErrorKind, Expected};
    ///
    /// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
    /// let error = grammar.parser().parse("()").unwrap_err();
    /// let ErrorKind::Syntax(syntax) = error.kind() else { panic!() };
    /// assert_eq!(syntax.expected(), [Expected::Literal("x".into())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn kind(&self) -> &ErrorKind<E> {
        &self.0.0
    }

    /// What went wrong, by value.
    pub fn into_kind(self) -> ErrorKind<E> {
        self.0.0
    }

    /// Where in the input.
    ///
    /// With another lexer's tokens, it has only a span.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
    /// let location = grammar.parser().parse("(\n  )").unwrap_err().location();
    /// assert_eq!((location.line(), location.column()), (Some(2), Some(3)));
    /// assert_eq!(location.span().range(), 4..5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn location(&self) -> Location {
        self.0.1
    }

    /// `syntax`, `user`, `mismatch`, `limit`, `setup`, `ended`, or a refusal's [`Reason::code`](super::Reason::code).
    pub fn code(&self) -> &'static str {
        match self.kind() {
            ErrorKind::Syntax(_) => "syntax",
            ErrorKind::Refused(refusal) => refusal.reason().code(),
            ErrorKind::User(_) => "user",
            ErrorKind::Mismatch(_) => "mismatch",
            ErrorKind::Limit(_) => "limit",
            ErrorKind::Setup(_) => "setup",
            ErrorKind::Ended => "ended",
        }
    }

    /// Whether more input could have put it right.
    ///
    /// ```
    /// let grammar: tlr_runtime::Grammar = r#"start S; skip /\s+/; S -> "(" "x" ")";"#.parse()?;
    /// assert!(grammar.parser().parse("(x").unwrap_err().is_incomplete());
    /// assert!(!grammar.parser().parse("()").unwrap_err().is_incomplete());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn is_incomplete(&self) -> bool {
        matches!(self.kind(), ErrorKind::Syntax(error) if error.is_incomplete())
    }
}

impl<E> From<Refusal> for Error<E> {
    fn from(refusal: Refusal) -> Self {
        let location = refusal.location().unwrap_or_default();
        Self::new(ErrorKind::Refused(refusal), location)
    }
}

impl<E: fmt::Display> fmt::Display for ErrorKind<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(error) => error.fmt(f),
            Self::Refused(refusal) => write!(f, "{}\n{}", refusal.title(), refusal.details()),
            Self::User(error) => error.fmt(f),
            Self::Mismatch(mismatch) => mismatch.fmt(f),
            Self::Limit(exceeded) => exceeded.fmt(f),
            Self::Setup(malformed) => malformed.fmt(f),
            Self::Ended => f.write_str("this parse has already failed"),
        }
    }
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            ErrorKind::Refused(refusal) => refusal.fmt(f),
            kind @ (ErrorKind::Setup(_) | ErrorKind::Ended) => kind.fmt(f),
            kind => write!(f, "{}: {kind}", self.location()),
        }
    }
}

/// The message, since this is what `main` and `unwrap` print.
impl<E: fmt::Debug> fmt::Debug for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind().clone_without_user() {
            Ok(kind) => kind,
            Err(error) => return write!(f, "{}: {error:?}", self.location()),
        };
        fmt::Display::fmt(&Error::new(kind, self.location()), f)
    }
}

impl<E> ErrorKind<E> {
    fn clone_without_user(&self) -> Result<ErrorKind<Infallible>, &E> {
        Ok(match self {
            Self::User(error) => return Err(error),
            Self::Syntax(error) => ErrorKind::Syntax(error.clone()),
            Self::Refused(refusal) => ErrorKind::Refused(refusal.clone()),
            Self::Mismatch(mismatch) => ErrorKind::Mismatch(mismatch.clone()),
            Self::Limit(exceeded) => ErrorKind::Limit(*exceeded),
            Self::Setup(malformed) => ErrorKind::Setup(malformed.clone()),
            Self::Ended => ErrorKind::Ended,
        })
    }
}

/// The message includes that of a user's error, so the sources are those of that error. They are copies
/// of the messages; [`kind`](Error::kind) has the error itself.
impl<E: fmt::Display + fmt::Debug> core::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.2.first()
    }
}
