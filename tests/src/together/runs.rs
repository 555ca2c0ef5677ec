//! Runs one parser in each way that there is, and writes down all that a user could see.

use crate::lossless::{check_lossless, shape};
use std::cell::RefCell;
use std::rc::Rc;
use tlr_runtime::{Delta, Error, Event, Grammar, Module, Options, Parser, Recovered, Refusal, Tree, Trees};

type UserError = Box<dyn std::error::Error + Send + Sync>;

/// No input here needs a hundredth of these.
const MOST_STEPS: usize = 50_000;

pub struct Runner {
    /// It is `None` only while its options are set.
    parser: Option<Parser<'static, Trees>>,
    options: Options,
    /// What the machine does when it next runs.
    next_delta: Rc<RefCell<String>>,
    steps: Rc<RefCell<Vec<String>>>,
}

/// A refusal cites where its productions were written, which saving does not keep.
fn message(error: &Error<UserError>) -> String {
    assert!(!error.diagnostic().headline().is_empty());
    if error.code() == "syntax" { error.to_string() } else { error.code().into() }
}

fn outcome(result: Result<Tree, Error<UserError>>) -> String {
    result.map_or_else(|error| message(&error), |tree| tree.to_string())
}

/// The errors and the tree, which must account for all the text.
fn lossless_recovery(recovered: Recovered<Tree, UserError>, text: &str, keeps_skipped: bool) -> Vec<String> {
    let mut lines: Vec<_> = recovered.errors.iter().map(message).collect();
    if let Some(tree) = recovered.value {
        for (span, dropped) in tree.dropped() {
            assert_eq!(dropped, &text[span.range()], "dropped text is lost in {tree}");
        }
        if keeps_skipped {
            assert_eq!(tree.unparse(), text, "text is lost in {tree}");
        }
        lines.push(tree.to_string());
    }
    lines
}

impl Runner {
    pub fn new(grammar: &Grammar, options: Options) -> Self {
        let next_delta = Rc::new(RefCell::new(String::new()));
        let for_machine = next_delta.clone();
        let parser = grammar.parser().options(options).on_transform(move |_, transform| {
            **transform = for_machine.take().parse().unwrap_or_default();
            Ok(())
        });
        Self { parser: Some(parser), options, next_delta, steps: Rc::default() }
    }

    /// Keeps each step, and fails on a call that does not return. It is then the general loop that runs.
    pub fn counting_steps(mut self) -> Self {
        let steps = self.steps.clone();
        let observer = move |event| {
            let mut steps = steps.borrow_mut();
            steps.push(match event {
                Event::Shift { terminal, .. } => terminal,
                Event::Reduce { production, .. } => production,
                _ => String::new(),
            });
            assert!(steps.len() < MOST_STEPS, "the parser hangs");
        };
        self.parser = self.parser.map(|parser| parser.observe(observer));
        self
    }

