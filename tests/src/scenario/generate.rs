//! Random grammars, inputs and deltas.

use crate::dice::Dice;
use crate::naive::{Delta, Edit, Grammar, Production, Rule, Symbol, Tables, World};
use tlr_runtime::{Associativity, Precedence};

const TERMINALS: &str = "abcdefghij";
const NONTERMINALS: &str = "SABCDE";
const MOST_TOKENS: usize = 120;
const MOST_DELTAS: usize = 60;
/// The naive tables are too slow for more.
const MOST_PRODUCTIONS: usize = 18;

pub(super) fn letter(dice: &mut Dice, letters: &str) -> Symbol {
    Symbol::of(dice.pick(letters.chars()).expect("there are letters"))
}

pub(super) fn precedence(dice: &mut Dice) -> Precedence {
    let kinds = [Associativity::Left, Associativity::Right, Associativity::Nonassoc];
    Precedence::new(dice.below(3) as u32, kinds.get(dice.below(7) / 2).copied())
}

fn rule(dice: &mut Dice) -> Rule {
    Rule { transformative: dice.one_in(5), level: dice.one_in(7).then(|| dice.below(3) as u32), yields: dice.one_in(7) }
}

fn production(dice: &mut Dice, terminals: &str, nonterminals: &str) -> Production {
    let head = letter(dice, nonterminals);
    let symbol = |dice: &mut Dice| if dice.one_in(2) { letter(dice, nonterminals) } else { letter(dice, terminals) };
    let body = match dice.below(8) {
        0 | 1 => vec![letter(dice, terminals)],
        2 => vec![head, letter(dice, terminals), head],
        3 => vec![letter(dice, terminals), symbol(dice)],
        _ => (0..dice.below(4)).map(|_| symbol(dice)).collect(),
    };
    Production { head, body }
}

/// Most of these have a list at the top, so that their sentences can be long.
pub fn grammar(dice: &mut Dice) -> Grammar {
    let (terminals, nonterminals) = (&TERMINALS[..6], &NONTERMINALS[..4]);
    let mut grammar = Grammar { symbols: nonterminals.chars().map(Symbol::of).collect(), ..Grammar::default() };
    let tops: [&[&str]; 5] = [&["SSA", "S"], &["SAS", "S"], &["SSAg", "SAg"], &["SAgS", "Sh"], &[]];
    let top = tops[dice.below(tops.len())];
    grammar.productions.extend(top.iter().map(|letters| (Production::of(letters), Rule::default())));
    for _ in 0..3 + dice.below(5) {
        let production = production(dice, terminals, &nonterminals[top.len().min(1)..]);
        grammar.productions.insert(production, Rule { transformative: dice.one_in(2), ..rule(dice) });
    }
    grammar.symbols.extend(grammar.productions.keys().flat_map(|production| &production.body));
    for terminal in grammar.terminals().collect::<Vec<_>>() {
        grammar.precedence.extend(dice.one_in(2).then(|| (terminal, precedence(dice))));
    }
    grammar
}

/// A list of items in which one core is reached in two contexts that want different things of it.
pub fn contested_grammar(dice: &mut Dice) -> Grammar {
    let kernels: [&[&str]; 6] = [
        &["AaBc", "AbBd", "AaCd", "AbCc", "Be", "Ce"],
        &["AaBc", "AbBd", "AaCd", "AbCc", "BeB", "CeC", "B", "C"],
        &["AaBc", "AbBd", "AaCd", "AbCc", "BeD", "CeD", "Df", "D"],
        &["AaBa", "AbBb", "Ba", "Baa"],
        &["AaBc", "AbBd", "BeB", "Bf", "Bfc"],
        &["AaBc", "AbBd", "BC", "BCcB", "Ce", "CfC"],
    ];
    let kernel = kernels[dice.below(kernels.len())];
    let top = [["SSA", "S"], ["SAS", "S"]][dice.below(2)];
    let mut grammar = Grammar { symbols: "SABCD".chars().map(Symbol::of).collect(), ..Grammar::default() };
    for letters in top.iter().chain(kernel) {
        let level = (!dice.one_in(4)).then(|| dice.below(3) as u32);
        let rule = Rule { transformative: dice.one_in(5), level, yields: dice.one_in(7) };
        grammar.productions.insert(Production::of(letters), rule);
    }
    for _ in 0..dice.below(4).saturating_sub(1) {
        grammar.productions.insert(production(dice, &TERMINALS[..6], "ABCD"), rule(dice));
    }
    grammar.symbols.extend(grammar.productions.keys().flat_map(|production| &production.body));
    for terminal in grammar.terminals().collect::<Vec<_>>() {
        grammar.precedence.insert(terminal, precedence(dice));
    }
    grammar
}

/// Unscoped deltas in the notation. Each is made for the grammar that those before it would leave.
pub fn deltas(initial: &Grammar, dice: Dice) -> Vec<String> {
    let (mut author, mut grammar) = (Author::new(dice), initial.clone());
    author.attempts();
    let mut next = || {
        let (delta, mut changed) = (author.delta(&grammar, Symbol::End), grammar.clone());
        if changed.apply(&delta.edits, initial).is_some() && Tables::new(&changed).is_some() {
            grammar = changed;
        }
        Delta { until: Vec::new(), ..delta }.to_string()
    };
    (0..12).map(|_| next()).collect()
}

