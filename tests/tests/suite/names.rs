//! Names and operators leave a compiled parser on its own tables and code. It must do just what the general loop
//! does, and a name that is added without a transaction must be just like one that is added with one.

use crate::support::{outcome, parser};
use tlr_runtime::Precedence;
use tlr_tests::dice::{Dice, seeded_bytes};

/// How a run differs from the plain one.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Plain,
    /// Under an observer, so by the general loop.
    Observed,
    /// Each delta is applied by `try_apply`, so in a transaction.
    Tried,
}

macro_rules! language {
    ($module:ident, $run:ident, $($settings:tt)*) => {
        #[tlr_macros::tlr_grammar(start = Items, skip = r"[ \n]+|#[^\n]*", open(Variable: String), $($settings)*)]
        mod $module {
            #[token(Word = "[A-Za-z_][A-Za-z0-9_]*")]
            #[token(Sign = "[<>~]+")]
            fn word(text: &str) -> String {
                text.into()
            }

            #[rule(Items -> Item*)]
            fn items(items: Vec<String>) -> String {
                items.join(" ")
            }

            #[rule(Item -> Sum ";" | Declaration ";" | Block)]
            #[rule(Block -> "{" Items "}")]
            #[rule(Sum -> Term)]
            #[rule(Term -> Factor)]
            #[rule(Factor -> Atom)]
            #[rule(Atom -> Word | Variable | "(" Sum ")" | "do" Block)]
            #[rule(Named -> Word | Sign | Variable)]
            fn same(value: String) -> String {
                value
            }

            #[rule(Named -> "blank")]
            fn blank() -> String {
                "blank".into()
            }

            #[rule(Declaration -> "let" Named | "own" Named | "hide" Named | "infix" Named, transform)]
            fn declaration(#[span] span: tlr_runtime::Span, name: String) -> String {
                format!("{name}={}", span.end)
            }

            #[rule(Sum -> Sum "+" Sum, left = 1)]
            fn add(left: String, right: String) -> String {
                format!("({left} + {right})")
            }

            #[rule(Sum -> Sum "-" Sum, left = 1)]
            fn subtract(left: String, right: String) -> String {
                format!("({left} - {right})")
            }
        }

        /// The value or the error, and the grammar at the end, for each text in turn.
        fn $run(texts: &[String], way: Way) -> Vec<String> {
            use $module::symbols::{Block, Sum, Variable};
            let mut parser = $module::Parser::new().on_declaration(move |_, delta| {
                let text = delta.text_since_last().unwrap().to_string();
                let mut words = text.split_whitespace().rev();
                let name = words.next().unwrap().to_string();
                let value = name.clone();
                let is_declared = delta.grammar().has_symbol(name.as_str());
                match words.next() {
                    _ if name == "blank" => drop(delta.terminal(" ;").until(Block)),
                    Some("hide") if is_declared => drop(delta.remove(Variable, name.as_str()).remove_terminal(name.as_str()).until(Block)),
                    Some("infix") if !is_declared => {
                        delta.precedence(name.as_str(), Precedence::left(1)).until(Block);
                        delta.add(Sum, (Sum, name.as_str(), Sum), move |left, right| format!("({left} {value} {right})"));
                    }
                    Some(kind @ ("let" | "own")) if !is_declared => {
                        if kind == "own" {
                            delta.until(Block);
                        }
                        delta.add_with(Variable, name.as_str(), move |at: tlr_runtime::Reduction<()>| {
                            Ok(format!("${value}@{}", at.span.start))
                        });
                    }
                    _ => {}
                }
                if way == Way::Tried && delta.try_apply().is_err() {
                    delta.remove(Variable, "no such name");
                }
                Ok(())
            });
            if way == Way::Observed {
                parser = parser.observe(drop);
            }
            let mut results = Vec::new();
            for text in texts {
                let result = parser.parse(text);
                results.push(result.unwrap_or_else(|error| match error.code() {
                    "syntax" => error.to_string(),
                    _ => "refused".into(),
                }));
                results.push(parser.grammar().to_string());
            }
            results
        }
    };
}

