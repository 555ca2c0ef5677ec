//! Groups a grammar's conflicts by the production that they share, and words one report for each group.

use super::advice::Adviser;
use super::conflict::Choice;
use super::{Citations, Glossary, Names};
use crate::error::{Advice, Cited, Conflict, ConflictKind, Report, Wording};
use crate::ids::ProductionId;
use crate::limits::{Budget, Limit, LimitExceeded, Limits};
use crate::tables::trials::{Remaining, Trials};
use crate::tables::{Automaton, Clash, Clashes, Rival, RuleId, Skeleton};
use crate::util::{Gather, Idx, IndexVec, PutAll, sort_by_key};
use alloc::string::ToString;
use alloc::{format, sync::Arc, vec, vec::Vec};
use core::cmp::Reverse;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// Steps that all the searches for ambiguity in one report may take.
const SEARCH_EFFORT: usize = 600_000;
/// The search for a culprit may take so many times the work of one check, and so may the trials of fixes.
const TRIALS_PER_CHECK: usize = 4;
const MOST_NAMED: usize = 4;

/// Says whether the grammar would pass with `conflicts unfold`.
pub(crate) type UnfoldingHelps = Arc<dyn Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe>;

/// A clash, with the user's productions for its rules.
pub(crate) struct CitedClash {
    clash: Clash,
    rules: Vec<RuleId>,
    pub cited: Vec<Option<Cited>>,
    can_inline: Vec<bool>,
    /// The first production has `%prec none`, so no terminal's level would be its own.
    refuses_level: bool,
}

impl CitedClash {
    fn cites(&self, production: &Cited) -> bool {
        self.cited.iter().flatten().any(|cited| cited == production)
    }

    /// Whether it can be in a group that this production leads.
    fn shares(&self, production: &Cited) -> bool {
        !self.stands_alone() && self.cites(production)
    }

    /// Whether its report already names its whole cause.
    fn stands_alone(&self) -> bool {
        !matches!(self.clash, Clash::Choice { unranked: None, .. })
    }
}

/// Why some productions lead a group.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Blame {
    /// Without any one of them the grammar has no conflict.
    Proven,
    /// The delta added them.
    Added,
    /// Each conflict of the group has it.
    Shared,
}

struct ConflictGroup {
    /// The example is first.
    causes: Vec<CitedClash>,
    /// With the causes that have no example.
    count: usize,
    leaders: Vec<Cited>,
    blame: Blame,
}

/// The conflicts of one layout of a grammar.
pub(crate) struct Findings {
    pub causes: Vec<CitedClash>,
    /// For each cause that has no example, the production that could end.
    pub left_out: Vec<ProductionId>,
    /// The limit that the search for an unfolding ran into.
    pub unfolding_stopped_at: Option<LimitExceeded>,
    /// The written production of each rule.
    written: IndexVec<RuleId, Option<ProductionId>>,
    glossary: Glossary,
    skeleton: Skeleton,
}

impl Citations<'_> {
    pub(crate) fn findings(&self, clashes: &Clashes, skeleton: Skeleton) -> Findings {
        let cause = |clash: &Clash| {
            let rules = match (clash, Choice::of(clash, self.automaton)) {
                (Clash::Endless(_, rules), _) => rules.clone(),
                (_, Some(choice)) => {
                    choice.shown(&self.glossary, self.automaton).map(|item| self.automaton.rule_of[item]).into()
                }
                (_, None) => Vec::new(),
            };
            let cited = rules.iter().map(|&rule| self.cite(rule)).gather();
            let can_inline = rules.iter().map(|&rule| self.can_inline(rule)).gather();
            let refuses_level = rules.first().is_some_and(|&rule| self.refuses_level(rule));
            CitedClash { clash: clash.clone(), rules, cited, can_inline, refuses_level }
        };
        Findings {
            causes: clashes.causes.iter().map(cause).gather(),
            left_out: clashes
                .left_out
                .iter()
                .filter_map(|it| self.written(self.automaton.rule_of[it.reduction]))
                .gather(),
            unfolding_stopped_at: None,
            written: skeleton.rules.ids().map(|rule| self.written(rule)).gather(),
            glossary: self.glossary.clone(),
            skeleton,
        }
    }
}

