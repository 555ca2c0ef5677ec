//! The texts on which the scanner could choose a terminal over the one that it chose before.
//!
//! It follows the rules of `lexer/scan.rs`, on one automaton of all the terminals. A token that a hook or a closing text
//! ends is taken to match any text that begins with its opening.

use crate::dfa::{Matcher, TextGraph, TextNode, build_dfa};
use crate::error::GrammarError;
use crate::ids::TerminalId;
use crate::limits::{Budget, Limit, LimitExceeded};
use crate::notation::{Pattern, Scanning};
use crate::store::{Standing, Store, Terminal};
use crate::util::{Gather, IndexVec, Map, Set, is_in_word, sort_by_key};
use alloc::{format, string::String, vec::Vec};

/// Where a terminal wins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum When {
    Always,
    /// Where the parser accepts it.
    Accepted,
    /// Where the parser accepts it and a verbatim token, so that no other terminals count.
    BesideVerbatim,
}

/// A text that a terminal takes from a *victim*.
pub(super) struct Theft {
    /// `None` if it takes the place of whatever is there.
    pub victim: Option<TerminalId>,
    pub text: String,
    pub when: When,
    /// If the text is longer than the victim, the terminals that the rest of it could begin with.
    pub next: Vec<TerminalId>,
}

impl Theft {
    pub fn new(victim: Option<TerminalId>, text: &str, when: When) -> Self {
        Self { victim, text: text.into(), when, next: Vec::new() }
    }
}

/// One for each victim and each `When`.
type Thefts = Map<(TerminalId, When), Theft>;

fn note(thefts: &mut Thefts, victim: TerminalId, when: When, text: &dyn Fn() -> String) {
    thefts.get_or_insert_with((victim, when), || Theft::new(Some(victim), &text(), when));
}

/// Says which terminals can come after one. `None` if any can.
pub(super) type Followers<'f> = &'f dyn Fn(TerminalId) -> Option<Vec<TerminalId>>;

/// Terminals have the new grammar's numbers.
pub(super) struct Rivals<'r> {
    store: &'r Store,
    /// What each terminal was, if the old grammar has it with the same pattern.
    pub before: IndexVec<TerminalId, Option<&'r Terminal>>,
    /// Those of the old grammar.
    pub verbatim: Vec<TerminalId>,
    /// The old tokens that only another lexer makes, whose text could be anything.
    foreign: Vec<TerminalId>,
    graph: TextGraph,
    nodes_of: IndexVec<TerminalId, Vec<TextNode>>,
    followers: Followers<'r>,
    /// For each victim, the characters that can come after it. `None` if any can.
    next_characters: Map<TerminalId, Option<Vec<char>>>,
}

fn has(terminal: &Terminal, property: fn(&Pattern) -> bool) -> bool {
    terminal.pattern.as_deref().is_some_and(property)
}

fn has_open_end(pattern: &Pattern) -> bool {
    pattern.regex.is_some() && (pattern.hook.is_some() || pattern.runs_on())
}

/// Whether it is a candidate wherever its regex matches.
fn is_unconditional(terminal: &Terminal) -> bool {
    !terminal.is_soft() && !has(terminal, |it| it.needs_more_than_regex() || it.is_modal())
}

fn is_foreign(terminal: &Terminal) -> bool {
    terminal.pattern.is_none() && !terminal.term.is_literal()
}

fn matcher(terminal: &Terminal) -> Result<Option<Matcher>, GrammarError> {
    match terminal.pattern.as_deref().filter(|pattern| has_open_end(pattern)).and_then(|it| it.regex.as_ref()) {
        // The line break ends a comment that the regex may end in, and is nothing in that mode.
        Some(opening) => Terminal::of_regex(&terminal.term, &format!("(?:{opening}(?x)\n)(?s:.)*")).matcher(),
        None => terminal.matcher(),
    }
}

/// How far a search for a longer match has got.
#[derive(Clone, Copy)]
struct Overtaking {
    node: TextNode,
    /// Some old terminal has matched more than the victim, which then lost before too.
    is_outrun: bool,
    /// The victim would end inside a word.
    splits_word: bool,
    from: Step,
    character: char,
}

