// Follows the generated modules. Each line of the input is the number of a case, a tab, and a text.

use tlr_runtime::{Limit, Limits, Options, Span};

#[derive(Clone, Copy, Debug, Default)]
struct Manner {
    options: Options,
    recovers: bool,
    /// With an observer, the general loop takes every step.
    is_observed: bool,
    fails_at: Option<usize>,
}

/// Every call of a function, in order.
#[derive(Debug, Default)]
pub struct Log {
    calls: Vec<String>,
    fails_at: Option<usize>,
    machines_run: usize,
}

#[derive(Debug)]
pub struct Other(pub String);

impl Log {
    pub fn note(&mut self, function: u32, spans: &[Span], values: &[&dyn std::fmt::Debug]) -> Result<String, String> {
        self.calls.push(format!("{function} {spans:?} {values:?}"));
        let call = self.calls.len() - 1;
        if self.fails_at == Some(call) { Err(format!("call {call} fails")) } else { Ok(format!("v{call}")) }
    }
}

fn describe(error: &tlr_runtime::Error<String>) -> String {
    // The two modules are on different lines.
    let text = error.to_string();
    let text: String = text.split("(line ").map(|part| part.trim_start_matches(char::is_numeric)).collect();
    format!("{} {:?} {text}", error.code(), error.location().span())
}

macro_rules! story {
    ($module:ident, $parse:ident, $recover:ident, $input:expr, $deltas:expr, $($machine:ident)*) => {
        |text: &str, manner: Manner| {
            let log = Log { fails_at: manner.fails_at, ..Log::default() };
            let mut parser = $module::Parser::new(log).options(manner.options)$(.$machine(|_, delta| {
                let deltas = $module::Delta::read_all($deltas, &Limits::new()).unwrap();
                **delta = deltas.into_iter().nth(delta.context().machines_run).unwrap_or_default();
                delta.context().machines_run += 1;
                Ok(())
            }))*;
            if manner.is_observed {
                parser = parser.observe(drop);
            }
            let outcome = if manner.recovers {
                let recovered = parser.$recover($input(text));
                format!("{:?} {:?}", recovered.value, Vec::from_iter(recovered.errors.iter().map(describe)))
            } else {
                format!("{:?}", parser.$parse($input(text)).map_err(|error| describe(&error)))
            };
            (outcome, parser.statistics().changes, parser.into_context().calls)
        }
    };
}

type Story = fn(&str, Manner) -> (String, usize, Vec<String>);

fn letters(text: &str) -> impl Iterator<Item = Result<(char, std::ops::Range<usize>), String>> {
    let token = |(at, letter)| if letter == '?' { Err("no token".into()) } else { Ok((letter, at..at + 1)) };
    text.char_indices().filter(|it| it.1 != ' ').map(token)
}

fn manners() -> Vec<Manner> {
    let (plain, options) = (Manner::default(), Options::new());
    let mut manners = vec![
        plain,
        Manner { options: options.strict(true), ..plain },
        Manner { recovers: true, ..plain },
        Manner { recovers: true, options: options.repair(true).limits(Limits::new().with(Limit::RepairSteps, 1000)), ..plain },
    ];
    manners.extend([0, 1, 2, 3, 5, 8, 13].map(|call| Manner { fails_at: Some(call), ..plain }));
    let shallow = |depth| Manner { options: options.limits(Limits::new().with(Limit::StackDepth, depth)), ..plain };
    manners.extend((1..6).map(shallow));
    manners
}

fn compare(cases: &[[Story; 2]]) {
    let (mut accepted, mut refused, mut changed) = (0, 0, 0);
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let (case, text) = line.split_once('\t').unwrap();
        let ([by_code, by_tables], text) = (cases[case.parse::<usize>().unwrap()], &text.replace("\\n", "\n"));
        let (outcome, changes, _) = by_code(text, Manner::default());
        // Failures and limits have more to meet in an input that gets somewhere.
        let count = if outcome.starts_with("Ok") || changes > 1 && text.len() % 4 == 0 { usize::MAX } else { 4 };
        for manner in manners().into_iter().take(count) {
            let wanted = by_tables(text, Manner { is_observed: true, ..manner });
            assert_eq!(by_tables(text, manner), wanted, "tables of case {case}, on {text:?}, {manner:?}");
            assert_eq!(by_code(text, manner), wanted, "code of case {case}, on {text:?}, {manner:?}");
        }
        *(if outcome.starts_with("Ok") { &mut accepted } else { &mut refused }) += 1;
        changed += usize::from(changes > 0);
    }
    println!("{accepted} {refused} {changed}");
}
