//! How a laid-out production is made of written ones.

use super::Store;
use crate::ids::{ProductionId, SymbolId, TerminalId};
use crate::notation::Level;
use crate::store::Body;
use crate::util::Gather;
use smallvec::SmallVec;

/// A step of the parse that the written grammar would make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The next symbol of the laid-out body.
    Take(SymbolId),
    Reduce(ProductionId),
    /// Makes an `X*` of an `X+`. It stands for this production, `X* -> X* X`.
    Widen(ProductionId),
}

pub(crate) type Recipe = SmallVec<[Stage; 8]>;

impl Stage {
    pub fn taken(self) -> Option<SymbolId> {
        if let Self::Take(symbol) = self { Some(symbol) } else { None }
    }

    pub fn reduced(self) -> Option<ProductionId> {
        if let Self::Reduce(id) | Self::Widen(id) = self { Some(id) } else { None }
    }
}

pub(super) fn body(recipe: &[Stage]) -> Body {
    recipe.iter().filter_map(|stage| stage.taken()).gather()
}

/// Where a production gets its level.
#[derive(Clone, Copy)]
enum LevelSource {
    Terminal(TerminalId),
    Stated(Level),
}

impl Store {
    pub fn recipe(&self, id: ProductionId) -> Recipe {
        let production = &self.productions[id];
        match &production.recipe {
            Some(recipe) => Recipe::from_slice(recipe),
            None => {
                let mut recipe: Recipe = production.body.iter().map(|&symbol| Stage::Take(symbol)).gather();
                recipe.push(Stage::Reduce(id));
                recipe
            }
        }
    }

    /// The written productions that a laid-out one is made of, innermost first.
    pub fn ingredients(&self, id: ProductionId) -> impl Iterator<Item = ProductionId> {
        self.recipe(id).into_iter().filter_map(Stage::reduced)
    }

    /// Whether it belongs to a repetition or a group, and so is in effect part of its user's body.
    pub(super) fn is_of_shorthand(&self, id: ProductionId) -> bool {
        self.nonterminals[self.productions[id].head].term.is_shorthand()
    }

    /// That of the outermost production. If that has neither a level nor a terminal, it takes that
    /// of the last shorthand or inline production in it, as if that were written in its place.
    pub(super) fn level_of(&self, recipe: &[Stage]) -> Level {
        let mut lent = alloc::vec::Vec::<Option<LevelSource>>::new();
        let mut source = None;
        for &stage in recipe {
            let Stage::Reduce(id) = stage else {
                if stage.taken().is_some() {
                    lent.push(None);
                }
                continue;
            };
            let production = &self.productions[id];
            let mut inner = None;
            for _ in &production.body {
                inner = inner.or(lent.pop().flatten());
            }
            source = match production.attributes.level {
                Level::OfLastTerminal => last_terminal(&production.body).map(LevelSource::Terminal).or(inner),
                stated => Some(LevelSource::Stated(stated)),
            };
            lent.push(source.filter(|_| production.attributes.inline || self.is_of_shorthand(id)));
        }
        match (source, last_terminal(&body(recipe))) {
            (Some(LevelSource::Stated(level)), _) => level,
            (Some(LevelSource::Terminal(terminal)), Some(last)) if terminal == last => Level::OfLastTerminal,
            (Some(LevelSource::Terminal(terminal)), _) => self.terminals[terminal]
                .precedence
                .map_or(Level::None, |precedence| Level::Borrowed(precedence.level())),
            (None, Some(_)) => Level::None,
            (None, None) => Level::OfLastTerminal,
        }
    }
}

pub(super) fn last_terminal(body: &[SymbolId]) -> Option<TerminalId> {
    body.iter().rev().find_map(|symbol| symbol.terminal())
}

/// One recipe, followed by the other.
pub(super) fn joined(first: &[Stage], second: &[Stage]) -> Recipe {
    let mut recipe = Recipe::from_slice(first);
    recipe.extend_from_slice(second);
    recipe
}
