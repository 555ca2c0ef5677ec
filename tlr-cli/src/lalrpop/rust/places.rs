//! What `@L` and `@R` give: one edge of the gap between two tokens.
//!
//! Beside a symbol that matched something, `@L` is where the next token begins and `@R` is where the last
//! one ended. Beside one that matched nothing, the answer comes from how LALRPOP builds its parser.
//! It writes out marks, groups, `?`, `*` and inline rules one after another, in the order of their
//! names, and a symbol that is still to be written out covers the whole gap that it vanished in. An
//! empty production of any other rule lies at the start of the next token, or if there is none, at the
//! end of the last.

use crate::lalrpop::Grammar;
use crate::lalrpop::expand::{Production, RuleId, Term};
use crate::lalrpop::syntax::{Action, Item, Repeat, Side};
use std::collections::{BTreeMap, HashMap, HashSet};

/// How many symbols that may vanish are looked past. The cases grow with its square.
const FARTHEST: usize = 8;

#[derive(Clone, PartialEq, Eq)]
pub enum Edge {
    /// The end of the token before.
    Before,
    /// The start of the token after.
    After,
    /// The first if that item matched nothing, and else the second.
    IfEmpty(usize, Box<[Edge; 2]>),
}

impl Edge {
    pub fn may_be(&self, side: &Self) -> bool {
        match self {
            Self::IfEmpty(_, cases) => cases.iter().any(|case| case.may_be(side)),
            edge => edge == side,
        }
    }
}

pub struct Places<'g> {
    grammar: &'g Grammar<'g>,
    ranks: HashMap<String, usize>,
    /// Inline rules that can leave no symbol behind.
    vanishing: HashSet<RuleId>,
    /// Rules that can match no token.
    nullable: HashSet<RuleId>,
    /// Rules that can end in an empty production which is not inline.
    trailing_off: HashSet<RuleId>,
    /// Those whose empty productions a mark may come after.
    pub observed: HashSet<RuleId>,
}

fn is_written_out(grammar: &Grammar, term: &Term) -> bool {
    match term.bare() {
        Term::Rule(id, _) => grammar.is_inlined(*id),
        Term::Group(_) | Term::Mark(_) | Term::Repeat(_, Repeat::Optional | Repeat::Any) => true,
        _ => false,
    }
}

/// By name, but each after those that it has inside, last first.
fn ranks(grammar: &Grammar) -> HashMap<String, usize> {
    let rules = &grammar.rules;
    let mut inside = BTreeMap::new();
    let mut note = |term: &Term| {
        let parts: Vec<_> = match term.bare() {
            _ if !is_written_out(grammar, term) => return,
            Term::Rule(id, _) => rules[*id].productions.iter().flat_map(|it| &it.items).map(|it| &it.symbol).collect(),
            Term::Group(items) => items.iter().map(|item| &item.symbol).collect(),
            Term::Repeat(part, Repeat::Optional) => vec![part],
            _ => Vec::new(),
        };
        let parts = parts.into_iter().filter(|part| is_written_out(grammar, part));
        inside.entry(rules.name_of(term)).or_insert_with(|| parts.map(|part| rules.name_of(part)).collect::<Vec<_>>());
    };
    rules.productions().flat_map(|production| &production.items).for_each(|item| item.symbol.visit(&mut note));

    let (mut ranks, mut seen) = (HashMap::new(), HashSet::new());
    let mut pending: Vec<_> = inside.keys().rev().map(|name| (name, false)).collect();
    while let Some((name, is_done)) = pending.pop() {
        if is_done {
            ranks.insert(name.clone(), ranks.len());
        } else if seen.insert(name) {
            pending.push((name, true));
            pending.extend(inside[name].iter().map(|part| (part, false)));
        }
    }
    ranks
}

impl<'g> Places<'g> {
    pub fn new(grammar: &'g Grammar<'g>) -> Self {
        let mut places = Self {
            grammar,
            ranks: ranks(grammar),
            vanishing: HashSet::new(),
            nullable: HashSet::new(),
            trailing_off: HashSet::new(),
            observed: HashSet::new(),
        };
        places.close(|it| &mut it.nullable, |it, _, items| it.may_all_be_empty(items));
        places.close(|it| &mut it.vanishing, |it, id, items| grammar.is_inlined(id) && it.all_vanish(items));
        places.close(
            |it| &mut it.trailing_off,
            |it, id, items| (!grammar.is_inlined(id) && it.all_vanish(items)) || it.trails_off(items),
        );
        let mut pending = Vec::new();
        for (id, rule) in grammar.rules.iter() {
            for Production { items, action, .. } in &rule.productions {
                let marks = (0..items.len()).filter(|&place| matches!(items[place].symbol.bare(), Term::Mark(_)));
                for place in marks.filter(|&place| places.edge(id, items, place).may_be(&Edge::Before)) {
                    places.add_last_rules(&items[..place], &mut pending);
                }
                if matches!(action, Some(Action::Mark(_))) {
                    places.add_last_rules(items, &mut pending);
                }
            }
        }
        while let Some(id) = pending.pop() {
            if places.trailing_off.contains(&id) && places.observed.insert(id) {
                grammar.rules[id].productions.iter().for_each(|it| places.add_last_rules(&it.items, &mut pending));
            }
        }
        places.observed.retain(|&id| !grammar.is_inlined(id));
        places
    }

