//! A grammar as the source of two modules, with inputs for it.

use tlr_runtime::{Expected, Grammar};
use tlr_tests::dice::Dice;

#[derive(Default)]
pub struct Case {
    pub settings: Vec<String>,
    pub functions: Vec<String>,
    pub machines: Vec<String>,
    pub deltas: String,
    pub takes_tokens: bool,
    pub inputs: Vec<String>,
}

impl Case {
    /// `None` if the grammar is refused.
    pub fn without_values(notation: &str, deltas: &str, dice: &mut Dice) -> Option<Self> {
        let grammar: Grammar = notation.parse().ok()?;
        let mut case = Self { deltas: deltas.into(), settings: vec![r#"skip = "[ \n]+""#.into()], ..Self::default() };
        for statement in notation.split(';').map(str::trim).filter(|statement| !statement.is_empty()) {
            let words: Vec<_> = statement.split_whitespace().collect();
            match words[..] {
                ["start" | "skip", ..] => {}
                ["nonterminals", ref names @ ..] => {
                    let is_open = |name: &&&str| !notation.contains(&format!("{name} ->"));
                    case.settings.extend(names.iter().filter(is_open).map(|name| format!("open({name})")));
                }
                ["terminals" | "left" | "right" | "nonassoc" | "precedence", ref rest @ ..] => {
                    case.settings.push(format!("{}({})", words[0], rest.join(", ")));
                }
                ["transform", ref production @ ..] => {
                    case.machines.push(format!("on_f{}", case.functions.len()));
                    case.add_rule(&format!("{}, transform", production.join(" ")), &[], "()");
                }
                _ => case.add_rule(statement, &[], "()"),
            }
        }
        case.add_sentences(&grammar, dice);
        Some(case)
    }

    /// Its function logs its spans and values, and may fail.
    pub fn add_rule(&mut self, rule: &str, types: &[String], result: &str) {
        let number = self.functions.len();
        let parameters: String = types.iter().enumerate().map(|(place, kind)| format!(", v{place}: {kind}")).collect();
        let values: String = (0..types.len()).map(|place| format!("&v{place}, ")).collect();
        let is_empty = rule.split_once("->").unwrap().1.trim_start().chars().next().is_none_or(|it| ",%".contains(it));
        let first = if is_empty { "0..0" } else { "0" };
        let make =
            [("()", "drop"), ("Other", "Other")].iter().find(|it| it.0 == result).map_or("String::from", |it| it.1);
        self.functions.push(format!(
            "#[rule({rule})]
            fn f{number}(#[context] log: &mut Log, #[span] all: Span, #[span({first})] first: Span, #[span(0..0)] gap: Span{parameters})
                -> Result<{result}, String> {{ log.note({number}, &[all, first, gap], &[{values}]).map({make}) }}"
        ));
    }

    /// Random walks through what the grammar expects. A token `Tx` is the letter `x`.
    pub fn add_sentences(&mut self, grammar: &Grammar, dice: &mut Dice) {
        let word = |expected: &Expected| match expected {
            Expected::Literal(text) => Some(text.clone()),
            Expected::Token(name) => Some(name[1..].into()),
            _ => None,
        };
        for walk in 0..12 {
            let mut parser = grammar.parser().on_transform(|_, _| Ok(()));
            let (mut session, mut text) = (parser.session().unwrap(), String::new());
            for step in 0..40 {
                let expected = session.expected().unwrap();
                let may_end = step >= walk && expected.contains(&Expected::End);
                let Some(next) = dice.pick(expected.iter().filter_map(word)).filter(|_| !may_end) else { break };
                let next = next + [" ", " ", "  "][dice.below(3)];
                text += &next;
                if session.feed(&next).is_err() {
                    break;
                }
            }
            if walk % 6 == 5 { self.add_with_errors(&text) } else { self.inputs.push(text) }
        }
    }

    /// The text, and at each of its places an end, a bad character, a missing word and a doubled one.
    pub fn add_with_errors(&mut self, text: &str) {
        let words: Vec<_> = text.split_whitespace().collect();
        self.inputs.push(text.into());
        for place in 0..words.len().min(16) {
            let (before, after) = words.split_at(place);
            let rests = [&[][..], &["?"], &after[1..], &[&after[..1], after].concat()];
            self.inputs.extend(rests.map(|rest| [before, rest].concat().join(" ")));
        }
    }

    pub fn modules(&self, number: usize) -> String {
        let (settings, functions) = (self.settings.join(", "), self.functions.join("\n"));
        let tables = ["canonical", "merged"][number % 2];
        let module = |name, form| {
            format!(
                "#[tlr_macros::tlr_grammar(start = S, context = Log, error = String, {form}, {settings})]
                mod {name}{number} {{ use crate::{{Log, Other, Span}};\n{functions} }}\n"
            )
        };
        module("code", "code = always, tables = canonical".into())
            + &module("tables", format!("code = never, tables = {tables}"))
            + &format!("const _: () = assert!(<code{number}::Language as tlr_runtime::Language>::HAS_CODE);\n")
    }

    pub fn stories(&self, number: usize) -> String {
        let calls = if self.takes_tokens {
            "parse_tokens, recover_tokens, letters"
        } else {
            "parse, recover, std::convert::identity"
        };
        let story = |name| format!("story!({name}{number}, {calls}, {:?}, {})", self.deltas, self.machines.join(" "));
        format!("[{}, {}],\n", story("code"), story("tables"))
    }
}
