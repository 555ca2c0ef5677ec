//! A LALRPOP file, as it is written. Types and patterns are text.

use std::fmt;
use tlr_runtime::Span;

#[derive(Default)]
pub struct File {
    /// `#![…]`
    pub module_attributes: Vec<Span>,
    pub imports: Vec<Span>,
    /// The statement `grammar …;`
    pub header: Span,
    pub generics: Vec<String>,
    pub parameters: Vec<(String, String)>,
    /// The `where` clauses, as what is bounded and its bounds.
    pub bounds: Vec<(String, String, Span)>,
    pub location: Option<String>,
    pub error: Option<String>,
    pub token: Option<String>,
    /// The lines of `extern` that give those three.
    pub external_types: Vec<Span>,
    pub conversions: Vec<Conversion>,
    /// The blocks of `match`, strongest first.
    pub tiers: Vec<Vec<Match>>,
    pub definitions: Vec<Definition>,
    /// Those outside code.
    pub comments: Vec<Span>,
}

/// A terminal, as a rule names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spelling {
    Literal(String),
    Regex(String),
    Name(String),
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(text) => write!(f, "{text:?}"),
            Self::Regex(regex) => write!(f, "r#{regex:?}#"),
            Self::Name(name) => f.write_str(name),
        }
    }
}

/// One line of `enum` in `extern`.
pub struct Conversion {
    pub terminal: Spelling,
    pub pattern: String,
    pub cfg: Vec<Attribute>,
    pub span: Span,
}

pub enum Match {
    /// What it is called, unless it is skipped.
    Entry { matches: Spelling, terminal: Option<Spelling>, span: Span },
    /// `_`
    Others(Span),
}

impl Match {
    pub fn span(&self) -> Span {
        let (Self::Entry { span, .. } | Self::Others(span)) = self;
        *span
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: String,
    pub value: Option<String>,
    pub arguments: Option<Vec<Attribute>>,
    pub span: Span,
}

impl Attribute {
    /// Whether this predicate of `cfg` holds.
    pub fn holds(&self, features: &[String]) -> bool {
        let mut arguments = self.arguments.iter().flatten();
        match self.name.as_str() {
            "feature" => self.value.as_ref().is_some_and(|feature| features.contains(feature)),
            "all" => arguments.all(|argument| argument.holds(features)),
            "any" => arguments.any(|argument| argument.holds(features)),
            "not" => !arguments.all(|argument| argument.holds(features)),
            _ => false,
        }
    }

    /// `all` or `any` of some predicates.
    pub fn joining(name: &str, mut predicates: Vec<Self>) -> Self {
        if predicates.len() == 1 {
            return predicates.remove(0);
        }
        Self { name: name.into(), value: None, arguments: Some(predicates), span: Span::default() }
    }
}

impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.value.iter().try_for_each(|value| write!(f, " = {value:?}"))?;
        let list = |arguments: &Vec<Self>| arguments.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        self.arguments.iter().try_for_each(|arguments| write!(f, "({})", list(arguments)))
    }
}

#[derive(Clone)]
pub struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    /// `pub`, or the like.
    pub visibility: Option<String>,
    pub declared: Option<String>,
    pub is_inline: bool,
    pub cfg: Vec<Attribute>,
    pub alternatives: Vec<Alternative>,
    /// Of the name.
    pub span: Span,
    /// The brace after the alternatives, if it is on a later line.
    pub closing: Option<Span>,
}

impl Definition {
    pub fn key(&self) -> (String, usize) {
        (self.name.clone(), self.parameters.len())
    }
}

#[derive(Clone)]
pub struct Alternative {
    pub items: Vec<Item<Symbol>>,
    pub condition: Option<Condition>,
    pub action: Option<Action>,
    /// All but `cfg`.
    pub attributes: Vec<Attribute>,
    pub cfg: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Condition {
    pub parameter: String,
    pub is_regex: bool,
    pub is_negated: bool,
    pub text: String,
}

#[derive(Clone)]
pub enum Action {
    Code { code: Span, is_fallible: bool },
    Mark(Side),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Item<S> {
    pub binding: Binding,
    pub symbol: S,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    None,
    /// `<X>`
    Chosen,
    /// `<pattern: X>`
    Named(String),
}

impl Binding {
    pub fn pattern(&self) -> Option<&str> {
        if let Self::Named(pattern) = self { Some(pattern) } else { None }
    }
}

/// Which items have their values used: those with names, or else the chosen ones, or else all.
pub fn selected<S>(items: &[Item<S>]) -> Vec<bool> {
    let rank = |item: &Item<S>| match item.binding {
        Binding::None => 0,
        Binding::Chosen => 1,
        Binding::Named(_) => 2,
    };
    let highest = items.iter().map(rank).max();
    items.iter().map(|item| Some(rank(item)) == highest).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repeat {
    Optional,
    Any,
    Some,
}

impl Repeat {
    pub fn sign(self) -> char {
        match self {
            Self::Optional => '?',
            Self::Any => '*',
            Self::Some => '+',
        }
    }
}

#[derive(Clone)]
pub enum Symbol {
    /// With its arguments, if it is a macro.
    Name(String, Vec<Symbol>, Span),
    Quoted(Spelling),
    Group(Vec<Item<Symbol>>),
    Repeat(Box<Symbol>, Repeat),
    /// `@L` or `@R`
    Mark(Side),
    /// `!`
    Error,
}
