//! The productions of a yacc file, with numbers for names, so that any generator can be given them.

use crate::programs::{binary, output};
use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::process::Command;
use tlr_runtime::Grammar;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    Terminal(usize),
    Nonterminal(usize),
    Error,
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Terminal(number) => write!(f, "T{number}"),
            Self::Nonterminal(number) => write!(f, "N{number}"),
            Self::Error => f.write_str("error"),
        }
    }
}

pub struct Rule {
    pub head: usize,
    pub body: Vec<Symbol>,
    /// What follows `%prec`.
    pub level: Option<String>,
    pub yields: bool,
}

pub struct Level {
    pub associativity: String,
    pub level: u32,
    pub terminals: Vec<Symbol>,
}

/// The start symbol is nonterminal 0.
#[derive(Default)]
pub struct Rules {
    /// A text for each terminal, as the converted grammar scans it.
    pub spellings: Vec<String>,
    pub nonterminals: usize,
    pub rules: Vec<Rule>,
    pub levels: Vec<Level>,
    symbols: HashMap<String, Symbol>,
}

impl Rules {
    pub fn read(yacc: &Path) -> Self {
        let notation = output(Command::new(binary("tlr")).arg("convert").arg(yacc));
        // A grammar prints one statement a line.
        let printed = notation.parse::<Grammar>().expect("the grammar is LR(1)").to_string();
        let statements: Vec<_> = printed.lines().filter_map(|line| Some(words(line.strip_suffix(';')?))).collect();
        let mut rules = Self { symbols: [("error".into(), Symbol::Error)].into(), ..Self::default() };
        for statement in &statements {
            if let ["start", head, ..] | [head, "->", ..] = statement[..] {
                rules.nonterminal(head);
            }
        }
        for statement in &statements {
            match statement[..] {
                [head, "->", ref rest @ ..] => rules.add_rule(head, rest),
                [word @ ("left" | "right" | "nonassoc" | "precedence"), level, ref terminals @ ..] => {
                    let terminals = terminals.iter().map(|terminal| rules.symbol(terminal)).collect();
                    let level = level.parse().expect("a level is a number");
                    rules.levels.push(Level { associativity: word.into(), level, terminals });
                }
                _ => {}
            }
        }
        rules
    }

    fn nonterminal(&mut self, name: &str) -> usize {
        let symbol = *self.symbols.entry(name.into()).or_insert(Symbol::Nonterminal(self.nonterminals));
        let Symbol::Nonterminal(number) = symbol else { panic!("{name} is a terminal") };
        self.nonterminals = self.nonterminals.max(number + 1);
        number
    }

    fn symbol(&mut self, word: &str) -> Symbol {
        *self.symbols.entry(word.into()).or_insert_with(|| {
            self.spellings.push(serde_json::from_str(word).unwrap_or_else(|_| word.into()));
            Symbol::Terminal(self.spellings.len() - 1)
        })
    }

    fn add_rule(&mut self, head: &str, rest: &[&str]) {
        let body = rest.iter().take_while(|word| !word.starts_with('%')).map(|word| self.symbol(word)).collect();
        let level = rest.iter().skip_while(|&&word| word != "%prec").nth(1).map(|&level| level.into());
        let head = self.nonterminal(head);
        self.rules.push(Rule { head, body, level, yields: rest.contains(&"%shift") });
    }

    /// The tokens as text, each followed by a space.
    pub fn text(&self, tokens: &[usize]) -> String {
        tokens.iter().map(|&token| self.spellings[token].clone() + " ").collect()
    }

    /// The terminal that ends each sentence, so that many make one long one.
    pub fn separator(&self) -> usize {
        self.spellings.len()
    }
}

fn words(statement: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    let is_gap = |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ' ' && !is_quoted
    };
    statement.split(is_gap).filter(|word| !word.is_empty()).collect()
}