fn take_those(causes: &mut Vec<CitedClash>, is_wanted: &dyn Fn(&CitedClash) -> bool) -> Vec<CitedClash> {
    let mut taken = Vec::new();
    for cause in core::mem::take(causes) {
        if is_wanted(&cause) {
            taken.push(cause);
        } else {
            causes.push(cause);
        }
    }
    taken
}

/// The last of the productions that the most causes share, if any two share one.
fn most_shared(causes: &[CitedClash]) -> Option<Cited> {
    let mut best = None;
    let mut most = 2;
    for cause in causes {
        for production in cause.cited.iter().flatten() {
            let share = causes.iter().filter(|cause| cause.shares(production)).count();
            if share >= most {
                most = share;
                best = Some(production);
            }
        }
    }
    best.cloned()
}

fn trial_budget(limits: &Limits) -> Budget {
    Budget::new(&limits.with(Limit::Work, limits.get(Limit::Work).saturating_mul(TRIALS_PER_CHECK)))
}

impl Findings {
    /// The productions that each are enough to remove. Conflicts that only `excused` productions have do not count.
    pub fn culprits(
        &self,
        automaton: &Automaton,
        is_excused: &dyn Fn(ProductionId) -> bool,
        limits: &Limits,
    ) -> Vec<ProductionId> {
        // The rules that are under way in many examples are looked at first.
        let mut weights = IndexVec::<RuleId, usize>::filled(0, automaton.rules.len());
        for cause in &self.causes {
            let Clash::Choice { stack, .. } = &cause.clash else { return Vec::new() };
            for &core in stack {
                for &item in automaton.kernel(core) {
                    weights[automaton.rule_of[item]] += 1;
                }
            }
            for &rule in &cause.rules {
                weights[rule] += 1;
            }
        }
        let mut suspects: Vec<_> = self.skeleton.rules.ids().filter(|&rule| self.written[rule].is_some()).gather();
        sort_by_key(&mut suspects, |&rule| Reverse((weights[rule], rule)));
        let is_excused = |rule: &RuleId| self.written.get(rule.index()).copied().flatten().is_some_and(is_excused);
        let mut trials = Trials { automaton, skeleton: &self.skeleton, budget: trial_budget(limits) };
        let found = trials.culprits(&suspects, &|left: &Remaining| !left.rules.iter().all(is_excused));
        // One that only leads to the rules in conflict is named if nothing nearer can be.
        let is_near =
            |&(cut_off, rule): &(usize, RuleId)| cut_off == 0 || self.causes.iter().any(|it| it.rules.contains(&rule));
        let has_near = found.iter().any(is_near);
        found.iter().filter(|it| is_near(it) || !has_near).filter_map(|&(_, rule)| self.written[rule]).gather()
    }

