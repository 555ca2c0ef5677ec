//! What can stand in a production's body.

use super::Name;
use crate::limits::Limit;
use crate::util::Gather;
use alloc::{string::ToString, sync::Arc, vec::Vec};

/// A symbol, or a repetition or group of symbols, as it is written in a production.
///
/// A term has no Rust type. It serves where the input decides a production's shape: see
/// [`Delta::add_dynamic`](crate::Delta::add_dynamic).
///
/// ```
/// use tlr_runtime::Term;
///
/// let arguments = Term::named("Expr").separated(",");
/// assert_eq!(arguments.to_string(), r#"Expr ** ",""#);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(pub(crate) Kind);

#[derive(Clone, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Kind {
    Name(Name),
    Literal(Name),
    Caseless(Name),
    /// Skipped text is a terminal named by its regex.
    Skip(Name),
    Compound(Arc<Compound>),
    /// Stands for a term past the highest setting of a limit, so that no walk of a term is deep.
    Oversized(Limit),
}

#[derive(PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct Compound {
    pub form: Form,
    size: usize,
    depth: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Form {
    Optional(Term),
    Repeat {
        item: Term,
        at_least_one: bool,
        separator: Option<Term>,
        trailing: bool,
    },
    Group(Vec<Vec<Term>>),
    Instance(Name, Vec<Term>),
    /// The productions of a nonterminal that are not unfolded. It is shown as that nonterminal.
    Rest(Term),
    /// `E:65`
    AtLevel(Term, u32),
    /// The level of the productions that state none. It is shown as its nonterminal.
    Tightest(Term),
}

impl Form {
    pub(crate) fn parts(&self) -> Vec<&Term> {
        match self {
            Self::Optional(item) | Self::Rest(item) | Self::AtLevel(item, _) | Self::Tightest(item) => {
                alloc::vec![item]
            }
            Self::Repeat { item, separator, .. } => core::iter::once(item).chain(separator).gather(),
            Self::Group(alternatives) => alternatives.iter().flatten().gather(),
            Self::Instance(_, arguments) => arguments.iter().gather(),
        }
    }
}

impl Term {
    /// In the steps of [`Limit::Work`], for each symbol in a term.
    pub(crate) const WORK_OF_LOWERING: usize = 8;

    /// The nonterminal or token called `name`.
    #[inline]
    pub fn named(name: &str) -> Self {
        Self(Kind::Name(name.into()))
    }

    /// The terminal that matches exactly `text`.
    #[inline]
    pub fn literal(text: &str) -> Self {
        Self(Kind::Literal(text.into()))
    }

    /// The terminal that matches `text` in any case: `"text"i`.
    pub fn caseless(text: &str) -> Self {
        Self(Kind::Caseless(text.into()))
    }

    /// A choice between sequences: `(A B | C)`.
    pub fn group(alternatives: impl IntoIterator<Item = Vec<Term>>) -> Self {
        let mut alternatives: Vec<_> = alternatives.into_iter().gather();
        if alternatives.is_empty() {
            alternatives.push(Vec::new());
        }
        Self::compound(Form::Group(alternatives))
    }

    /// A rule with parameters, applied: `Name<A, B>`.
    pub fn instance(name: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        let arguments: Vec<_> = arguments.into_iter().gather();
        if arguments.is_empty() { Self::named(name) } else { Self::compound(Form::Instance(name.into(), arguments)) }
    }

    /// `self:level`: an operand of that level or a tighter one. `self` must be the name of a nonterminal.
    #[must_use]
    pub fn at_level(self, level: u32) -> Self {
        Self::compound(Form::AtLevel(self, level))
    }

    /// For a level, its nonterminal.
    pub(crate) fn levelled(&self) -> Option<&Term> {
        match self.form()? {
            Form::AtLevel(nonterminal, _) | Form::Tightest(nonterminal) => Some(nonterminal),
            _ => None,
        }
    }

    /// `self?`
    #[must_use]
    pub fn optional(self) -> Self {
        Self::compound(Form::Optional(self))
    }

    /// `self*`
    #[must_use]
    pub fn many(self) -> Self {
        self.repeat(false, None, false)
    }

    /// `self+`
    #[must_use]
    pub fn many1(self) -> Self {
        self.repeat(true, None, false)
    }

    /// `self ** "separator"`
    #[must_use]
    pub fn separated(self, separator: &str) -> Self {
        self.repeat(false, Some(Self::literal(separator)), false)
    }

    /// `self ++ "separator"`
    #[must_use]
    pub fn separated1(self, separator: &str) -> Self {
        self.repeat(true, Some(Self::literal(separator)), false)
    }

    /// `self ** separator`, for any separator. Its values are dropped.
    #[must_use]
    pub fn separated_by(self, separator: Term) -> Self {
        self.repeat(false, Some(separator.enclosed()), false)
    }

    /// `self ++ separator`
    #[must_use]
    pub fn separated1_by(self, separator: Term) -> Self {
        self.repeat(true, Some(separator.enclosed()), false)
    }

    /// In parentheses, if it ends in a suffix.
    fn enclosed(self) -> Self {
        let has_suffix = matches!(self.form(), Some(Form::Optional(_) | Form::Repeat { .. }));
        if has_suffix { Self::group([alloc::vec![self]]) } else { self }
    }

    /// Lets a separated list end in its separator: `**?` and `++?`. Other terms are unchanged.
    #[must_use]
    pub fn allow_trailing(self) -> Self {
        match self.form() {
            Some(Form::Repeat { item, at_least_one, separator: separator @ Some(_), .. }) => {
                item.clone().repeat(*at_least_one, separator.clone(), true)
            }
            _ => self,
        }
    }

