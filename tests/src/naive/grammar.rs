//! Grammars and deltas as plain sets.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use tlr_runtime::{Associativity, Precedence};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Terminal(char),
    Nonterminal(char),
    /// A nonterminal of a module's own: the module, then the name.
    Private(char, char),
    /// A terminal with a regex.
    Token(char),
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
        !matches!(self, Self::Nonterminal(_) | Self::Private(..))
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
    /// Each with the letter that it matches, the winner of a tie first.
    pub tokens: Vec<(Symbol, char)>,
    /// The tokens whose declaration is undone, and that a later change has used.
    pub kept_by_use: BTreeSet<Symbol>,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Declare(Symbol),
    Drop(Symbol),
    /// Beside a `Drop` of the token, it replaces the token.
    Token(Symbol, char),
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

    /// `None` if the edits are malformed.
    pub fn apply(&mut self, edits: &[Edit], initial: &Self) -> Option<()> {
        let before = self.clone();
        self.replay(edits, initial, &before.tokens);
        let declares = |symbol: &Symbol| {
            edits.iter().any(|edit| match edit {
                Edit::Declare(other) | Edit::Token(other, _) | Edit::Add(Production { head: other, .. }, _) => {
                    other == symbol
                }
                Edit::Precedence(other, _) => other == symbol && matches!(other, Symbol::Terminal(_)),
                _ => false,
            })
        };
        let is_known = |symbol: &Symbol| before.symbols.contains(symbol) || declares(symbol);
        let is_usable = |symbol: &Symbol| matches!(symbol, Symbol::Terminal(_)) || is_known(symbol);
        let is_removable = |production: &Production| {
            before.productions.contains_key(production)
                && initial.productions.get(production).is_none_or(|rule| !rule.transformative)
        };
        let is_used =
            |symbol: &Symbol| self.productions.keys().any(|it| it.head == *symbol || it.body.contains(symbol));
        let is_sound = |edit: &Edit| match edit {
            Edit::Declare(_) => true,
            Edit::Token(token, _) if is_replaced(*token, edits) => before.symbols.contains(token),
            Edit::Token(token, letter) => !before.symbols.contains(token) || before.tokens.contains(&(*token, *letter)),
            Edit::Drop(token) if is_replaced(*token, edits) => true,
            Edit::Drop(symbol) => {
                is_known(symbol) && !is_used(symbol) && (symbol.is_terminal() || !initial.symbols.contains(symbol))
            }
            Edit::Precedence(symbol, _) => is_usable(symbol),
            Edit::Add(added, _) => !before.productions.contains_key(added) && added.body.iter().all(is_usable),
            Edit::Replace(production, _) | Edit::Remove(production) => is_removable(production),
        };
        edits.iter().all(is_sound).then_some(())
    }

    /// Makes the edits without checking them. A token that they use and the grammar lacks is as in `known`.
    pub(super) fn replay(&mut self, edits: &[Edit], initial: &Self, known: &[(Symbol, char)]) {
        let mut declared = 0;
        for edit in edits {
            if let &Edit::Token(token, letter) = edit
                && (is_replaced(token, edits) || !self.tokens.contains(&(token, letter)))
            {
                self.tokens.retain(|&(other, _)| other != token);
                // An initial token that is declared as it was has its old rank.
                if initial.tokens.contains(&(token, letter)) && !is_replaced(token, edits) {
                    self.tokens.push((token, letter));
                } else {
                    self.tokens.insert(declared, (token, letter));
                    declared += 1;
                }
                self.kept_by_use.remove(&token);
                self.symbols.insert(token);
                if is_replaced(token, edits) {
                    self.precedence.remove(&token);
                }
            }
        }
        let mut used = Vec::new();
        for edit in edits {
            match edit {
                Edit::Declare(symbol) => used.push(*symbol),
                Edit::Precedence(symbol, precedence) => {
                    used.push(*symbol);
                    self.precedence.remove(symbol);
                    self.precedence.extend(precedence.map(|precedence| (*symbol, precedence)));
                }
                Edit::Add(production, rule) | Edit::Replace(production, rule) => {
                    used.extend(production.body.iter().chain([&production.head]));
                    self.productions.insert(production.clone(), *rule);
                }
                Edit::Remove(production) => drop(self.productions.remove(production)),
                Edit::Token(..) | Edit::Drop(_) => {}
            }
        }
        for symbol in used {
            if self.symbols.insert(symbol) && matches!(symbol, Symbol::Token(_)) {
                self.tokens.extend(known.iter().filter(|(token, _)| *token == symbol));
                self.kept_by_use.insert(symbol);
            }
        }
        for edit in edits {
            if let &Edit::Drop(symbol) = edit
                && !is_replaced(symbol, edits)
            {
                self.symbols.remove(&symbol);
                self.precedence.remove(&symbol);
                self.tokens.retain(|&(other, _)| other != symbol);
            }
        }
    }
}

fn is_replaced(token: Symbol, edits: &[Edit]) -> bool {
    edits.iter().any(|edit| matches!(edit, Edit::Token(other, _) if *other == token))
        && edits.iter().any(|edit| matches!(edit, Edit::Drop(other) if *other == token))
}

impl Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terminal(letter) => write!(f, "\"{letter}\""),
            Self::Nonterminal(letter) | Self::Placeholder(letter) => write!(f, "{letter}"),
            Self::Private(module, letter) => write!(f, "`{module}::{letter}`"),
            Self::Token(letter) => write!(f, "T{letter}"),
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
    let label = production.to_string().replace('`', "");
    format!("{transform}{production}{level}{} => `{label}`", if rule.yields { " %shift" } else { "" })
}

impl Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = |symbol: &Symbol| if symbol.is_terminal() { "terminals" } else { "nonterminals" };
        match self {
            Self::Declare(symbol) => write!(f, "{} {symbol};", kind(symbol)),
            Self::Token(token, letter) => write!(f, "token {token} = /{letter}+/;"),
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
        self.tokens.iter().try_for_each(|&(token, letter)| write!(f, "{} ", Edit::Token(token, letter)))?;
        self.symbols.iter().try_for_each(|&symbol| write!(f, "{} ", Edit::Declare(symbol)))?;
        self.precedence
            .iter()
            .try_for_each(|(&symbol, &level)| write!(f, "{} ", Edit::Precedence(symbol, Some(level))))?;
        self.productions.iter().try_for_each(|(production, &rule)| write!(f, "\n{};", written(production, rule)))
    }
}
