//! The conflicts that precedence leaves: `%expect`, yacc's defaults, and advice in yacc's words.

use super::{Expectation, Grammar, write};
use crate::translation::Remark;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use tlr_runtime::__private::{Advice, Undecided, undecided};
use tlr_runtime::{Conflict, ConflictKind, Limits, Locator};

/// A rule that could end, by its place in the file, and the one that also could unless the rival is a shift.
type Rivals = (usize, Option<usize>);

/// For each pair of rivals, the states and terminals where they meet. `None` until they are looked for, and
/// for a grammar that has other faults, which are reported when it is loaded.
#[derive(Default)]
pub struct Conflicts(Option<BTreeMap<Rivals, BTreeSet<(usize, String)>>>);

impl Conflicts {
    pub fn of(grammar: &Grammar, limits: &Limits) -> Self {
        let notation = write::notation(grammar);
        let places: HashMap<_, _> = grammar.rules.iter().enumerate().map(|(place, rule)| (rule.span, place)).collect();
        let rule = |span| places.get(&notation.origin(span)?).copied();
        let sort = |all: Vec<Undecided>| {
            let mut sorted = BTreeMap::<Rivals, BTreeSet<_>>::new();
            for Undecided { state, terminal, ending, rival } in all {
                let rivals = match (rule(ending), rival.and_then(rule)) {
                    (Some(one), Some(other)) => (one.min(other), Some(one.max(other))),
                    (Some(one), None) => (one, None),
                    (None, _) => continue,
                };
                sorted.entry(rivals).or_default().insert((state, terminal));
            }
            sorted
        };
        Self(undecided(&notation.text, limits).ok().map(sort))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn all(&self) -> impl Iterator<Item = (Rivals, &BTreeSet<(usize, String)>)> {
        self.0.iter().flatten().map(|(&rivals, places)| (rivals, places))
    }

    /// Once for each state and terminal, of all rules or of one.
    fn shift_reduce_count(&self, rule: Option<usize>) -> usize {
        let counted =
            self.all().filter(|&((ending, rival), _)| rival.is_none() && rule.is_none_or(|rule| rule == ending));
        counted.flat_map(|(_, places)| places).collect::<BTreeSet<_>>().len()
    }

    /// Where the number is right, the rules yield.
    pub fn settle_expected(&self, grammar: &mut Grammar, overall: Option<Expectation>) {
        let of_rules = grammar.rules.iter().enumerate().filter_map(|(place, rule)| Some((Some(place), rule.expect?)));
        let all: Vec<_> = overall.map(|overall| (None, overall)).into_iter().chain(of_rules).collect();
        for (rule, (expected, span)) in all.into_iter().filter(|_| !self.is_empty()) {
            let found = self.shift_reduce_count(rule);
            if found != expected {
                let whose = if rule.is_some() { "this rule has" } else { "there are" };
                let message = format!("`%expect {expected}` does not apply: {whose} {found} shift/reduce conflicts");
                grammar.notes.push(Remark::new(span, message));
                continue;
            }
            for ((ending, _), _) in
                self.all().filter(|&((ending, rival), _)| rival.is_none() && rule.is_none_or(|it| it == ending))
            {
                grammar.rules[ending].yields = true;
            }
        }
    }

    /// A shift beats a reduction, and the earlier of two rules the later. Returns what that decided.
    pub fn settle_by_defaults(&self, grammar: &mut Grammar, text: &str) -> Vec<Remark> {
        let (mut decisions, mut locator, count) = (Vec::new(), Locator::new(text), grammar.rules.len());
        for ((ending, rival), places) in self.all() {
            let terminals: BTreeSet<_> = places.iter().map(|(_, terminal)| grammar.spelling(terminal)).collect();
            let at = terminals.into_iter().collect::<Vec<_>>().join(", ");
            let message = match rival {
                None if grammar.rules[ending].yields => continue,
                None => format!(
                    "at {at}, the parser reads on and does not end `{}`",
                    grammar.rules[ending].written(grammar)
                ),
                Some(later) => {
                    let [winner, loser] = [ending, later].map(|rule| grammar.rules[rule].written(grammar));
                    let line = locator.locate(grammar.rules[later].span).line().unwrap_or_default();
                    format!("at {at}, `{winner}` ends and not the later `{loser}` (line {line})")
                }
            };
            decisions.push(Remark::new(grammar.rules[ending].span, message));
            grammar.rules[ending].yields |= rival.is_none();
            for rule in rival.into_iter().flat_map(|later| [ending, later]) {
                grammar.rules[rule].priority = Some(count - rule);
            }
        }
        decisions
    }

    /// Where precedence lets one rule end and another could too, yacc no longer weighs the other against the shift.
    pub fn note_double_endings(grammar: &mut Grammar, limits: &Limits) {
        if grammar.levels.is_empty() {
            return;
        }
        let levels = std::mem::take(&mut grammar.levels);
        let all = Self::of(grammar, limits);
        grammar.levels = levels;
        let mut endings = BTreeMap::<_, Vec<_>>::new();
        for ((ending, _), places) in all.all().filter(|&((_, rival), _)| rival.is_none()) {
            for place in places {
                endings.entry(place).or_default().push(ending);
            }
        }
        let mut noted = BTreeSet::new();
        for ((_, terminal), rules) in endings.into_iter().filter(|(_, rules)| rules.len() > 1) {
            let winner = rules.into_iter().find(|&rule| grammar.may_stop_the_shift(&grammar.rules[rule], terminal));
            if let Some(rule) = winner.filter(|&rule| noted.insert(rule)) {
                let message = format!(
                    "at {}, this rule and another can both end, and the parser can also read on; TLR may choose otherwise than yacc",
                    grammar.spelling(terminal)
                );
                grammar.notes.push(Remark::new(grammar.rules[rule].span, message));
            }
        }
    }

    pub fn advice(&self, conflict: &Conflict, grammar: &Grammar) -> String {
        let own = match conflict.advice() {
            Advice::Level(operator) => {
                format!(
                    "give {0} a precedence, as in `%left {0}`; a later line binds tighter",
                    grammar.spelling(operator)
                )
            }
            Advice::Associativity(operator) => {
                format!("declare {} with `%left`, `%right` or `%nonassoc`", grammar.spelling(operator))
            }
            Advice::Shift(next) => {
                format!(
                    "end the first rule with a closing word, or give it a `%prec` and {} a higher precedence",
                    grammar.spelling(next)
                )
            }
            Advice::Inline(rules) => {
                format!("the parser has to decide too early; write the body of {rules} out where it is used")
            }
            Advice::Unfold => {
                "the parser has to decide too early; `tlr convert` the file, and add `conflicts unfold;`".into()
            }
            Advice::General => conflict.fix().into(),
        };
        match (conflict.kind(), self.shift_reduce_count(None)) {
            (ConflictKind::ShiftReduce, count @ 1..) => {
                format!("{own}. To shift as yacc does, declare `%expect {count}`")
            }
            (ConflictKind::ReduceReduce, _) => {
                format!("{own}. To take the earlier rule as yacc does, use --yacc-defaults")
            }
            _ => own,
        }
    }
}
