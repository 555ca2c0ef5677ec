//! Random derivations, and small changes to them.

use super::rules::{Rule, Rules, Symbol};
use crate::dice::Dice;

const NEVER: usize = usize::MAX;

pub struct Sentences<'r> {
    /// For each nonterminal, its rules that derive a sentence, the shallowest first.
    rules_of: Vec<Vec<&'r Rule>>,
}

impl<'r> Sentences<'r> {
    pub fn new(rules: &'r Rules) -> Self {
        let mut heights = vec![NEVER; rules.nonterminals];
        let height = |rule: &Rule, heights: &[usize]| {
            let of = |symbol: &Symbol| match *symbol {
                Symbol::Terminal(_) => 0,
                Symbol::Nonterminal(number) => heights[number],
                Symbol::Error => NEVER,
            };
            rule.body.iter().map(of).max().unwrap_or(0).saturating_add(1)
        };
        loop {
            let before = heights.clone();
            for rule in &rules.rules {
                heights[rule.head] = heights[rule.head].min(height(rule, &heights));
            }
            if heights == before {
                break;
            }
        }
        let mut rules_of = vec![Vec::new(); rules.nonterminals];
        for rule in rules.rules.iter().filter(|rule| height(rule, &heights) != NEVER) {
            rules_of[rule.head].push(rule);
        }
        for alternatives in &mut rules_of {
            alternatives.sort_by_key(|rule| height(rule, &heights));
        }
        Self { rules_of }
    }

    /// Precedence may keep a parser from accepting it. It ends soon after the dice are spent.
    pub fn derive(&self, dice: &mut Dice) -> Vec<usize> {
        let mut sentence = Vec::new();
        let mut pending = vec![Symbol::Nonterminal(0)];
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Nonterminal(head) => {
                    let rules = &self.rules_of[head];
                    let choice = if dice.is_spent() || rules.len() == 1 { 0 } else { wide(dice, rules.len()) };
                    pending.extend(rules[choice].body.iter().rev());
                }
                Symbol::Terminal(terminal) => sentence.push(terminal),
                Symbol::Error => unreachable!("such rules derive nothing"),
            }
        }
        sentence
    }
}

/// A number below a `bound` that one byte may not reach.
pub(super) fn wide(dice: &mut Dice, bound: usize) -> usize {
    (dice.below(256) * 256 + dice.below(256)) % bound
}

/// The sentence with one token dropped, added or replaced.
pub fn mutant(sentence: &[usize], rules: &Rules, dice: &mut Dice) -> Vec<usize> {
    let at = wide(dice, sentence.len() + 1);
    let token = wide(dice, rules.spellings.len());
    let (dropped, added) = [(1, None), (0, Some(token)), (1, Some(token))][dice.below(3)];
    sentence[..at].iter().copied().chain(added).chain(sentence.iter().copied().skip(at + dropped)).collect()
}
