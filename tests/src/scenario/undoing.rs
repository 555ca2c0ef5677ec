//! Scopes, inverses, compositions and modules in random interleavings, against the naive rule.
//!
//! A fixed frame opens blocks and runs machines. The random edits change only what lies behind
//! `"x"`, which the input never has, so that no verdict depends on the stack.

use super::generate::{add_edits, letter, precedence};
use crate::dice::Dice;
use crate::naive::{self, Edit, History, Production, Rule, Symbol, Tables};
use std::cell::RefCell;
use std::collections::BTreeSet;
use tlr_runtime::{Delta, Grammar, MalformedKind, Options, Reason, Refusal, Trees};

const TERMINALS: &str = "abcd";
const MODULES: &str = "klm";
const MOST_PRODUCTIONS: usize = 13;
/// Enough for some thirty changes. Each is checked against tables built from nothing.
const MOST_BYTES: usize = 320;

/// Changes, each with whether it is to be in force.
type Switches = Vec<(usize, bool)>;

struct Model<'d> {
    dice: Dice<'d>,
    history: History,
    /// For each open block, what its end undoes.
    blocks: Vec<Switches>,
    inverses: Vec<(Delta<'static, Trees>, Switches)>,
    /// The changes that a scope or a new parse has undone for good.
    ended: BTreeSet<usize>,
    log: String,
    outcomes: Vec<&'static str>,
}

/// A delta, and the history that it should leave, unless it is malformed.
struct Attempt {
    delta: Delta<'static, Trees>,
    history: Option<History>,
    outcome: &'static str,
    is_one_part: bool,
}

fn frame() -> naive::Grammar {
    let rule = |letters| (Production::of(letters), Rule { transformative: letters == "Yv", ..Rule::default() });
    naive::Grammar {
        symbols: "SXYZAvwxyza".chars().map(Symbol::of).chain([Symbol::Token('0')]).collect(),
        productions: ["S", "SSZ", "ZX", "ZYw", "ZxA", "XySz", "Yv", "Aa"].map(rule).into(),
        tokens: vec![(Symbol::Token('0'), 'p')],
        ..naive::Grammar::default()
    }
}

/// Returns what happened, for the caller to see what was covered.
pub fn check_undoing(bytes: &[u8]) -> Vec<&'static str> {
    let initial = frame();
    let grammar: Grammar = initial.to_string().parse().expect("the frame is LR(1)");
    let mut model = Model {
        dice: Dice::new(&bytes[..bytes.len().min(MOST_BYTES)]),
        history: History::new(&initial),
        blocks: Vec::new(),
        inverses: Vec::new(),
        ended: BTreeSet::new(),
        log: String::new(),
        outcomes: Vec::new(),
    };
    let keeps_grammar = model.dice.one_in(3);
    let form = super::FORMS[model.dice.below(2)];
    let machine = std::rc::Rc::new(RefCell::new((Delta::new(), None)));
    let shared = machine.clone();
    let mut parser = grammar.parser().options(Options::new().keep_grammar(keeps_grammar).tables(form)).on_transform(
        move |_, delta| {
            let (wanted, verdict) = &mut *shared.borrow_mut();
            **delta = std::mem::take(wanted);
            *verdict = Some(delta.try_apply());
            Ok(())
        },
    );
    while !model.dice.is_spent() {
        for _ in 0..model.dice.below(4) {
            let attempt = model.attempt();
            let verdict = parser.apply(&attempt.delta);
            model.judge(attempt, verdict, parser.grammar());
        }
        let baseline = model.history.clone();
        let mut session = parser.session().expect("it has its machine");
        let mut is_whole = true;
        for _ in 0..model.dice.below(24) {
            match model.dice.below(6) {
                0 => {
                    session.feed("y").expect("a block can open");
                    model.blocks.push(Vec::new());
                }
                1 if !model.blocks.is_empty() => {
                    let ended = session.feed("z").and_then(|()| session.expected());
                    is_whole = model.end_block(ended.err().map(|error| error.code()), session.grammar());
                }
                _ => {
                    let mut attempt = model.attempt();
                    let is_scoped = !model.blocks.is_empty() && model.dice.one_in(2);
                    if is_scoped {
                        attempt.delta.until("X");
                    }
                    machine.borrow_mut().0 = attempt.delta.clone();
                    session.feed("v w").expect("a machine can run");
                    let verdict = machine.borrow_mut().1.take().expect("it has run");
                    let undo = model.judge(attempt, verdict, session.grammar());
                    if let Some(block) = model.blocks.last_mut().filter(|_| is_scoped) {
                        block.extend(undo);
                    }
                }
            }
            if !is_whole {
                break;
            }
        }
        drop(session);
        drop(parser.session().expect("it has its machine"));
        if !keeps_grammar {
            model.rewind(&baseline, parser.grammar());
        } else if !model.unwind(parser.grammar()) {
            break;
        }
    }
    model.outcomes
}

