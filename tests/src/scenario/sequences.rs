//! Long sequences of changes in one parse, on grammars too large for the naive parser. After each,
//! the verdict and some traces must be those of the same grammar read from nothing.

use super::generate::{add_edits, letter, precedence};
use crate::dice::Dice;
use crate::naive::{self, Edit, Production, Rule, Symbol};
use std::cell::RefCell;
use tlr_runtime::{Event, Expected, Grammar, Options, Statistics, TableForm};

const TERMINALS: &str = "abcdefghijklmnopqrstuvwxyz0123456789";
/// `A` is a statement. The others of the frame, which no delta touches, are `K`, `S` and `T`.
const NONTERMINALS: &str = "ABCDEFGHIJ";
const FRAME: [&str; 6] = ["S", "SSA;", "SSK", "SST", "K{S}", "T!"];

struct Author<'d> {
    dice: Dice<'d>,
    terminals: &'static str,
    nonterminals: &'static str,
}

impl Author<'_> {
    fn terminal(&mut self) -> Symbol {
        letter(&mut self.dice, self.terminals)
    }

    fn nonterminal(&mut self) -> Symbol {
        letter(&mut self.dice, self.nonterminals)
    }

    fn symbols(&mut self, most: usize) -> Vec<Symbol> {
        let count = self.dice.below(most + 1);
        (0..count).map(|_| if self.dice.one_in(2) { self.terminal() } else { self.nonterminal() }).collect()
    }

    fn rule(&mut self) -> Rule {
        let level = self.dice.one_in(3).then(|| self.dice.below(3) as u32);
        Rule { transformative: false, level, yields: self.dice.one_in(8) }
    }

    /// Mostly the forms that people write, so that grammars grow large before they clash.
    fn production(&mut self, old: Option<&Production>) -> Production {
        let (head, word) = (self.nonterminal(), self.terminal());
        let body = match (self.dice.below(10), old) {
            (0, _) => vec![head, word, head],
            (1, _) => vec![word, self.nonterminal(), self.terminal()],
            (2, _) => [vec![head, word], self.symbols(2)].concat(),
            (3, _) => [vec![word], self.symbols(3)].concat(),
            (4, _) => [vec![self.nonterminal()], self.symbols(1)].concat(),
            (5..8, Some(old)) => {
                let shared = old.body[..self.dice.below(old.body.len() + 1)].to_vec();
                let head = if self.dice.one_in(3) { head } else { old.head };
                return Production { head, body: [shared, self.symbols(2)].concat() };
            }
            _ => self.symbols(4),
        };
        Production { head, body }
    }

    fn edits(&mut self, grammar: &naive::Grammar) -> Vec<Edit> {
        let own = grammar.productions.keys().filter(|it| !FRAME.map(Production::of).contains(it));
        let old = self.dice.pick(own);
        match (self.dice.below(12), old) {
            (0, Some(old)) => vec![Edit::Remove(old.clone())],
            (1, Some(old)) => vec![Edit::Replace(old.clone(), self.rule())],
            (2 | 3, _) => {
                let level = (!self.dice.one_in(6)).then(|| precedence(&mut self.dice));
                vec![Edit::Precedence(self.terminal(), level)]
            }
            _ => {
                let production = self.production(old);
                let unknown = production.body.iter().filter(|it| !it.is_terminal() && !grammar.symbols.contains(it));
                let declared: Vec<_> = unknown.copied().map(Edit::Declare).collect();
                declared.into_iter().chain([Edit::Add(production, self.rule())]).collect()
            }
        }
    }

    fn delta(&mut self, grammar: &naive::Grammar, is_scoped: bool) -> naive::Delta {
        let mut delta =
            naive::Delta { edits: Vec::new(), until: is_scoped.then(|| Symbol::of('K')).into_iter().collect() };
        for _ in 0..1 + self.dice.below(6).saturating_sub(3) {
            add_edits(&mut delta.edits, self.edits(grammar));
        }
        delta
    }
}

