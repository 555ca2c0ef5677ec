//! Explains a conflict to someone who has never heard of LR.

use super::{Glossary, Names, ambiguity};
use crate::error::{Advice, Cited, Wording};
use crate::ids::TerminalId;
use crate::tables::{Automaton, Clash, Column, CoreId, Endlessness, Item, Rival, RuleId, SymbolNumber};
use crate::util::{Gather, Idx, PutAll, bits};
use alloc::string::{String, ToString};
use alloc::{format, vec, vec::Vec};

#[derive(Clone)]
pub(super) struct Choice<'c> {
    pub stack: &'c [CoreId],
    pub symbols: Vec<SymbolNumber>,
    pub next: SymbolNumber,
    pub reduction: Item,
    pub rival: Rival,
    /// The item of the second reading.
    pub other: Item,
    pub unranked: Option<Column>,
}

/// An item that goes on with `column`, by preference of the rule that could also end.
fn shifter(automaton: &Automaton, core: CoreId, column: Column, reduction: Item) -> Item {
    let target = automaton.goto(core, automaton.sym(column)).expect("the conflict has a shift");
    let by_likeness =
        |&item: &Item| (automaton.rule_of[item] != automaton.rule_of[reduction], automaton.dot(item) == 0);
    automaton.kernel(target).iter().map(|item| item.previous()).min_by_key(by_likeness).expect("a kernel has items")
}

impl<'c> Choice<'c> {
    pub fn of(clash: &'c Clash, automaton: &Automaton) -> Option<Self> {
        let &Clash::Choice { ref stack, column, reduction, rival, unranked } = clash else { return None };
        let symbols = stack.iter().filter_map(|&core| automaton.entered_by(core)).gather();
        let other = match rival {
            Rival::Reduce(other) => other,
            Rival::Shift => shifter(automaton, stack[stack.len() - 1], column, reduction),
        };
        Some(Self { stack, symbols, next: automaton.sym(column), reduction, rival, other, unranked })
    }

    /// The items of the two readings. In place of a step between levels, each has the item that the chain leads to.
    pub fn shown(&self, glossary: &Glossary, automaton: &Automaton) -> [Item; 2] {
        [self.reduction, self.other].map(|item| self.past_the_chain(item, glossary, automaton))
    }

    fn past_the_chain(&self, mut item: Item, glossary: &Glossary, automaton: &Automaton) -> Item {
        let column = automaton.column(self.next).index();
        let is_step = |item: Item| glossary.is_step(automaton.rule_of[item]);
        let mut ending = None;
        while is_step(item) {
            let below = self.stack[self.stack.len() - 2];
            let Some(core) = automaton.goto(below, automaton.head_of(item).into()) else { break };
            let kernel = automaton.kernel(core).iter().copied();
            if let Some(reader) = kernel.clone().find(|&it| bits::contains(&automaton.rest_first[it], column)) {
                return reader;
            }
            ending = ending.or(kernel.clone().find(|&it| automaton.rest_nullable[it] && !is_step(it)));
            let Some(looser) = kernel.into_iter().find(|&it| is_step(it)) else { break };
            item = looser;
        }
        ending.unwrap_or(item)
    }
}

