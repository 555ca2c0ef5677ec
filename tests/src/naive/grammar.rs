//! Grammars and deltas as plain sets.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use tlr_runtime::{Associativity, Precedence};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Terminal(char),
    Nonterminal(char),
    /// Stands in for the productions of an open nonterminal.
    Placeholder(char),
    End,
}

impl Symbol {
    pub const START: Self = Self::Nonterminal('S');
    pub const AUGMENTED: Self = Self::Nonterminal('^');

    /// Capital letters are nonterminals.
    pub fn of(letter: char) -> Self {
        if letter.is_uppercase() { Self::Nonterminal(letter) } else { Self::Terminal(letter) }
    }

    pub fn is_terminal(self) -> bool {
        !matches!(self, Self::Nonterminal(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Production {
    pub head: Symbol,
    pub body: Vec<Symbol>,
}

impl Production {
    /// The head's letter, then the body's.
    pub fn of(letters: &str) -> Self {
        let mut body: Vec<_> = letters.chars().map(Symbol::of).collect();
        Self { head: body.remove(0), body }
    }
}

/// A production's attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rule {
    pub transformative: bool,
    pub level: Option<u32>,
    pub yields: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grammar {
    pub symbols: BTreeSet<Symbol>,
    pub productions: BTreeMap<Production, Rule>,
    pub precedence: BTreeMap<Symbol, Precedence>,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Declare(Symbol),
    Drop(Symbol),
    Precedence(Symbol, Option<Precedence>),
    Add(Production, Rule),
    Replace(Production, Rule),
    Remove(Production),
}

#[derive(Clone, Debug, Default)]
pub struct Delta {
    pub edits: Vec<Edit>,
    pub until: Vec<Symbol>,
}

impl Grammar {
    pub fn terminals(&self) -> impl Iterator<Item = Symbol> {
        self.symbols.iter().copied().filter(|symbol| symbol.is_terminal())
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = Symbol> {
        self.symbols.iter().copied().filter(|symbol| !symbol.is_terminal())
    }

    /// Makes the edits that can be made. Returns their inverse, and whether that was all of them.
    pub fn apply(&mut self, edits: &[Edit], initial: &Self, undoing: bool) -> (Vec<Edit>, bool) {
        let before = self.clone();
        for edit in edits {
            if let Edit::Declare(symbol) | Edit::Add(Production { head: symbol, .. }, _) = edit {
                self.symbols.insert(*symbol);
            }
        }
        let (drops, others): (Vec<_>, Vec<_>) = edits.iter().partition(|edit| matches!(edit, Edit::Drop(_)));
        let (mut inverse, mut complete) = (Vec::new(), true);
        for edit in others.into_iter().chain(drops) {
            complete &= self.edit(edit, initial, undoing, &mut inverse).is_some();
        }
        inverse.extend(self.symbols.difference(&before.symbols).copied().map(Edit::Drop));
        inverse.extend(before.symbols.difference(&self.symbols).copied().map(Edit::Declare));
        let changed = before.terminals().filter(|symbol| before.precedence.get(symbol) != self.precedence.get(symbol));
        inverse.extend(changed.map(|symbol| Edit::Precedence(symbol, before.precedence.get(&symbol).copied())));
        (inverse, complete)
    }

    fn edit(&mut self, edit: &Edit, initial: &Self, undoing: bool, inverse: &mut Vec<Edit>) -> Option<()> {
        let require = |condition: bool| condition.then_some(());
        match edit {
            Edit::Declare(_) => {}
            Edit::Drop(symbol) => {
                let uses = |production: &Production| production.head == *symbol || production.body.contains(symbol);
                require(!self.productions.keys().any(uses))?;
                require((symbol.is_terminal() || !initial.symbols.contains(symbol)) && self.symbols.remove(symbol))?;
                self.precedence.remove(symbol);
            }
            Edit::Precedence(symbol, precedence) => {
                require(!undoing || self.symbols.contains(symbol))?;
                self.symbols.insert(*symbol);
                self.precedence.remove(symbol);
                self.precedence.extend(precedence.map(|precedence| (*symbol, precedence)));
            }
            Edit::Add(production, rule) => {
                require(!self.productions.contains_key(production))?;
                require(production.body.iter().all(|symbol| symbol.is_terminal() || self.symbols.contains(symbol)))?;
                self.symbols.extend(&production.body);
                self.productions.insert(production.clone(), *rule);
                inverse.push(Edit::Remove(production.clone()));
            }
            Edit::Replace(production, _) | Edit::Remove(production) => {
                require(initial.productions.get(production).is_none_or(|rule| !rule.transformative))?;
                let old = self.productions.remove(production)?;
                if let Edit::Replace(_, rule) = edit {
                    self.productions.insert(production.clone(), *rule);
                    inverse.push(Edit::Replace(production.clone(), old));
                } else {
                    inverse.push(Edit::Add(production.clone(), old));
                }
            }
        }
        Some(())
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terminal(letter) => write!(f, "\"{letter}\""),
            Self::Nonterminal(letter) | Self::Placeholder(letter) => write!(f, "{letter}"),
            Self::End => f.write_str("$end"),
        }
    }
}

impl Display for Production {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ->", self.head)?;
        self.body.iter().try_for_each(|symbol| write!(f, " {symbol}"))
    }
}

/// Each production is labelled with its own text, for binding an action to it.
fn written(production: &Production, rule: Rule) -> String {
    let transform = if rule.transformative { "transform " } else { "" };
    let level = rule.level.map(|level| format!(" %prec {level}")).unwrap_or_default();
    format!("{transform}{production}{level}{} => `{production}`", if rule.yields { " %shift" } else { "" })
}

impl Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = |symbol: &Symbol| if symbol.is_terminal() { "terminals" } else { "nonterminals" };
        match self {
            Self::Declare(symbol) => write!(f, "{} {symbol};", kind(symbol)),
            Self::Drop(symbol) => write!(f, "remove {} {symbol};", kind(symbol)),
            Self::Precedence(symbol, None) => write!(f, "precedence none {symbol};"),
            Self::Precedence(symbol, Some(precedence)) => {
                let word = match precedence.associativity() {
                    Some(Associativity::Left) => "left",
                    Some(Associativity::Right) => "right",
                    Some(Associativity::Nonassoc) => "nonassoc",
                    None => "precedence",
                };
                write!(f, "{word} {} {symbol};", precedence.level())
            }
            Self::Add(production, rule) => write!(f, "add {};", written(production, *rule)),
            Self::Replace(production, rule) => write!(f, "replace {};", written(production, *rule)),
            Self::Remove(production) => write!(f, "remove {production};"),
        }
    }
}

impl Display for Delta {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.until.is_empty() { "delta" } else { "delta until" })?;
        self.until.iter().try_for_each(|symbol| write!(f, " {symbol}"))?;
        f.write_str(" {")?;
        self.edits.iter().try_for_each(|edit| write!(f, " {edit}"))?;
        f.write_str(" }")
    }
}

impl Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "start S; skip / /;")?;
        self.symbols.iter().try_for_each(|&symbol| write!(f, "{} ", Edit::Declare(symbol)))?;
        self.precedence
            .iter()
            .try_for_each(|(&symbol, &level)| write!(f, "{} ", Edit::Precedence(symbol, Some(level))))?;
        self.productions.iter().try_for_each(|(production, &rule)| write!(f, "\n{};", written(production, rule)))
    }
}