#[derive(Clone, Copy)]
enum Step {
    /// From the node at which the victim ends.
    First(TextNode),
    /// From an earlier place in the search.
    After(usize),
}

impl<'r> Rivals<'r> {
    pub fn new(
        old: &'r Store,
        store: &'r Store,
        followers: Followers<'r>,
        budget: &mut Budget,
    ) -> Result<Self, GrammarError> {
        let mut terminals: Vec<_> = store.live_terminals().gather();
        sort_by_key(&mut terminals, |(_, terminal)| terminal.rank());
        let mut before = IndexVec::filled(None, store.terminals.len());
        let mut matchers = Vec::new();
        let mut verbatim = Vec::new();
        let mut foreign = Vec::new();
        for &(id, terminal) in &terminals {
            before[id] = old.same_terminal(store, id).map(|id| &old.terminals[id]);
            if let Some(matcher) = matcher(terminal)? {
                matchers.push((matcher, terminal.accept(id)));
            }
            if before[id].is_some_and(|was| has(was, |pattern| pattern.is_verbatim)) {
                verbatim.push(id);
            }
            if before[id].is_some_and(|was| is_foreign(was) && was.mentions > 0) {
                foreign.push(id);
            }
        }
        // The grammar's own automaton may lack its literals, and has no open ends.
        let room = budget.limits.get(Limit::RegexBytes).saturating_mul(8);
        let dfa = build_dfa(&matchers, room).map_err(|_| budget.limits.exceeded(Limit::RegexBytes))?;
        budget.spend(dfa.view().bytes())?;
        let graph = TextGraph::new(dfa.view());
        let mut nodes_of = IndexVec::filled(Vec::new(), store.terminals.len());
        for node in graph.nodes() {
            for &terminal in graph.matches(node) {
                nodes_of[terminal].push(node);
            }
        }
        Ok(Self { store, before, verbatim, foreign, graph, nodes_of, followers, next_characters: Map::new() })
    }

    /// The old terminals that now win a tie which they lost.
    pub fn promoted(&self) -> Set<TerminalId> {
        let mut promoted = Set::new();
        for node in self.graph.nodes() {
            let mut best = None;
            for &terminal in self.graph.matches(node).iter().rev() {
                let Some(rank) = self.before[terminal].map(Terminal::rank) else { continue };
                if best.is_some_and(|best| rank > best) {
                    promoted.insert(terminal);
                } else {
                    best = Some(rank);
                }
            }
        }
        promoted
    }

    fn is_victim(&self, terminal: TerminalId) -> bool {
        self.before[terminal].is_some_and(|was| was.mentions > 0 || was.is_skip())
    }

    /// Whether it wins a tie in which it is the best, even where the parser does not accept it.
    fn always_competes(&self, terminal: &Terminal) -> bool {
        let is_unaccepted_too =
            self.store.scanning == Scanning::Longest || terminal.standing == Standing::Reserved || terminal.is_skip();
        is_unaccepted_too && !terminal.is_soft() && !has(terminal, |it| it.is_adjacent || it.is_modal())
    }

    /// Whether any other terminal that is in use matches its text, or the beginning of that.
    pub fn has_other_reading(&self, literal: TerminalId) -> bool {
        let is_used = |terminal: &Terminal| terminal.mentions > 0 || terminal.is_skip();
        let is_other = |&other: &TerminalId| other != literal && is_used(&self.store.terminals[other]);
        let approach = self.graph.leading_to(&self.nodes_of[literal]);
        approach.iter().any(|&node| self.graph.matches(node).iter().any(is_other))
            || self.store.live_terminals().any(|(_, terminal)| is_foreign(terminal) && is_used(terminal))
    }

