//! Explains a conflict to someone who has never heard of LR.

use super::{Citations, Glossary, Names, ambiguity};
use crate::error::{Advice, Cited, Conflict, ConflictKind, Report, Wording};
use crate::ids::TerminalId;
use crate::limits::{Budget, Limits};
use crate::notation::{Form, Term};
use crate::tables::{Automaton, Clash, Column, CoreId, Ending, Item, Rival, RuleId, Skeleton, SymbolNumber};
use alloc::string::{String, ToString};
use alloc::{format, sync::Arc, vec, vec::Vec};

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

/// A clash, with the user's productions for its rules.
struct Cause {
    clash: Clash,
    cited: Vec<Option<Cited>>,
}

/// An item that goes on with `column`, by preference of the rule that could also end.
fn shifter(automaton: &Automaton, core: CoreId, column: Column, reduction: Item) -> Item {
    let target = automaton.goto(core, automaton.sym(column)).expect("the conflict has a shift");
    let by_likeness =
        |&item: &Item| (automaton.rule_of[item] != automaton.rule_of[reduction], automaton.dot(item) == 0);
    automaton.kernel(target).iter().map(|item| item.previous()).min_by_key(by_likeness).expect("a kernel has items")
}

impl<'c> Choice<'c> {
    fn of(clash: &'c Clash, automaton: &Automaton) -> Option<Self> {
        let &Clash::Choice { ref stack, column, reduction, rival, unranked } = clash else { return None };
        let symbols = stack.iter().filter_map(|&core| automaton.entered_by(core)).collect();
        let other = match rival {
            Rival::Reduce(other) => other,
            Rival::Shift => shifter(automaton, stack[stack.len() - 1], column, reduction),
        };
        Some(Self { stack, symbols, next: automaton.sym(column), reduction, rival, other, unranked })
    }
}

impl Citations<'_> {
    /// The caller may only want their kind, so examples are searched for when they are first asked
    /// for. Until then they keep the skeleton, which is far smaller than its automaton.
    pub(crate) fn conflicts(&self, clashes: Vec<Clash>, skeleton: Skeleton) -> Vec<Conflict> {
        let causes: Vec<_> = clashes.into_iter().map(|clash| self.cause(clash)).collect();
        let summary = |cause: &Cause| {
            let kind = match cause.clash {
                Clash::Endless(..) => ConflictKind::Endless,
                Clash::Choice { rival: Rival::Reduce(_), .. } => ConflictKind::ReduceReduce,
                Clash::Choice { rival: Rival::Shift, .. } => ConflictKind::ShiftReduce,
            };
            let mut productions: Vec<_> = cause.cited.iter().flatten().cloned().collect();
            productions.dedup();
            (kind, productions)
        };
        let summaries: Vec<_> = causes.iter().map(summary).collect();
        let glossary = self.glossary.clone();
        let report = Arc::new(Report::deferred(move || {
            let automaton = Automaton::new(skeleton.clone(), &mut Budget::new(&Limits::highest()));
            word(&glossary, &automaton.expect("it was built before"), &causes)
        }));
        let conflict = |(place, (kind, productions))| Conflict { kind, productions, report: report.clone(), place };
        let mut conflicts: Vec<_> = summaries.into_iter().enumerate().map(conflict).collect();
        conflicts.sort_by_key(|conflict| conflict.productions.first().map(Cited::written));
        conflicts
    }

    fn cause(&self, clash: Clash) -> Cause {
        let rules = match (&clash, Choice::of(&clash, self.automaton)) {
            (Clash::Endless(_, rules), _) => rules.clone(),
            (_, choice) => {
                choice.iter().flat_map(|it| [it.reduction, it.other]).map(|it| self.automaton.rule_of[it]).collect()
            }
        };
        Cause { cited: rules.into_iter().map(|rule| self.cite(rule)).collect(), clash }
    }
}

fn word(glossary: &Glossary, automaton: &Automaton, causes: &[Cause]) -> Vec<Wording> {
    let names = Names::new(glossary, automaton);
    let mut effort = SEARCH_EFFORT;
    let word = |Cause { clash, cited }: &Cause| match clash {
        Clash::Endless(ending, rules) => Some(names.endless(*ending, rules[0], cited)),
        Clash::Choice { .. } => Some(names.choice(&Choice::of(clash, automaton)?, cited, &mut effort)),
    };
    causes.iter().filter_map(word).collect()
}

impl Names<'_> {
    fn endless(&self, ending: Ending, first: RuleId, cited: &[Option<Cited>]) -> Wording {
        let head = self.head(first);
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
        let lines: Vec<_> = cited.iter().flatten().map(|cited| format!("  by {cited}")).collect();
        Wording {
            advice: Advice::General,
            title,
            details: lines.join("\n"),
            fix: fix.into(),
            ambiguous: ending == Ending::Cycle,
        }
    }

    fn choice(&self, choice: &Choice, cited: &[Option<Cited>], effort: &mut usize) -> Wording {
        let at_end = self.glossary.terminal(choice.next) == Some(TerminalId::END);
        let next = if at_end { "the end of input".to_string() } else { self.symbol(choice.next) };
        let title = match (choice.rival, choice.unranked) {
            (_, Some(operator)) => {
                format!("nothing says how tightly {} binds", self.symbol(self.automaton.sym(operator)))
            }
            (Rival::Shift, _) => {
                let head = self.head(self.automaton.rule_of[choice.reduction]);
                format!("at {next}, the parser cannot tell whether {head} ends here")
            }
            (Rival::Reduce(_), _) => format!("at {next}, the parser cannot tell which of two productions it has read"),
        };
        let example = choice.symbols.iter().flat_map(|&sym| self.example(sym));
        let mut example: Vec<_> = example.chain(["•".into()]).collect();
        shorten(&mut example);
        example.extend(self.example(choice.next));
        let mut lines = vec![format!("  example: {}", example.join(" "))];
        for ((word, item), cited) in [("either", choice.reduction), ("or", choice.other)].into_iter().zip(cited) {
            let verb = if self.automaton.after[item] == SymbolNumber::DONE { "ends" } else { "goes on" };
            let cited = cited.as_ref().map_or_else(|| "the whole input".to_string(), Cited::to_string);
            lines.push(format!("  {word} {cited} {verb}:\n      {}", self.reading(choice, item)));
        }
        let ambiguity = ambiguity::find(self, choice.stack, choice.next, choice.reduction, choice.rival, effort);
        if let Some(ambiguity::Ambiguity { phrase, trees: [first, second] }) = &ambiguity {
            lines.push(format!("  so `{phrase}` has two meanings:\n      {first}\n      {second}"));
        }
        let fix = self.fix(choice, ambiguity.is_some());
        let advice = match (choice.unranked, choice.rival) {
            (Some(operator), _) if self.automaton.columns[operator].is_some() => {
                Advice::Associativity(self.symbol(self.automaton.sym(operator)))
            }
            (Some(operator), _) => Advice::Level(self.symbol(self.automaton.sym(operator))),
            (None, Rival::Shift) if ambiguity.is_some() => Advice::Shift(self.symbol(choice.next)),
            _ => Advice::General,
        };
        Wording { advice, title, details: lines.join("\n"), fix, ambiguous: ambiguity.is_some() }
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
            let form = self.glossary.term(automaton.rules[rule].head.into()).and_then(Term::form);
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