    fn groups(&mut self, culprits: Vec<Cited>, added: Vec<Cited>) -> Vec<ConflictGroup> {
        let mut causes = core::mem::take(&mut self.causes);
        let mut groups = Vec::new();
        let group = |mut causes: Vec<CitedClash>, leaders: Vec<Cited>, blame| {
            let length =
                |cause: &CitedClash| if let Clash::Choice { stack, .. } = &cause.clash { stack.len() } else { 0 };
            sort_by_key(&mut causes, |cause| {
                (!leaders.first().is_some_and(|it| cause.cites(it)), !cause.stands_alone(), length(cause))
            });
            ConflictGroup { count: causes.len(), causes, leaders, blame }
        };
        if !culprits.is_empty() {
            let count = causes.len() + core::mem::take(&mut self.left_out).len();
            return vec![ConflictGroup { count, ..group(causes, culprits, Blame::Proven) }];
        }
        if !added.is_empty() {
            if added.len() > 1 {
                for leader in &added {
                    let own = take_those(&mut causes, &|cause| cause.cites(leader));
                    if !own.is_empty() {
                        groups.push(group(own, vec![leader.clone()], Blame::Added));
                    }
                }
            }
            if !causes.is_empty() {
                groups.push(group(causes, added, Blame::Added));
            }
            return groups;
        }
        while let Some(leader) = most_shared(&causes) {
            let own = take_those(&mut causes, &|cause| cause.shares(&leader));
            groups.push(group(own, vec![leader], Blame::Shared));
        }
        for cause in causes {
            groups.push(group(vec![cause], Vec::new(), Blame::Shared));
        }
        groups
    }

    /// The caller may only want their kind, so examples and fixes are searched for when they are first
    /// asked for. Until then they keep the skeleton, which is far smaller than its automaton.
    pub fn report(
        mut self,
        culprits: Vec<Cited>,
        added: Vec<Cited>,
        unfolding: Option<UnfoldingHelps>,
        limits: Limits,
    ) -> Vec<Conflict> {
        let mut groups = self.groups(culprits, added);
        let place = |group: &ConflictGroup| group.causes[0].cited.iter().flatten().next().map(Cited::written);
        sort_by_key(&mut groups, |group| (Reverse(group.count), place(group)));
        let summaries: Vec<_> = groups.iter().map(ConflictGroup::summary).gather();
        let Self { glossary, skeleton, left_out, unfolding_stopped_at, .. } = self;
        let report = Arc::new(Report::deferred(move || {
            let automaton =
                &Automaton::new(skeleton.clone(), &mut Budget::new(&Limits::highest())).expect("it was built before");
            let names = &Names::new(&glossary, automaton);
            let mut effort = SEARCH_EFFORT;
            let mut helps = None;
            let trials = &mut Trials { automaton, skeleton: &skeleton, budget: trial_budget(&limits) };
            let unfolding_helps = &mut || *helps.get_or_insert_with(|| unfolding.as_ref().is_some_and(|ask| ask()));
            let mut adviser = Adviser { names, trials, targets: Vec::new(), unfolding_helps };
            let mut wordings: Vec<_> = groups.iter().map(|group| group.word(&mut adviser, &mut effort)).gather();
            if let (Some(exceeded), Some(first)) = (unfolding_stopped_at, wordings.first_mut()) {
                first.details += &format!("\n  the search for a way to decide this later gave up, as {exceeded}");
            }
            wordings
        }));
        let count = summaries.len();
        let conflict = |(place, (kind, productions, leaders))| {
            let left_out = if place + 1 == count { left_out.len() } else { 0 };
            Conflict { kind, productions, leaders, left_out, report: report.clone(), place }
        };
        summaries.into_iter().enumerate().map(conflict).gather()
    }
}

impl ConflictGroup {
    fn summary(&self) -> (ConflictKind, Vec<Cited>, Vec<Cited>) {
        let example = &self.causes[0];
        let kind = match example.clash {
            Clash::Endless(..) => ConflictKind::Endless,
            Clash::Choice { rival: Rival::Reduce(_), .. } => ConflictKind::ReduceReduce,
            Clash::Choice { rival: Rival::Shift, .. } => ConflictKind::ShiftReduce,
        };
        let mut productions: Vec<_> = example.cited.iter().flatten().cloned().gather();
        productions.dedup();
        let leaders: Vec<_> = self.leaders.iter().take(MOST_NAMED).cloned().gather();
        productions.put_all(leaders.iter().filter(|leader| !example.cites(leader)).cloned());
        (kind, productions, if self.leads() { leaders } else { Vec::new() })
    }

