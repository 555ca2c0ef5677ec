//! Fixes for conflicts. Each is tried on the grammar before it is offered.

use super::Names;
use super::conflict::Choice;
use crate::error::{Advice, Cited};
use crate::notation::{Form, Term};
use crate::tables::trials::{Remaining, Trial, Trials};
use crate::tables::{Column, Rival, RuleId, SymbolNumber};
use crate::util::Gather;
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
    fn settles(&mut self, change: &Trial) -> bool {
        let is_target = |left: &Remaining| left.rules.iter().any(|&rule| self.targets.contains(&(rule, left.column)));
        matches!(self.trials.after(change), Ok(Some(remaining)) if !remaining.iter().any(is_target))
            && self.trials.spoils_a_rule(change) == Ok(false)
    }

    /// The repetition or group that the first production belongs to. Its author can neither mark nor end that one.
    fn shorthand(&self, choice: &Choice) -> Option<&Term> {
        self.names.glossary.term(self.names.automaton.head_of(choice.reduction).into()).filter(|it| it.is_shorthand())
    }

    /// Nobody wrote a step between levels, so nobody can mark or end it either.
    fn ends_in_step(&self, choice: &Choice) -> bool {
        self.names.glossary.is_step(self.names.automaton.rule_of[choice.reduction])
    }

    fn can_be_closed(&self, choice: &Choice) -> bool {
        self.shorthand(choice).is_none() && !self.ends_in_step(choice) && self.names.automaton.dot(choice.reduction) > 0
    }

    /// What to mark `%shift`, for the first production to yield. A production that ends in `X?` is unfolded into
    /// one with `X` and one without, which has the mark.
    fn production_to_mark(&self, choice: &Choice) -> Option<String> {
        let Some(term) = self.shorthand(choice) else {
            return (!self.ends_in_step(choice)).then(|| "the first one".into());
        };
        let automaton = self.names.automaton;
        let head = automaton.head_of(choice.reduction).into();
        let mut uses = automaton.after.pairs().filter(|&(_, &symbol)| symbol == head);
        let is_always_last = uses.all(|(item, _)| automaton.after[item.next()] == SymbolNumber::DONE);
        let is_left_out = matches!(term.form(), Some(Form::Optional(_))) && automaton.dot(choice.reduction) == 0;
        (is_always_last && is_left_out).then(|| format!("the production that ends in `{term}`"))
    }

    fn level(&mut self, choice: &Choice) -> Option<(Advice, String)> {
        let automaton = self.names.automaton;
        let operator = choice.unranked?;
        let next = automaton.column(choice.next);
        let mut operators = vec![operator];
        if next != operator && automaton.columns[next].is_none() {
            operators.push(next);
        }
        if !self.settles(&Trial::Rank(&operators, SOME_LEVEL)) {
            return None;
        }
        let all: Vec<_> = operators.iter().map(|&it| self.names.symbol(automaton.sym(it))).gather();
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

    /// What to mark `%shift`, if that works.
    fn yielding(&mut self, choice: &Choice) -> Option<String> {
        let ending = self.names.automaton.rule_of[choice.reduction];
        self.production_to_mark(choice).filter(|_| choice.rival == Rival::Shift && self.settles(&Trial::Yield(ending)))
    }

    fn shift(&mut self, choice: &Choice) -> Option<(Advice, String)> {
        let marked = self.yielding(choice)?;
        let next = self.names.symbol(choice.next);
        let mut text = format!("to let {next} go with the nearest production, mark {marked} `%shift`");
        if self.can_be_closed(choice) {
            text += "; or end that one with a closing word";
        }
        Some((Advice::Shift(next), text))
    }

    /// `inlinable` are the rivals that the notation allows it for.
    fn inline(&mut self, inlinable: &[(RuleId, &Cited)]) -> Option<(Advice, String)> {
        let automaton = self.names.automaton;
        let skeleton = self.trials.skeleton;
        let choices = inlinable.chunks(1).chain((inlinable.len() > 1).then_some(inlinable));
        let mut works = |chosen: &&[(RuleId, &Cited)]| {
            let rules: Vec<_> = chosen.iter().map(|&(rule, _)| rule).gather();
            let mentions_one = |user: RuleId| {
                rules.iter().any(|&rule| automaton.body(user).contains(&automaton.rules[rule].head.into()))
            };
            let is_start = |&rule: &RuleId| skeleton.starts.contains(&automaton.rules[rule].head);
            if rules.iter().any(|rule| is_start(rule) || mentions_one(*rule)) {
                return false;
            }
            // It must also bring no conflict of its own.
            let is_ours = |rule: &RuleId| mentions_one(*rule) || self.targets.iter().any(|(target, _)| target == rule);
            let Ok(Some(left)) = self.trials.after(&Trial::Inline(&rules)) else { return false };
            if left.iter().any(|it| it.rules.iter().any(is_ours)) {
                return false;
            }
            let was_there = |before: Vec<Remaining>| left.iter().all(|it| before.contains(it));
            left.is_empty() || self.trials.after(&Trial::Remove(&[])).ok().flatten().is_some_and(was_there)
        };
        let chosen = choices.into_iter().find(|chosen| works(chosen))?;
        let list = chosen.iter().map(|(_, cited)| format!("`{}`", cited.production())).gather::<Vec<_>>().join(" and ");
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
            let marked = self.yielding(choice)?;
            let next = self.names.symbol(choice.next);
            let text =
                format!("{}, or mark {marked} `%shift` to always go on at {next}", self.otherwise(choice, false));
            Some((Advice::Shift(next), text))
        })
    }

    /// What is left to say then.
    pub fn otherwise(&self, choice: &Choice, is_ambiguous: bool) -> String {
        match (is_ambiguous, choice.rival) {
            (true, Rival::Shift) if self.can_be_closed(choice) => "end the first production with a closing word".into(),
            (true, _) => SAME_TEXT.into(),
            (false, _) => format!(
                "the choice may depend on what follows {}, and the parser looks only one token ahead; make the productions differ sooner",
                self.names.symbol(choice.next)
            ),
        }
    }
}
