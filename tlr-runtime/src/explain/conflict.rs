//! Explains a conflict to someone who has never heard of LR.

use super::{Names, ambiguity};
use crate::error::{Cited, Conflict, ConflictKind};
use crate::ids::TerminalId;
use crate::notation::Form;
use crate::tables::{Clash, Column, CoreId, Ending, Item, Rival, RuleId, SymbolNumber};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

/// Steps that all the searches for ambiguity in one report may take.
const SEARCH_EFFORT: usize = 600_000;

struct Choice<'c> {
    stack: &'c [CoreId],
    symbols: Vec<SymbolNumber>,
    next: SymbolNumber,
    reduction: Item,
    rival: Rival,
    /// The item of the second reading.
    other: Item,
    unranked: Option<Column>,
}

impl Names<'_> {
    pub(crate) fn conflicts(&self, clashes: &[Clash]) -> Vec<Conflict> {
        let mut effort = SEARCH_EFFORT;
        let mut conflicts: Vec<_> = (clashes.iter())
            .map(|clash| match clash {
                Clash::Endless(ending, rules) => self.endless(*ending, rules),
                &Clash::Choice { ref stack, column, reduction, rival, unranked } => {
                    let symbols = stack.iter().filter_map(|&core| self.automaton.entered_by(core)).collect();
                    let other = if let Rival::Reduce(other) = rival {
                        other
                    } else {
                        self.shifter(stack[stack.len() - 1], column, reduction)
                    };
                    let next = self.automaton.sym(column);
                    self.choice(&Choice { stack, symbols, next, reduction, rival, other, unranked }, &mut effort)
                }
            })
            .collect();
        conflicts.sort_by_key(|conflict| conflict.productions.first().map(Cited::written));
        conflicts
    }

    /// An item that goes on with `column`, by preference of the rule that could also end.
    fn shifter(&self, core: CoreId, column: Column, reduction: Item) -> Item {
        let automaton = self.automaton;
        let target = automaton.goto(core, automaton.sym(column)).expect("the conflict has a shift");
        let by_likeness =
            |&item: &Item| (automaton.rule_of[item] != automaton.rule_of[reduction], automaton.dot(item) == 0);
        automaton.kernel(target).iter().map(|item| item.previous()).min_by_key(by_likeness).expect("a kernel has items")
    }

    fn endless(&self, ending: Ending, rules: &[RuleId]) -> Conflict {
        let head = self.head(rules[0]);
        let (title, fix) = match ending {
            Ending::Cycle => (
                format!("{head} can consist of nothing but itself, so one input has endless trees"),
                "break the cycle, or do not repeat what can be empty",
            ),
            Ending::HiddenLeftRecursion => (
                format!("{head} can begin with itself after empty symbols, so the parser would never stop"),
                "make the symbols before it match some text, or move them",
            ),
        };
        let productions: Vec<_> = rules.iter().filter_map(|&rule| self.cite(rule)).collect();
        let lines: Vec<_> = productions.iter().map(|cited| format!("  by {cited}")).collect();
        Conflict {
            kind: ConflictKind::Endless,
            title,
            productions,
            details: lines.join("\n"),
            fix: fix.into(),
            ambiguous: ending == Ending::Cycle,
        }
    }

    fn choice(&self, choice: &Choice, effort: &mut usize) -> Conflict {
        let rules = [choice.reduction, choice.other].map(|item| self.automaton.rule_of[item]);
        let at_end = self.terminal(choice.next) == Some(TerminalId::END);
        let next = if at_end { "the end of input".to_string() } else { self.symbol(choice.next) };
        let (kind, title) = match (choice.rival, choice.unranked) {
            (_, Some(operator)) => (
                ConflictKind::ShiftReduce,
                format!("nothing says how tightly {} binds", self.symbol(self.automaton.sym(operator))),
            ),
            (Rival::Shift, _) => (
                ConflictKind::ShiftReduce,
                format!("at {next}, the parser cannot tell whether {} ends here", self.head(rules[0])),
            ),
            (Rival::Reduce(_), _) => (
                ConflictKind::ReduceReduce,
                format!("at {next}, the parser cannot tell which of two productions it has read"),
            ),
        };
        let example = choice.symbols.iter().flat_map(|&sym| self.example(sym));
        let mut example: Vec<_> = example.chain(["•".into()]).collect();
        shorten(&mut example);
        example.extend(self.example(choice.next));
        let mut lines = vec![format!("  example: {}", example.join(" "))];
        for (word, item) in [("either", choice.reduction), ("or", choice.other)] {
            let verb = if self.automaton.after[item] == SymbolNumber::DONE { "ends" } else { "goes on" };
            let cited = self
                .cite(self.automaton.rule_of[item])
                .map_or_else(|| "the whole input".to_string(), |cited| cited.to_string());
            lines.push(format!("  {word} {cited} {verb}:\n      {}", self.reading(choice, item)));
        }
        let ambiguity = ambiguity::find(self, choice.stack, choice.next, choice.reduction, choice.rival, effort);
        if let Some(ambiguity::Ambiguity { phrase, trees: [first, second] }) = &ambiguity {
            lines.push(format!("  so `{phrase}` has two meanings:\n      {first}\n      {second}"));
        }
        let fix = self.fix(choice, ambiguity.is_some());
        let mut productions: Vec<_> = rules.iter().filter_map(|&rule| self.cite(rule)).collect();
        productions.dedup();
        Conflict { kind, title, productions, details: lines.join("\n"), fix, ambiguous: ambiguity.is_some() }
    }

    /// The stack, with brackets around the item's production.
    fn reading(&self, choice: &Choice, item: Item) -> String {
        let (rule, dot) = (self.automaton.rule_of[item], self.automaton.dot(item));
        let names = |syms: &[SymbolNumber]| syms.iter().map(|&sym| self.symbol(sym)).collect::<Vec<_>>();
        let mut words = names(&choice.symbols[..choice.symbols.len() - dot]);
        shorten(&mut words);
        let mut inside = names(self.automaton.body(rule));
        let ends = dot == inside.len();
        if !ends {
            inside.insert(dot, "•".into());
        }
        words.push(format!("{}⟦{}⟧", self.head(rule), inside.join(" ")));
        if ends {
            words.extend(["•".into(), self.symbol(choice.next)]);
        }
        words.join(" ")
    }

    fn fix(&self, choice: &Choice, ambiguous: bool) -> String {
        let automaton = self.automaton;
        let [ending, other] = [choice.reduction, choice.other].map(|item| automaton.rule_of[item]);
        let (next, head) = (self.symbol(choice.next), self.head(ending));
        let is_optional = |rule: RuleId| {
            let head = self.production(rule).map(|id| self.store.productions[id].head);
            let form = head.and_then(|head| self.store.nonterminals[head].term.form());
            automaton.body(rule).is_empty() && matches!(form, Some(Form::Optional(_) | Form::Repeat { .. }))
        };
        if let Some(operator) = choice.unranked {
            let name = self.symbol(automaton.sym(operator));
            return match automaton.columns[operator] {
                Some(_) => format!("say whether {name} is `left`, `right` or `nonassoc`"),
                None => format!("give {name} a level and an associativity, as in `left 5 {name}`"),
            };
        }
        let optional = [ending, other].into_iter().find(|&rule| is_optional(rule));
        match (choice.rival, ambiguous, optional) {
            (_, false, Some(rule)) => format!(
                "the parser must decide that {} is absent too early; write one production with it and one without",
                self.head(rule)
            ),
            (_, false, None) => format!(
                "the choice may depend on what follows {next}, and the parser looks only one token ahead; make the productions differ sooner, or write the body of {head} where it is used"
            ),
            (Rival::Shift, true, _) => format!(
                "to let {next} go with the nearest production, mark the first one `%shift`; or end that one with a closing word"
            ),
            (Rival::Reduce(_), true, _) => {
                "both match the same text in the same place; remove one, or give it a word of its own".into()
            }
        }
    }
}

/// Keeps the end of a long prefix.
fn shorten(words: &mut Vec<String>) {
    const SHOWN: usize = 24;
    if words.len() > SHOWN {
        words.splice(..words.len() - SHOWN, ["…".into()]);
    }
}