    /// One conflict that cites its cause needs no heading, unless a delta brought it.
    fn leads(&self) -> bool {
        let is_plain = self.count == 1
            && (self.causes[0].stands_alone() || self.leaders.iter().any(|it| self.causes[0].cites(it)));
        !self.leaders.is_empty() && (self.blame == Blame::Added || !is_plain)
    }

    fn word(&self, adviser: &mut Adviser, effort: &mut usize) -> Wording {
        let example = &self.causes[0];
        let names = adviser.names;
        let wording = match (&example.clash, Choice::of(&example.clash, names.automaton)) {
            (Clash::Endless(ending, rules), _) => names.endless(*ending, rules[0], &example.cited),
            (_, choice) => self.word_choice(&choice.expect("it is not endless"), adviser, effort),
        };
        let named = |leaders: &[Cited], joint| {
            leaders.iter().take(MOST_NAMED).map(Cited::to_string).gather::<Vec<_>>().join(joint)
        };
        if !self.leads() {
            let unseen: Vec<_> = self.leaders.iter().filter(|leader| !example.cites(leader)).cloned().gather();
            let also =
                (!unseen.is_empty()).then(|| format!("\n  it would also go away without {}", named(&unseen, ", or ")));
            return Wording { details: wording.details + &also.unwrap_or_default(), ..wording };
        }
        let conflicts = if self.count == 1 { "a conflict".into() } else { format!("{} conflicts", self.count) };
        let title = match (self.blame, &self.leaders[..]) {
            (Blame::Added, [only]) => format!("adding {only} makes {conflicts}"),
            (Blame::Added, all) if all.len() > MOST_NAMED => {
                format!("adding {} and others makes {conflicts}", named(all, ", "))
            }
            (Blame::Added, all) => format!("adding {} makes {conflicts}", named(all, " and ")),
            (Blame::Proven, all) => format!("{} causes {conflicts}", all[0]),
            (Blame::Shared, all) => format!("{} is in {conflicts}", all[0]),
        };
        let others = match &self.leaders[1..] {
            others @ [_, ..] if self.blame == Blame::Proven => {
                format!("  the grammar would also pass without {}\n", named(others, ", or "))
            }
            _ => "".into(),
        };
        let opening = if self.count == 1 { "" } else { "for one, " };
        Wording { details: format!("{others}  {opening}{}\n{}", wording.title, wording.details), title, ..wording }
    }

    fn word_choice(&self, choice: &Choice, adviser: &mut Adviser, effort: &mut usize) -> Wording {
        let example = &self.causes[0];
        let wording = adviser.names.choice(choice, &example.cited, effort);
        // No input reaches such a conflict, so a choice by precedence takes nothing from the language.
        let is_unreachable = !wording.fix.is_empty();
        let target = |cause: &CitedClash| {
            if let Clash::Choice { column, .. } = cause.clash { Some((cause.rules[0], column)) } else { None }
        };
        adviser.targets = self.causes.iter().filter_map(target).gather();
        let mut inlinable = Vec::new();
        for place in 0..if choice.rival == Rival::Shift { 1 } else { 2 } {
            if let Some(cited) = &example.cited[place]
                && example.can_inline[place]
            {
                inlinable.push((example.rules[place], cited));
            }
        }
        let choice = &Choice { unranked: choice.unranked.filter(|_| !example.refuses_level), ..choice.clone() };
        let (advice, fix) = adviser.fix(choice, wording.ambiguous || is_unreachable, &inlinable).unwrap_or_else(|| {
            match &self.leaders[..] {
                _ if is_unreachable => (Advice::General, wording.fix.clone()),
                [leader, ..] if self.leads() && self.blame == Blame::Proven => {
                    (Advice::General, format!("remove or rewrite `{}`", leader.production()))
                }
                _ => (Advice::General, adviser.otherwise(choice, wording.ambiguous)),
            }
        });
        Wording { advice, fix, ..wording }
    }
}