    pub fn thefts(&mut self, thief: TerminalId, budget: &mut Budget) -> Result<Vec<Theft>, LimitExceeded> {
        let terminal = &self.store.terminals[thief];
        if has(terminal, Pattern::is_modal) {
            return Ok(Vec::from([Theft::new(None, "", When::Accepted)]));
        }
        let in_a_tie = if self.always_competes(terminal) { When::Always } else { When::Accepted };
        let mut thefts = Map::new();
        if terminal.term.is_literal() || (is_foreign(terminal) && self.before[thief].is_none()) {
            for &victim in &self.foreign {
                note(&mut thefts, victim, if is_foreign(terminal) { When::Always } else { in_a_tie }, &String::new);
            }
        }
        self.find_ties(thief, in_a_tie, &mut thefts);
        let approach = self.graph.leading_to(&self.nodes_of[thief]);
        budget.spend(8 * approach.len())?;
        let mut victims = Map::<TerminalId, Vec<TextNode>>::new();
        for &node in approach.iter() {
            for &victim in self.graph.matches(node).iter().filter(|&&it| it != thief && self.is_victim(it)) {
                victims.get_or_default(victim).push(node);
            }
        }
        for (victim, ends) in victims.into_entries() {
            self.find_longer(thief, victim, &ends, &approach, &mut thefts, budget)?;
        }
        // A hook may end its token before the regex does.
        for victim in self.store.terminals.ids().filter(|&it| it != thief && self.is_victim(it)) {
            if has(&self.store.terminals[victim], |pattern| pattern.hook.is_some()) {
                budget.spend(self.graph.len())?;
                let approach = self.graph.leading_to(&self.nodes_of[victim]);
                if let Some(&node) = self.nodes_of[thief].iter().find(|node| approach.contains(*node)) {
                    note(&mut thefts, victim, When::Always, &|| self.graph.text(node));
                }
            }
        }
        let is_possible = |theft: &Theft| theft.when != When::BesideVerbatim || !self.verbatim.is_empty();
        Ok(thefts.into_entries().into_iter().map(|(_, theft)| theft).filter(is_possible).gather())
    }

    fn find_ties(&self, thief: TerminalId, when: When, thefts: &mut Thefts) {
        let terminal = &self.store.terminals[thief];
        let always_won = |was: &Terminal| is_unconditional(was) && self.always_competes(was);
        for &node in &self.nodes_of[thief] {
            let mut is_ahead = false;
            // A better terminal took this text before, so the later ones never had it.
            let mut is_taken = false;
            for &other in self.graph.matches(node) {
                let Some(was) = self.before[other].filter(|_| other != thief) else {
                    is_ahead |= other == thief;
                    let rank_before = self.before[other].filter(|was| always_won(was)).map(Terminal::rank);
                    is_taken |= other == thief && rank_before == Some(terminal.rank()) && !terminal.is_soft();
                    continue;
                };
                let is_open = has(was, has_open_end);
                let wins_back = terminal.standing == Standing::Reserved && has(was, Pattern::is_conditional);
                if self.is_victim(other) && (is_ahead || is_open || wins_back || has(terminal, has_open_end)) {
                    let when = match when {
                        _ if is_taken && !is_open => When::BesideVerbatim,
                        _ if is_open || has(terminal, has_open_end) => When::Always,
                        when => when,
                    };
                    note(thefts, other, when, &|| self.graph.text(node));
                    if when == When::Always && (is_open || has(terminal, has_open_end)) {
                        // It may also be just as long.
                        note(thefts, other, When::Accepted, &|| self.graph.text(node));
                    }
                }
                is_taken |= always_won(was);
            }
        }
    }

    fn may_follow(&mut self, victim: TerminalId, character: char) -> bool {
        let Self { store, graph, nodes_of, followers, next_characters, .. } = self;
        let find = || {
            let mut next = followers(victim)?;
            next.extend_from_slice(
                &store.live_terminals().filter(|(_, it)| it.is_skip()).map(|(id, _)| id).gather::<Vec<_>>(),
            );
            let mut ends = Vec::new();
            for terminal in next {
                if has(&store.terminals[terminal], |pattern| pattern.regex.is_none()) {
                    return None;
                }
                ends.extend_from_slice(&nodes_of[terminal]);
            }
            let approach = graph.leading_to(&ends);
            Some(
                graph
                    .edges(TextGraph::START)
                    .iter()
                    .filter(|edge| approach.contains(&edge.1))
                    .map(|edge| edge.0)
                    .gather(),
            )
        };
        next_characters.get_or_insert_with(victim, find).as_ref().is_none_or(|all| all.contains(&character))
    }