language!(as_code, run_as_code, code = always);
language!(on_tables, run_on_tables, code = never);
language!(merged, run_merged, code = always, tables = merged);

const WORDS: [&str; 6] = ["a", "ab", "b", "long_name_of_a_thing", "do_it", "x1"];
const SIGNS: [&str; 3] = ["<", "<>", "~"];

struct Writer<'b> {
    dice: Dice<'b>,
    text: String,
    operators: Vec<&'static str>,
}

impl Writer<'_> {
    fn write(&mut self, token: &str) {
        self.text += token;
        self.text += [" ", " ", " ", "\n  ", " #a b\n "][self.dice.below(5)];
    }

    fn sum(&mut self, depth: usize) {
        for place in 0..=self.dice.below(4) {
            if place > 0 {
                let operator = self.operators[self.dice.below(self.operators.len())];
                self.write(operator);
            }
            match self.dice.below(if depth < 4 { 8 } else { 6 }) {
                6 => {
                    self.write("(");
                    self.sum(depth + 1);
                    self.write(")");
                }
                7 => {
                    self.write("do");
                    self.block(depth + 1);
                }
                word => self.write(WORDS[word]),
            }
        }
    }

    fn block(&mut self, depth: usize) {
        let operators = self.operators.len();
        self.write("{");
        self.items(depth);
        self.write("}");
        self.operators.truncate(operators);
    }

    fn items(&mut self, depth: usize) {
        for _ in 0..self.dice.below(if depth == 0 { 14 } else { 4 }) {
            match self.dice.below(if depth < 4 { 12 } else { 10 }) {
                kind @ 0..=3 => {
                    let word = WORDS[self.dice.below(WORDS.len())];
                    self.text += &format!("{} {word} ", ["let", "own", "own", "hide"][kind]);
                }
                4 if self.dice.one_in(20) => self.text += "let blank ",
                4 => match SIGNS.iter().find(|sign| !self.operators.contains(sign)) {
                    Some(sign) => {
                        self.text += &format!("infix {sign} ");
                        self.operators.push(sign);
                    }
                    None => continue,
                },
                5..=9 => self.sum(depth),
                _ => {
                    self.block(depth + 1);
                    continue;
                }
            }
            self.write(";");
        }
    }
}

#[test]
fn the_compiled_loop_agrees_with_the_general_one_and_with_transactions() {
    let text = |seed| {
        let bytes = seeded_bytes(seed, 2000);
        let mut writer = Writer { dice: Dice::new(&bytes), text: String::new(), operators: vec!["+", "-"] };
        writer.items(0);
        writer.text
    };
    let texts: Vec<_> = (0..400).map(text).collect();
    let expected = run_on_tables(&texts, Way::Observed);
    for part in ["$ab@", " <> ", "unexpected"] {
        assert!(expected.iter().step_by(2).filter(|result| result.contains(part)).count() > 3, "{part}");
    }
    for run in [run_as_code, run_on_tables, run_merged] {
        for way in [Way::Plain, Way::Tried] {
            for (place, (result, expected)) in run(&texts, way).iter().zip(&expected).enumerate() {
                assert_eq!(result, expected, "in:\n{}", texts[place / 2]);
            }
        }
    }
}

#[test]
fn the_other_terminals_of_a_name_outlast_it() {
    let grammar = r#"S -> (T | A | K)*; K -> "{" S "}"; transform T -> "!"; A -> "a" "one" ";";"#;
    let deltas =
        r#"delta { add A -> "b" "two" "."; } delta until K { add A -> "d" "two" "."; } delta { add A -> "c"; }"#;
    let mut parser = parser(grammar, deltas);
    let tree = outcome(parser.parse("! { ! d two . } ! b two . c"));
    assert_eq!(tree, "(S (T !) (K { (S (T !) (A d two .)) }) (T !) (A b two .) (A c))");
    assert_eq!(parser.statistics().structural_changes, 2);
}
