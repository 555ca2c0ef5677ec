//! Visits the lifetimes or the words of a piece of syntax.
//!
//! Each type of visitor has all of syn's walk compiled for it, so these simple ones share a type.

use syn::visit_mut::VisitMut;
use syn::{Ident, Lifetime};

pub enum Leaves<'l> {
    Lifetimes(&'l mut dyn FnMut(&mut Lifetime)),
    /// The names of lifetimes are among them.
    Words(&'l mut dyn FnMut(&Ident)),
}

impl VisitMut for Leaves<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        match self {
            Self::Lifetimes(visit) => visit(lifetime),
            Self::Words(visit) => visit(&lifetime.ident),
        }
    }

    fn visit_ident_mut(&mut self, word: &mut Ident) {
        if let Self::Words(visit) = self {
            visit(word);
        }
    }
}