    pub(crate) fn repeat(self, at_least_one: bool, separator: Option<Term>, trailing: bool) -> Self {
        Self::compound(Form::Repeat { item: self, at_least_one, separator, trailing })
    }

    pub(crate) fn compound(form: Form) -> Self {
        let parts = form.parts();
        let size = parts.iter().fold(1usize, |size, part| size.saturating_add(part.size()));
        let depth = 1 + parts.iter().map(|part| part.depth()).max().unwrap_or(0);
        if let Some(&oversized) = parts.iter().find(|part| matches!(part.0, Kind::Oversized(_))) {
            return oversized.clone();
        }
        for (limit, amount) in [(Limit::Nesting, depth), (Limit::ProductionLength, size)] {
            if amount > limit.default_and_ceiling().1 {
                return Self(Kind::Oversized(limit));
            }
        }
        Self(Kind::Compound(Arc::new(Compound { form, size, depth })))
    }

    pub(crate) fn rest(self) -> Self {
        let size = self.size();
        let depth = self.depth();
        Self(Kind::Compound(Arc::new(Compound { form: Form::Rest(self), size, depth })))
    }

    /// Whether it is an option, a repetition or a group.
    pub(crate) fn is_shorthand(&self) -> bool {
        matches!(self.form(), Some(Form::Optional(_) | Form::Repeat { .. } | Form::Group(_)))
    }

    /// Where only a nonterminal can stand, a string is its name and not a literal.
    pub(crate) fn into_head(self) -> Self {
        if let Kind::Literal(name) = self.0 { Self(Kind::Name(name)) } else { self }
    }

    pub(crate) fn form(&self) -> Option<&Form> {
        if let Kind::Compound(compound) = &self.0 { Some(&compound.form) } else { None }
    }

    pub(crate) fn size(&self) -> usize {
        if let Kind::Compound(compound) = &self.0 { compound.size } else { 1 }
    }

    pub(crate) fn depth(&self) -> usize {
        if let Kind::Compound(compound) = &self.0 { compound.depth } else { 0 }
    }

    /// Whether it is a literal, caseless or not.
    pub fn is_literal(&self) -> bool {
        matches!(self.0, Kind::Literal(_) | Kind::Caseless(_))
    }

    pub(crate) fn literal_text(&self) -> Option<&str> {
        if let Kind::Literal(text) | Kind::Caseless(text) = &self.0 { Some(text) } else { None }
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        if let Kind::Name(name) = &self.0 { Some(name) } else { None }
    }

    /// The name of a head. What cannot be one is written out, so that its error shows it.
    #[inline]
    pub(crate) fn into_head_name(self) -> Name {
        match self {
            Self(Kind::Name(name)) => name,
            other => other.into_odd_head_name(),
        }
    }

    fn into_odd_head_name(self) -> Name {
        match self.into_head() {
            Self(Kind::Name(name)) => name,
            other => other.to_string().into(),
        }
    }

    /// The term with each of `parameters` replaced by its argument.
    pub(crate) fn substitute(&self, parameters: &[Name], arguments: &[Term]) -> Self {
        let argument = |name: &Name| Some(arguments[parameters.iter().position(|other| other == name)?].clone());
        self.rewritten(&argument, &|_| None)
    }

    pub(crate) fn renamed(&self, rename: &dyn Fn(&Name) -> Option<Name>) -> Self {
        self.rewritten(&|name| Some(Self(Kind::Name(rename(name)?))), rename)
    }

    /// Replaces the symbols that have a name, and the names of rules with parameters.
    fn rewritten(&self, symbol: &dyn Fn(&Name) -> Option<Term>, rule: &dyn Fn(&Name) -> Option<Name>) -> Self {
        let one = |term: &Term| term.rewritten(symbol, rule);
        let all = |terms: &Vec<Term>| terms.iter().map(one).gather();
        let Some(form) = self.form() else { return self.name().and_then(symbol).unwrap_or_else(|| self.clone()) };
        Self::compound(match form {
            Form::Optional(item) => Form::Optional(one(item)),
            Form::Rest(whole) => Form::Rest(one(whole)),
            Form::AtLevel(nonterminal, level) => Form::AtLevel(one(nonterminal), *level),
            Form::Tightest(nonterminal) => Form::Tightest(one(nonterminal)),
            Form::Repeat { item, at_least_one, separator, trailing } => {
                return one(item).repeat(*at_least_one, separator.as_ref().map(one), *trailing);
            }
            Form::Group(alternatives) => Form::Group(alternatives.iter().map(all).gather()),
            Form::Instance(name, inner) => Form::Instance(rule(name).unwrap_or_else(|| name.clone()), all(inner)),
        })
    }
}

/// A string is the literal terminal with that text.
impl From<&str> for Term {
    fn from(text: &str) -> Self {
        Self::literal(text)
    }
}

impl core::fmt::Debug for Term {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        core::fmt::Display::fmt(self, f)
    }
}

/// Reads a term in the text notation.
impl core::str::FromStr for Term {
    type Err = crate::error::GrammarError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        super::read_term(text)
    }
}

/// Anything that can be written as a production's body: a [`Part`](crate::parts::Part), or [`Term`]s.
pub trait Body {
    #[doc(hidden)]
    fn write(&self, terms: &mut Vec<Term>);
}

pub(crate) fn terms(body: &impl Body) -> Vec<Term> {
    let mut terms = Vec::new();
    body.write(&mut terms);
    terms
}
