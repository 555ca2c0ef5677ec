//! The causes of a user's error.
//!
//! [`Error`](super::Error) asks no more of that error than `Display`, so it cannot call `source` on it. Generated
//! code knows the type, and copies the messages of the chain when the error is made.

use crate::util::Gather;
use alloc::{boxed::Box, string::String, string::ToString, vec::Vec};
use core::error::Error;
use core::fmt;
use core::ops::Deref;

/// A chain may be a circle.
const MOST_CAUSES: usize = 64;

#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Causes(Option<Box<Cause>>);

#[derive(Clone, Debug)]
struct Cause {
    message: String,
    further: Causes,
}

impl Causes {
    pub(crate) fn from(first: Option<&(dyn Error + 'static)>) -> Self {
        let chain: Vec<_> = core::iter::successors(first, |&cause| cause.source()).take(MOST_CAUSES).gather();
        let link = |further, cause: &dyn Error| Self(Some(Box::new(Cause { message: cause.to_string(), further })));
        chain.into_iter().rev().fold(Self(None), link)
    }

    pub(crate) fn first(&self) -> Option<&(dyn Error + 'static)> {
        Some(self.0.as_deref()?)
    }
}

/// They follow from the error, which is compared itself.
impl PartialEq for Causes {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Causes {}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for Cause {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.further.first()
    }
}

/// `(&&&Probe(error)).causes()` calls the first of the three traits below that the error's type allows.
#[doc(hidden)]
pub struct Probe<'e, E>(pub &'e E);

#[doc(hidden)]
pub trait OfAnError {
    fn causes(&self) -> Causes;
}

impl<E: Error> OfAnError for &&Probe<'_, E> {
    fn causes(&self) -> Causes {
        Causes::from(self.0.source())
    }
}

/// Such as `Box<dyn Error>`, which is no `Error` itself.
#[doc(hidden)]
pub trait OfAPointer {
    fn causes(&self) -> Causes;
}

impl<E: Deref<Target: Error>> OfAPointer for &Probe<'_, E> {
    fn causes(&self) -> Causes {
        Causes::from(self.0.deref().source())
    }
}

#[doc(hidden)]
pub trait OfAnything {
    fn causes(&self) -> Causes {
        Causes(None)
    }
}

impl<E> OfAnything for Probe<'_, E> {}