fn frame() -> naive::Grammar {
    let rule = |letters| (Production::of(letters), Rule { transformative: letters == "T!", ..Rule::default() });
    let symbols = FRAME.concat().chars().map(Symbol::of).collect();
    naive::Grammar { symbols, productions: FRAME.map(rule).into(), ..naive::Grammar::default() }
}

/// Returns the parser's statistics, for the caller to see what was covered.
pub fn check_sequence(bytes: &[u8]) -> Statistics {
    let mut dice = Dice::new(bytes);
    let terminals = &TERMINALS[..[6, 12, 20, 36][dice.below(4)]];
    let nonterminals = &NONTERMINALS[..[3, 5, 10][dice.below(3)]];
    let mut author = Author { dice, terminals, nonterminals };
    let (initial, mut enclosing) = (frame(), Vec::new());
    let mut model = initial.clone();
    let mut log = String::new();

    let (next_delta, verdict) = (RefCell::new(String::new()), RefCell::new(""));
    let grammar: Grammar = initial.to_string().parse().expect("the frame is LR(1)");
    let mut parser = grammar.parser().on_transform(|_, delta| {
        **delta = next_delta.take().parse()?;
        verdict.replace(delta.try_apply().map_or_else(|refusal| refusal.reason().code(), |_| "applied"));
        Ok(())
    });
    let mut session = parser.session().expect("it has its machine");
    let mut feed = |text: &str| {
        session.feed(text).and_then(|()| session.expected()).expect("the frame is untouched");
        session.grammar().clone()
    };
    while !author.dice.is_spent() {
        let in_force = match author.dice.below(16) {
            0 => {
                enclosing.push(model.clone());
                log += "{\n";
                feed("{")
            }
            1 if !enclosing.is_empty() => {
                model = enclosing.pop().expect("a scope is open");
                log += "}\n";
                feed("}")
            }
            _ => {
                let delta = author.delta(&model, !enclosing.is_empty());
                let mut changed = model.clone();
                let wanted =
                    match changed.apply(&delta.edits, &initial).map(|()| changed.to_string().parse::<Grammar>()) {
                        None => "malformed",
                        Some(read) => read.map_or_else(|error| error.reason().code(), |_| "applied"),
                    };
                next_delta.replace(delta.to_string());
                let in_force = feed("!");
                assert_eq!(verdict.take(), wanted, "{delta}\non {model}\nafter {log}");
                log += &format!("{wanted}: {delta}\n");
                if wanted == "applied" {
                    model = changed;
                }
                in_force
            }
        };
        if author.dice.one_in(4) {
            compare_traces(&in_force, &model, &mut author.dice, &log);
        }
    }
    drop(session);
    parser.statistics()
}

/// Walks through one statement, by what the grammar read from nothing expects.
fn compare_traces(in_force: &Grammar, model: &naive::Grammar, dice: &mut Dice, log: &str) {
    let from_nothing: Grammar = model.to_string().parse().expect("it was accepted");
    let traces = [RefCell::new(Vec::new()), RefCell::new(Vec::new())];
    let [mut wanted, mut real] = [(&from_nothing, &traces[0]), (in_force, &traces[1])].map(|(grammar, trace)| {
        let parser = grammar.parser().options(Options::new().tables(TableForm::Canonical));
        parser.observe(move |event| trace.borrow_mut().extend(matches!(event, Event::Reduce { .. }).then_some(event)))
    });
    let [mut wanted, mut real] = [&mut wanted, &mut real].map(|parser| parser.session().expect("it needs nothing"));
    for _ in 0..12 {
        let expected = wanted.expected().expect("it is small");
        assert_eq!(real.expected().expect("it is small"), expected, "{model}\nafter {log}");
        let words = expected.into_iter().filter_map(|it| match it {
            Expected::Literal(word) if !"{}!".contains(&*word) => Some(word),
            _ => None,
        });
        let Some(word) = dice.pick(words) else { break };
        assert_eq!(real.feed(&word).is_ok(), wanted.feed(&word).is_ok(), "{model}\nafter {log}");
    }
    assert_eq!(traces[1], traces[0], "{model}\nafter {log}");
}