    /// Searches from where the victim can end, for texts that go on to a match of the thief.
    fn find_longer(
        &mut self,
        thief: TerminalId,
        victim: TerminalId,
        ends: &[TextNode],
        approach: &Set<TextNode>,
        thefts: &mut Thefts,
        budget: &mut Budget,
    ) -> Result<(), LimitExceeded> {
        let is_greedy = !has(&self.store.terminals[victim], |it| it.hook.is_some() || it.ending.is_some());
        let is_open =
            |graph: &TextGraph, node| approach.contains(&node) && !(is_greedy && graph.matches(node).contains(&victim));
        let mut steps = Vec::new();
        for &end in ends {
            for place in 0..self.graph.edges(end).len() {
                let (character, node) = self.graph.edges(end)[place];
                if !is_open(&self.graph, node) || !self.may_follow(victim, character) {
                    continue;
                }
                // One character beyond ASCII stands for others, which may be letters or not.
                for splits_word in [false, true] {
                    let is_possible = |it: char, is_letter| !it.is_ascii() || is_in_word(it) == is_letter;
                    let can_end_in = |is_letter| {
                        let mut edges = self.graph.sources(end).iter().flat_map(|&source| self.graph.edges(source));
                        edges.any(|&(last, to)| to == end && is_possible(last, is_letter))
                    };
                    let fits = match splits_word {
                        true => is_possible(character, true) && can_end_in(true),
                        false => is_possible(character, false) || can_end_in(false),
                    };
                    if fits {
                        steps.push(Overtaking {
                            node,
                            is_outrun: false,
                            splits_word,
                            from: Step::First(end),
                            character,
                        });
                    }
                }
            }
        }
        let mut seen = Set::new();
        let mut next = 0;
        while let Some(&(mut step)) = steps.get(next) {
            next += 1;
            let matches = self.graph.matches(step.node);
            step.is_outrun |= matches.iter().any(|&other| self.before[other].is_some_and(is_unconditional));
            if !seen.insert((step.node, step.is_outrun, step.splits_word)) {
                continue;
            }
            budget.spend(self.graph.edges(step.node).len())?;
            if matches.contains(&thief) {
                let when = self.when_longer(thief, step);
                thefts.get_or_insert_with((victim, when), || self.longer_theft(victim, when, &steps, next - 1));
            }
            for &(character, node) in self.graph.edges(step.node) {
                if is_open(&self.graph, node) {
                    steps.push(Overtaking { node, from: Step::After(next - 1), character, ..step });
                }
            }
        }
        Ok(())
    }

    fn when_longer(&self, thief: TerminalId, step: Overtaking) -> When {
        let terminal = &self.store.terminals[thief];
        // Otherwise a shorter token competes with the longest.
        let goes_by_length = self.store.scanning != Scanning::Contextual || step.splits_word;
        let is_candidate = !terminal.is_soft() && !has(terminal, |pattern| pattern.is_adjacent);
        if goes_by_length && step.is_outrun {
            When::BesideVerbatim
        } else if is_candidate && (goes_by_length || self.always_competes(terminal)) {
            When::Always
        } else {
            When::Accepted
        }
    }

    fn longer_theft(&self, victim: TerminalId, when: When, steps: &[Overtaking], mut place: usize) -> Theft {
        let mut rest = Vec::new();
        let end = loop {
            rest.insert(0, steps[place].character);
            match steps[place].from {
                Step::After(before) => place = before,
                Step::First(end) => break end,
            }
        };
        let mut theft = Theft::new(Some(victim), &self.graph.text(end), when);
        let mut node = Some(TextGraph::START);
        for character in rest {
            theft.text.push(character);
            node =
                node.and_then(|node| self.graph.edges(node).iter().find(|edge| edge.0 == character)).map(|edge| edge.1);
            theft.next.extend_from_slice(node.map_or(&[], |node| self.graph.matches(node)));
        }
        theft
    }
}
