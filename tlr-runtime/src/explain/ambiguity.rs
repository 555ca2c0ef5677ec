//! A bounded search for one phrase with two trees.
//!
//! Two parsers start from the stack that reaches a conflict and take its two sides. They then read
//! the same symbols, each reducing as it likes. If their stacks become equal, whatever completes
//! one completes the other, so the grammar is ambiguous.

use super::Names;
use crate::tables::{Automaton, CoreId, Item, Rival, RuleId, SymbolNumber};
use crate::util::{Gather, IndexVec, Map, PutAll, Set, index};
use alloc::{collections::VecDeque, format, string::String, vec, vec::Vec};

const MOST_SYMBOLS_READ: usize = 12;
const MOST_STACKS_BY_REDUCING: usize = 48;

index!(
    /// A stack, as its top entry.
    Link
);
index!(
    /// A sequence of cores. Stacks that differ only in their trees have the same one.
    Spine
);

struct SpineEntry {
    below: Option<Link>,
    core: CoreId,
    spine: Spine,
    sym: SymbolNumber,
    /// The rule and the entries that were reduced to this one.
    reduced: Option<(RuleId, Vec<Link>)>,
}

pub(super) struct Ambiguity {
    pub phrase: String,
    pub trees: [String; 2],
    pub for_users: String,
}

struct AmbiguitySearch<'s> {
    automaton: &'s Automaton,
    entries: IndexVec<Link, SpineEntry>,
    spines: Map<(Option<Spine>, CoreId), Spine>,
}

/// `effort` is how many more steps this and later searches may take.
pub(super) fn find(
    names: &Names,
    stack: &[CoreId],
    next: SymbolNumber,
    reduction: Item,
    rival: Rival,
    effort: &mut usize,
) -> Option<Ambiguity> {
    let automaton = names.automaton;
    let mut search = AmbiguitySearch { automaton, entries: IndexVec::default(), spines: Map::new() };
    let mut top = None;
    for &core in stack {
        top = Some(search.add(top, core, automaton.entered_by(core).unwrap_or(SymbolNumber::DONE), None));
    }
    let first = search.reduce(top?, reduction)?;
    let second = if let Rival::Reduce(other) = rival { search.reduce(top?, other)? } else { top? };

    let allowed = *effort / 2;
    let mut spent = 0;
    let mut seen = Set::new();
    let mut queue = VecDeque::from([(first, second, 0)]);
    let mut found = None;
    while let Some((first, second, read)) = queue.pop_front().filter(|_| spent < allowed && found.is_none()) {
        let firsts = search.by_reducing(first);
        let seconds = if read == 0 && rival == Rival::Shift { vec![second] } else { search.by_reducing(second) };
        spent += 4 * (firsts.len() + seconds.len());
        for (&a, &b) in firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))) {
            if search.entries[a].spine == search.entries[b].spine {
                found = Some([a, b]);
                break;
            }
            let kernels = [a, b].into_iter().flat_map(|link| automaton.kernel(search.entries[link].core));
            let wanted: Vec<SymbolNumber> =
                if read == 0 { vec![next] } else { kernels.map(|&item| automaton.after[item]).gather() };
            spent += wanted.len();
            for sym in wanted.into_iter().filter(|_| read < MOST_SYMBOLS_READ) {
                let is_permitted = |_: &_| search.permits(a, sym) && search.permits(b, sym);
                if let Some(cores) = search.goto(a, sym).zip(search.goto(b, sym)).filter(is_permitted) {
                    let a = search.add(Some(a), cores.0, sym, None);
                    let b = search.add(Some(b), cores.1, sym, None);
                    spent += 4;
                    if seen.insert((search.entries[a].spine, search.entries[b].spine)) {
                        queue.push_back((a, b, read + 1));
                    }
                }
            }
        }
    }
    *effort -= spent.min(allowed);
    Some(search.describe(names, found?))
}