/// Two edits of one thing are never put in one delta: the notation gives them no order.
pub(super) fn add_edits(delta: &mut Vec<Edit>, edits: Vec<Edit>) {
    let subject = |edit: &Edit| match edit {
        Edit::Add(production, _) | Edit::Replace(production, _) | Edit::Remove(production) => Ok(production.clone()),
        Edit::Declare(it) | Edit::Drop(it) | Edit::Precedence(it, _) | Edit::Token(it, _) => Err(*it),
    };
    let is_free = |edit: &Edit| delta.iter().all(|other| subject(other) != subject(edit));
    let free: Vec<_> = edits.into_iter().filter(is_free).collect();
    delta.extend(free);
}

/// Keeps what it made up, for the real parser to be given.
pub struct Author<'d> {
    dice: Dice<'d>,
    /// Against a stray token, and against stopping early.
    odds: usize,
    pub words: Vec<String>,
    /// For each run of a machine, the deltas that it tries.
    pub machines: Vec<Vec<Delta>>,
}

impl<'d> Author<'d> {
    pub fn new(mut dice: Dice<'d>) -> Self {
        Self { odds: if dice.one_in(3) { 16 } else { 256 }, dice, words: Vec::new(), machines: Vec::new() }
    }

    fn edits(&mut self, grammar: &Grammar, lookahead: Symbol) -> Vec<Edit> {
        let dice = &mut self.dice;
        let terminal = match lookahead {
            Symbol::Terminal(_) if dice.one_in(3) || !grammar.symbols.contains(&lookahead) => lookahead,
            _ => letter(dice, TERMINALS),
        };
        let Some((old, &old_rule)) = dice.pick(&grammar.productions) else { return Vec::new() };
        let head = dice.pick(grammar.nonterminals()).unwrap_or(Symbol::START);
        let kinds = if grammar.productions.len() < MOST_PRODUCTIONS { 14 } else { 6 };
        match dice.below(kinds) {
            0 | 1 => vec![Edit::Remove(old.clone())],
            2 => {
                let last = old.body.iter().rfind(|symbol| symbol.is_terminal());
                [Edit::Remove(old.clone())].into_iter().chain(last.copied().map(Edit::Drop)).collect()
            }
            3 => vec![Edit::Replace(old.clone(), rule(dice))],
            4 => vec![Edit::Precedence(terminal, (!dice.one_in(4)).then(|| precedence(dice)))],
            5 => {
                let symbol = if dice.one_in(2) { terminal } else { letter(dice, NONTERMINALS) };
                vec![if grammar.symbols.contains(&symbol) { Edit::Drop(symbol) } else { Edit::Declare(symbol) }]
            }
            6 | 7 => vec![Edit::Add(Production { head, body: vec![terminal] }, Rule::default())],
            // A twin of a production, whose new terminal can share the old one's column.
            8..=10 => {
                let mut twin = old.clone();
                let Some(hole) = dice.pick(twin.body.iter_mut().filter(|symbol| symbol.is_terminal())) else {
                    return Vec::new();
                };
                let precedence = grammar.precedence.get(&std::mem::replace(hole, terminal)).copied();
                let rule = Rule { transformative: dice.one_in(4), ..old_rule };
                [Edit::Add(twin, rule)]
                    .into_iter()
                    .chain(precedence.map(|p| Edit::Precedence(terminal, Some(p))))
                    .collect()
            }
            _ => vec![Edit::Add(production(dice, TERMINALS, &NONTERMINALS[..5]), rule(dice))],
        }
    }
}

impl World for Author<'_> {
    fn token(&mut self, expected: &[Symbol]) -> Symbol {
        let terminals: Vec<_> = expected.iter().copied().filter(|&token| token != Symbol::End).collect();
        let is_late = self.dice.is_spent() || self.words.len() >= MOST_TOKENS;
        let token = if is_late || (terminals.len() < expected.len() && self.dice.one_in(self.odds)) {
            Symbol::End
        } else if self.dice.one_in(self.odds) {
            letter(&mut self.dice, TERMINALS)
        } else {
            self.dice.pick(terminals).unwrap_or(Symbol::End)
        };
        if let Symbol::Terminal(letter) = token {
            self.words.push(letter.into());
        }
        token
    }

    fn attempts(&mut self) -> usize {
        self.machines.push(Vec::new());
        1 + self.dice.below(5) / 3
    }

    fn delta(&mut self, grammar: &Grammar, lookahead: Symbol) -> Delta {
        let mut delta = Delta::default();
        let count = if self.machines.len() > MOST_DELTAS { 0 } else { self.dice.below(6).div_ceil(3) };
        for _ in 0..count {
            add_edits(&mut delta.edits, self.edits(grammar, lookahead));
        }
        for _ in 0..self.dice.below(6).saturating_sub(3) {
            delta.until.extend(self.dice.pick(grammar.nonterminals()));
        }
        self.machines.last_mut().expect("a machine is running").push(delta.clone());
        delta
    }
}
