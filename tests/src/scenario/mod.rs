//! Random parses, made by the naive parser and then repeated by the real one.

mod compiled;
mod generate;
mod sequences;
mod undoing;

pub use generate::{contested_grammar, deltas as random_deltas, grammar as random_grammar};
pub use sequences::check_sequence;
pub use undoing::check_undoing;

use crate::dice::Dice;
use crate::naive::{self, Disagreement, Mode, Step, Tables};
use generate::Author;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::convert::Infallible;
use std::fmt;
use tlr_runtime::{
    Delta, Error, ErrorKind, Event, Expected, Grammar, Language, Limits, Options, Parser, ReadsText, Reason, Refusal,
    Statistics, TableForm, Transform, UnitSymbol,
};

pub const FORMS: [TableForm; 2] = [TableForm::Canonical, TableForm::Merged];

struct Scenario {
    initial: naive::Grammar,
    mode: Mode,
    input: String,
    machines: Vec<Vec<naive::Delta>>,
    wanted: naive::Parser,
    machines_run: Cell<usize>,
    statistics: Cell<Statistics>,
}

/// For the caller to see what a scenario has reached.
#[derive(Default)]
pub struct Covered {
    pub steps: Vec<Step>,
    /// Those of the last real parser.
    pub statistics: Statistics,
}

/// Compares a parser of trees with the naive one, on the scenario that `bytes` stand for.
pub fn check_loaded(bytes: &[u8]) -> Covered {
    check_grammar(bytes, random_grammar).map(|(_, covered)| covered).unwrap_or_default()
}

/// The same on a grammar whose canonical states mostly cannot be merged as LALR(1) merges them.
pub fn check_contested(bytes: &[u8]) -> Option<(BTreeSet<Disagreement>, Covered)> {
    check_grammar(bytes, contested_grammar)
}

fn check_grammar(bytes: &[u8], generate: fn(&mut Dice) -> naive::Grammar) -> Option<(BTreeSet<Disagreement>, Covered)> {
    let mut dice = Dice::new(bytes);
    for _ in 0..10 {
        let model = generate(&mut dice);
        match (model.to_string().parse::<Grammar>(), Tables::new(&model)) {
            (Ok(grammar), Some(tables)) => {
                assert_eq!(grammar.count_states(&Limits::new()), Ok(tables.rows.len()), "{model}");
                let scenario = Scenario::new(model, dice);
                for form in FORMS {
                    scenario.check_loaded(&grammar, form, true);
                    scenario.check_loaded(&grammar, form, false);
                }
                return Some((tables.disagreements(), scenario.covered()));
            }
            (Err(error), None) => assert_eq!(error.reason().code(), "conflict", "{model}"),
            (real, _) => panic!("the naive verdict is not {real:?}, for\n{model}"),
        }
    }
    None
}

/// The same for a parser that is compiled in each form, and has either after a change.
pub fn check_compiled(bytes: &[u8]) -> Covered {
    let mut dice = Dice::new(bytes);
    let later = FORMS[dice.below(2)];
    let scenario = Scenario::new(compiled::model(), dice);
    let options = scenario.options(later);
    let start = &compiled::canonical::symbols::S;
    let canonical = compiled::canonical::Parser::new(Vec::new()).options(options);

    scenario.check_compiled(&mut canonical.on_declaration(|(), it| scenario.compiled_machine(it, start)));
    let merged = compiled::merged::Parser::new(Vec::new()).options(options);
    scenario.check_compiled(&mut merged.on_declaration(|(), it| scenario.compiled_machine(it, start)));
    scenario.covered()
}

fn refusal_step(refusal: &Refusal) -> Step {
    let broken = if let Reason::NotConserved(broken) = refusal.reason() { &broken[..] } else { &[] };
    Step::Refused(refusal.reason().code(), broken.iter().map(|one| one.production().production().into()).collect())
}

fn verdict<T>(result: Result<T, Refusal>) -> Step {
    result.map_or_else(|refusal| refusal_step(&refusal), |_| Step::Applied)
}

fn last_step<T, E: fmt::Display>(result: &Result<T, Error<E>>) -> Step {
    match result.as_ref().map_err(Error::kind) {
        Ok(_) => Step::Accept,
        Err(ErrorKind::Refused(refusal)) => refusal_step(refusal),
        Err(ErrorKind::Syntax(error)) => {
            let terminals = error.expected().iter().filter(|expected| !matches!(expected, Expected::Open(_)));
            Step::SyntaxError(terminals.map(Expected::to_string).collect())
        }
        Err(other) => panic!("{other}"),
    }
}

impl Scenario {
    fn new(initial: naive::Grammar, mut dice: Dice) -> Self {
        let mode = Mode { strict: dice.one_in(6), progress_only: dice.one_in(4) };
        let mut author = Author::new(dice);
        let wanted = naive::Parser::parse(&initial, mode, &mut author).expect("the grammar is LR(1)");
        let (input, machines) = (author.words.join(" "), author.machines);
        Self { initial, mode, input, machines, wanted, machines_run: Cell::new(0), statistics: Cell::default() }
    }