impl Model<'_> {
    fn symbol(&mut self, module: Option<char>) -> Symbol {
        match (self.dice.below(8), module) {
            (0, Some(module)) => Symbol::Private(module, 'P'),
            (0..3, _) => letter(&mut self.dice, "AAB"),
            (3, _) => self.token(),
            _ => letter(&mut self.dice, TERMINALS),
        }
    }

    fn token(&mut self) -> Symbol {
        Symbol::Token(self.dice.pick("012".chars()).expect("there are three"))
    }

    fn terminal(&mut self) -> Symbol {
        if self.dice.one_in(3) { self.token() } else { letter(&mut self.dice, TERMINALS) }
    }

    fn edits(&mut self, grammar: &naive::Grammar, module: Option<char>) -> Vec<Edit> {
        let is_open_to = |symbol: &Symbol| match *symbol {
            Symbol::Private(owner, _) => Some(owner) == module,
            Symbol::Nonterminal(letter) => "AB".contains(letter),
            _ => true,
        };
        let own = grammar.productions.keys().filter(|it| it.body.iter().chain([&it.head]).all(is_open_to));
        let old = self.dice.pick(own).cloned();
        let rule = Rule { level: self.dice.one_in(3).then(|| self.dice.below(3) as u32), ..Rule::default() };
        let regex = self.dice.pick("pq".chars()).expect("there are two");
        let kinds = if grammar.productions.len() < MOST_PRODUCTIONS { 13 } else { 8 };
        match (self.dice.below(kinds), old) {
            (0 | 1, Some(old)) => vec![Edit::Remove(old)],
            (2, Some(old)) => vec![Edit::Replace(old, rule)],
            (3, _) => vec![Edit::Drop(if self.dice.one_in(4) { Symbol::of('B') } else { self.terminal() })],
            (4 | 5, _) => {
                vec![Edit::Precedence(self.terminal(), (!self.dice.one_in(5)).then(|| precedence(&mut self.dice)))]
            }
            (6, _) => vec![Edit::Token(self.token(), regex)],
            (7, _) => {
                let token = self.token();
                vec![Edit::Drop(token), Edit::Token(token, regex)]
            }
            _ => {
                let head = Some(self.symbol(module)).filter(|it| !it.is_terminal()).unwrap_or(Symbol::of('A'));
                let mut body = vec![self.terminal()];
                body.extend((0..self.dice.below(3)).map(|_| self.symbol(module)).collect::<Vec<_>>());
                vec![Edit::Add(Production { head, body }, rule)]
            }
        }
    }

    /// One to three parts, each a plain delta, a module, an unloading or an inverse.
    fn attempt(&mut self) -> Attempt {
        let parts = 1 + self.dice.below(6) / 4 + self.dice.below(8) / 7;
        let history = Some(self.history.clone());
        let mut attempt = Attempt { delta: Delta::new(), history, outcome: "composed", is_one_part: parts == 1 };
        for _ in 0..parts {
            let Some(mut history) = attempt.history.take() else { break };
            let module = self.dice.pick(MODULES.chars()).expect("there are three");
            let (is_sound, outcome) = match self.dice.below(9) {
                0 => (unload(module, &mut attempt.delta, &mut history), "unloaded"),
                1 | 2 => (self.invert(&mut attempt.delta, &mut history), "inverted"),
                3 | 4 => (self.edit(Some(module), &mut attempt.delta, &mut history), "loaded"),
                _ => (self.edit(None, &mut attempt.delta, &mut history), "composed"),
            };
            attempt.history = is_sound.then_some(history);
            attempt.outcome = outcome;
        }
        attempt
    }

    fn invert(&mut self, delta: &mut Delta<'static, Trees>, history: &mut History) -> bool {
        let is_due = |switches: &Switches| {
            switches.iter().all(|(change, _)| !self.ended.contains(change))
                && switches.iter().any(|&(change, in_force)| history.changes[change].is_in_force != in_force)
        };
        if let Some((inverse, switches)) = self.dice.pick(self.inverses.iter().filter(|(_, it)| is_due(it))) {
            delta.then(inverse);
            switch(history, switches);
        }
        true
    }

    fn edit(&mut self, module: Option<char>, delta: &mut Delta<'static, Trees>, history: &mut History) -> bool {
        let grammar = history.grammar();
        let mut edits = Vec::new();
        for _ in 0..=self.dice.below(3) / 2 {
            add_edits(&mut edits, self.edits(&grammar, module));
        }
        let mut text = naive::Delta { edits: edits.clone(), until: Vec::new() }.to_string();
        if let Some(module) = module {
            text = text.replace(&format!("`{module}::P` "), "P ").replace(&format!("`{module}::P`;"), "P;");
            // What is not the module's own is exported, unless it is there already.
            let export = if grammar.symbols.contains(&Symbol::of('B')) { "" } else { "export B;" };
            text = format!("delta {{ module {module} {{ {export} {} }}", text.trim_start_matches("delta {"));
        }
        delta.then(&text.parse().expect("it is in the notation"));
        history.make(&edits, module).is_some()
    }

    /// Returns what undoes the attempt.
    fn judge(&mut self, attempt: Attempt, verdict: Result<Delta<'static, Trees>, Refusal>, real: &Grammar) -> Switches {
        self.log += &format!("{}\n", attempt.delta);
        let printed = attempt.delta.to_string();
        assert_eq!(printed.parse::<Delta<Trees>>().map(|again| again.to_string()), Ok(printed));
        let wanted = match &attempt.history {
            None => "malformed",
            Some(history) if Tables::new(&history.grammar()).is_none() => "conflict",
            Some(_) => attempt.outcome,
        };
        let outcome = match verdict.as_ref().map_err(Refusal::reason) {
            Err(Reason::Malformed(malformed)) if malformed.kind() == MalformedKind::Clash => "clash",
            Err(reason) => reason.code(),
            Ok(_) => attempt.outcome,
        };
        assert!(outcome == wanted || outcome == "clash", "{verdict:?} is not {wanted}, after\n{}", self.log);
        self.log += &format!("// {outcome}\n");
        self.outcomes.push(outcome);
        let mut undo = Switches::new();
        if let (Ok(inverse), Some(history)) = (verdict, attempt.history) {
            for (number, change) in history.changes.iter().enumerate() {
                let was_in_force = self.history.changes.get(number).is_some_and(|it| it.is_in_force);
                undo.extend((was_in_force != change.is_in_force).then_some((number, was_in_force)));
            }
            let first_new = self.history.changes.len();
            self.history = history;
            if attempt.is_one_part {
                self.assert_undisturbed(first_new);
            }
            // An inverse that is dropped lets the real history forget.
            if self.dice.one_in(2) {
                self.inverses.push((inverse, undo.clone()));
            }
        }
        self.compare(real);
        undo
    }

    /// A module that was just loaded by itself has left each other one's productions and levels.
    fn assert_undisturbed(&self, first_new: usize) {
        let [new] = &self.history.changes[first_new..] else { return };
        let mut before = self.history.clone();
        before.changes.pop();
        let (old, now) = (before.grammar(), self.history.grammar());
        let in_force = before.changes.iter().rev().filter(|change| change.is_in_force && new.module.is_some());
        for other in in_force.take_while(|change| change.module.is_some() && change.module != new.module) {
            for edit in &other.edits {
                let stands = match edit {
                    Edit::Add(added, _) => old.productions.get(added) == now.productions.get(added),
                    Edit::Precedence(terminal, Some(level)) if old.precedence.get(terminal) == Some(level) => {
                        now.precedence.get(terminal) == Some(level)
                    }
                    _ => true,
                };
                assert!(stands || !new.is_in_force, "{edit} is disturbed, after\n{}", self.log);
            }
        }
    }

    /// Says whether the parse goes on.
    fn end_block(&mut self, error: Option<&str>, real: &Grammar) -> bool {
        self.log += "// end of block\n";
        let mut history = self.history.clone();
        let block = self.blocks.last().expect("a block is open");
        switch(&mut history, block);
        assert_eq!(error, Tables::new(&history.grammar()).is_none().then_some("conflict"), "{}", self.log);
        if error.is_none() {
            self.close_block();
            self.history = history;
            self.compare(real);
            self.outcomes.push("ended");
        }
        error.is_none()
    }

    /// A change that a scope made never comes back.
    fn close_block(&mut self) {
        let block = self.blocks.pop().unwrap_or_default();
        self.ended.extend(block.iter().filter(|(_, in_force)| !in_force).map(|&(change, _)| change));
    }

    fn rewind(&mut self, baseline: &History, real: &Grammar) {
        self.log += "// next parse\n";
        self.blocks.clear();
        for (number, change) in self.history.changes.iter_mut().enumerate() {
            change.is_in_force = baseline.changes.get(number).is_some_and(|it| it.is_in_force);
            self.ended.extend((number >= baseline.changes.len()).then_some(number));
        }
        self.compare(real);
        self.outcomes.push("rewound");
    }

    /// Ends the open blocks, as a failed parse does. Says whether what is left is valid.
    fn unwind(&mut self, real: &Grammar) -> bool {
        self.log += "// next input\n";
        while let Some(block) = self.blocks.last() {
            switch(&mut self.history, block);
            self.close_block();
        }
        let is_valid = Tables::new(&self.history.grammar()).is_some();
        if is_valid {
            self.compare(real);
        }
        is_valid
    }

    fn compare(&self, real: &Grammar) {
        let model = self.history.grammar();
        let read: Grammar = model.to_string().parse().unwrap_or_else(|error| panic!("{error}\n{}", self.log));
        // The rule gives no rank to a token that only a use keeps.
        let is_ranked =
            |line: &&str| !model.kept_by_use.iter().any(|token| line.starts_with(&format!("token {token}")));
        let statements = |grammar: &Grammar| -> (Vec<String>, BTreeSet<String>) {
            let lines: Vec<_> = grammar.to_string().lines().filter(is_ranked).map(String::from).collect();
            (lines.iter().filter(|line| line.starts_with("token")).cloned().collect(), lines.into_iter().collect())
        };
        assert_eq!(statements(real), statements(&read), "after\n{}", self.log);
    }
}

fn unload(module: char, delta: &mut Delta<'static, Trees>, history: &mut History) -> bool {
    delta.unload(&module.to_string());
    let parts = history.changes.iter_mut().filter(|change| change.module == Some(module) && change.is_in_force);
    parts.map(|change| change.is_in_force = false).count() > 0
}

/// Newest first.
fn switch(history: &mut History, switches: &Switches) {
    for &(change, in_force) in switches.iter().rev() {
        history.changes[change].is_in_force = in_force;
    }
}
