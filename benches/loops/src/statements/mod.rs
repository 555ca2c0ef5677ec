//! A statement language with five layers of expressions, names and comments, beside LALRPOP.

mod grammar;
pub mod tokens;

use crate::dice::Dice;
use crate::summary::Summary;
use tlr_bench_report::{Unit, race, row, timed};

lalrpop_util::lalrpop_mod!(
    #[allow(warnings)]
    statements_recursive_ascent
);

const NAMES: [&str; 16] = [
    "i",
    "n",
    "x",
    "len",
    "item",
    "left",
    "index",
    "total",
    "result",
    "format",
    "letters",
    "if_empty",
    "next_node",
    "whole_count",
    "returned_value",
    "first_free_position",
];
const OPERATORS: [&str; 12] = ["+", "+", "-", "*", "*", "/", "==", "!=", "<", "<=", "&&", "||"];

struct Program {
    text: String,
    dice: Dice,
}

impl Program {
    fn name(&mut self, before: &str, after: &str) {
        self.text.extend([before, self.dice.pick(&NAMES), after]);
    }

    fn operand(&mut self, depth: u32) {
        match self.dice.below(if depth < 3 { 16 } else { 12 }) {
            0..=6 => self.name("", ""),
            7..=10 => self.text += self.dice.pick(&["0", "1", "2", "10", "255", "3.25", "65536"]),
            11 => self.name("\"no ", " here\""),
            12 => {
                self.text += self.dice.pick(&["-", "!"]);
                self.operand(depth + 1);
            }
            13 => {
                self.text += "(";
                self.expression(depth + 1, ")");
            }
            _ => {
                self.name("", "(");
                (0..self.dice.below(3)).for_each(|_| self.expression(depth + 1, ", "));
                self.expression(depth + 1, ")");
            }
        }
    }

    fn expression(&mut self, depth: u32, after: &str) {
        self.operand(depth);
        while self.dice.below(5) < 2 {
            self.text.extend([" ", self.dice.pick(&OPERATORS), " "]);
            self.operand(depth);
        }
        self.text += after;
    }

    fn block(&mut self, depth: usize) {
        self.text += "{\n";
        (0..=self.dice.below(4)).for_each(|_| self.statement(depth + 1));
        self.text += &("    ".repeat(depth) + "}");
    }

    fn statement(&mut self, depth: usize) {
        self.text += &"    ".repeat(depth);
        match self.dice.below(if depth < 4 { 12 } else { 9 }) {
            0 => (0..=self.dice.below(6)).for_each(|word| self.name(if word == 0 { "// " } else { " " }, "")),
            kind @ 1..=6 => {
                self.name(if kind < 4 { "let " } else { "" }, " = ");
                self.expression(0, ";");
            }
            kind @ (7 | 8) => {
                self.text += if kind == 7 { "return " } else { "" };
                self.expression(0, ";");
            }
            kind => {
                self.text += if kind == 9 { "while " } else { "if " };
                self.expression(1, " ");
                self.block(depth);
                if kind == 11 {
                    self.text += " else ";
                    self.block(depth);
                }
            }
        }
        self.text += "\n";
    }
}

pub fn compare(built: &str) {
    let mut program = Program { text: String::new(), dice: Dice::new() };
    while program.text.len() < 10_000_000 {
        program.name("\nfn ", "() ");
        program.block(0);
    }
    let text = &program.text;
    let by_ascent = || statements_recursive_ascent::StatementsParser::new().parse(tokens::scanned(text)).ok();
    let wanted = by_ascent();
    assert!(wanted.is_some());
    let checked = |parse: &dyn Fn() -> Option<Summary>| timed(|| assert_eq!(parse(), wanted));
    let [ours, theirs] =
        race(21, [&mut || checked(&|| grammar::Parser::new().parse(text).ok()), &mut || checked(&by_ascent)]);
    let work = format!("10 MB of statements, from text{built}");
    row(&work, Unit::Seconds, ours, ("LALRPOP, recursive ascent, with logos", theirs));
}