    fn covered(&self) -> Covered {
        Covered { steps: self.wanted.steps.clone(), statistics: self.statistics.get() }
    }

    fn options(&self, form: TableForm) -> Options {
        Options::new().tables(form).strict(self.mode.strict).progress_only(self.mode.progress_only)
    }

    fn next_deltas(&self) -> impl Iterator<Item = String> {
        let run = self.machines_run.replace(self.machines_run.get() + 1);
        self.machines.get(run).into_iter().flatten().map(naive::Delta::to_string)
    }

    fn compare(&self, steps: &[Step], grammar: &Grammar, is_seen: impl Fn(&Step) -> bool) {
        let wanted: Vec<_> = self.wanted.steps.iter().filter(|step| is_seen(step)).collect();
        if let Some(at) = (0..steps.len().max(wanted.len())).find(|&at| steps.get(at) != wanted.get(at).copied()) {
            let verdicts = steps[..at].iter().filter(|step| matches!(step, Step::Applied | Step::Refused(..))).count();
            let before = &steps[at.saturating_sub(12)..at];
            panic!(
                "{self}\nafter {verdicts} deltas and {before:?}\ncame {:?}\nnot {:?}",
                steps.get(at),
                wanted.get(at)
            );
        }
        let productions: BTreeSet<_> = self.wanted.grammar.productions.keys().map(ToString::to_string).collect();
        assert_eq!(grammar.productions().collect::<BTreeSet<_>>(), productions, "{self}");
        self.machines_run.set(0);
    }

    /// An observer makes the checks take other paths, so both ways are tried. The second parse
    /// finds the tables that the first one left.
    fn check_loaded(&self, grammar: &Grammar, form: TableForm, observed: bool) {
        let steps = RefCell::new(Vec::new());
        let mut parser = grammar.parser().options(self.options(form)).on_transform(|_, delta| {
            for text in self.next_deltas() {
                **delta = text.parse()?;
                let verdict = verdict(delta.try_apply());
                steps.borrow_mut().push(verdict);
            }
            Ok(())
        });
        if observed {
            parser = parser.observe(|event| {
                steps.borrow_mut().extend(match event {
                    Event::Shift { terminal, .. } => Some(Step::Shift(terminal)),
                    Event::Reduce { production, .. } => Some(Step::Reduce(production)),
                    Event::Transform { conserved, .. } => Some(Step::Conserved(conserved.into_iter().collect())),
                    _ => None,
                });
            });
        }
        for _ in 0..2 {
            let last = last_step(&parser.parse(&self.input));
            steps.borrow_mut().push(last);
            self.compare(&steps.take(), parser.grammar(), |step| {
                observed || !matches!(step, Step::Shift(_) | Step::Reduce(_) | Step::Conserved(_))
            });
        }
        self.statistics.set(parser.statistics());
    }

    /// The machine of a compiled parser, whose start symbol is `start`.
    fn compiled_machine<'a, L: Recording<'a>>(
        &'a self,
        transform: &mut Transform<'_, 'a, L>,
        start: &'a UnitSymbol,
    ) -> Result<(), Infallible> {
        for text in self.next_deltas() {
            let mut delta: Delta<_> = text.parse().expect("the delta is in the notation");
            for label in delta.unbound().map(String::from).collect::<Vec<_>>() {
                delta.bind_machine(&label, start.clone(), move |(), transform| self.compiled_machine(transform, start));
                delta.bind(&label.clone(), start.clone(), move |reduction: tlr_runtime::Reduction<Vec<Step>>, _| {
                    reduction.context.push(Step::Reduce(label.clone()));
                    Ok(())
                });
            }
            **transform = delta;
            let verdict = verdict(transform.try_apply());
            transform.context().push(verdict);
        }
        Ok(())
    }

    fn check_compiled<'a, L: Recording<'a> + ReadsText<'a, 'a>>(&'a self, parser: &mut Parser<'a, L>) {
        for _ in 0..2 {
            let last = last_step(&parser.parse(&self.input));
            let steps = [std::mem::take(parser.context_mut()), vec![last]].concat();
            self.compare(&steps, parser.grammar(), |step| !matches!(step, Step::Shift(_) | Step::Conserved(_)));
        }
        self.statistics.set(parser.statistics());
    }
}

/// A compiled language whose actions record their productions.
trait Recording<'a>: Language<'a, Context = Vec<Step>, Error = Infallible> {}

impl<'a, L: Language<'a, Context = Vec<Step>, Error = Infallible>> Recording<'a> for L {}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n{:?}\ninput: {}", self.initial, self.mode, self.input)?;
        self.machines.iter().flatten().try_for_each(|delta| writeln!(f, "{delta}"))
    }
}