    /// Adds rules to a set for as long as one of their productions `qualifies`.
    fn close(
        &mut self,
        set: fn(&mut Self) -> &mut HashSet<RuleId>,
        qualifies: impl Fn(&Self, RuleId, &[Item<Term>]) -> bool,
    ) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (id, rule) in self.grammar.rules.iter() {
                if rule.productions.iter().any(|production| qualifies(self, id, &production.items)) {
                    has_grown |= set(self).insert(id);
                }
            }
        }
    }

    fn vanishes(&self, term: &Term) -> bool {
        match term.bare() {
            Term::Rule(id, _) => self.vanishing.contains(id),
            Term::Group(items) => self.all_vanish(items),
            other => is_written_out(self.grammar, other),
        }
    }

    pub fn all_vanish(&self, items: &[Item<Term>]) -> bool {
        items.iter().all(|item| self.vanishes(&item.symbol))
    }

    fn may_be_empty(&self, term: &Term) -> bool {
        match term {
            Term::Terminal(_) => false,
            Term::Rule(id, _) => self.nullable.contains(id),
            Term::Group(items) => self.may_all_be_empty(items),
            Term::Argument(_, part) | Term::Repeat(part, Repeat::Some) => self.may_be_empty(part),
            Term::Repeat(..) | Term::Mark(_) | Term::Error => true,
        }
    }

    pub fn may_all_be_empty(&self, items: &[Item<Term>]) -> bool {
        items.iter().all(|item| self.may_be_empty(&item.symbol))
    }

    /// The rules that these items can end in.
    fn add_last_rules(&self, items: &[Item<Term>], found: &mut Vec<RuleId>) {
        let last_solid = items.iter().rposition(|item| !self.vanishes(&item.symbol)).unwrap_or(0);
        for item in &items[last_solid..] {
            let mut term = item.symbol.bare();
            while let Term::Repeat(part, _) = term {
                term = part.bare();
            }
            match term {
                Term::Rule(id, _) => found.push(*id),
                Term::Group(items) => self.add_last_rules(items, found),
                _ => {}
            }
        }
    }

    /// Whether the items can end in an empty production, and so at the start of the next token.
    pub fn trails_off(&self, items: &[Item<Term>]) -> bool {
        let mut last = Vec::new();
        self.add_last_rules(items, &mut last);
        last.iter().any(|id| self.trailing_off.contains(id))
    }

    /// For the mark at `place`.
    pub fn edge(&self, head: RuleId, items: &[Item<Term>], place: usize) -> Edge {
        let side = if let Term::Mark(side) = items[place].symbol.bare() { *side } else { Side::Left };
        let is_symbol = |&at: &usize| !items[at].symbol.is_blank();
        let first = (0..place).rev().filter(is_symbol).nth(FARTHEST).map_or(0, |at| at + 1);
        let near = first..(place..items.len()).filter(is_symbol).nth(FARTHEST).unwrap_or(items.len());
        let neighbour = |(at, item): (usize, &Item<Term>)| {
            let rank = self.ranks.get(&self.grammar.rules.name_of(&item.symbol)).copied().unwrap_or_default();
            let can_vanish = near.contains(&at) && self.vanishes(&item.symbol);
            Neighbour { rank, is_empty: if can_vanish { item.symbol.is_blank().then_some(true) } else { Some(false) } }
        };
        let alone = if side == Side::Right && self.grammar.is_inlined(head) { Edge::Before } else { Edge::After };
        Row { neighbours: items.iter().enumerate().map(neighbour).collect(), alone }.cases(place, side)
    }
}

struct Neighbour {
    rank: usize,
    /// `None` while it may be either.
    is_empty: Option<bool>,
}

struct Row {
    neighbours: Vec<Neighbour>,
    /// The edge if all are empty.
    alone: Edge,
}

impl Row {
    fn cases(&mut self, place: usize, side: Side) -> Edge {
        let undecided = match self.edge(place, side) {
            Ok(edge) => return edge,
            Err(undecided) => undecided,
        };
        let [empty, full] = [true, false].map(|is_empty| {
            self.neighbours[undecided].is_empty = Some(is_empty);
            self.cases(place, side)
        });
        self.neighbours[undecided].is_empty = None;
        if empty == full { full } else { Edge::IfEmpty(undecided, Box::new([empty, full])) }
    }

    /// `@L` asks for the start of what is to its right, and `@R` for the end of what is to its left. If nothing is
    /// there, each asks what the other does. The error is an item that has to be decided first.
    fn edge(&self, place: usize, side: Side) -> Result<Edge, usize> {
        let other = if side == Side::Left { Side::Right } else { Side::Left };
        for (asked, opposite) in [(side, other), (other, side)] {
            let (order, edge): (Vec<_>, _) = match asked {
                Side::Left => ((place + 1..self.neighbours.len()).collect(), Edge::After),
                Side::Right => ((0..place).rev().collect(), Edge::Before),
            };
            for at in order {
                if !self.neighbours[at].is_empty.ok_or(at)? {
                    return Ok(edge);
                }
                if self.neighbours[at].rank > self.neighbours[place].rank {
                    return self.edge(at, opposite);
                }
            }
        }
        Ok(self.alone.clone())
    }
}