    fn parser(&mut self, options: Options) -> &mut Parser<'static, Trees> {
        self.steps.take();
        let parser = self.parser.take().expect("it was put back");
        self.parser.insert(parser.options(options))
    }

    pub fn grammar(&self) -> &Grammar {
        self.parser.as_ref().expect("it was put back").grammar()
    }

    pub fn apply(&mut self, delta: &Delta<'static, Trees>) -> Result<Delta<'static, Trees>, Refusal> {
        self.parser(self.options).apply(delta)
    }

    /// What a file that imports this one would be given, as a module.
    pub fn exports(&self) -> Module<Trees> {
        self.parser.as_ref().expect("it was put back").exports("file", "").to_module().expect("it has no closures")
    }

    /// The shifts and reductions of the last run, if they are counted.
    pub fn steps(&self) -> Vec<String> {
        self.steps.take()
    }

    pub fn parse(&mut self, text: &str) -> String {
        outcome(self.parser(self.options).parse(text))
    }

    /// The first `!` of the text applies the delta.
    pub fn parse_with(&mut self, delta: &str, text: &str) -> String {
        self.next_delta.replace(delta.into());
        let outcome = self.parse(text);
        self.next_delta.take();
        outcome
    }

    pub fn recover(&mut self, text: &str, repairs: bool) -> Vec<String> {
        lossless_recovery(self.parser(self.options.repair(repairs).keep_skipped(true)).recover(text), text, true)
    }

    /// With yacc's silence after an error, and LALRPOP's stop at text that is no token.
    pub fn recover_as_others_do(&mut self, text: &str, repairs: bool, stops: bool) -> Vec<String> {
        let options = self.options.repair(repairs).keep_skipped(true).quiet_tokens(3).stop_at_invalid_token(stops);
        lossless_recovery(self.parser(options).recover(text), text, true)
    }

    /// Asking for a lossless tree changes nothing else. Gives the tree.
    pub fn lossless_tree(&mut self, text: &str, repairs: bool) -> String {
        let without = self.recover(text, repairs);
        let parser = self.parser(self.options.repair(repairs).keep_skipped(true));
        let (recovered, tree) = parser.recover_with_tree(text);
        check_lossless(&tree, text);
        if let (Some(value), []) = (&recovered.value, &recovered.errors[..]) {
            assert_eq!(shape(&tree), shape(value), "the lossless tree has other nodes");
        }
        assert_eq!(lossless_recovery(recovered, text, true), without, "asking for the tree changes the parse");
        tree.to_string()
    }

    pub fn complete(&mut self, text: &str, offset: usize) -> Vec<String> {
        self.parser(self.options).complete(text, offset).items.into_iter().map(|item| item.text).collect()
    }

    /// A session that is fed the pieces, up to its first error.
    pub fn feed(&mut self, pieces: &[String]) -> String {
        let mut session = self.parser(self.options).session().expect("it has its machine");
        outcome(pieces.iter().try_for_each(|piece| session.feed(piece)).and_then(|()| session.finish()))
    }

    pub fn feed_and_recover(&mut self, pieces: &[String], repairs: bool, keeps_skipped: bool) -> Vec<String> {
        let options = self.options.repair(repairs).keep_skipped(keeps_skipped);
        let mut session = self.parser(options).recovering_session().expect("it has its machine");
        if let Err(error) = pieces.iter().try_for_each(|piece| session.feed(piece)) {
            return vec![message(&error)];
        }
        lossless_recovery(session.recover(), &pieces.concat(), keeps_skipped)
    }

    /// Tokens that the parser allows, one after another. `choose` picks one of so many.
    pub fn walk(&mut self, length: usize, choose: &mut dyn FnMut(usize) -> usize) -> Vec<String> {
        use tlr_runtime::Expected::{Caseless, End, Literal, Token};
        let mut session = self.parser(self.options).session().expect("it has its machine");
        let mut tokens = Vec::new();
        while let Ok(expected) = session.expected() {
            if tokens.len() >= 2 * length || (tokens.len() >= length && expected.contains(&End)) {
                break;
            }
            let spell = |expected| match expected {
                Literal(text) | Caseless(text) => Some(text),
                Token(name) => Some(match name.as_str() {
                    "Name" => ["c", "d", "x", "w0"][choose(4)].into(),
                    "Quote" => "''a''".into(),
                    "Other" => ["a", "cac"][choose(2)].into(),
                    _ => "7".into(),
                }),
                _ => None,
            };
            let mut choices: Vec<String> = expected.into_iter().filter_map(spell).collect();
            // Blocks and machines are allowed so often that they would crowd out the rest.
            if choices.iter().any(|it| it != "{" && it != "!") && choose(4) > 0 {
                choices.retain(|it| it != "{" && it != "!");
            }
            if choices.is_empty() {
                break;
            }
            let token = choices.swap_remove(choose(choices.len()));
            let is_taken = session.feed(&format!("{token} ")).is_ok();
            tokens.push(token);
            if !is_taken {
                break;
            }
        }
        tokens
    }
}