impl Names<'_> {
    pub(super) fn endless(&self, ending: Endlessness, first: RuleId, cited: &[Option<Cited>]) -> Wording {
        let head = self.head(first);
        let (title, fix) = match ending {
            Endlessness::Cycle => (
                format!("{head} can consist of nothing but itself, so one input has endless trees"),
                "break the cycle, or do not repeat what can be empty",
            ),
            Endlessness::HiddenLeftRecursion => (
                format!("{head} can begin with itself after empty symbols, so the parser would never stop"),
                "make the symbols before it match some text, or move them",
            ),
        };
        let lines: Vec<_> = cited.iter().flatten().map(|cited| format!("  by {cited}")).gather();
        Wording {
            advice: Advice::General,
            title,
            details: lines.join("\n"),
            fix: fix.into(),
            ambiguous: ending == Endlessness::Cycle,
            for_users: None,
        }
    }

    /// The fix is still to be found.
    pub(super) fn choice(&self, choice: &Choice, cited: &[Option<Cited>], effort: &mut usize) -> Wording {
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
        if let Some((rule, symbol)) = self.automaton.overruled_on(choice.stack) {
            return self.unreachable(title, cited, rule, symbol);
        }
        let example = choice.symbols.iter().flat_map(|&sym| self.example(sym));
        let mut example: Vec<_> = example.chain(["•".into()]).gather();
        shorten(&mut example);
        example.put_all(self.example(choice.next));
        let mut lines = vec![format!("  example: {}", example.join(" "))];
        for ((word, item), cited) in
            ["either", "or"].into_iter().zip(choice.shown(self.glossary, self.automaton)).zip(cited)
        {
            let verb = if self.automaton.after[item] == SymbolNumber::DONE { "ends" } else { "goes on" };
            let cited = cited.as_ref().map_or_else(|| "the whole input".to_string(), Cited::to_string);
            lines.push(format!("  {word} {cited} {verb}:\n      {}", self.reading(choice, item)));
        }
        if let Some(closer) = self.threatened_closer(choice) {
            lines.push(format!(
                "  the operand cannot simply read on, as it would take the {next} of `{}`",
                self.item(closer)
            ));
        }
        let ambiguity = ambiguity::find(self, choice.stack, choice.next, choice.reduction, choice.rival, effort);
        if let Some(ambiguity::Ambiguity { phrase, trees: [first, second], .. }) = &ambiguity {
            lines.push(format!("  so `{phrase}` has two meanings:\n      {first}\n      {second}"));
        }
        Wording {
            advice: Advice::General,
            title,
            details: lines.join("\n"),
            fix: String::new(),
            ambiguous: ambiguity.is_some(),
            for_users: Some(ambiguity.map_or_else(|| self.choice_for_users(choice), |ambiguity| ambiguity.for_users)),
        }
    }

    fn choice_for_users(&self, choice: &Choice) -> String {
        let mut read = Vec::new();
        for &symbol in &choice.symbols {
            read.append(&mut self.example_for_users(symbol));
        }
        shorten(&mut read);
        let place = if read.is_empty() { "at the start".into() } else { format!("after `{}`", read.join(" ")) };
        match self.example_for_users(choice.next).first() {
            Some(next) => format!("{place}, a `{next}` may belong to either of two forms"),
            None => format!("{place}, either of two forms may end the input"),
        }
    }

    /// Why an operand may not read on, if the two readings do not show that.
    fn threatened_closer(&self, choice: &Choice) -> Option<Item> {
        let automaton = self.automaton;
        let rule = automaton.rule_of[choice.reduction];
        let [shown, _] = choice.shown(self.glossary, automaton);
        if choice.rival != Rival::Shift || !automaton.may_read_on(rule) || automaton.after[shown] != SymbolNumber::DONE
        {
            return None;
        }
        automaton.closer_after(rule, automaton.column(choice.next))
    }

    /// No input leads there, so there is no example.
    fn unreachable(&self, title: String, cited: &[Option<Cited>], rule: RuleId, symbol: SymbolNumber) -> Wording {
        let body: String = self.automaton.body(rule).iter().map(|&it| format!(" {}", self.symbol(it))).gather();
        let production = format!("`{} ->{body}`", self.head(rule));
        let symbol = self.symbol(symbol);
        let rivals: Vec<_> = cited.iter().flatten().map(Cited::to_string).gather();
        let details = format!(
            "  between {}\n  no input gets that far, since precedence does not let the parser go on with {symbol} where {production} can end",
            rivals.join(" and ")
        );
        let fix = format!(
            "remove the production that needs {symbol} there; for a chain, give the operands a nonterminal of their own"
        );
        Wording { advice: Advice::General, title, details, fix, ambiguous: false, for_users: None }
    }

    /// The stack, with brackets around the item's production.
    fn reading(&self, choice: &Choice, item: Item) -> String {
        let rule = self.automaton.rule_of[item];
        let dot = self.automaton.dot(item);
        let names = |syms: &[SymbolNumber]| syms.iter().map(|&sym| self.symbol(sym)).gather::<Vec<_>>();
        let mut words = names(&choice.symbols[..choice.symbols.len() - dot]);
        shorten(&mut words);
        let mut inside = names(self.automaton.body(rule));
        let ends = dot == inside.len();
        if !ends {
            inside.insert(dot, "•".into());
        }
        words.push(format!("{}⟦{}⟧", self.head(rule), inside.join(" ")));
        if ends {
            words.put_all(["•".into(), self.symbol(choice.next)]);
        }
        words.join(" ")
    }
}

/// Keeps the end of a long prefix.
fn shorten(words: &mut Vec<String>) {
    const SHOWN: usize = 24;
    if words.len() > SHOWN {
        words.splice(..words.len() - SHOWN, ["…".into()]);
    }
}
