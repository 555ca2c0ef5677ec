//! Fixes for conflicts. Each is tried on the grammar before it is offered.

use super::Names;
use super::conflict::Choice;
use crate::error::{Advice, Cited};
use crate::tables::trials::{Change, Remaining, Trials};
use crate::tables::{Column, Rival, RuleId};
use alloc::string::String;
use alloc::{format, vec, vec::Vec};

/// The level that advice shows.
const SOME_LEVEL: u32 = 5;

pub(super) const SAME_TEXT: &str =
    "both match the same text in the same place; remove one, or give it a word of its own";

pub(super) struct Adviser<'a, 't> {
    pub names: &'a Names<'a>,
    pub trials: &'a mut Trials<'t>,
    /// What a fix must settle: a rule that could end, and the terminal.
    pub targets: Vec<(RuleId, Column)>,
    /// Says whether `conflicts unfold` settles all, if that can be asked for.
    pub unfolding_helps: &'a mut dyn FnMut() -> bool,
}

impl Adviser<'_, '_> {
    fn settles(&mut self, change: &Change) -> bool {
        let is_target = |left: &Remaining| left.rules.iter().any(|&rule| self.targets.contains(&(rule, left.column)));
        matches!(self.trials.after(change), Ok(Some(remaining)) if !remaining.iter().any(is_target))
    }

    fn level(&mut self, choice: &Choice) -> Option<(Advice, String)> {
        let (automaton, operator) = (self.names.automaton, choice.unranked?);
        let next = automaton.column(choice.next);
        let mut operators = vec![operator];
        operators.extend((next != operator && automaton.columns[next].is_none()).then_some(next));
        self.settles(&Change::Rank(&operators, SOME_LEVEL)).then_some(())?;
        let all: Vec<_> = operators.iter().map(|&it| self.names.symbol(automaton.sym(it))).collect();
        let name = all[0].clone();
        Some(match automaton.columns[operator] {
            Some(_) => {
                (Advice::Associativity(name.clone()), format!("say whether {name} is `left`, `right` or `nonassoc`"))
            }
            None => {
                let text = format!(
                    "give {} a level and an associativity, as in `left {SOME_LEVEL} {name}`",
                    all.join(" and ")
                );
                (Advice::Level(name), text)
            }
        })
    }

    fn shift(&mut self, choice: &Choice) -> Option<(Advice, String)> {
        let (next, ending) = (self.names.symbol(choice.next), self.names.automaton.rule_of[choice.reduction]);
        (choice.rival == Rival::Shift && self.settles(&Change::Yield(ending))).then(|| {
            let text = format!("to let {next} go with the nearest production, mark the first one `%shift`; or end that one with a closing word");
            (Advice::Shift(next), text)
        })
    }

    /// `inlinable` are the rivals that the notation allows it for.
    fn inline(&mut self, inlinable: &[(RuleId, &Cited)]) -> Option<(Advice, String)> {
        let (automaton, skeleton) = (self.names.automaton, self.trials.skeleton);
        let choices = inlinable.chunks(1).chain((inlinable.len() > 1).then_some(inlinable));
        let mut works = |chosen: &&[(RuleId, &Cited)]| {
            let rules: Vec<_> = chosen.iter().map(|&(rule, _)| rule).collect();
            let mentions_one = |user: RuleId| {
                rules.iter().any(|&rule| automaton.body(user).contains(&automaton.rules[rule].head.into()))
            };
            let is_start = |&rule: &RuleId| skeleton.starts.contains(&automaton.rules[rule].head);
            if rules.iter().any(|rule| is_start(rule) || mentions_one(*rule)) {
                return false;
            }
            // It must also bring no conflict of its own.
            let is_ours = |rule: &RuleId| mentions_one(*rule) || self.targets.iter().any(|(target, _)| target == rule);
            let Ok(Some(left)) = self.trials.after(&Change::Inline(&rules)) else { return false };
            if left.iter().any(|it| it.rules.iter().any(is_ours)) {
                return false;
            }
            let was_there = |before: Vec<Remaining>| left.iter().all(|it| before.contains(it));
            left.is_empty() || self.trials.after(&Change::Remove(&[])).ok().flatten().is_some_and(was_there)
        };
        let chosen = choices.into_iter().find(|chosen| works(chosen))?;
        let list =
            chosen.iter().map(|(_, cited)| format!("`{}`", cited.production())).collect::<Vec<_>>().join(" and ");
        Some((Advice::Inline(list.clone()), format!("the parser has to decide too early; mark {list} `inline`")))
    }

    /// `None` if nothing that was tried works.
    pub fn fix(
        &mut self,
        choice: &Choice,
        is_ambiguous: bool,
        inlinable: &[(RuleId, &Cited)],
    ) -> Option<(Advice, String)> {
        let by_level = self.level(choice);
        if is_ambiguous {
            return by_level.or_else(|| self.shift(choice));
        }
        let unfold = || {
            (Advice::Unfold, "the parser has to decide too early; let it put that off, with `conflicts unfold;`".into())
        };
        let keeps_language =
            by_level.or_else(|| self.inline(inlinable)).or_else(|| (self.unfolding_helps)().then(unfold));
        keeps_language.or_else(|| {
            let (advice, _) = self.shift(choice)?;
            let (sooner, next) = (self.otherwise(choice, false), self.names.symbol(choice.next));
            Some((advice, format!("{sooner}, or mark the first one `%shift` to always go on at {next}")))
        })
    }

    /// What is left to say then.
    pub fn otherwise(&self, choice: &Choice, is_ambiguous: bool) -> String {
        match (is_ambiguous, choice.rival) {
            (true, Rival::Reduce(_)) => SAME_TEXT.into(),
            (true, Rival::Shift) => "end the first production with a closing word".into(),
            (false, _) => format!(
                "the choice may depend on what follows {}, and the parser looks only one token ahead; make the productions differ sooner",
                self.names.symbol(choice.next)
            ),
        }
    }
}