impl AmbiguitySearch<'_> {
    fn add(
        &mut self,
        below: Option<Link>,
        core: CoreId,
        sym: SymbolNumber,
        reduced: Option<(RuleId, Vec<Link>)>,
    ) -> Link {
        let unused = Spine(self.spines.len() as u32);
        let spine = *self.spines.get_or_insert_with((below.map(|below| self.entries[below].spine), core), || unused);
        self.entries.add(SpineEntry { below, core, spine, sym, reduced })
    }

    fn goto(&self, top: Link, sym: SymbolNumber) -> Option<CoreId> {
        self.automaton.goto(self.entries[top].core, sym)
    }

    /// Whether precedence allows the reductions that have just been made, and then a shift of `sym`.
    fn permits(&self, top: Link, sym: SymbolNumber) -> bool {
        let mut last = &self.entries[top];
        while let Some((rule, child)) =
            last.reduced.as_ref().and_then(|(rule, children)| Some((*rule, *children.last()?)))
        {
            last = &self.entries[child];
            if self.automaton.overrules_reduction(last.core, rule, sym) {
                return false;
            }
        }
        self.automaton.overrules_shift(self.entries[top].core, sym).is_none()
    }

    fn reduce(&mut self, mut top: Link, item: Item) -> Option<Link> {
        let rule = Some(self.automaton.rule_of[item]).filter(|&rule| !self.automaton.is_augmented(rule))?;
        let mut children = Vec::new();
        for _ in self.automaton.body(rule) {
            children.insert(0, top);
            top = self.entries[top].below?;
        }
        let head = self.automaton.rules[rule].head.into();
        Some(self.add(Some(top), self.goto(top, head)?, head, Some((rule, children))))
    }

    /// The stack, and those that reductions alone make of it.
    fn by_reducing(&mut self, top: Link) -> Vec<Link> {
        let mut stacks = vec![top];
        let mut next = 0;
        while next < stacks.len() && stacks.len() < MOST_STACKS_BY_REDUCING {
            for item in self.automaton.completed(self.entries[stacks[next]].core) {
                let reduced = self.reduce(stacks[next], item);
                let is_new = |&new: &Link| stacks.iter().all(|&old| self.entries[old].spine != self.entries[new].spine);
                stacks.put_all(reduced.filter(is_new));
            }
            next += 1;
        }
        stacks
    }

    fn describe(&self, names: &Names, mut tops: [Link; 2]) -> Ambiguity {
        let mut forests = [Vec::new(), Vec::new()];
        while tops[0] != tops[1] {
            for (forest, top) in forests.iter_mut().zip(&mut tops) {
                forest.insert(0, *top);
                *top = self.entries[*top].below.unwrap_or(Link(0));
            }
        }
        let draw_with = |side: usize, style, example: Example| {
            let words: Vec<_> = forests[side].iter().flat_map(|&link| self.draw(names, link, style, example)).gather();
            words.join(" ")
        };
        let draw = |side, style| draw_with(side, style, &|symbol| names.example(symbol));
        let draw_for_users = |side, style| draw_with(side, style, &|symbol| names.example_for_users(symbol));
        let mut for_users = format!("`{}` could be read in two ways", draw_for_users(0, Style::Words));
        let [first, second] = [0, 1].map(|side| draw_for_users(side, Style::Groups));
        if first != second {
            for_users += &format!(": as {first}, or as {second}");
        }
        let grouped = [draw(0, Style::Groups), draw(1, Style::Groups)];
        let trees = if grouped[0] != grouped[1] { grouped } else { [draw(0, Style::Names), draw(1, Style::Names)] };
        Ambiguity { phrase: draw(0, Style::Words), trees, for_users }
    }

    /// The search's bounds are the bound on this recursion.
    fn draw(&self, names: &Names, link: Link, style: Style, example: Example) -> Vec<String> {
        let Some((rule, children)) = &self.entries[link].reduced else { return example(self.entries[link].sym) };
        let inner: Vec<_> = children
            .iter()
            .map(|&child| self.draw(names, child, style, example))
            .filter(|words| !words.is_empty())
            .gather();
        match style {
            Style::Groups if inner.len() > 1 => vec![format!("⟦{}⟧", inner.concat().join(" "))],
            Style::Names if !names.glossary.is_step(*rule) => {
                vec![format!("{}⟦{}⟧", names.head(*rule), inner.concat().join(" "))]
            }
            _ => inner.concat(),
        }
    }
}

/// The words of a symbol that was not reduced.
type Example<'e> = &'e dyn Fn(SymbolNumber) -> Vec<String>;

#[derive(Clone, Copy)]
enum Style {
    Words,
    /// Brackets around each node with several parts.
    Groups,
    /// Brackets and a name for every node.
    Names,
}
